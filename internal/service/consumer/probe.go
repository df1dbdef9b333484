package consumer

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"
)

// Probe asks the service that listens on httpAddr, on this machine, whether it is
// ready. It serves as a container's health check where the image has no curl.
func Probe(ctx context.Context, httpAddr string, overTLS bool) error {
	host, port, err := net.SplitHostPort(httpAddr)
	if err != nil {
		return err
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	scheme := "http://"
	if overTLS {
		scheme = "https://"
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, scheme+net.JoinHostPort(host, port)+"/readyz", nil)
	if err != nil {
		return err
	}
	anyName := &tls.Config{InsecureSkipVerify: true} //nolint:gosec // the certificate names the service and not this address, and nothing secret is sent
	direct := http.Client{Transport: &http.Transport{DisableKeepAlives: true, TLSClientConfig: anyName}, Timeout: 5 * time.Second}
	response, err := direct.Do(request)
	if err != nil {
		return fmt.Errorf("no consumer answers on HTTP_ADDR: %w", err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		why, _ := io.ReadAll(io.LimitReader(response.Body, 200)) // the status says enough
		return fmt.Errorf("%s: %s", response.Status, strings.TrimSpace(string(why)))
	}
	return nil
}

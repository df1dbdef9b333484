package config_test

import (
	"bytes"
	"crypto/tls"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/service/consumer"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/web"
)

func TestTheVariablesOfAccessAreRead(t *testing.T) {
	secret := strings.Repeat("s", 32)
	got, err := config.LoadConsumer(map[string]string{
		"ADMIT_TENANTS": "configured", "API_JWT_SECRET": secret,
		"API_JWKS_URL": "http://127.0.0.1:1/keys", "API_JWT_ISSUER": "id", "API_JWT_AUDIENCE": "stowage",
	})
	provider := got.Access.Provider
	hasProvider := provider.KeysURL == "http://127.0.0.1:1/keys" && provider.Issuer == "id" && provider.Audience == "stowage"
	if err != nil || !got.Defaults.ConfiguredOnly || got.Access.Secret != secret || !hasProvider {
		t.Errorf("got %+v and %+v, %v", got.Defaults, got.Access, err)
	}
}

func TestHTTPSServesRenewedFiles(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	install := func(from, to string) {
		contents, err := os.ReadFile(from)
		must(err)
		writeFile(t, to, string(contents))
	}
	oldCertificate, oldKey := selfSigned(t)
	newCertificate, newKey := selfSigned(t)
	certificate, key := filepath.Join(t.TempDir(), "certificate"), filepath.Join(t.TempDir(), "key")
	install(oldCertificate, certificate)
	install(oldKey, key)

	settings, err := config.LoadConsumer(map[string]string{"HTTP_TLS_CERT": certificate, "HTTP_TLS_KEY": key})
	must(err)
	server, err := web.Listen(web.Config{Addr: "127.0.0.1:0", TLS: settings.HTTPTLS, Ready: func() error { return nil }, Metrics: metrics.New().Handler()})
	must(err)
	stopped := make(chan error)
	go func() { stopped <- server.Serve(t.Context()) }()
	t.Cleanup(func() { must(<-stopped) })

	wantServed := func(certificate, key string) {
		t.Helper()
		want, err := tls.LoadX509KeyPair(certificate, key)
		must(err)
		compare := func(state tls.ConnectionState) error {
			if !bytes.Equal(state.PeerCertificates[0].Raw, want.Leaf.Raw) {
				t.Error("another certificate is served")
			}
			return nil
		}
		dialer := tls.Dialer{Config: &tls.Config{InsecureSkipVerify: true, VerifyConnection: compare}}
		conn, err := dialer.DialContext(t.Context(), "tcp", server.Addr())
		must(err)
		must(conn.Close())
	}
	wantServed(oldCertificate, oldKey)
	install(newCertificate, certificate)
	wantServed(oldCertificate, oldKey) // while the key does not match
	install(newKey, key)
	wantServed(newCertificate, newKey)

	must(consumer.Probe(t.Context(), server.Addr(), true))
	if consumer.Probe(t.Context(), server.Addr(), false) == nil {
		t.Error("plain HTTP is served beside TLS")
	}
}

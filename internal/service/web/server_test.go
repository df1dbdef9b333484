package web

import (
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"
)

var (
	openRoutes    = []string{"/healthz", "/readyz", "/metrics"}
	viewRoutes    = []string{"/api/v1/tenants", "/api/v1/tenants/acme", "/api/v1/tenants/acme/bins"}
	recentRoutes  = []string{"/api/v1/rejections", "/api/v1/tenants/acme/recent"}
	guardedRoutes = slices.Concat([]string{"/", "/api/v1/status"}, viewRoutes, recentRoutes)
)

func TestProbesSayWhyNotReadyAndIgnoreRedis(t *testing.T) {
	s := newSite(t, "")
	s.redis.Close()
	for _, path := range openRoutes {
		s.want(path, http.StatusOK, "")
	}
	s.config.Ready = func() error { return errors.New("recovering partition 3") }
	s.url = serve(t, s.config)
	s.want("/readyz", http.StatusServiceUnavailable, "recovering partition 3")
	s.want("/healthz", http.StatusOK, "ok")
}

func TestATokenGuardsAllTenantData(t *testing.T) {
	s := newSite(t, "sésame")
	s.send("acme", item("p-1", 0.5, ""))
	for _, path := range openRoutes {
		s.want(path, http.StatusOK, "")
	}
	for _, path := range guardedRoutes {
		for _, wrong := range []string{"", "Bearer", "Bearer sésam", "Bearer sésame!", "Basic sésame", "sésame"} {
			got := s.want(path, http.StatusUnauthorized, "token", "Authorization", wrong)
			if strings.Contains(got.body, "acme") || !strings.HasPrefix(got.header.Get("WWW-Authenticate"), "Bearer") {
				t.Errorf("GET %s with %q: %v %s", path, wrong, got.header, got.body)
			}
		}
		s.want(path, http.StatusOK, "", "Authorization", "bearer sésame", "Host", "stowage.example")
	}
}

func TestWithNoTokenOnlyLoopbackNamesAreServed(t *testing.T) {
	s := newSite(t, "")
	s.send("acme", item("p-1", 0.5, ""))
	for _, path := range guardedRoutes {
		for _, host := range []string{"localhost", "LOCALHOST:9000", "127.0.0.1:8080", "[::1]:8080"} {
			s.want(path, http.StatusOK, "", "Host", host)
		}
		for _, host := range []string{"stowage.example", "localhost.example:8080", "127.0.0.1.example", "192.0.2.1"} {
			s.want(path, http.StatusForbidden, "set API_TOKEN", "Host", host)
		}
	}
	for _, path := range openRoutes {
		s.want(path, http.StatusOK, "", "Host", "stowage.example")
	}
}

func TestWithNoTokenAPublicAddressServesNoTenantData(t *testing.T) {
	s := newSite(t, "")
	s.send("acme", item("p-1", 0.5, ""))
	public := httptest.NewServer(routes(s.config, newGate(s.config, false)))
	defer public.Close()
	s.url = public.URL
	for _, path := range guardedRoutes {
		s.want(path, http.StatusForbidden, "HTTP_ADDR is not loopback: set API_TOKEN")
	}
	for _, path := range openRoutes {
		s.want(path, http.StatusOK, "")
	}
}

func TestNothingCanBeWritten(t *testing.T) {
	config := newSite(t, "").config
	handler := routes(config, newGate(config, true))
	for _, path := range guardedRoutes {
		recorder := httptest.NewRecorder()
		handler.ServeHTTP(recorder, httptest.NewRequestWithContext(t.Context(), http.MethodPost, path, nil))
		if recorder.Code != http.StatusMethodNotAllowed {
			t.Errorf("POST %s = %d", path, recorder.Code)
		}
	}
}

func TestATakenAddressNamesItsVariable(t *testing.T) {
	s := newSite(t, "")
	s.config.Addr = strings.TrimPrefix(s.url, "http://")
	if _, err := Listen(s.config); err == nil || !strings.Contains(err.Error(), "HTTP_ADDR") {
		t.Errorf("Listen() = %v", err)
	}
}

func TestASilentClientIsDropped(t *testing.T) {
	t.Parallel()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(newSite(t, "").url, "http://"))
	must(t, err)
	defer conn.Close()
	must(t, conn.SetReadDeadline(time.Now().Add(time.Minute)))
	_, err = io.ReadAll(conn)
	must(t, err)
}

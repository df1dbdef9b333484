package web

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/stowage/stowage/internal/service/access"
)

const gateSecret = "0123456789abcdef0123456789abcdef"

func bearerOf(t *testing.T, tenant string) string {
	t.Helper()
	token, err := access.Sign(gateSecret, access.Caller{Tenant: tenant, Scopes: access.Scopes()}, time.Now().Add(time.Hour))
	must(t, err)
	return "Bearer " + token
}

func TestAProviderThatIsAwayHoldsUpOnlyItsOwnTokens(t *testing.T) {
	away := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(away.Close)
	s := newSite(t, "")
	s.config.Access = access.Config{Token: "sesame", Secret: gateSecret, Provider: access.Provider{KeysURL: away.URL, Issuer: "id", Audience: "stowage"}}
	s.url = serve(t, s.config)
	unsigned, err := jwt.New(jwt.SigningMethodRS256).SigningString()
	must(t, err)

	got := s.want("/api/v1/caller", http.StatusServiceUnavailable, "try again", "Authorization", "Bearer "+unsigned+".AAAA")
	if got.header.Get("Retry-After") == "" || strings.Contains(got.body, away.URL) {
		t.Errorf("got %v %s", got.header, got.body)
	}
	s.want("/api/v1/caller", http.StatusUnauthorized, "token")
	s.want("/api/v1/caller", http.StatusOK, `"tenant":"*","scopes":["read"]`, "Authorization", "Bearer sesame")
	s.want("/api/v1/caller", http.StatusOK, `"tenant":"acme"`, "Authorization", bearerOf(t, "acme"))
	s.want("/readyz", http.StatusOK, "ok")
}

func TestAListTellsATokenNothingOfOtherTenants(t *testing.T) {
	s := newSite(t, "")
	s.config.Access.Secret = gateSecret
	s.url = serve(t, s.config)
	for _, tenant := range []string{"a", "acme", "acme-2", "b"} {
		s.sendRejecting(1, tenant, item("box", 0.5, ""), item("anvil", 99, ""))
	}
	for _, path := range []string{"/api/v1/tenants", "/api/v1/rejections"} {
		for query, want := range map[string]int{"limit=1": 1, "prefix=a": 1, "search=ACME": 1, "prefix=b": 0, "search=-2": 0, "after=acme": 0} {
			body := s.want(path+"?"+query, http.StatusOK, "", "Authorization", bearerOf(t, "acme")).body
			hasOnlyOwn := strings.Count(body, `"tenant":`) == want && strings.Count(body, `"tenant":"acme"`) == want
			if !hasOnlyOwn || strings.Contains(body, `"next"`) {
				t.Errorf("%s?%s gives %s", path, query, body)
			}
		}
	}
	s.want("/api/v1/tenants", http.StatusOK, `"total":1,`, "Authorization", bearerOf(t, "acme"))
	s.want("/api/v1/tenants", http.StatusOK, `"total":0,`, "Authorization", bearerOf(t, "new"))
	for _, path := range []string{"acme-2", "nobody", "ACME", "*", "acme%20", "acme/recent?name=", "acme?name=*"} {
		s.want("/api/v1/tenants/"+path, http.StatusForbidden, "not for this tenant", "Authorization", bearerOf(t, "acme"))
	}
}

func TestDevWritesOnlyOnLoopback(t *testing.T) {
	config := newSite(t, "").config
	config.Dev = true
	recorder := httptest.NewRecorder()
	request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "http://127.0.0.1/api/v1/tenants/acme/flush", nil)
	routes(config, newGate(config, false)).ServeHTTP(recorder, request)
	if recorder.Code != http.StatusNotFound {
		t.Errorf("got %d %s", recorder.Code, recorder.Body)
	}
}

func TestOneTenantsQueriesCannotTakeEveryPlace(t *testing.T) {
	queries := newAPI(Config{}, newUnsent(maxUnsentBytes))
	serve := queries.serve(func(context.Context, request) (any, *refusal) { return "ok", nil })
	ask := func(tenant string) *refusal {
		r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)
		return serve(httptest.NewRecorder(), r, request{caller: access.Caller{Tenant: tenant}})
	}
	release, _ := queries.asking.take("acme", maxTenantQueries)
	if refused := ask("acme"); refused == nil || refused.status != http.StatusTooManyRequests {
		t.Errorf("a query beyond the tenant's bound gets %v", refused)
	}
	if refused := ask("globex"); refused != nil {
		t.Errorf("another tenant's query gets %v", refused)
	}
	release()
	for range maxTenantQueries + 1 {
		if refused := ask("acme"); refused != nil {
			t.Fatalf("one query at a time gets %v", refused)
		}
	}
}

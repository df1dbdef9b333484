package web

import (
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/stowage/stowage/internal/loopback"
	"github.com/stowage/stowage/internal/service/access"
)

var (
	refusedOff     = &refusal{http.StatusForbidden, "the dashboard and the API are off, because HTTP_ADDR is not loopback: set API_TOKEN, API_JWT_SECRET or API_JWKS_URL to turn them on"}
	refusedHost    = &refusal{http.StatusForbidden, "the Host header is not loopback: use localhost or 127.0.0.1, or set API_TOKEN, API_JWT_SECRET or API_JWKS_URL to serve other names"}
	refusedWrite   = &refusal{http.StatusNotFound, "this consumer has no route that writes: set API_JWT_SECRET or API_JWKS_URL, and send a token"}
	refusedOrigin  = &refusal{http.StatusForbidden, "a page on another origin may not send this request: send it from your server"}
	refusedTenant  = &refusal{http.StatusForbidden, "the token is not for this tenant: name the token's own, or use another token"}
	refusedPartial = &refusal{http.StatusForbidden, "this route tells of every tenant: use a token whose tenant is *"}
)

// gate decides who a request comes from, and whether that caller may use a route.
type gate struct {
	config   access.Config
	verifier *access.Verifier
	origins  *http.CrossOriginProtection
	loopback bool // only this machine can connect
	dev      bool
}

func newGate(config Config, loopback bool) *gate {
	return &gate{
		config: config.Access, verifier: access.NewVerifier(config.Access, config.Logger), origins: http.NewCrossOriginProtection(),
		loopback: loopback, dev: config.Dev && loopback,
	}
}

// admit returns what a request asks, if its caller may ask that. The body is not read yet.
func (g *gate) admit(row *route, r *http.Request) (request, *refusal) {
	if row.writes && !g.dev && !g.config.AcceptsJWT() {
		return request{}, refusedWrite
	}
	if g.origins.Check(r) != nil {
		return request{}, refusedOrigin
	}
	caller, refused := g.identify(r)
	if refused != nil {
		return request{}, refused
	}
	if row.scope != "" && !caller.Has(row.scope) {
		return request{}, refuse(http.StatusForbidden, "this route needs a token with the scope %s: `stowage token` makes one from API_JWT_SECRET", row.scope)
	}
	asked, refused := parseRequest(r, row)
	asked.caller = caller
	switch {
	case refused != nil:
		return request{}, refused
	case row.reach == namedTenant && !caller.Sees(asked.tenant):
		return request{}, refusedTenant
	case row.reach == allTenants && !caller.SeesAll():
		return request{}, refusedPartial
	}
	return asked, nil
}

func (g *gate) identify(r *http.Request) (access.Caller, *refusal) {
	if !g.config.NeedsToken() {
		return g.identifyLocal(r)
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		token = ""
	}
	caller, err := g.verifier.Verify(r.Context(), strings.TrimSpace(token))
	switch {
	case errors.Is(err, access.ErrNoKeys):
		return caller, refuse(http.StatusServiceUnavailable, "%v: try again", access.ErrNoKeys)
	case err != nil:
		return caller, refuse(http.StatusUnauthorized, "%v: send the header Authorization: Bearer, with a valid token", err)
	}
	return caller, nil
}

// identifyLocal is for a consumer that accepts no token, and so trusts only this machine.
func (g *gate) identifyLocal(r *http.Request) (access.Caller, *refusal) {
	host := strings.ToLower((&url.URL{Host: r.Host}).Hostname())
	switch {
	case !g.loopback:
		return access.Caller{}, refusedOff
	case !loopback.Host(host):
		// A web page can point its own name at 127.0.0.1 (DNS rebinding), but cannot hide that name.
		return access.Caller{}, refusedHost
	}
	local := access.Caller{Subject: "loopback", Tenant: access.AllTenants, Scopes: []access.Scope{access.Read}}
	if g.dev {
		local.Scopes = access.Scopes()
	}
	return local, nil
}

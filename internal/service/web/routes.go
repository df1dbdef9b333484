package web

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/stowage/stowage/internal/service/access"
)

// reach is whose data a route touches, and so what the gate checks.
type reach int

const (
	allTenants  reach = iota // the caller must see all; being the strictest, it is what a row gets by omission
	namedTenant              // the caller must see the tenant that the path names, or the parameter name in its place
	ownTenants               // the handler must leave out what the caller does not see
	noTenant                 // any caller with the scope
	public                   // anybody: the gate is not asked, and the handler's request is empty
)

// route is one row of the table of routes.
type route struct {
	pattern    string // as http.ServeMux takes it, with its method
	scope      access.Scope
	reach      reach
	parameters []string // any other is refused; a namedTenant route also takes name
	writes     bool     // it appends to the items topic, so it exists only where a token can allow that
	maxBody    int64    // the bytes that its body may have; with 0, the body is not read
	serve      handler
}

// handler answers a request that the gate has admitted, or returns a refusal without having written anything.
type handler func(w http.ResponseWriter, r *http.Request, asked request) *refusal

// table returns every route. Nothing is served that is not a row of it.
func table(config Config, gate *gate) []route {
	unsent := newUnsent(maxUnsentBytes)
	api := newAPI(config, unsent)
	statusAPI := newAPI(config, unsent) // with turns of its own, so that it answers while the others wait for Redis
	paging := []string{"prefix", "search", "after", "limit"}
	return slices.Concat(writeRoutes(config, unsent), quoteRoutes(config, unsent), eventRoutes(config), []route{
		{pattern: "GET /healthz", reach: public, serve: plain(probe(func() error { return nil }))},
		{pattern: "GET /readyz", reach: public, serve: plain(probe(config.Ready))},
		{pattern: "GET /metrics", reach: public, serve: plain(config.Metrics.ServeHTTP)},

		{pattern: "GET /{$}", reach: public, serve: plain(servePage(gate, dashboardPage))},
		{pattern: "GET /station", reach: public, serve: plain(servePage(gate, stationPage))},
		{pattern: "GET /assets/{file}", reach: public, serve: plain(asset)},

		{pattern: "GET /api/v1/caller", reach: noTenant, serve: statusAPI.serve(whoCalls)},
		{pattern: "GET /api/v1/status", scope: access.Read, reach: allTenants, serve: statusAPI.serve(statusAPI.stalledOrHalted)},
		{pattern: "GET /api/v1/rejections", scope: access.Read, reach: ownTenants, parameters: paging, serve: api.serve(api.rejections)},
		{pattern: "GET /api/v1/tenants", scope: access.Read, reach: ownTenants, parameters: paging, serve: api.serve(api.tenants)},
		{pattern: "GET /api/v1/tenants/{tenant}", scope: access.Read, reach: namedTenant, serve: api.serve(api.tenant)},
		{pattern: "GET /api/v1/tenants/{tenant}/recent", scope: access.Read, reach: namedTenant, serve: api.serve(api.recentEvents)},
		{
			pattern: "GET /api/v1/tenants/{tenant}/bins", scope: access.Read, reach: namedTenant,
			parameters: []string{"group", "item", "search", "after", "limit"}, serve: api.serve(api.bins),
		},
	})
}

// routes serves the table.
func routes(config Config, gate *gate) http.Handler {
	guard := &guard{gate: gate, bodies: newBodies(), logger: config.Logger, answered: config.Answered}
	mux := http.NewServeMux()
	for _, row := range table(config, gate) {
		mux.Handle(row.pattern, guard.around(&row))
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

// plain makes the handler of a public route.
func plain(serve http.HandlerFunc) handler {
	return func(w http.ResponseWriter, r *http.Request, _ request) *refusal {
		serve(w, r)
		return nil
	}
}

func probe(check func() error) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if err := check(); err != nil {
			http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = fmt.Fprintln(w, "ok")
	}
}

func whoCalls(_ context.Context, asked request) (any, *refusal) { return asked.caller, nil }

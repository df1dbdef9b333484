package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/internal/service/recent"
	"github.com/stowage/stowage/internal/service/status"
	"github.com/stowage/stowage/state/cache"
)

const (
	jsonType = "application/json"

	// queryTimeout bounds a request's wait for its turn and for Redis.
	queryTimeout = 5 * time.Second
	// maxQueries bounds the processor time and memory that readers take from packing.
	maxQueries = 4

	defaultLimit = 100
	maxLimit     = 1000
)

// api answers queries from Redis, so any replica can answer for any tenant.
type api struct {
	cache  *cache.Cache
	recent *recent.Store
	status *status.Reporter
	turns  chan struct{} // a query holds one while it runs
	unsent *unsent
}

func newAPI(config Config, unsent *unsent) *api {
	return &api{cache: config.Cache, recent: config.Recent, status: config.Status, turns: make(chan struct{}, maxQueries), unsent: unsent}
}

// request is what a query asks.
type request struct {
	tenant     string
	parameters url.Values
	limit      int
}

// query gives the body of an answer.
type query func(context.Context, request) (any, *refusal)

// route serves a query that takes the named parameters.
func (a *api) route(gate gate, answer query, parameters ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if refused := gate.check(r); refused != nil {
			refused.write(w)
			return
		}
		asked, refused := parseRequest(r, parameters)
		if refused != nil {
			refused.write(w)
			return
		}
		ready, refused := a.run(r.Context(), w, answer, asked)
		if refused != nil {
			refused.write(w)
			return
		}
		ready.send(http.StatusOK)
	}
}

// run gives up its turn before the body is sent, so that a slow client holds up no other.
// It keeps the turn until the body has room among the unsent ones, so few bodies are outside that bound.
func (a *api) run(ctx context.Context, w http.ResponseWriter, answer query, asked request) (*reply, *refusal) {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	select {
	case a.turns <- struct{}{}:
		defer func() { <-a.turns }()
	case <-ctx.Done():
		return nil, &refusal{http.StatusServiceUnavailable, "earlier queries are still waiting for Redis or being answered: try again"}
	}
	value, refused := answer(ctx, asked)
	if refused != nil {
		return nil, refused
	}
	return a.unsent.prepare(ctx, w, value)
}

func parseRequest(r *http.Request, known []string) (request, *refusal) {
	parameters, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return request{}, badRequest("the query cannot be read (%v): percent-encode its values", err)
	}
	for name, values := range parameters {
		if len(known) == 0 {
			return request{}, badRequest("%q is not a parameter of this route, which has none", name)
		}
		if !slices.Contains(known, name) {
			return request{}, badRequest("%q is not a parameter of this route: use %s", name, strings.Join(known, ", "))
		}
		if len(values) > 1 {
			return request{}, badRequest("%s is given %d times: give it once", name, len(values))
		}
	}
	asked := request{tenant: r.PathValue("tenant"), parameters: parameters, limit: defaultLimit}
	if parameters.Has("name") { // no path can carry the names ".", ".." and "/"
		asked.tenant = parameters.Get("name")
	}
	if text := parameters.Get("limit"); text != "" {
		if asked.limit, err = strconv.Atoi(text); err != nil || asked.limit < 1 || asked.limit > maxLimit {
			return request{}, badRequest("limit is %q: give 1 to %d", text, maxLimit)
		}
	}
	return asked, nil
}

func badRequest(format string, arguments ...any) *refusal {
	return &refusal{http.StatusBadRequest, fmt.Sprintf(format, arguments...)}
}

// explain turns an error of the cache into an answer.
func explain(err error) *refusal {
	switch {
	case errors.Is(err, cache.ErrNoTenant):
		return &refusal{http.StatusNotFound, "no such tenant: one appears with its first placed item or configure record"}
	case errors.Is(err, cache.ErrNoView):
		return &refusal{http.StatusServiceUnavailable, err.Error() + ": a running partition stores its view within seconds"}
	case errors.Is(err, cache.ErrBusy):
		return &refusal{http.StatusServiceUnavailable, err.Error() + ": try again"}
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, os.ErrDeadlineExceeded):
		return &refusal{http.StatusServiceUnavailable, fmt.Sprintf("Redis did not answer within %v; packing does not depend on it", queryTimeout)}
	default:
		return &refusal{http.StatusServiceUnavailable, fmt.Sprintf("Redis is unavailable (%v); packing does not depend on it", err)}
	}
}

package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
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
	// These bound the queries of tokens for one tenant, so that no tenant can keep the others waiting for a turn.
	maxTenantQueries, maxAllTenantQueries = 32, 512
)

// api answers queries from Redis, so any replica can answer for any tenant.
type api struct {
	cache  *cache.Cache
	recent *recent.Store
	status *status.Reporter
	turns  chan struct{} // a query holds one while it runs
	asking *limiter      // of the queries that wait, run or are being sent
	unsent *unsent
}

func newAPI(config Config, unsent *unsent) *api {
	return &api{
		cache: config.Cache, recent: config.Recent, status: config.Status, unsent: unsent,
		turns: make(chan struct{}, maxQueries), asking: newLimiter("queries", maxTenantQueries, maxAllTenantQueries),
	}
}

// query gives the body of an answer.
type query func(context.Context, request) (any, *refusal)

// serve makes the handler of a query.
func (a *api) serve(answer query) handler {
	return func(w http.ResponseWriter, r *http.Request, asked request) *refusal {
		if !asked.caller.SeesAll() {
			release, refused := a.asking.take(asked.caller.Tenant, 1)
			if refused != nil {
				return refused
			}
			defer release()
		}
		ready, refused := a.run(r.Context(), w, answer, asked)
		if refused != nil {
			return refused
		}
		ready.send(http.StatusOK)
		return nil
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

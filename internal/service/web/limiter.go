package web

import (
	"net/http"
	"sync"
)

// limiter bounds how much of something requests hold at once, for each tenant and in all. Nobody waits for it.
type limiter struct {
	what             string // in the plural, such as "quotes"
	perTenant, inAll int64

	mu    sync.Mutex
	held  map[string]int64 // only of tenants that hold some
	total int64
}

func newLimiter(what string, perTenant, inAll int64) *limiter {
	return &limiter{what: what, perTenant: perTenant, inAll: inAll, held: map[string]int64{}}
}

// take counts an amount against a tenant until release is called, once. Beyond a bound it refuses with 429.
func (l *limiter) take(tenant string, amount int64) (release func(), refused *refusal) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.held[tenant]+amount > l.perTenant:
		return nil, refuse(http.StatusTooManyRequests, "a tenant may have %d %s at once: let some finish, and try again", l.perTenant, l.what)
	case l.total+amount > l.inAll:
		return nil, refuse(http.StatusTooManyRequests, "this replica takes %d %s at once: try again", l.inAll, l.what)
	}
	l.add(tenant, amount)
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.add(tenant, -amount)
	}, nil
}

func (l *limiter) add(tenant string, amount int64) {
	l.total += amount
	l.held[tenant] += amount
	if l.held[tenant] == 0 {
		delete(l.held, tenant)
	}
}

package gateway

import (
	"context"
	"sync"
)

// An answer that is read back from Kafka may take about 16 MiB, so few are read at once, and no tenant has all the turns.
const sharedTurns, ownTurns = 8, 3

// turns bounds the answers that are being read back, and those that one tenant's clients have yet to read.
// Its zero value is ready.
type turns struct {
	mu       sync.Mutex
	shared   chan struct{}
	byTenant map[string]*tenantTurns
}

type tenantTurns struct {
	taken chan struct{}
	users int // that hold a turn or wait for one
}

// turn is one of the shared turns and one of its tenant's own. The methods of a nil turn do nothing.
type turn struct {
	turns  *turns
	tenant string
	own    *tenantTurns
}

// take waits for a turn until ctx ends.
func (ts *turns) take(ctx context.Context, tenant string) (*turn, error) {
	t := ts.join(tenant)
	select {
	case t.own.taken <- struct{}{}:
	case <-ctx.Done():
		t.part()
		return nil, ctx.Err()
	}
	select {
	case ts.shared <- struct{}{}:
		return t, nil
	case <-ctx.Done():
		t.leaveOwn()
		return nil, ctx.Err()
	}
}

func (ts *turns) join(tenant string) *turn {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if ts.shared == nil {
		ts.shared, ts.byTenant = make(chan struct{}, sharedTurns), map[string]*tenantTurns{}
	}
	own := ts.byTenant[tenant]
	if own == nil {
		own = &tenantTurns{taken: make(chan struct{}, ownTurns)}
		ts.byTenant[tenant] = own
	}
	own.users++
	return &turn{ts, tenant, own}
}

// part undoes join.
func (t *turn) part() {
	t.turns.mu.Lock()
	defer t.turns.mu.Unlock()
	t.own.users--
	if t.own.users == 0 {
		delete(t.turns.byTenant, t.tenant)
	}
}

func (t *turn) leaveShared() {
	if t != nil {
		<-t.turns.shared
	}
}

func (t *turn) leaveOwn() {
	if t != nil {
		<-t.own.taken
		t.part()
	}
}

package gateway

import (
	"context"
	"sync"
)

// turnCounts is how many turns there are in all, and for each tenant.
type turnCounts struct{ shared, own int }

var (
	// readingTurns are for answers that are read back from Kafka, which may take about 16 MiB each.
	// A tenant's own turn lasts until its client has read the answer.
	readingTurns = turnCounts{shared: 8, own: 3}
	// orderTurns are for orders that are in the log and unanswered. One may take seconds to plan, and its partition's
	// other tenants wait behind it. So a tenant's further orders wait in the replica, where they hold nobody up.
	orderTurns = turnCounts{shared: 1024, own: 4}
)

// turns bounds how many requests do one thing at once, and lets the others wait. Its zero value is ready.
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

// take waits for a turn until ctx ends. Every call must give the same counts.
func (ts *turns) take(ctx context.Context, tenant string, counts turnCounts) (*turn, error) {
	t := ts.join(tenant, counts)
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

func (ts *turns) join(tenant string, counts turnCounts) *turn {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if ts.shared == nil {
		ts.shared, ts.byTenant = make(chan struct{}, counts.shared), map[string]*tenantTurns{}
	}
	own := ts.byTenant[tenant]
	if own == nil {
		own = &tenantTurns{taken: make(chan struct{}, counts.own)}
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

func (t *turn) leave() {
	t.leaveShared()
	t.leaveOwn()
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

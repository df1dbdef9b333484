// Package quote plans orders that nobody has placed. It finds a tenant's present terms with no help from
// the partition's owner, and shares a part of the replica's cores among the quotes that are asked for.
package quote

import (
	"context"
	"sync"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/planning"
	"github.com/stowage/stowage/internal/service/gateway"
	"github.com/stowage/stowage/state"
)

// keptPlannerWork is about 50 ms. A planner that has done more has too much scratch memory to be kept.
const keptPlannerWork = 50_000_000

var planners = sync.Pool{New: func() any { return new(planning.Planner) }}

// Quote returns the plan that an order would get on these terms, or else the problem for which it would be rejected.
// It counts against an account. The error is [ErrTenantBusy], [ErrBusy] or the context's, whose end also ends the work.
func (c *Cores) Quote(ctx context.Context, account string, terms *state.Terms, order *event.Record) (body gateway.Body, problem *event.Problem, err error) {
	err = c.run(ctx, account, isLarge(order.Order), func(pause func()) {
		planner, _ := planners.Get().(*planning.Planner)
		planner.Pause = pause
		var plan *planning.Plan
		plan, problem = terms.Quote(order, planner)
		if problem != nil {
			return
		}
		body = gateway.Quoted(order, plan)
		if plan.Work <= keptPlannerWork {
			planner.Pause = nil
			planners.Put(planner)
		}
	})
	return body, problem, err
}

// Do calls a brief piece of an account's work, such as the decoding of an order, on one of the cores. The error is the context's.
func (c *Cores) Do(ctx context.Context, account string, work func()) error {
	return c.run(ctx, account, false, func(func()) { work() })
}

// isLarge reports whether an order counts as slow from the start. The planner may not pause for a long while as it prepares one.
func isLarge(order *event.Order) bool {
	const mostUnits = 1000
	units := 0
	for i := range order.Lines {
		units += min(order.Lines[i].Quantity, mostUnits+1)
	}
	return units > mostUnits
}

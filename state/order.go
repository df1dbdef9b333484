package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/planning"
)

// SettingsFor returns the settings with which an order would be planned now, or why its own are wrong.
// It changes nothing.
func (s *State) SettingsFor(order *event.Record) (event.Settings, *event.Problem) {
	tenant := s.rulesOf(s.byName[order.Tenant])
	return planning.Settings(&tenant.Settings, &s.defaultRules.Settings, order.Changes, s.Level())
}

// ApplyPlanned is [State.ApplyRecord] for an order that a program has planned itself, perhaps on another
// core, with the settings of [State.SettingsFor]. It takes both results of that planning.
func (s *State) ApplyPlanned(order *event.Record, plan *planning.Plan, problem *event.Problem, out Output) {
	s.scratch.planned = &plannedOrder{plan, problem}
	s.ApplyRecord(order, out)
	s.scratch.planned = nil
}

type plannedOrder struct {
	plan    *planning.Plan
	problem *event.Problem
}

// packOrder plans an order into bins of its own, or says why not. A refused order changes nothing.
func (s *State) packOrder(r *event.Record) *event.Problem {
	t, digest := s.byName[r.Tenant], r.Digest()
	if first, found := s.firstOrder(t, r.Order.ID); found {
		return s.duplicateProblem(first, digest, "order %q is already packed: give a new order a new id", r.Order.ID)
	}
	plan, problem := s.planOrder(r)
	if problem == nil && t == nil {
		t, problem = s.admit(r.Tenant)
	}
	if problem != nil {
		return problem
	}
	s.rememberOrder(t, r.Order.ID, digest)
	s.recordPlan(t, r, plan)
	s.touch(t)
	return nil
}

func (s *State) planOrder(r *event.Record) (*planning.Plan, *event.Problem) {
	if planned := s.scratch.planned; planned != nil {
		return planned.plan, planned.problem
	}
	settings, problem := s.SettingsFor(r)
	if problem != nil {
		return nil, problem
	}
	if s.scratch.planner == nil {
		s.scratch.planner = new(planning.Planner)
	}
	plan, problem := s.scratch.planner.Plan(r.Order, &settings)
	if problem != nil || plan.Work > largeOrderWork {
		s.scratch.planner = nil
	}
	return plan, problem
}

// largeOrderWork is about 50 ms. The planner's scratch memory after such an order is too much to keep for each partition.
const largeOrderWork = 50_000_000

// recordPlan emits an order's events: bin by bin the placements and then the closing, and last the answer.
func (s *State) recordPlan(t *tenant, r *event.Record, plan *planning.Plan) {
	binIDs := make([]int64, len(plan.Bins))
	for i := range plan.Bins {
		binIDs[i] = t.recordOpening()
		s.recordPlannedBin(t, r, &plan.Bins[i], binIDs[i])
	}
	t.bound.AddBins(plan.LowerBound)
	t.seq++
	s.step.out.Emit(&event.OrderPacked{
		Tenant: t.name, Seq: t.seq, OrderID: r.Order.ID, BinIDs: binIDs, Cost: plan.Cost, LeftBehind: plan.LeftBehind,
		Time: s.step.time, Source: s.step.source, Meta: []byte(r.Meta), Traceparent: r.Traceparent,
	})
}

func (s *State) recordPlannedBin(t *tenant, r *event.Record, bin *planning.Bin, id int64) {
	closing := bin.Closing
	closing.Tenant, closing.BinID, closing.OpenedAt = t.name, id, s.step.time
	label := binLabel{id: id, group: closing.Group, container: closing.Container(), openedAt: s.step.time}
	var load event.Quantity
	for i := range closing.Items {
		unit, line := &closing.Items[i], &r.Order.Lines[bin.Lines[i]]
		load += unit.Size
		s.recordPlacement(t, &label, load, unit, line.Meta, choice{event.OrderAlgorithm, event.OrderRule, i == 0}, r)
	}
	s.recordClosing(t, &closing)
}

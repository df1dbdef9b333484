package state

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/planning"
)

// An order's events go to two topics, in any number of batches, and each topic advances by itself. So an owner
// can die with any first part of an order's placements published, and any first part of its closings.
//
// Reset gives such an order up: its bins that have no closing close as reset, and the order is rejected unless
// it has its answer. FinishOrders then takes that back for each order whose record is still there. The
// events that were missing get the seqs that they would have had, which are above all that their topic has.

// publishedOrders follows the orders among the events that a reset is given.
type publishedOrders struct {
	bySource map[event.Source]*publishedOrder
	reached  map[string]*topicSeqs // by tenant
}

// topicSeqs are the highest seqs that a tenant has on the two topics.
type topicSeqs struct{ placements, closings int64 }

// of returns the seq for the topic of an event.
func (t *topicSeqs) of(d *decision) *int64 {
	if d.role == closes {
		return &t.closings
	}
	return &t.placements
}

// publishedOrder is what the outputs show of one order.
type publishedOrder struct {
	tenant, id string
	source     event.Source
	events     []decision
	answerSeq  int64 // of its order_packed; 0 if that was not seen
	reached    *topicSeqs
}

// decision is what an event with a seq decides, as far as a plan that is made again must agree with it.
type decision struct {
	role     role
	seq, bin int64  // an order_packed has its first bin
	item     string // a closing has its first
	position event.Position
	binType  string
	count    int // of a closing's items, or of an order's bins

	capacity, maxVolume, cost event.Quantity // which differ if a change of settings was lost with the input
}

type role uint8

const (
	places role = iota // or cancels
	closes
	packs
)

// decisionOf returns an event's decision, which has no seq if the event has none, and the id of its order, if any.
func decisionOf(e event.Event) (d decision, orderID string) {
	switch e := e.(type) {
	case *event.Placement:
		d = decision{role: places, seq: e.Seq, bin: e.BinID, item: e.ItemID, capacity: e.Capacity, maxVolume: e.MaxVolume}
		if e.Position != nil {
			d.position = *e.Position
		}
		return d, e.OrderID
	case *event.Cancelled:
		return decision{role: places, seq: e.Seq}, ""
	case *event.BinClosed:
		d = decision{role: closes, seq: e.Seq, bin: e.BinID, binType: e.BinType, count: len(e.Items), capacity: e.Capacity, maxVolume: e.MaxVolume, cost: e.Cost}
		if len(e.Items) > 0 {
			d.item = e.Items[0].ItemID
		}
		return d, e.OrderID
	case *event.OrderPacked:
		d = decision{role: packs, seq: e.Seq, count: len(e.BinIDs)}
		if len(e.BinIDs) > 0 {
			d.bin = e.BinIDs[0]
		}
		return d, e.OrderID
	case *event.Rejected:
		return d, e.OrderID
	case *event.Acknowledged:
	}
	return d, ""
}

func (p *publishedOrders) note(e event.Event) {
	d, orderID := decisionOf(e)
	if d.seq == 0 {
		return
	}
	reached := p.reached[e.Key()]
	if reached == nil {
		reached = new(topicSeqs)
		p.reached[e.Key()] = reached
	}
	*reached.of(&d) = max(*reached.of(&d), d.seq)
	source := event.CauseOf(e)
	if orderID == "" || source == nil {
		return
	}
	order := p.bySource[*source]
	if order == nil {
		order = &publishedOrder{tenant: e.Key(), id: orderID, source: *source, reached: reached}
		p.bySource[*source] = order
	}
	order.events = append(order.events, d)
	if d.role == packs {
		order.answerSeq = d.seq
	}
}

// unfinished returns the orders that may lack events, by tenant and seq.
func (p *publishedOrders) unfinished() []*publishedOrder {
	orders := slices.DeleteFunc(slices.Collect(maps.Values(p.bySource)), func(o *publishedOrder) bool {
		hasNoBins := o.events[0].role == packs && o.events[0].count == 0
		return hasNoBins || o.answerSeq > 0 && o.reached.closings >= o.answerSeq-1
	})
	slices.SortFunc(orders, func(a, b *publishedOrder) int {
		return cmp.Or(cmp.Compare(a.tenant, b.tenant), cmp.Compare(a.events[0].seq, b.events[0].seq), cmp.Compare(a.id, b.id))
	})
	return orders
}

// hasAnswer reports whether the order's answer was published. It was if the placements topic has gone past the order, though retention may have deleted it.
func (o *publishedOrder) hasAnswer() bool {
	last := slices.MaxFunc(o.events, func(a, b decision) int { return cmp.Compare(a.seq, b.seq) })
	return o.answerSeq > 0 || o.reached.placements > last.seq
}

// giveUp leaves each order that has no answer with a rejection.
func (s *State) giveUp(orders []*publishedOrder) {
	s.scratch.unfinished, s.scratch.doubtful = orders, map[event.Event]bool{}
	for _, order := range orders {
		s.answered.add(&order.source)
		if order.hasAnswer() {
			continue
		}
		rejection := &event.Rejected{
			Tenant: order.tenant, OrderID: order.id, Reason: event.Interrupted, Source: &order.source,
			Message: "a reset cut the order's events short, and its record is lost or now gives another plan: unpack its bins, and send it again",
		}
		s.owed = append(s.owed, rejection)
		if order.events[0].role == closes { // no placement was seen
			s.scratch.doubtful[rejection] = true
		}
	}
}

// dropDoubtfulRejections is for a reset that cannot read all that was published. An order that only its closings show
// may then have been answered, and a rejection would take that answer back.
func (s *State) dropDoubtfulRejections() {
	s.owed = slices.DeleteFunc(s.owed, func(e event.Event) bool { return s.scratch.doubtful[e] })
}

// Finished counts what [State.FinishOrders] did with the orders that were partly published.
type Finished struct {
	Orders, GivenUp int
	Bins            int // that Reset gave up, and that now close with their orders
}

// FinishOrders is called after Reset, with the messages that the state will meet next. It reads them only as far as it must.
// Each order that is partly published gets its other events, if its record is among them and still gives the same plan.
func (s *State) FinishOrders(input iter.Seq[*event.Message]) Finished {
	orders := s.scratch.unfinished
	s.scratch.unfinished = nil
	if len(orders) == 0 {
		return Finished{}
	}
	rests := s.planAgain(orders, input)
	for _, order := range orders {
		if rest, found := rests[order.source]; found {
			for _, e := range rest {
				s.applyPublished(e, map[binKey]*abandonedBin{})
			}
			s.owed = append(s.owed, rest...)
		}
	}
	s.answered.sort()
	s.owed = slices.DeleteFunc(s.owed, func(e event.Event) bool {
		rejection, ok := e.(*event.Rejected)
		if !ok || rejection.Source == nil {
			return false
		}
		_, found := rests[*rejection.Source]
		return found
	})
	closed := map[binKey]bool{}
	for _, e := range s.owed {
		if closing, ok := e.(*event.BinClosed); ok {
			closed[binKey{s.byName[closing.Tenant].index, closing.BinID}] = true
		}
	}
	abandoned := len(s.abandoned)
	s.abandoned = slices.DeleteFunc(s.abandoned, func(b *abandonedBin) bool { return closed[binKey{s.byName[b.tenant()].index, b.id}] })
	return Finished{Orders: len(rests), Bins: abandoned - len(s.abandoned), GivenUp: len(orders) - len(rests)}
}

// planAgain returns the events that each order lacks. A copy of the state follows the input's changes of settings.
func (s *State) planAgain(orders []*publishedOrder, input iter.Seq[*event.Message]) map[event.Source][]event.Event {
	ahead := must(Restore(s.AppendSnapshot(nil)))
	wanted, rests := map[event.Source]*publishedOrder{}, map[event.Source][]event.Event{}
	for _, order := range orders {
		wanted[order.source] = order
	}
	for m := range input {
		record, problem := event.DecodeWith(m, level.Newest, WrappingsOf(m, s.config.Pipeline, level.Newest))
		if record.Kind == event.KindConfigure || record.Kind == event.KindDefaults {
			if ahead.Apply(m, new(collector)) != nil {
				break
			}
			continue
		}
		ahead.locate(m)
		order := wanted[*ahead.step.source]
		if order == nil || problem != nil || record.Tenant != order.tenant || record.OrderID() != order.id {
			continue
		}
		ahead.Upgrade(level.Orders) // the record that raised the level may be among those lost
		if rest, same := ahead.restOf(order, &record); same {
			rests[order.source] = rest
		}
		delete(wanted, order.source)
		if len(wanted) == 0 {
			break
		}
	}
	return rests
}

// restOf returns the events that an order lacks, if its record gives those that were published. It spoils the tenant's counters.
func (s *State) restOf(order *publishedOrder, r *event.Record) (rest []event.Event, same bool) {
	plan, problem := s.planOrder(r)
	if problem != nil {
		return nil, false
	}
	// The events count from the tenant's seq and bin id before the order. One published event shows what those were.
	anchor := order.events[0]
	var seqBefore, binBefore int64
	for _, e := range s.eventsOf(r, plan, 0, 0) {
		if d, _ := decisionOf(e); d.role == anchor.role && d.item == anchor.item {
			seqBefore, binBefore = anchor.seq-d.seq, anchor.bin-d.bin
		}
	}
	decided := map[decision]bool{}
	for _, e := range s.eventsOf(r, plan, seqBefore, binBefore) {
		d, _ := decisionOf(e)
		decided[d] = true
		if d.seq > *order.reached.of(&d) {
			rest = append(rest, e)
		}
	}
	differs := slices.ContainsFunc(order.events, func(published decision) bool { return !decided[published] })
	return rest, !differs && seqBefore >= 0 && binBefore >= 0
}

func (s *State) eventsOf(r *event.Record, plan *planning.Plan, seqBefore, binBefore int64) []event.Event {
	var events collector
	t := s.byName[r.Tenant]
	t.seq, t.lastBin = seqBefore, binBefore
	s.step.out, s.step.closer = &events, s.step.source
	s.recordPlan(t, r, plan)
	return events
}

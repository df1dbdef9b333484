package state

import (
	"github.com/stowage/stowage/event"
)

// This file records what has been decided elsewhere: it counts for the tenant, gives out seqs and bin ids, and
// emits the events. It asks no packer, and takes every limit from the bin's container, never from the tenant's settings.

// binLabel is what events say of a bin, apart from its items.
type binLabel struct {
	id        int64
	group     string
	container *event.Container
	openedAt  event.Time
}

// choice says how an item came to its bin.
type choice struct {
	algorithm, rule string
	opensBin        bool
}

// recordOpening returns the id of a tenant's next bin.
func (t *tenant) recordOpening() int64 {
	t.lastBin++
	t.opened++
	return t.lastBin
}

// recordPlacement emits the placement of an item in a bin, whose load includes the item. The record gives the order's id and the trace.
func (s *State) recordPlacement(t *tenant, in *binLabel, load event.Quantity, item *event.BinItem, meta string, how choice, r *event.Record) {
	t.placed++
	t.seq++
	e := &s.scratch.placement
	// Each field is set in place, since a literal would be built elsewhere and then copied.
	e.Tenant, e.Seq, e.Time, e.Source = t.name, t.seq, s.step.time, s.step.source
	e.ItemID, e.Size, e.Volume, e.Position = item.ItemID, item.Size, item.Volume, item.Position
	e.Group, e.BinID, e.Load = in.group, in.id, load
	e.Capacity, e.MaxVolume, e.BinSides = in.container.Capacity, in.container.MaxVolume, in.container.Sides
	e.Algorithm, e.Rule, e.NewBin = how.algorithm, how.rule, how.opensBin
	e.Meta, e.Traceparent = append(e.Meta[:0], meta...), r.Traceparent
	e.OrderID = r.OrderID()
	s.step.out.Emit(e)
	e.OrderID, e.ItemID, e.Traceparent = "", "", "" // let go of the message's memory
}

// recordCancellation emits that an item has left a bin, whose load is now without the item.
func (s *State) recordCancellation(t *tenant, in *binLabel, load event.Quantity, item *event.BinItem, r *event.Record) {
	t.cancelled++
	t.seq++
	s.step.out.Emit(&event.Cancelled{
		Tenant: t.name, Seq: t.seq, ItemID: item.ItemID, Size: item.Size, Volume: item.Volume, Group: in.group,
		BinID: in.id, Load: load, Capacity: in.container.Capacity, MaxVolume: in.container.MaxVolume,
		Time: s.step.time, Source: s.step.source, Position: item.Position, Traceparent: r.Traceparent,
	})
}

// closingOf returns all that a closing says of the bin itself.
func (t *tenant) closingOf(b *binLabel, items []event.BinItem, reason event.Reason) event.BinClosed {
	e := event.BinClosed{
		Tenant: t.name, BinID: b.id, Group: b.group, Reason: reason, Items: items, OpenedAt: b.openedAt,
		Capacity: b.container.Capacity, MaxVolume: b.container.MaxVolume, BinSides: b.container.Sides,
		BinType: b.container.Type, Cost: b.container.Cost,
	}
	for i := range items {
		e.Load += items[i].Size
		e.Volume += items[i].Volume
	}
	return e
}

// recordClosing numbers, counts and emits a closing.
func (s *State) recordClosing(t *tenant, e *event.BinClosed) {
	t.seq++
	e.Seq, e.ClosedAt, e.Source = t.seq, s.step.time, s.step.closer
	t.countShipped(e)
	s.step.out.Emit(e)
}

package audit

import (
	"hash/maphash"
	"slices"

	"github.com/stowage/stowage/event"
)

// order is what the outputs show of one record of an order. Its units and their closings are no answers.
type order struct {
	tenant, id string
	epoch      int16 // of its first event

	units    uint64 // the sum of their hashes
	hasSides bool
	whole    bool    // retention has deleted none of its placements
	bins     []int64 // that its placements opened, until its answer

	closings int
	cost     event.Quantity

	packed     bool
	leftBehind []event.Remainder
}

// unit is what a placement repeats of its line. The sides are sorted, and zero if it has no position.
type unit struct {
	id, group string
	size      event.Quantity
	sides     [3]event.Quantity
}

func unitHash(id, group string, size event.Quantity, s event.Sides) uint64 {
	u := unit{id, group, size, [3]event.Quantity{s.Length, s.Width, s.Height}}
	slices.Sort(u.sides[:])
	return maphash.Comparable(seed, u)
}

// orderAt returns the order of an event, or nil if it has none. After a reset, an event whose items topic is gone names no source.
func (h *home) orderAt(at written, source *event.Source, tenant, id string) *order {
	if id == "" || source == nil {
		return nil
	}
	o := h.orders[*source]
	if o == nil {
		o = &order{tenant: tenant, id: id, epoch: at.epoch}
		h.orders[*source] = o
	}
	if o.tenant != tenant || o.id != id {
		h.report.add(WrongOrder, at.place, "it is for order %q of tenant %q, and has the source of order %q of tenant %q", id, tenant, o.id, o.tenant)
	}
	o.epoch = min(o.epoch, at.epoch)
	return o
}

// isOwed reports whether a reset may have left an event to finish its order. Such an event has a seq from before the reset.
func (t *tenant) isOwed(at written) bool {
	if at.order == nil {
		return at.sourceless
	}
	firstEventsMayBeGone := t.placements.trimmed || t.closingsTrimmed
	return at.epoch > at.order.epoch || firstEventsMayBeGone && at.epoch > t.epoch
}

// ofOrder returns at with its order, and reports whether the event can be followed.
func (h *home) ofOrder(at written, source *event.Source, tenant, id string) (written, bool) {
	at.order = h.orderAt(at, source, tenant, id)
	at.sourceless = source == nil && at.epoch > h.firstEpoch
	if source == nil && !at.sourceless {
		h.report.add(WrongSource, at.place, "it is for order %q, and names no source", id)
	}
	return at, source != nil || at.sourceless
}

func (h *home) visitUnit(at written, p *event.Placement) {
	at, sound := h.ofOrder(at, p.Source, p.Tenant, p.OrderID)
	if !sound {
		return
	}
	t := h.tenant(p.Tenant)
	if o := at.order; o != nil {
		if o.packed {
			h.report.add(WrongOrder, at.place, "unit %q of order %q is placed after the order's answer", p.ItemID, p.OrderID)
		}
		if o.units == 0 {
			// An earlier answer shows that the cut lies before the order, unless a reset has put the order's rest behind that answer.
			followsAnAnswer := len(h.placements.spans) > 0 && !t.isOwed(at)
			o.whole = !h.placements.trimmed || followsAnAnswer
		}
		o.units += unitHash(p.ItemID, p.Group, p.Size, extentOf(p.Position))
		o.hasSides = p.Position != nil
		if p.NewBin {
			o.bins = append(o.bins, p.BinID)
		}
	}
	t.merge(at, p.Seq, valueOf(p.Source))
	t.fill(at.place, p)
}

// noteOrderClosing returns at with the closing's order, if the order's own record closed the bin.
func (h *home) noteOrderClosing(at written, c *event.BinClosed) written {
	if c.Reason != event.Planned {
		return at
	}
	at, _ = h.ofOrder(at, c.Source, c.Tenant, c.OrderID)
	if o := at.order; o != nil {
		o.closings++
		o.cost = min(o.cost+c.Cost, event.MaxQuantity)
	}
	return at
}

func (a *auditor) visitPacked(h *home, at written, e *event.OrderPacked) {
	a.report.Orders++
	at, sound := h.ofOrder(at, e.Source, e.Tenant, e.OrderID)
	if !sound {
		return
	}
	h.tenant(e.Tenant).merge(at, e.Seq, valueOf(e.Source))
	o := at.order
	if o == nil {
		return
	}
	o.whole = o.whole || !h.placements.trimmed
	a.answer(at.place, &h.placements, e.Source, subject{kind: event.KindOrder, tenant: e.Tenant, itemID: e.OrderID}.fingerprint())
	switch {
	case o.whole && !slices.Equal(o.bins, e.BinIDs):
		a.report.add(WrongOrder, at.place, "order %q lists other bins than its units opened", e.OrderID)
	case o.closings == len(e.BinIDs) && o.cost != e.Cost:
		a.report.add(WrongOrder, at.place, "order %q costs %v, but its bins add up to %v", e.OrderID, e.Cost, o.cost)
	}
	o.packed, o.leftBehind, o.bins = true, e.LeftBehind, nil
}

// checkOrder compares a record with the events that name it as their order: each unit is placed once, or left behind.
func (in *input) checkOrder(r *record, source event.Source, answer mark) {
	o := in.orders[source]
	if o == nil {
		return
	}
	if r.Order == nil || r.Tenant != o.tenant || r.Order.ID != o.id {
		in.report.add(WrongOrder, in.item(source), "events of order %q of tenant %q name this record, which is not that order", o.id, o.tenant)
		return
	}
	if answer == rejection && in.report.Resets == 0 {
		in.report.add(WrongOrder, in.item(source), "order %q was rejected, though it has placements or closings", o.id)
	}
	if o.packed && o.whole && o.units != o.unitsDue(r.Order) {
		in.report.add(WrongOrder, in.item(source), "the units of order %q that were placed or left behind are not those of its lines", o.id)
	}
}

// unitsDue returns the sum of the hashes of all the units that were not left behind, or 1 if those were none of the order's.
func (o *order) unitsDue(sent *event.Order) (sum uint64) {
	left := map[string]int{}
	for _, remainder := range o.leftBehind {
		left[remainder.ItemID] += remainder.Quantity
	}
	for i := range sent.Lines {
		line := &sent.Lines[i]
		var sides event.Sides
		if o.hasSides {
			sides = line.Box.Sides
		}
		for number := range min(line.Quantity-left[line.ItemID], event.MaxOrderUnits) {
			sum += unitHash(line.UnitID(number+1), line.Group, line.Size, sides)
		}
		if left[line.ItemID] <= line.Quantity {
			delete(left, line.ItemID)
		}
	}
	if len(left) > 0 {
		return 1
	}
	return sum
}

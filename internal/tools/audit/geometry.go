package audit

import (
	"slices"

	"github.com/stowage/stowage/event"
)

// checkPosition checks where a placement puts its item among those that the bin has so far.
func (t *tenant) checkPosition(at place, b *bin, p *event.Placement) {
	position, sides := p.Position, valueOf(p.BinSides)
	if len(b.items) == 0 {
		b.sides = sides
	}
	switch {
	case sides != b.sides:
		t.breach(WrongPosition, at, p.BinID, "has other sides with item %q than it had before", p.ItemID)
	case position == nil && (p.Algorithm == "3d" || p.BinSides != nil):
		t.breach(WrongPosition, at, p.BinID, "takes item %q with no position", p.ItemID)
	case position == nil:
	case !inside(position, sides):
		t.breach(WrongPosition, at, p.BinID, "does not enclose item %q", p.ItemID)
	case p.OrderID != "":
		t.checkAmongUnits(at, b, p)
	default:
		t.checkAmongItems(at, b, p)
	}
}

func (t *tenant) checkAmongItems(at place, b *bin, p *event.Placement) {
	switch other := b.reachingAbove(p.Position); {
	case other != nil && other.Position.Z < top(p.Position):
		t.breach(WrongPosition, at, p.BinID, "has item %q where item %q is", p.ItemID, other.ItemID)
	case other != nil:
		t.breach(WrongPosition, at, p.BinID, "takes item %q under item %q, which came earlier", p.ItemID, other.ItemID)
	case b.gaps == t.gaps && !b.carries(p.Position, 0): // after a gap, the item below may be unknown
		t.breach(Unsupported, at, p.BinID, "has nothing directly under item %q", p.ItemID)
	}
}

// checkAmongUnits is checkAmongItems for an order. Its floor may be padded, so the first unit shows where that lies.
// A vehicle is loaded from its end, so a unit may come to lie under an earlier one.
func (t *tenant) checkAmongUnits(at place, b *bin, p *event.Placement) {
	overlapping := slices.IndexFunc(b.items, func(item event.BinItem) bool {
		other := item.Position
		return other != nil && other.Z < top(p.Position) && p.Position.Z < top(other) && footprintsOverlap(p.Position, other)
	})
	switch {
	case overlapping >= 0:
		t.breach(WrongPosition, at, p.BinID, "has item %q where item %q is", p.ItemID, b.items[overlapping].ItemID)
	case b.gaps == t.gaps && len(b.items) > 0 && !b.carries(p.Position, valueOf(b.items[0].Position).Z):
		t.breach(Unsupported, at, p.BinID, "has nothing directly under item %q", p.ItemID)
	}
}

// reachingAbove returns an item that covers part of a footprint anywhere above its base, or nil.
func (b *bin) reachingAbove(p *event.Position) *event.BinItem {
	for i, item := range b.items {
		if other := item.Position; other != nil && top(other) > p.Z && footprintsOverlap(p, other) {
			return &b.items[i]
		}
	}
	return nil
}

// carries reports whether a position's base touches the floor or the top of an item.
func (b *bin) carries(p *event.Position, floor event.Quantity) bool {
	return p.Z == floor || slices.ContainsFunc(b.items, func(item event.BinItem) bool {
		return item.Position != nil && top(item.Position) == p.Z && footprintsOverlap(p, item.Position)
	})
}

func inside(p *event.Position, bin event.Sides) bool {
	within := func(start, extent, limit event.Quantity) bool {
		return start >= 0 && extent > 0 && start <= limit-extent
	}
	return within(p.X, p.Length, bin.Length) && within(p.Y, p.Width, bin.Width) && within(p.Z, p.Height, bin.Height)
}

func top(p *event.Position) event.Quantity { return p.Z + p.Height }

func footprintsOverlap(a, b *event.Position) bool {
	return a.X < b.X+b.Length && b.X < a.X+a.Length && a.Y < b.Y+b.Width && b.Y < a.Y+a.Width
}

// extentOf returns an item's sides as placed, or zeros if it has no position.
func extentOf(p *event.Position) event.Sides {
	position := valueOf(p)
	return event.Sides{Length: position.Length, Width: position.Width, Height: position.Height}
}

// turnings returns the extents that an item can have when it is upright, and when it lies on a side.
func turnings(s event.Sides) (upright, onASide []event.Sides) {
	sides := func(l, w, h event.Quantity) event.Sides { return event.Sides{Length: l, Width: w, Height: h} }
	l, w, h := s.Length, s.Width, s.Height
	return []event.Sides{s, sides(w, l, h)}, []event.Sides{sides(l, h, w), sides(h, l, w), sides(w, h, l), sides(h, w, l)}
}

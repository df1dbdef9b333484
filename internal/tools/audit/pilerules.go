package audit

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/wide"
)

// judge checks a pile by the rules that it began with. With its settings unknown, that leaves each max_load and the closing's tilt.
func (h *history) judge(report *Report) {
	if len(h.steps) == 0 {
		return
	}
	if h.settings == nil {
		report.PilesWithoutSettings++
	}
	var present []*box
	limited := slices.ContainsFunc(h.steps, func(s step) bool { return s.sent != nil && s.sent.MaxLoad != nil })
	for _, s := range h.steps {
		if s.cancels {
			present = slices.DeleteFunc(present, func(b *box) bool { return b == s.box })
		} else {
			h.checkRotation(report, s)
			h.checkPadding(report, s)
			h.checkSupport(report, s, present)
			present = append(present, s.box)
		}
		if limited {
			h.checkLoads(report, s)
		}
	}
	h.checkBalance(report)
}

func (h *history) breach(report *Report, kind Kind, at place, format string, args ...any) {
	report.add(kind, at, "bin %d of tenant %q "+format, append([]any{h.id, h.tenant}, args...)...)
}

// floor returns the height of the floor, which an order's padding raises.
func (h *history) floor() event.Quantity {
	if h.ofOrder {
		return h.steps[0].Z
	}
	return 0
}

// turns returns the extents that a box may have, or nil if that is not known.
func (h *history) turns(b *box) []event.Sides {
	if b.sent == nil || h.settings == nil && b.up == 0 {
		return nil
	}
	upright, onASide := turnings(b.sent.Sides)
	switch {
	case b.up != 0:
		var turns []event.Sides
		for bit, pair := range [...][]event.Sides{onASide[2:], onASide[:2], upright} { // length, width and height up
			if b.up&(1<<bit) != 0 {
				turns = append(turns, pair...)
			}
		}
		return turns
	case h.settings.Rotation == event.NoRotation:
		return upright[:1]
	case h.settings.Rotation == event.Upright || b.sent.Upright:
		return upright
	}
	return append(upright, onASide...)
}

func (h *history) checkRotation(report *Report, s step) {
	if turns := h.turns(s.box); turns != nil && !slices.Contains(turns, extentOf(&s.Position)) {
		h.breach(report, WrongRotation, s.at, "has item %q turned in a way that is not allowed", s.id)
	}
}

func (h *history) checkPadding(report *Report, s step) {
	if !h.ofOrder || h.settings == nil {
		return
	}
	gap := min(s.X, s.Y, s.Z, h.sides.Length-s.X-s.Length, h.sides.Width-s.Y-s.Width, h.sides.Height-top(&s.Position))
	if gap < h.settings.Padding {
		h.breach(report, WrongPosition, s.at, "has item %q within its padding of %v", s.id, h.settings.Padding)
	}
}

// checkSupport checks min_support, and notes what the box rests on.
func (h *history) checkSupport(report *Report, s step, present []*box) {
	if s.Z == h.floor() {
		return
	}
	settings := valueOf(h.settings)
	var supported wide.Uint128
	for _, other := range present {
		gap := s.Z - top(&other.Position)
		if gap < 0 || gap > settings.Tolerance || !footprintsOverlap(&s.Position, &other.Position) {
			continue
		}
		length := min(s.X+s.Length, other.X+other.Length) - max(s.X, other.X)
		width := min(s.Y+s.Width, other.Y+other.Width) - max(s.Y, other.Y)
		supported = supported.Plus(wide.Product(uint64(length), uint64(width)))
		if gap == 0 || h.mayRestOnGaps() {
			s.under = append(s.under, other)
		}
	}
	base := wide.Product(uint64(s.Length), uint64(s.Width))
	if supported.Less(base) && supported.Times(100).Less(base.Times(uint64(settings.MinSupport))) {
		h.breach(report, Unsupported, s.at, "supports under %d%% of the base of item %q", settings.MinSupport, s.id)
	}
}

// checkLoads counts a box's whole weight on each box that it rests on, directly or through others, or for a cancel takes it off.
func (h *history) checkLoads(report *Report, s step) {
	weight, reached := s.size, map[*box]bool{}
	if s.cancels {
		weight = -weight
	}
	for todo := slices.Clone(s.under); len(todo) > 0; todo = todo[1:] {
		b := todo[0]
		if reached[b] {
			continue
		}
		reached[b] = true
		todo = append(todo, b.under...)
		b.carried += weight
		if s.cancels || b.sent == nil || b.sent.MaxLoad == nil {
			continue
		}
		if most := *b.sent.MaxLoad; b.carried > most || most == 0 { // a unit may have no weight
			h.breach(report, Crushed, s.at, "has item %q on item %q, over its max_load of %v", s.id, b.id, most)
		}
	}
}

// weight returns a box's size, or for a unit with none a number in proportion to its volume.
func (b *box) weight() int64 {
	const wholeBin = 1e17
	in := b.pile.sides
	share := float64(b.Length) / float64(in.Length) * float64(b.Width) / float64(in.Width) * float64(b.Height) / float64(in.Height)
	return cmp.Or(int64(b.size), 1+int64(share*wholeBin))
}

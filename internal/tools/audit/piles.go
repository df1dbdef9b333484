package audit

import (
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// The events show where each box of a pile lies, but only the input has the pile's settings and
// what its items allow. So a pile's history is kept until the input has been read, and judged then.

// mostHeldBoxes bounds that memory, at about 300 MB. A pile that opens later is judged when it closes, by its events alone.
const mostHeldBoxes = 1_000_000

// piles holds the histories that wait for the input.
type piles struct {
	waiting []*history
	boxes   int
	// placedBy has the boxes that each record placed.
	placedBy map[event.Source][]*box
}

// A history is what happened to one bin whose items have positions, from its opening up to any gap in its tenant's events.
type history struct {
	tenant   string
	id       int64
	ofOrder  bool
	sides    event.Sides
	capacity event.Quantity
	steps    []step
	waits    bool // for the input

	closing *closing
	// settings are those that the pile began with, and level the partition's then. Both are zero if they are not known.
	settings *event.Settings
	level    int
}

// A step is the placing or the cancelling of a box.
type step struct {
	*box

	at      place
	cancels bool
}

// A box is an item in its place.
type box struct {
	event.Position

	pile *history
	id   string
	size event.Quantity
	// sent and up are from the item's record. sent is nil if that was not read.
	sent *event.Box
	up   event.Faces

	// While the pile is judged, under has the boxes that this one rests on, and carried the weight that rests on this one.
	under   []*box
	carried event.Quantity
}

// notePlacement adds a placement to its bin's history.
func (t *tenant) notePlacement(at place, b *bin, p *event.Placement) {
	if p.NewBin && p.BinSides != nil {
		b.history = &history{tenant: t.name, id: p.BinID, ofOrder: p.OrderID != "", sides: *p.BinSides, capacity: p.Capacity, waits: t.piles.boxes < mostHeldBoxes}
		if b.history.waits {
			t.piles.waiting = append(t.piles.waiting, b.history)
		}
	}
	h := b.history
	if h == nil || b.gaps != t.gaps || p.Position == nil || !inside(p.Position, h.sides) {
		return
	}
	placed := &box{Position: *p.Position, pile: h, id: p.ItemID, size: p.Size}
	h.steps = append(h.steps, step{box: placed, at: at})
	if h.waits && p.Source != nil {
		t.piles.placedBy[*p.Source] = append(t.piles.placedBy[*p.Source], placed)
		t.piles.boxes++
	}
}

// noteCancellation adds a cancellation to its bin's history.
func (t *tenant) noteCancellation(at place, b *bin, c *event.Cancelled) {
	if b.history == nil || b.gaps != t.gaps {
		return
	}
	for _, earlier := range slices.Backward(b.history.steps) {
		if earlier.id == c.ItemID && earlier.Position == valueOf(c.Position) {
			b.history.steps = append(b.history.steps, step{earlier.box, at, true})
			return
		}
	}
}

// noteClosing ends a bin's history.
func (t *tenant) noteClosing(b *bin, c *closing) {
	if b == nil || b.history == nil {
		return
	}
	b.history.closing = c
	if !b.history.waits {
		b.history.judge(t.report)
	}
}

// noteSent gives the boxes that a record placed what it says of them, and gives the piles that it opened their settings.
func (in *input) noteSent(r *record, source event.Source) {
	placed := in.piles.placedBy[source]
	if len(placed) == 0 {
		return
	}
	delete(in.piles.placedBy, source)
	lines := linesByUnit(r.Order)
	for _, b := range placed {
		if line := lines[b.id]; line != nil {
			b.sent, b.up = &line.Box, line.Up
		} else if r.Kind == event.KindItem && r.CheckBox() == nil {
			b.sent = new(r.Box)
		}
		if b.pile.steps[0].box == b {
			b.pile.settings, b.pile.level = in.settings.with(r), in.level
		}
	}
}

func linesByUnit(order *event.Order) map[string]*event.Line {
	if order == nil {
		return nil
	}
	lines := map[string]*event.Line{}
	for i := range order.Lines {
		line := &order.Lines[i]
		for number := range min(line.Quantity, event.MaxOrderUnits) {
			lines[line.UnitID(number+1)] = line
		}
	}
	return lines
}

// mayRestOnGaps reports whether the pile is known to have begun under the rules of level 2.
func (h *history) mayRestOnGaps() bool { return h.settings != nil && h.level < level.Tilt }

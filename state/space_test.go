package state

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/pile"
)

// pileStream draws the records of one tenant under 3d, and judges its events with test/pile.
// All that it knows of the bins comes from the events.
type pileStream struct {
	random *rand.Rand
	rules  pile.Rules
	// unit and weightUnit are in millionths, so that sides and weights run from 0.000001 to 10¹².
	unit, weightUnit int64
	ticks            int

	sent []sentBox // an item's id is its index
	open map[int64]*openPile
}

type sentBox struct {
	pile.Box

	group string
}

type openPile struct {
	rules pile.Rules // those that it began with
	group string
	ids   []string
	boxes []pile.Box
}

func newPileStream(seed uint64) *pileStream {
	r := rand.New(rand.NewPCG(seed, 9))
	s := &pileStream{random: r, open: map[int64]*openPile{}}
	s.unit = pick(r, 1, int64(event.Unit/10), int64(event.MaxQuantity/12))
	s.weightUnit = pick(r, 1, int64(event.Unit/100), int64(event.MaxQuantity/2000))
	return s
}

// configure draws new rules. The bin's sides stay, so that the type "low" always means the same.
func (s *pileStream) configure() (record string, rules pile.Rules) {
	r := s.random
	rules = pile.Rules{
		Length: 12 * s.unit, Width: 8 * s.unit, Height: 10 * s.unit, Capacity: 2000 * s.weightUnit, Rotation: pick(r, "upright", "any", "none"),
		MinSupport: pick(r, 0, 0, 60, 100), Tolerance: pick(r, 0, s.unit), Balance: r.IntN(4) > 0, Tilt: pick(r, 0, 10, 10, 30),
	}
	return fmt.Sprintf(`{"type":"configure","settings":{"algorithm":"3d","max_open_bins":%d,"max_items":%d,"max_age":"400ms",`+
		`"length":%s,"width":%s,"height":%s,"capacity":%s,"rotation":%q,"min_support":%d,"tolerance":%s,"balance":%t,"tilt":%d,`+
		`"bin_types":[{"name":"tall","cost":3},{"name":"low","cost":2,"height":%s}]}}`,
		pick(r, 1, 2, 4), pick(r, 15, 1000), event.Quantity(rules.Length), event.Quantity(rules.Width), event.Quantity(rules.Height),
		event.Quantity(rules.Capacity), rules.Rotation, rules.MinSupport, event.Quantity(rules.Tolerance), rules.Balance, rules.Tilt, event.Quantity(rules.Height/2)), rules
}

func (s *pileStream) item() string {
	r := s.random
	side := func() int64 { return s.unit*(2+r.Int64N(5)) - pick(r, 0, 0, 0, r.Int64N(s.unit)) }
	box := pile.Box{Sides: [3]int64{side(), side(), side()}, Weight: s.weightUnit << r.IntN(9), Upright: r.IntN(4) == 0}
	maxLoad := "null"
	if r.IntN(6) == 0 {
		box.MaxLoad, box.HasMaxLoad = s.weightUnit*pick[int64](r, 0, 64, 500), true
		maxLoad = event.Quantity(box.MaxLoad).String()
	}
	group := pick(r, "", "", "", "cold")
	s.sent = append(s.sent, sentBox{box, group})
	return fmt.Sprintf(`{"item_id":%d,"size":%s,"group":%q,"length":%s,"width":%s,"height":%s,"upright":%t,"max_load":%s}`,
		len(s.sent)-1, event.Quantity(box.Weight), group, event.Quantity(box.Sides[0]), event.Quantity(box.Sides[1]), event.Quantity(box.Sides[2]), box.Upright, maxLoad)
}

// next returns a record, and the rules that hold after it.
func (s *pileStream) next(offset int) (record string, rules pile.Rules) {
	switch n := s.random.IntN(200); {
	case offset == 0 || n == 0:
		return s.configure()
	case n == 1:
		record = fmt.Sprintf(`{"type":"flush","group":%q}`, pick(s.random, "", "cold"))
	case n < 5:
		rules = s.rules
		rules.Tilt = pick(s.random, 0, 10, 30)
		return fmt.Sprintf(`{"type":"configure","settings":{"tilt":%d}}`, rules.Tilt), rules
	case n < 13:
		s.ticks++
		record = fmt.Sprintf(`{"type":"tick","pipeline":"pipe","at":%d,"number":%d}`, 6*offset, s.ticks)
	case n < 50 && len(s.sent) > 0:
		record = fmt.Sprintf(`{"type":"cancel","item_id":%d}`, max(len(s.sent)-1-s.random.IntN(16), 0))
	default:
		record = s.item()
	}
	return record, s.rules
}

func (s *pileStream) judge(e event.Event) error {
	switch e := e.(type) {
	case *event.Placement:
		return s.judgePlacement(e)
	case *event.Cancelled:
		b := s.open[e.BinID]
		index := slices.Index(b.ids, e.ItemID)
		if b.covered(index) {
			return fmt.Errorf("%+v was under another item", e)
		}
		b.ids, b.boxes = slices.Delete(b.ids, index, index+1), slices.Delete(b.boxes, index, index+1)
		return pile.Check(b.rules, b.boxes)
	case *event.BinClosed:
		return s.judgeClosing(e)
	case *event.Rejected:
		return s.judgeRejection(e)
	}
	return nil
}

func (s *pileStream) judgePlacement(e *event.Placement) error {
	if e.NewBin {
		s.open[e.BinID] = &openPile{rules: s.rules, group: e.Group}
	}
	b, item := s.open[e.BinID], s.sent[len(s.sent)-1]
	if item.group != b.group {
		return fmt.Errorf("%+v goes into a bin of group %q", e, b.group)
	}
	b.ids, b.boxes = append(b.ids, e.ItemID), append(b.boxes, placedAt(item.Box, e.Position))
	return pile.Check(b.rules, b.boxes)
}

func (s *pileStream) judgeClosing(e *event.BinClosed) error {
	b := s.open[e.BinID]
	delete(s.open, e.BinID)
	if !slices.EqualFunc(e.Items, b.boxes, func(item event.BinItem, box pile.Box) bool { return placedAt(box, item.Position) == box }) {
		return fmt.Errorf("%+v closes %+v", e, b)
	}
	if proved := b.rules.Balance && len(b.boxes) > 0; proved != (e.Tilt != nil) || proved && *e.Tilt != b.rules.Tilt {
		return fmt.Errorf("%+v gives another tilt than %+v", e, b.rules)
	}
	want := "low"
	if len(b.boxes) == 0 {
		want = ""
	} else if slices.ContainsFunc(b.boxes, func(box pile.Box) bool { return box.Z+box.Height > s.rules.Height/2 }) {
		want = "tall"
	}
	if e.BinType != want {
		return fmt.Errorf("%+v should have the type %q", e, want)
	}
	return nil
}

// judgeRejection allows only those of cancels. An item of an open bin must have another above it, or be needed for balance.
func (s *pileStream) judgeRejection(e *event.Rejected) error {
	for _, b := range s.open {
		index := slices.Index(b.ids, e.ItemID)
		if index < 0 {
			continue
		}
		rest := slices.Delete(slices.Clone(b.boxes), index, index+1)
		if e.Reason == event.Blocked && (b.covered(index) || errors.Is(pile.Check(b.rules, rest), pile.ErrTips)) {
			return nil
		}
		return fmt.Errorf("%s: %s, though the item could leave %+v", e.Reason, e.Message, b)
	}
	if e.Reason != event.TooLate && e.Reason != event.UnknownItem {
		return fmt.Errorf("%s: %s", e.Reason, e.Message)
	}
	return nil
}

func placedAt(box pile.Box, p *event.Position) pile.Box {
	box.X, box.Y, box.Z = int64(p.X), int64(p.Y), int64(p.Z)
	box.Length, box.Width, box.Height = int64(p.Length), int64(p.Width), int64(p.Height)
	return box
}

func (b *openPile) covered(index int) bool {
	box := b.boxes[index]
	return slices.ContainsFunc(b.boxes[index+1:], func(o pile.Box) bool {
		return o.X < box.X+box.Length && box.X < o.X+o.Length && o.Y < box.Y+box.Width && box.Y < o.Y+o.Width
	})
}

// One machine runs straight through, and the other goes on from a snapshot after every record.
func TestEveryPileStandsAfterEveryEvent(t *testing.T) {
	seen := counter{}
	for seed := range uint64(18) {
		s, straight, restarted := newPileStream(seed), newMachine(t, 0, 1), newMachine(t, 0, 1)
		for offset := range 200 {
			var want, got recorder
			record, rules := s.next(offset)
			straight.send(&want, "%s", record)
			restarted.send(&got, "%s", record)
			if restarted.restart(); !reflect.DeepEqual(got.events, want.events) {
				t.Fatalf("seed %d, offset %d: a restored state answers %s differently", seed, offset, record)
			}
			for _, e := range want.events {
				seen.Emit(e)
				if err := s.judge(e); err != nil {
					t.Fatalf("seed %d, offset %d, %s: %v", seed, offset, record, err)
				}
			}
			s.rules = rules
		}
	}
	for _, reason := range []event.Reason{
		"cancelled", event.Blocked, event.TooLate, event.Emptied, event.OpenLimit, event.MaxItems, event.MaxAge, event.Flush, event.Reconfigured,
	} {
		if seen[reason] == 0 {
			t.Errorf("no stream met %q: %v", reason, seen)
		}
	}
}

package space_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/test/pile"
)

// A hardStream is made to cause much work.
type hardStream struct {
	name   string
	config space.Config
	next   func(r *rand.Rand) space.Item
}

func hardStreams() []hardStream {
	const side = 1_000_003
	sides := func(least, most int64) func(*rand.Rand) space.Item {
		return func(r *rand.Rand) space.Item {
			side := func() int64 { return least + r.Int64N(most-least) }
			return space.Item{Length: side(), Width: side(), Height: side(), Weight: 1 + r.Int64N(1000)}
		}
	}
	with := func(next func(*rand.Rand) space.Item, change func(*space.Item, *rand.Rand)) func(*rand.Rand) space.Item {
		return func(r *rand.Rand) space.Item {
			x := next(r)
			change(&x, r)
			return x
		}
	}
	rules := func(side int64, rotation space.Rotation, support int, tolerance int64, balance bool) space.Config {
		c := cube(side, 64)
		c.Rotation, c.MinSupport, c.Tolerance, c.Balance = rotation, support, tolerance, balance
		return c
	}
	return []hardStream{
		{"tiny", rules(side, space.AnyRotation, 60, 0, true), sides(1, 2000)},
		{"small", rules(side, space.AnyRotation, 0, 0, false), sides(side/40, side/6)},
		{"huge sides", rules(largest, space.AnyRotation, 0, largest/50, true), sides(largest/40, largest/6)},
		{"sheets", rules(side, space.Upright, 30, side/10, true), with(sides(side/20, side/2), func(x *space.Item, r *rand.Rand) { x.Height = 1 + r.Int64N(900) })},
		{"rods", rules(side, space.Upright, 0, side/100, true), with(sides(side/300, side/60), func(x *space.Item, r *rand.Rand) { x.Length = side - r.Int64N(side/2) })},
		{"fragile", rules(side, space.AnyRotation, 10, side/100, true), with(sides(side/30, side/5), func(x *space.Item, r *rand.Rand) { x.MaxLoad, x.HasMaxLoad = r.Int64N(600), true })},
		{"heavy on light", rules(side, space.AnyRotation, 0, side/100, true), with(sides(side/40, side/5), func(x *space.Item, r *rand.Rand) { x.Weight = 1 << r.IntN(48) })},
		{"large among tiny", rules(side, space.AnyRotation, 60, side/100, true), with(sides(side/200, side/20), func(x *space.Item, r *rand.Rand) {
			if r.IntN(40) == 0 {
				x.Length, x.Width, x.Height = side/2+r.Int64N(side/2), side/2+r.Int64N(side/2), side/4+r.Int64N(side/2)
			}
		})},
	}
}

func (s hardStream) pack(h *harness, r *rand.Rand, items int) {
	for range items {
		h.place(s.next(r))
	}
}

// hardest opens 64 copies of the first bin, with room for a few more boxes.
// It returns the item, of a hundred, that then causes the most work, and that work.
func (s hardStream) hardest(h *harness, r *rand.Rand) (hardest space.Item, most int) {
	h.OpenCopies(995)
	for range 100 {
		x := s.next(r)
		if work := h.Try(x); work > most {
			hardest, most = x, work
		}
	}
	return hardest, most
}

func TestWorkIsBounded(t *testing.T) {
	for _, s := range hardStreams() {
		s.config.Tilt = 10
		h, r := newHarness(t, s.config), rand.New(rand.NewPCG(1, 4))
		s.pack(h, r, 400)
		rules := h.rules()
		rules.Balance = false // the linear programme is too slow for so many boxes
		if err := pile.Check(rules, h.piles[1]); err != nil {
			t.Errorf("%s: %v", s.name, err)
		}
		if _, work := s.hardest(h, r); work > space.MostWork {
			t.Errorf("%s: an item took %d steps", s.name, work)
		}
	}
}

package space_test

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/boxes"
	"github.com/stowage/stowage/test/pile"
)

var streams = flag.Uint64("streams", 40, "how many random streams each property is tested on")

// step makes one random call, and returns the bin that it changed, or 0.
func (h *harness) step(r *rand.Rand, next func() space.Item) int64 {
	open := h.openBins()
	choice := r.IntN(100)
	if len(open) == 0 || choice < 80 {
		return h.place(next()).Bin
	}
	bin := open[r.IntN(len(open))]
	switch {
	case choice < 98:
		before := stored(h.t, h.Packer)
		if h.remove(bin, r.IntN(len(h.piles[bin])+1)) {
			return bin
		}
		if !bytes.Equal(before, stored(h.t, h.Packer)) {
			h.t.Fatal("a refused Remove changed the packer")
		}
	case choice < 99:
		h.Close(bin)
		delete(h.piles, bin)
	default:
		h.config.MaxOpenBins = 1 + r.IntN(6)
		closed, err := h.SetMaxOpenBins(h.config.MaxOpenBins)
		if err != nil || len(closed) != max(len(open)-h.config.MaxOpenBins, 0) {
			h.t.Fatalf("a limit of %d on %d bins closed %v: %v", h.config.MaxOpenBins, len(open), closed, err)
		}
		for _, bin := range closed {
			delete(h.piles, bin)
		}
	}
	return 0
}

func TestEveryRuleHoldsAfterEveryCall(t *testing.T) {
	for seed := range *streams {
		r := rand.New(rand.NewPCG(seed, 1))
		config, next := randomStream(r)
		h := newHarness(t, config)
		if seed%6 == 0 {
			h.Packer, _ = space.NewDeepestBottomLeft(config)
		}
		for range 120 {
			if seed%6 == 0 {
				h.check(h.place(next()).Bin)
			} else if bin := h.step(r, next); bin != 0 {
				h.check(bin)
			}
		}
	}
}

func TestTheMeasuredStreamsKeepTheRules(t *testing.T) {
	for _, s := range []boxes.Stream{boxes.A(), boxes.B(), boxes.C(), boxes.D(), boxes.Groceries(), boxes.Groceries().Tilted(10), boxes.Cartons().Tilted(10), boxes.Parcels().Tilted(10)} {
		h, next := newHarness(t, s.Open(2).Config), s.Items(1)
		left := 1 + int(*streams/100)
		h.closed = func(boxes []pile.Box) {
			left--
			if err := pile.CheckLoading(h.rules(), boxes); err != nil {
				t.Errorf("%s: %v", s.Name, err)
			}
		}
		for left > 0 {
			h.place(next())
		}
	}
}

func TestARestoredPackerGoesOnAsTheOriginal(t *testing.T) {
	for seed := range *streams {
		ours, theirs := rand.New(rand.NewPCG(seed, 2)), rand.New(rand.NewPCG(seed, 2))
		config, next := randomStream(ours)
		_, nextAgain := randomStream(theirs)
		original, restored := newHarness(t, config), newHarness(t, config)
		for call := range 80 + seed%8/7*320 {
			var err error
			if restored.Packer, err = space.Restore(restored.config, stored(t, restored.Packer)); err != nil {
				t.Fatalf("seed %d, call %d: %v", seed, call, err)
			}
			original.step(ours, next)
			restored.step(theirs, nextAgain)
			if !bytes.Equal(stored(t, original.Packer), stored(t, restored.Packer)) {
				t.Fatalf("seed %d, call %d: they differ: %v and %v", seed, call, original.piles, restored.piles)
			}
		}
	}
}

func TestTheUnitDoesNotMatter(t *testing.T) {
	for _, s := range []boxes.Stream{boxes.A(), boxes.B(), boxes.D(), boxes.Groceries().Open(3), boxes.Cartons().Open(2), boxes.Groceries().Open(2).Tilted(10)} {
		var first []space.Placement
		for _, unit := range []int64{1_000_000, 1000, 25_400_000, 100_000_000_000_000} {
			convert := func(to, from int64, lengths ...*int64) {
				for _, length := range lengths {
					*length = *length / from * to
				}
			}
			c := s.Config
			convert(unit, 1_000_000, &c.Length, &c.Width, &c.Height, &c.Tolerance)
			h, next := newHarness(t, c), s.Items(2)
			var placements []space.Placement
			for range 400 {
				item := next()
				convert(unit, 1_000_000, &item.Length, &item.Width, &item.Height)
				placed := h.place(item)
				at := &placed.Position
				convert(1, unit, &at.X, &at.Y, &at.Z, &at.Length, &at.Width, &at.Height)
				placements = append(placements, placed)
			}
			if first == nil {
				first = placements
			} else if !slices.Equal(placements, first) {
				t.Errorf("%s is packed differently with a unit of %d", s.Name, unit)
			}
		}
	}
}

// Each side of the bin has its own order of magnitude, and so has each side of an item. Scores then round many lengths to 0.
func TestRulesHoldAtAnyProportions(t *testing.T) {
	for seed := range *streams {
		r := rand.New(rand.NewPCG(seed, 8))
		upTo := func(most int64) int64 { return 1 + r.Int64N(max(most>>r.IntN(1+r.IntN(60)), 1)) }
		part := func(whole int64) int64 {
			if r.IntN(4) == 0 {
				return upTo(whole)
			}
			return whole - r.Int64N(whole)
		}
		config, _ := randomStream(r)
		config.Length, config.Width, config.Height, config.Capacity = upTo(largest), upTo(largest), upTo(largest), upTo(largest)
		config.Tolerance = min(config.Tolerance, upTo(config.Height))
		h := newHarness(t, config)
		next := func() space.Item {
			return space.Item{
				Length: part(config.Length), Width: part(config.Width), Height: part(config.Height), Weight: upTo(max(config.Capacity/8, 1)),
				MaxLoad: upTo(largest), HasMaxLoad: r.IntN(4) == 0,
			}
		}
		for range 60 {
			if bin := h.step(r, next); bin != 0 {
				h.check(bin)
			}
		}
	}
}

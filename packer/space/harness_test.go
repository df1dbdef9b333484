package space_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/test/pile"
)

// A harness drives a Packer, and keeps its own record of the open bins from the answers alone.
type harness struct {
	*space.Packer
	t       testing.TB
	config  space.Config
	piles   map[int64][]pile.Box
	nextBin int64
	// closed gets the boxes of each bin that the limit closes.
	closed func([]pile.Box)
}

func newHarness(tb testing.TB, config space.Config) *harness {
	p, err := space.New(config)
	if err != nil {
		tb.Fatal(err)
	}
	return &harness{Packer: p, t: tb, config: config, piles: map[int64][]pile.Box{}, nextBin: 1, closed: func([]pile.Box) {}}
}

func (h *harness) rules() pile.Rules { return rulesOf(h.config) }

func rulesOf(c space.Config) pile.Rules {
	return pile.Rules{
		Length: c.Length, Width: c.Width, Height: c.Height, Capacity: c.Capacity, MinSupport: c.MinSupport, Tolerance: c.Tolerance,
		Balance: c.Balance, Tilt: c.Tilt, GapsBear: c.AsLevel2, Rotation: map[space.Rotation]string{space.AnyRotation: "any", space.NoRotation: "none"}[c.Rotation],
	}
}

func (h *harness) place(item space.Item) space.Placement {
	h.t.Helper()
	placed := h.Place(item, h.nextBin)
	if _, open := h.piles[placed.Bin]; placed.New == open || placed.New && placed.Bin != h.nextBin {
		h.t.Fatalf("%+v names the wrong bin: the next is %d", placed, h.nextBin)
	}
	if mustEvict := placed.New && len(h.piles) == h.config.MaxOpenBins; mustEvict != (placed.Evicted != 0) {
		h.t.Fatalf("%+v with %d of %d bins open", placed, len(h.piles), h.config.MaxOpenBins)
	}
	if placed.Evicted != 0 {
		h.closed(h.piles[placed.Evicted])
		delete(h.piles, placed.Evicted)
	}
	if placed.New {
		h.nextBin++
	}
	h.piles[placed.Bin] = append(h.piles[placed.Bin], boxAt(placed.Position, item))
	return placed
}

func boxAt(at space.Position, item space.Item) pile.Box {
	return pile.Box{
		X: at.X, Y: at.Y, Z: at.Z, Length: at.Length, Width: at.Width, Height: at.Height, Sides: [3]int64{item.Length, item.Width, item.Height},
		Weight: item.Weight, Upright: item.Upright, MaxLoad: item.MaxLoad, HasMaxLoad: item.HasMaxLoad,
	}
}

func (h *harness) remove(bin int64, index int) bool {
	removed := h.Remove(bin, index)
	if removed {
		h.piles[bin] = slices.Delete(h.piles[bin], index, index+1)
	}
	return removed
}

// check has the independent checker judge a bin, and compares the record with Bins.
func (h *harness) check(bin int64) {
	h.t.Helper()
	if err := pile.Check(h.rules(), h.piles[bin]); err != nil {
		h.t.Fatalf("%+v: bin %d: %v", h.config, bin, err)
	}
	var want []space.Position
	for _, b := range h.piles[bin] {
		want = append(want, space.Position{X: b.X, Y: b.Y, Z: b.Z, Length: b.Length, Width: b.Width, Height: b.Height})
	}
	if all := maps.Collect(h.Bins()); !slices.Equal(all[bin], want) || len(all) != len(h.piles) || h.Len() != len(all) {
		h.t.Fatalf("Bins gives %v, and the answers %v", all, h.piles)
	}
}

func (h *harness) openBins() []int64 { return slices.Sorted(maps.Keys(h.piles)) }

func stored(tb testing.TB, p *space.Packer) []byte {
	data, err := p.AppendBinary(nil)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

const largest = 1_000_000_000_000_000_000

// randomStream returns settings of any kind, and items of which a bin holds up to a few dozen.
// The unit is 1, a million, or so large that sides and weights reach 10¹⁸. Half of the streams have runs of equal items.
func randomStream(r *rand.Rand) (space.Config, func() space.Item) {
	config, next := streamOfLevel2(r)
	config.AsLevel2, config.Tilt = false, []int{0, 10, 10, 35}[r.IntN(4)]
	runs, last := r.IntN(2) == 0, next()
	return config, func() space.Item {
		if !runs || r.IntN(3) == 0 {
			last = next()
		}
		return last
	}
}

// streamOfLevel2 is the randomStream with which the decisions of level 2 were pinned.
func streamOfLevel2(r *rand.Rand) (space.Config, func() space.Item) {
	pick := func(choices ...int64) int64 { return choices[r.IntN(len(choices))] }
	unit, weightUnit := pick(1, 1_000_000, largest/12), pick(1, 1000, largest/2000)
	config := space.Config{
		Length: unit * pick(7, 10, 12), Width: unit * pick(6, 8, 12), Height: unit * pick(8, 12), Capacity: pick(2000*weightUnit, largest),
		MaxOpenBins: int(pick(1, 1, 2, 6)), Rotation: space.Rotation(r.IntN(3)), MinSupport: int(pick(0, 0, 30, 60, 100)),
		Tolerance: unit * pick(0, 0, 1, 2), Balance: r.IntN(4) > 0, AsLevel2: true,
	}
	odd, fragile := r.IntN(3) == 0, r.IntN(3) == 0
	side := func() int64 {
		if odd {
			return unit*(2+r.Int64N(5)) - r.Int64N(unit)
		}
		return unit * (1 + r.Int64N(6))
	}
	return config, func() space.Item {
		item := space.Item{Length: side(), Width: side(), Height: side(), Weight: weightUnit << r.IntN(10), Upright: r.IntN(4) == 0}
		if fragile && r.IntN(3) == 0 {
			item.MaxLoad, item.HasMaxLoad = weightUnit*pick(0, 64, 500), true
		}
		return item
	}
}

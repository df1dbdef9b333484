package space_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stowage/stowage/packer/space"
)

func pallet(height int64) space.Config {
	return space.Config{Length: 1200, Width: 800, Height: height, Capacity: largest, MaxOpenBins: 4, MinSupport: 60, Balance: true, Tilt: 10}
}

// firstBinHolds gives equal items to the packer, and returns how many of them the first bin that they open holds when they open another.
func (h *harness) firstBinHolds(x space.Item) (count int) {
	for bin := h.nextBin; h.nextBin < bin+2; {
		if h.place(x).Bin == bin {
			count++
		}
	}
	return count
}

func TestEqualCartonsAfterAnotherProduct(t *testing.T) {
	for _, c := range []struct {
		height int64
		carton space.Item
		count  int
	}{
		{1600, item(250, 240, 510), 45},
		{1600, item(240, 200, 200), 160},
		{2000, item(240, 200, 200), 200}, // exactly as high as the tilt allows
		{1000, item(500, 300, 250), 24},  // a turned block beside the grid
	} {
		h := newHarness(t, pallet(c.height))
		for range 50 {
			h.place(item(310, 270, 190))
		}
		if got := h.firstBinHolds(c.carton); got < c.count {
			t.Errorf("%+v: a bin holds %d, want %d", c.carton, got, c.count)
		}
	}
}

// plainGrid returns the most that any plain grid of the item holds, in columns that stand the tilt.
func plainGrid(c space.Config, x space.Item) (most int64) {
	l, w, h := x.Length, x.Width, x.Height
	turns := [][3]int64{{l, w, h}, {w, l, h}, {l, h, w}, {h, l, w}, {w, h, l}, {h, w, l}}
	for _, e := range turns[:map[space.Rotation]int{space.NoRotation: 1, space.Upright: 2, space.AnyRotation: 6}[c.Rotation]] {
		height := c.Height
		if c.Balance && c.Tilt > 0 {
			height = min(height, min(e[0], e[1])*100/int64(c.Tilt))
		}
		most = max(most, c.Length/e[0]*(c.Width/e[1])*(height/e[2]))
	}
	return most
}

func TestABinOfEqualCartonsHoldsAPlainGrid(t *testing.T) {
	for seed := range 2 * *streams {
		r := rand.New(rand.NewPCG(seed, 11))
		config := pallet(900 + r.Int64N(1200))
		config.Width, config.Rotation, config.MaxOpenBins = 600+r.Int64N(600), space.Rotation(r.IntN(3)), 1+r.IntN(4)
		config.Tilt, config.Tolerance, config.Balance = []int{0, 10, 10, 25}[r.IntN(4)], 10*r.Int64N(2), r.IntN(5) > 0
		carton := func() space.Item { return item(140+r.Int64N(450), 140+r.Int64N(300), 120+r.Int64N(450)) }
		h := newHarness(t, config)
		for range r.IntN(40) {
			h.place(carton())
		}
		x := carton()
		if got, want := h.firstBinHolds(x), plainGrid(config, x); int64(got) < want {
			t.Errorf("%+v: a bin holds %d of %+v, and a grid %d", config, got, x, want)
		}
	}
}

func TestEqualCartonsCoverTheDeckBeforeTheyRise(t *testing.T) {
	h := newHarness(t, pallet(1800))
	for i := range int64(20) {
		if at := h.place(item(350, 250, 300)).Position; at.Z != i/10*300 {
			t.Fatalf("carton %d is at %+v, and a layer holds 10", i+1, at)
		}
	}
}

func TestACancelledCartonsPlaceOnTheGridIsFilledFirst(t *testing.T) {
	h, x := newHarness(t, pallet(1800)), item(500, 300, 250)
	first := h.place(x).Position
	for range 3 {
		h.place(x)
	}
	if !h.remove(1, 0) {
		t.Fatal("the first carton cannot be removed")
	}
	if got := h.place(x).Position; got != first {
		t.Errorf("the next is at %+v, want %+v", got, first)
	}
}

package space_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/packer/space"
)

func cube(side int64, openBins int) space.Config {
	return space.Config{Length: side, Width: side, Height: side, Capacity: largest, MaxOpenBins: openBins, MinSupport: 60, Balance: true}
}

func item(length, width, height int64) space.Item {
	return space.Item{Length: length, Width: width, Height: height, Weight: 1}
}

func TestValidateNamesTheSetting(t *testing.T) {
	for _, c := range []struct {
		name   string
		change func(*space.Config)
	}{
		{"length", func(c *space.Config) { c.Length = 0 }},
		{"width", func(c *space.Config) { c.Width = -1 }},
		{"height", func(c *space.Config) { c.Height = largest + 1 }},
		{"capacity", func(c *space.Config) { c.Capacity = 0 }},
		{"capacity", func(c *space.Config) { c.Capacity = largest + 1 }},
		{"max_open_bins", func(c *space.Config) { c.MaxOpenBins = 0 }},
		{"max_open_bins", func(c *space.Config) { c.MaxOpenBins = 65 }},
		{"rotation", func(c *space.Config) { c.Rotation = 3 }},
		{"min_support", func(c *space.Config) { c.MinSupport = -1 }},
		{"min_support", func(c *space.Config) { c.MinSupport = 101 }},
		{"tilt", func(c *space.Config) { c.Tilt = -1 }},
		{"tilt", func(c *space.Config) { c.Tilt = 101 }},
		{"tolerance", func(c *space.Config) { c.Tolerance = -1 }},
		{"tolerance", func(c *space.Config) { c.Tolerance = 11 }},
	} {
		config := cube(10, 64)
		c.change(&config)
		if _, err := space.New(config); err == nil || !strings.HasPrefix(err.Error(), c.name) {
			t.Errorf("%+v: got %v, want an error about %s", config, err, c.name)
		}
	}
}

// A smaller bin type holds the contents only as they lie, measured from the origin.
func TestTheFirstItemOfABinIsAtTheOrigin(t *testing.T) {
	for seed := range uint64(20) {
		config, next := randomStream(rand.New(rand.NewPCG(seed, 7)))
		h := newHarness(t, config)
		for range 60 {
			if placed := h.place(next()); placed.New && (placed.Position.X != 0 || placed.Position.Y != 0) {
				t.Fatalf("%+v: %+v", config, placed)
			}
		}
	}
}

func TestFits(t *testing.T) {
	standing := item(1, 2, 3)
	standing.Upright = true
	for _, c := range []struct {
		item space.Item
		want [3]bool // upright, any, none
	}{
		{item(3, 2, 1), [3]bool{true, true, true}},
		{item(2, 3, 1), [3]bool{true, true, false}},
		{item(1, 2, 3), [3]bool{false, true, false}},
		{standing, [3]bool{}},
		{item(3, 3, 1), [3]bool{}},
		{item(1, 0, 1), [3]bool{}},
		{item(-1, 1, 1), [3]bool{}},
	} {
		for rotation, want := range c.want {
			if config := (space.Config{Length: 3, Width: 2, Height: 1, Rotation: space.Rotation(rotation)}); config.Fits(c.item) != want {
				t.Errorf("%+v with rotation %d: want %v", c.item, rotation, want)
			}
		}
	}
}

func TestPlacePanicsOnABrokenContract(t *testing.T) {
	for name, call := range map[string]func(*space.Packer){
		"too long":   func(p *space.Packer) { p.Place(item(11, 1, 1), 2) },
		"no weight":  func(p *space.Packer) { p.Place(space.Item{Length: 1, Width: 1, Height: 1}, 2) },
		"a used bin": func(p *space.Packer) { p.Place(item(1, 1, 1), 1) },
	} {
		t.Run(name, func(t *testing.T) {
			h := newHarness(t, cube(10, 1))
			h.place(item(1, 1, 1))
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call(h.Packer)
		})
	}
}

func TestEqualBoxesFillABinExactly(t *testing.T) {
	for _, c := range []struct {
		bin   space.Config
		item  space.Item
		count int
	}{
		{cube(300_000, 1), item(100_000, 100_000, 100_000), 27},
		{cube(largest, 1), item(largest/2, largest/2, largest/5), 20},
		{cube(10, 1), item(1, 1, 1), 1000},
		{cube(10, 1), item(5, 2, 2), 50},
		{cube(12, 1), item(4, 3, 2), 72},
		{cube(30, 3), item(5, 3, 10), 180},
		{space.Config{Length: 1200, Width: 800, Height: 1000, Capacity: 99, MaxOpenBins: 1, MinSupport: 60, Balance: true}, item(600, 400, 250), 16},
		{space.Config{Length: 1200, Width: 800, Height: 1000, Capacity: 99, MaxOpenBins: 1, MinSupport: 60, Balance: true}, item(400, 300, 200), 40},
		{space.Config{Length: 1200, Width: 1000, Height: 1000, Capacity: 99, MaxOpenBins: 1, MinSupport: 60, Balance: true}, item(600, 400, 250), 20},
	} {
		h := newHarness(t, c.bin)
		for i := range c.count {
			if h.Full(1) || h.place(c.item).Bin != 1 {
				t.Errorf("%+v: bin 1 took only %d of %d", c.item, i, c.count)
				break
			}
		}
		if _, open := h.piles[1]; open && !h.Full(1) {
			t.Errorf("%+v: the bin is not full", c.item)
		}
	}
}

func TestTheLastMillionthCounts(t *testing.T) {
	h := newHarness(t, cube(largest, 2))
	h.place(item(largest, largest, largest-1))
	if h.place(item(1, 1, 2)).Bin != 2 {
		t.Fatal("a box went through the lid")
	}
	h.Close(2)
	delete(h.piles, 2)
	for _, x := range []space.Item{item(largest-1, largest, 1), item(1, largest-1, 1), item(1, 1, 1)} {
		if h.Full(1) || h.place(x).Bin != 1 {
			t.Fatalf("no room for %+v", x)
		}
	}
	if h.check(1); !h.Full(1) || h.Full(2) {
		t.Error("want bin 1 full, and a closed bin not")
	}
}

func TestSupportIsExact(t *testing.T) {
	for length, want := range map[int64]int64{largest / 10 * 6: 1, largest/10*6 - 1: 2} {
		h := newHarness(t, cube(largest, 2))
		h.place(item(length, largest, 5))
		if got := h.place(item(largest, largest, 5)).Bin; got != want {
			t.Errorf("on a box of length %d: bin %d, want %d", length, got, want)
		}
	}
}

func TestLoadsAndCapacity(t *testing.T) {
	slab := func(weight, maxLoad int64) space.Item {
		return space.Item{Length: 10, Width: 10, Height: 1, Weight: weight, MaxLoad: max(maxLoad, 0), HasMaxLoad: maxLoad >= 0}
	}
	for name, c := range map[string]struct {
		items []space.Item
		want  []int64
	}{
		"nothing on max_load 0":   {[]space.Item{slab(1, 0), slab(1, -1)}, []int64{1, 2}},
		"a load through others":   {[]space.Item{slab(1, 5), slab(2, -1), slab(3, -1), slab(1, -1)}, []int64{1, 1, 1, 2}},
		"up to the capacity":      {[]space.Item{slab(60, -1), slab(41, -1), slab(40, -1)}, []int64{1, 2, 1}},
		"a max_load past any bin": {[]space.Item{slab(1, 9*largest), slab(99, -1)}, []int64{1, 1}},
	} {
		for _, balance := range []bool{false, true} {
			config := cube(10, 2)
			config.Capacity, config.Balance = 100, balance
			h := newHarness(t, config)
			var got []int64
			for _, x := range c.items {
				got = append(got, h.place(x).Bin)
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("%s, balance %v: bins %v, want %v", name, balance, got, c.want)
			}
		}
	}
}

func TestTheLimitClosesTheFullestBin(t *testing.T) {
	h := newHarness(t, cube(10, 4))
	for _, height := range []int64{7, 9, 6, 9} {
		h.place(item(10, 10, height))
	}
	if placed := h.place(item(10, 10, 8)); placed.Evicted != 2 {
		t.Errorf("%+v, want bin 2 evicted", placed)
	}
	if closed, err := h.SetMaxOpenBins(0); err == nil || closed != nil || h.Len() != 4 {
		t.Errorf("a limit of 0 closed %v: %v", closed, err)
	}
	if closed, err := h.SetMaxOpenBins(1); err != nil || !slices.Equal(closed, []int64{4, 5, 1}) {
		t.Errorf("a limit of 1 closed %v: %v", closed, err)
	}
	if h.Close(1) || !h.Close(3) || h.Len() != 0 || !h.Remembers() || newHarness(t, cube(10, 1)).Remembers() {
		t.Error("want only bin 3 open, and only a used packer to remember")
	}
}

func TestABinTakesAThousandItems(t *testing.T) {
	h := newHarness(t, cube(1000, 2))
	for i := range int64(1001) {
		if got := h.place(item(1, 1, 1)).Bin; got != 1+i/1000 {
			t.Fatalf("item %d went to bin %d", i+1, got)
		}
	}
}

func TestDeepestBottomLeftFillsRowsThenLayers(t *testing.T) {
	p, err := space.NewDeepestBottomLeft(cube(10, 1))
	if err != nil {
		t.Fatal(err)
	}
	for i := range int64(8) {
		want := space.Position{X: i % 2 * 5, Y: i / 2 % 2 * 5, Z: i / 4 * 5, Length: 5, Width: 5, Height: 5}
		if got := p.Place(item(5, 5, 5), i+1).Position; got != want {
			t.Errorf("box %d is at %+v, want %+v", i+1, got, want)
		}
	}
}

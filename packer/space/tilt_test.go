package space_test

import (
	"errors"
	"maps"
	"testing"

	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/research/boxes"
	"github.com/stowage/stowage/test/pile"
)

func TestAPoleLiesDownIfItMayAndElseStandsOnTheFloor(t *testing.T) {
	config, pole := pallet(1800), item(50, 50, 1000)
	config.Rotation = space.AnyRotation
	if at := newHarness(t, config).place(pole).Position; at.Height != 50 {
		t.Errorf("a pole that may lie is at %+v", at)
	}
	h := newHarness(t, pallet(1800))
	h.place(item(1200, 800, 100))
	if placed := h.place(pole); placed.Bin != 2 || placed.Position.Z != 0 {
		t.Errorf("with the first deck covered, an upright pole got %+v", placed)
	}
	h.Close(1)
	delete(h.piles, 1)
	for range 100 {
		h.check(h.place(item(50, 50, 50)).Bin)
	}
}

func TestAPileKeepsTheRulesThatItBeganWith(t *testing.T) {
	config := space.Config{Length: 10, Width: 10, Height: 200, Capacity: 1000, MaxOpenBins: 4, Balance: true, AsLevel2: true}
	h, x := newHarness(t, config), item(10, 10, 10)
	fill := func(count int) {
		for range count {
			h.place(x)
		}
	}
	restore := func() {
		var err error
		if h.Packer, err = space.Restore(config, stored(t, h.Packer)); err != nil {
			t.Fatal(err)
		}
	}
	fill(15)
	config.AsLevel2, config.Tilt = false, 10
	restore()
	fill(5 + 1) // the rest of the old pile, and the start of a new one
	if err := h.SetTilt(20); err != nil {
		t.Fatal(err)
	}
	fill(9 + 1)
	config.Tilt = 0
	restore()
	fill(4 + 20)
	counts := map[int64]int{}
	for bin, positions := range h.Bins() {
		counts[bin] = len(positions)
	}
	if want := map[int64]int{1: 20, 2: 10, 3: 5, 4: 20}; !maps.Equal(counts, want) {
		t.Errorf("the bins hold %v, want %v", counts, want)
	}
	for bin, want := range map[int64]int{1: 0, 2: 10, 3: 20, 4: 0} {
		if tilt, proved := h.Tilt(bin); tilt != want || proved != (bin > 1) {
			t.Errorf("bin %d has the tilt %d, proved: %t", bin, tilt, proved)
		}
	}
}

// The checker must also tell the piles apart: of those that were packed with no tilt, most fail the same test.
func TestFullPalletsStandTheTiltWithFriction(t *testing.T) {
	falling := func(tilt int) (count int) {
		s := boxes.Groceries().Open(2).Tilted(tilt)
		h, next, left := newHarness(t, s.Config), s.Items(3), 5
		rules := h.rules()
		rules.Tilt, rules.Friction = 10, 60
		h.closed = func(boxes []pile.Box) {
			left--
			if err := pile.Check(rules, boxes); errors.Is(err, pile.ErrTips) {
				count++
			} else if err != nil {
				t.Error(err)
			}
		}
		for left > 0 {
			h.place(next())
		}
		return count
	}
	if with, without := falling(10), falling(0); with > 0 || without < 3 {
		t.Errorf("of five pallets, %d fall with the tilt and %d without", with, without)
	}
}

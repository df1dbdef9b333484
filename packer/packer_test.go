package packer_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/stowage/stowage/packer"
	"github.com/stowage/stowage/research/baseline"
)

// The placements alone must add up to the open bins, with none over capacity.
func TestPlacementsAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := drawConfig(t, algorithms...)
		s, rooms := newStream(t, config), map[int64]int64{}
		for _, size := range drawSizes(t, config.Capacity) {
			atLimit := config.MaxOpenBins > 0 && len(rooms) == config.MaxOpenBins
			got := s.place(size)
			if _, open := rooms[got.Evicted]; open != (got.New && atLimit) {
				t.Fatalf("%+v with %d bins open", got, len(rooms))
			}
			delete(rooms, got.Evicted)
			if got.New {
				rooms[s.opened] = config.Capacity
			}
			rooms[got.Bin] -= size
			if got.Room < 0 || got.Room != rooms[got.Bin] || got.New != (got.Rule == packer.RuleNew) {
				t.Fatalf("size %d: %+v, but that bin's room is %d", size, got, rooms[got.Bin])
			}
		}
		if got := maps.Collect(s.Rooms()); !maps.Equal(got, rooms) || s.Len() != len(rooms) {
			t.Fatalf("%d open bins %v, want %v", s.Len(), got, rooms)
		}
	})
}

func TestHMNeverUsesMoreBinsThanHarmonic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := drawConfig(t, packer.HM)
		config.Classes = min(config.Classes, 99)
		sizes := drawSizes(t, config.Capacity)
		s := newStream(t, config)
		s.pack(sizes...)
		harmonic, err := baseline.Pack("harmonic", config.Capacity, config.Classes+1, sizes)
		if err != nil || s.opened > int64(harmonic.Bins) {
			t.Fatalf("hm used %d bins, Harmonic %+v: %v", s.opened, harmonic, err)
		}
	})
}

// hardSequence needs n bins: one item of each size fills a bin of 7224.
func hardSequence(n int) (capacity int64, sizes []int64) {
	for _, size := range []int64{169, 1033, 2409, 3613} {
		sizes = append(sizes, slices.Repeat([]int64{size}, n)...)
	}
	return 7224, sizes
}

func TestHardSequence(t *testing.T) {
	const n = 4200
	capacity, sizes := hardSequence(n)
	for algorithm, want := range map[packer.Algorithm]float64{packer.HM: 1.690, packer.BestFit: 1.690, packer.RHM: 1.619} {
		s := newStream(t, packer.Config{Algorithm: algorithm, Capacity: capacity, Classes: 20})
		s.pack(sizes...)
		if got := float64(s.opened) / n; math.Abs(got-want) > 0.001 {
			t.Errorf("%s used %.4f times the fewest bins, want %.3f", algorithm, got, want)
		}
	}
}

// RHM puts 7 a items into 4 bins, also when the limit closes the blue ones.
func TestRHMKeepsItsColoursUnderTheLimit(t *testing.T) {
	s := newStream(t, packer.Config{Algorithm: packer.RHM, Capacity: 100, MaxOpenBins: 40})
	s.pack(slices.Repeat([]int64{35}, 7000)...)
	if s.opened != 4000 {
		t.Errorf("used %d bins, want 4000", s.opened)
	}
}

func TestForgetfulPackerActsAsANewOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := drawConfig(t, algorithms...)
		s, fresh := newStream(t, config), newStream(t, config)
		s.pack(drawSizes(t, config.Capacity)...)
		s.flush()
		if asNew := slices.Equal(s.save(), fresh.save()); s.Remembers() == asNew || fresh.Remembers() {
			t.Fatalf("Remembers is %t with the state %x", s.Remembers(), s.save())
		}
	})
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	for _, algorithm := range algorithms {
		s := newStream(t, packer.Config{Algorithm: algorithm, Capacity: 1e6, Classes: 20, MaxOpenBins: 1000})
		random := splitMix(1)
		place := func() {
			for range 2000 {
				s.place(1 + random.below(1e6))
			}
		}
		for range 20 {
			place()
		}
		if got := testing.AllocsPerRun(20, place); got > 0 {
			t.Errorf("%s allocates %v times in 2,000 items", algorithm, got)
		}
	}
}

func TestWrongSettingsAreNamed(t *testing.T) {
	for config, want := range map[packer.Config]string{
		{Algorithm: "first-fit", Capacity: 1}:                             "use hm, rhm, best-fit or adaptive",
		{Algorithm: packer.BestFit}:                                       "capacity must be above 0",
		{Algorithm: packer.BestFit, Capacity: 1e18 + 1}:                   "capacity is too large",
		{Algorithm: packer.HM, Capacity: 1}:                               "classes is 0: use 1 to 100",
		{Algorithm: packer.Adaptive, Capacity: 1, Classes: 101}:           "classes is 101",
		{Algorithm: packer.RHM, Capacity: 1, MaxOpenBins: -1}:             "max_open_bins is -1",
		{Algorithm: packer.RHM, Capacity: 1, MaxOpenBins: 39}:             "rhm needs at least 40: raise it, or use algorithm best-fit or adaptive",
		{Algorithm: packer.HM, Capacity: 1, Classes: 20, MaxOpenBins: 9}:  "needs at least 40: raise it, lower classes to 4, or use",
		{Algorithm: packer.HM, Capacity: 1, Classes: 100, MaxOpenBins: 2}: "needs at least 200: raise it, lower classes to 1, or use",
		{Algorithm: packer.HM, Capacity: 1, Classes: 1, MaxOpenBins: 1}:   "needs at least 2: raise it, or use",
	} {
		if _, err := packer.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", config, err, want)
		}
	}
}

func TestRefusedLimitChangesNothing(t *testing.T) {
	s := newStream(t, packer.Config{Algorithm: packer.HM, Capacity: 10, Classes: 2, MaxOpenBins: 4})
	s.pack(9, 9, 9)
	if closed, err := s.SetMaxOpenBins(2); err == nil || closed != nil {
		t.Fatalf("closed %v, error %v", closed, err)
	}
	if s.pack(9, 9); s.Len() != 4 {
		t.Errorf("%d bins are open, want 4", s.Len())
	}
}

func TestRoomsStopsWithItsLoop(t *testing.T) {
	s := newStream(t, packer.Config{Algorithm: packer.BestFit, Capacity: 10})
	s.pack(9, 8, 7)
	for id, room := range s.Rooms() {
		if id != 1 || room != 1 {
			t.Errorf("first came bin %d with room %d", id, room)
		}
		break
	}
}

func TestANewBinsIdNeedOnlyBeAboveThoseOfOpenBins(t *testing.T) {
	s := newStream(t, packer.Config{Algorithm: packer.BestFit, Capacity: 10})
	s.pack(9, 9, 9)
	s.Close(2)
	s.Close(3)
	if got := s.Place(9, 2); got.Bin != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestMisusePanicsAndChangesNothing(t *testing.T) {
	s := newStream(t, packer.Config{Algorithm: packer.BestFit, Capacity: 10})
	s.pack(6)
	before := s.save()
	for _, call := range [][2]int64{{0, 2}, {-1, 2}, {11, 2}, {6, 1}, {6, 0}} {
		func() {
			defer func() {
				if recover() == nil || !slices.Equal(s.save(), before) {
					t.Errorf("Place(%d, %d) did not panic, or changed the state", call[0], call[1])
				}
			}()
			s.Place(call[0], call[1])
		}()
	}
}

func TestPrefetchReadsEachCacheLineOfTheBinsAndTheirTrees(t *testing.T) {
	const bins, room = 1000, 4
	p, err := packer.New(packer.Config{Algorithm: packer.BestFit, Capacity: 10, Classes: 20})
	if err != nil {
		t.Fatal(err)
	}
	for id := range int64(bins) {
		p.Place(10-room, id+1)
	}
	if reads := p.Prefetch() / room; reads < bins/2+bins/4 || reads > bins {
		t.Errorf("it reads %d rooms, where a line holds two bins or four keys", reads)
	}
}

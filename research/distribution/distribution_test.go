package distribution_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/research/distribution"
)

func draw(t *testing.T, name string, count int, seed uint64) []int64 {
	t.Helper()
	set, err := distribution.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	sizes := slices.Collect(set.Sizes(count, seed))
	if len(sizes) != count {
		t.Fatalf("%s gave %d sizes, want %d", name, len(sizes), count)
	}
	return sizes
}

func TestSetsFollowTheirLaws(t *testing.T) {
	// The median and the 90th percentile, from each law's closed form.
	for _, want := range []struct {
		name              string
		smallest, largest int64
		median, ninetieth float64
	}{
		{"DU0", 1, 100, 50, 90},
		{"DU1", 1, 500, 250, 450},
		{"DU2", 1, 1000, 500, 900},
		{"DU3", 1, 500, 250, 450},
		{"DU4", 1, 100, 50, 90},
		{"NORMAL", 1, 1000, 500, 713},
		{"POISSON", 230, 440, 333, 357},
		{"ZIPF1", 1, 1000, 262, 814},
		{"ZIPF2", 1, 1000, 357, 854},
		{"SORTD", 1, 1000, 500, 900},
		{"WD1", 1, 1000, 37, 403},
		{"WD2", 1, 1000, 71, 223},
	} {
		sizes := draw(t, want.name, 100_000, 1)
		slices.Sort(sizes)
		if lo, hi := sizes[0], sizes[len(sizes)-1]; lo < want.smallest || hi > want.largest {
			t.Errorf("%s runs from %d to %d, want %d to %d", want.name, lo, hi, want.smallest, want.largest)
		}
		for rank, size := range map[int]float64{50_000: want.median, 90_000: want.ninetieth} {
			if math.Abs(float64(sizes[rank])-size) > 1+size/50 {
				t.Errorf("%s: the size of rank %d is %d, want about %v", want.name, rank, sizes[rank], size)
			}
		}
	}
}

func TestSampledSetsHaveAHundredSizes(t *testing.T) {
	for name, bounds := range map[string][2]int64{"BPSD1": {250, 500}, "BPSD2": {1, 250}} {
		sizes := slices.Compact(slices.Sorted(slices.Values(draw(t, name, 200_000, 1))))
		if len(sizes) != 100 || sizes[0] < bounds[0] || sizes[len(sizes)-1] > bounds[1] {
			t.Errorf("%s has the %d sizes %v, want 100 within %v", name, len(sizes), sizes, bounds)
		}
	}
}

func TestSORTDIsDU2LargestFirst(t *testing.T) {
	want := slices.Sorted(slices.Values(draw(t, "du2", 5000, 3)))
	slices.Reverse(want)
	if !slices.Equal(draw(t, "sortd", 5000, 3), want) {
		t.Error("the sizes differ")
	}
}

func TestTheSeedDecidesTheSizes(t *testing.T) {
	for _, name := range distribution.Names() {
		sizes := draw(t, name, 100, 7)
		if !slices.Equal(sizes, draw(t, name, 100, 7)) {
			t.Errorf("%s: one seed gave two sequences", name)
		}
		if slices.Equal(sizes, draw(t, name, 100, 8)) {
			t.Errorf("%s: two seeds gave one sequence", name)
		}
	}
}

func TestLookupNamesTheAlternatives(t *testing.T) {
	if _, err := distribution.Lookup("DU9"); err == nil || !strings.Contains(err.Error(), "DU0, DU1") {
		t.Errorf("got %v", err)
	}
}

package packer_test

import (
	"flag"
	"fmt"
	"testing"

	"github.com/stowage/stowage/packer"
	"github.com/stowage/stowage/research/baseline"
)

var full = flag.Bool("full", false, "measure adaptive on longer streams, and search longer for bad ones")

// quickOr returns the first number, or with -full the second.
func quickOr(quick, long int) int {
	if *full {
		return long
	}
	return quick
}

func (d dataset) bins(t *testing.T, algorithm packer.Algorithm, limit int) (bins int64) {
	for _, sizes := range d.streams {
		s := newStream(t, packer.Config{Algorithm: algorithm, Capacity: d.capacity, Classes: 20, MaxOpenBins: limit})
		s.pack(sizes...)
		bins += s.opened
	}
	return bins
}

func (d dataset) sumOfSquares(t *testing.T) (bins int64) {
	for _, sizes := range d.streams {
		packing, err := baseline.Pack("sum-of-squares", d.capacity, 20, sizes)
		if err != nil {
			t.Fatal(err)
		}
		bins += int64(packing.Bins)
	}
	return bins
}

func TestAdaptiveOnTheBenchmarks(t *testing.T) {
	for _, row := range []struct {
		dataset
		most float64
	}{
		{orLibrary(t, "1"), 5.81},
		{orLibrary(t, "2"), 6.06},
		{orLibrary(t, "3"), 4.0},
		{orLibrary(t, "4"), 2.8},
		{weibull(t, "5k"), 0.68},
		{weibull(t, "10k"), 0.40},
		{weibull(t, "100k"), 0.05},
	} {
		excess := row.excess(row.bins(t, packer.Adaptive, 0))
		t.Logf("%-12s adaptive %5.3f%%  best-fit %5.2f%%", row.name, excess, row.excess(row.bins(t, packer.BestFit, 0)))
		if excess > row.most {
			t.Errorf("%s: %.3f%% over the bound, want at most %.2f%%", row.name, excess, row.most)
		}
	}
}

// Adaptive must never be far behind Best Fit, and must be ahead in the mean.
func TestAdaptiveAgainstItsRivals(t *testing.T) {
	sets := paperSets(quickOr(50_000, 1_000_000))
	t.Run("real orders", func(t *testing.T) { sets = append(sets, realOrders(t)...) })
	for _, limit := range []int{0, 4, 10, 32} {
		t.Run(fmt.Sprint("limit ", limit), func(t *testing.T) { race(t, sets, limit) })
	}
}

func race(t *testing.T, sets []dataset, limit int) {
	var adaptive, bestFit, squares float64 // mean excess
	share := 1 / float64(len(sets))
	for _, d := range sets {
		ours, theirs := d.bins(t, packer.Adaptive, limit), d.bins(t, packer.BestFit, limit)
		adaptive, bestFit = adaptive+share*d.excess(ours), bestFit+share*d.excess(theirs)
		line := fmt.Sprintf("%-36s adaptive %6.2f%% (%d)  best-fit %6.2f%% (%d)", d.name, d.excess(ours), ours, d.excess(theirs), theirs)
		behind := d.excess(ours) - d.excess(theirs)
		tooFar := behind >= 0.5
		if limit == 0 {
			tooFar = behind > 0.3 && ours > theirs+2
			excess := d.excess(d.sumOfSquares(t))
			squares += share * excess
			line += fmt.Sprintf("  sum-of-squares %6.2f%%", excess)
		}
		if t.Log(line); tooFar {
			t.Errorf("%s: %.2f points behind Best Fit", d.name, behind)
		}
	}
	t.Logf("mean: adaptive %.2f%%, best-fit %.2f%%", adaptive, bestFit)
	if limit == 0 {
		t.Logf("mean: sum-of-squares %.2f%%", squares)
	}
	if adaptive >= bestFit || limit == 0 && adaptive >= squares {
		t.Error("adaptive's mean is not the lowest")
	}
}

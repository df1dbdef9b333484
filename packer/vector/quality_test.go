package vector_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stowage/stowage/packer"
	"github.com/stowage/stowage/packer/vector"
	"github.com/stowage/stowage/research/baseline"
)

type placer interface {
	Place(item vector.Size, nextBin int64) vector.Placement
	Close(bin int64) bool
}

// A run packs items as the service does: a bin with no room left closes at once.
type run struct {
	placer
	bins int64
}

func (r *run) pack(item vector.Size) {
	placed := r.Place(item, r.bins+1)
	if placed.New {
		r.bins++
	}
	if placed.Room.Weight == 0 || placed.Room.Volume == 0 {
		r.Close(placed.Bin)
	}
}

func newPacker(tb testing.TB, config vector.Config) *vector.Packer {
	p, err := vector.New(config)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// largerShare packs by one number, the larger of an item's two shares, as the
// algorithms of package packer do under a max_volume.
type largerShare struct {
	*packer.Packer
	limits vector.Size
}

func (p largerShare) Place(item vector.Size, nextBin int64) vector.Placement {
	placed := p.Packer.Place(max(item.Weight*p.limits.Volume, item.Volume*p.limits.Weight), nextBin)
	return vector.Placement{Bin: placed.Bin, New: placed.New, Room: size(placed.Room, placed.Room)}
}

// excess is each algorithm's bins over the larger lower bound, in percent.
type excess struct{ adaptive, firstFit, bestFit, vector float64 }

func measure(t *testing.T, streams []stream, maxOpenBins int) excess {
	var bins [4]float64
	var bound float64
	for _, s := range streams {
		config := s.config(maxOpenBins)
		adaptive, err := packer.New(packer.Config{Algorithm: packer.Adaptive, Capacity: s.limits.Weight * s.limits.Volume, Classes: 20, MaxOpenBins: maxOpenBins})
		if err != nil {
			t.Fatal(err)
		}
		for i, p := range []placer{largerShare{adaptive, s.limits}, baseline.NewVectorFirstFit(config), baseline.NewVectorBestFit(config), newPacker(t, config)} {
			r := run{placer: p}
			for _, item := range s.items {
				r.pack(item)
			}
			bins[i] += float64(r.bins)
		}
		bound += float64(s.lowerBound())
	}
	percent := func(i int) float64 { return 100 * (bins[i]/bound - 1) }
	e := excess{percent(0), percent(1), percent(2), percent(3)}
	t.Logf("%4d open: adaptive %5.2f, 2d-first-fit %5.2f, 2d-best-fit %5.2f, vector %5.2f", maxOpenBins, e.adaptive, e.firstFit, e.bestFit, e.vector)
	return e
}

func (s stream) lowerBound() int64 {
	var total vector.Size
	for _, item := range s.items {
		total = size(total.Weight+item.Weight, total.Volume+item.Volume)
	}
	return max((total.Weight-1)/s.limits.Weight, (total.Volume-1)/s.limits.Volume) + 1
}

// checkExcess requires vector to be the tightest, and within a figure for 1,000
// open bins and one for 4.
func checkExcess(t *testing.T, streams []stream, most1000, most4 float64) {
	for i, maxOpenBins := range []int{1000, 4} {
		e, most := measure(t, streams, maxOpenBins), []float64{most1000, most4}[i]
		if e.vector > min(most, e.adaptive, e.firstFit, e.bestFit) {
			t.Errorf("with %d open bins, vector is not both the tightest and within %v%%: %+v", maxOpenBins, most, e)
		}
	}
}

func TestExcessOnGeneratedStreams(t *testing.T) {
	for _, kind := range []struct {
		name            string
		generate        func(*rand.Rand, int) stream
		items           int
		most1000, most4 float64
	}{
		{"dense and bulky", denseAndBulky, 10_000, 7.7, 14.4},
		{"both uniform", bothUniform, 5000, 9, 35.5},
		{"shop products", shopProducts, 5000, 4, 8},
		{"cluster jobs", clusterJobs, 5000, 6, 11},
	} {
		t.Run(kind.name, func(t *testing.T) {
			var streams []stream
			for seed := range uint64(20) {
				streams = append(streams, kind.generate(seeded(seed), kind.items))
			}
			checkExcess(t, streams, kind.most1000, kind.most4)
		})
	}
}

func TestExcessOnBoxPackerLines(t *testing.T) {
	checkExcess(t, []stream{boxPackerLines(t)}, 2.1, 4.1)
}

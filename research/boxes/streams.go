// Package boxes generates streams of boxes, measures how tightly a 3D packer packs
// them, and tunes the weights of its score. Sides and weights are in millionths.
package boxes

import (
	"math"
	"math/rand/v2"

	"github.com/stowage/stowage/packer/space"
)

const (
	million = 1_000_000
	// unlimited is a capacity that no stream here reaches.
	unlimited = million * million * million
)

// A Stream is a bin with its rules, and a source of items that all fit it.
type Stream struct {
	Name   string
	Config space.Config
	// source returns a function that gives the next item.
	source func(*rand.Rand) func() space.Item
}

// Items returns a function that gives the stream's items, without end. Equal seeds give equal items.
func (s Stream) Items(seed uint64) func() space.Item {
	next := s.source(rand.New(rand.NewPCG(seed, 3)))
	return func() space.Item {
		for {
			if item := next(); s.Config.Fits(item) {
				return item
			}
		}
	}
}

// Open returns the stream with another limit on open bins.
func (s Stream) Open(bins int) Stream {
	s.Config.MaxOpenBins = bins
	return s
}

// Tilted returns the stream with piles that must stand this push.
func (s Stream) Tilted(tilt int) Stream {
	s.Config.Tilt = tilt
	return s
}

// A has whole sides from 1 to 5 in a cube of 10, with any rotation and no support or balance.
func A() Stream { return Stream{"A", free(10), uniform(1, 5, 1)} }

// B has the items of A, upright and in balance.
func B() Stream { return Stream{"B", balanced(10), uniform(1, 5, 1)} }

// C has whole sides from 100 to 500 in a cube of 1,000, under the rules of A.
func C() Stream { return Stream{"C", free(1000), uniform(100, 500, 1)} }

// D has the items of C with heights in whole hundreds, under the rules of B.
func D() Stream { return Stream{"D", balanced(1000), uniform(100, 500, 100)} }

// E draws at random from the given boxes, in millimetres, for a pallet of 1,200 × 800 × 2,000.
// They stay upright, with 60% support, a tolerance of 10 and balance.
func E(boxes []space.Item) Stream {
	return Stream{"E", pallet(2000, 10), func(r *rand.Rand) func() space.Item {
		return func() space.Item { return boxes[r.IntN(len(boxes))] }
	}}
}

// Products has the case and the rules of Parcels. It gives the items in their order, from a random one on, round and round.
func Products(items []space.Item) Stream {
	return Stream{"products", Parcels().Config, func(r *rand.Rand) func() space.Item {
		at := r.IntN(len(items))
		return func() space.Item {
			at = (at + 1) % len(items)
			return items[at]
		}
	}}
}

func free(side int64) space.Config {
	side *= million
	return space.Config{Length: side, Width: side, Height: side, Capacity: unlimited, MaxOpenBins: 1, Rotation: space.AnyRotation}
}

func balanced(side int64) space.Config {
	config := free(side)
	config.Rotation, config.Balance = space.Upright, true
	return config
}

func pallet(height, tolerance int64) space.Config {
	return space.Config{
		Length: 1200 * million, Width: 800 * million, Height: height * million, Capacity: unlimited,
		MaxOpenBins: 1, MinSupport: 60, Tolerance: tolerance * million, Balance: true,
	}
}

// uniform draws whole sides from least to most, and heights in whole steps. Weight is in proportion to volume.
func uniform(least, most, heightStep int64) func(*rand.Rand) func() space.Item {
	return func(r *rand.Rand) func() space.Item {
		side := func(step int64) int64 { return least + step*r.Int64N((most-least)/step+1) }
		return func() space.Item { return carton(side(1), side(1), side(heightStep), 1) }
	}
}

// carton returns an item from whole sides, and a density in millionths of the weight's unit for each cubed unit.
func carton(length, width, height int64, density float64) space.Item {
	weight := max(int64(math.Round(float64(length*width*height)*density)), 1)
	return space.Item{Length: length * million, Width: width * million, Height: height * million, Weight: weight}
}

// Package distribution draws the item sizes of the 14 test sets in Table 2 of
// Kamali and López-Ortiz, "An All-Around Near-Optimal Solution for the Classic
// Bin Packing Problem".
//
// Sizes are whole numbers from 1 to the set's capacity. A continuous law is cut
// off at the capacity, as if sizes out of range were drawn again.
package distribution

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// Set is one of the paper's distributions.
type Set struct {
	Name     string // as in the paper, such as "DU2"
	Capacity int64  // what a bin holds
	About    string // the law, with any parameter that the paper leaves open

	law        law
	decreasing bool
}

// A law gives the relative frequency of each size, from 1 up.
type law func(*rand.Rand) []float64

// Sets returns the 14 sets in the paper's order.
func Sets() []Set {
	const e = 1000
	return []Set{
		{"DU0", 100, "uniform on 1 to 100", uniform(100), false},
		{"DU1", 500, "uniform on 1 to 500", uniform(500), false},
		{"DU2", e, "uniform on 1 to 1000", uniform(e), false},
		{"DU3", e, "uniform on 1 to 500", uniform(e / 2), false},
		{"DU4", e, "uniform on 1 to 100", uniform(e / 10), false},
		{"NORMAL", e, "normal, mean 500, deviation 1000/6", normal(e, e/2.0, e/6.0), false},
		{"POISSON", e, "Poisson, mean 1000/3", poisson(e, e/3.0), false},
		{"ZIPF1", e, "Zipf, size x has weight x^(-1/2)", zipf(e, 1/2.0), false},
		{"ZIPF2", e, "Zipf, size x has weight x^(-1/3)", zipf(e, 1/3.0), false},
		{"SORTD", e, "uniform on 1 to 1000, largest first", uniform(e), true},
		{"WD1", e, "Weibull, shape 0.454, scale 100", weibull(e, 0.454, e/10.0), false},
		{"WD2", e, "Weibull, shape 1.044, scale 100", weibull(e, 1.044, e/10.0), false},
		{"BPSD1", e, "100 sizes from 250 to 500, random weights", sampled(100, e/4, e/2), false},
		{"BPSD2", e, "100 sizes from 1 to 250, random weights", sampled(100, 1, e/4), false},
	}
}

// Names returns the names of [Sets].
func Names() []string {
	var names []string
	for _, set := range Sets() {
		names = append(names, set.Name)
	}
	return names
}

// Lookup finds a set by its name, in upper or lower case.
func Lookup(name string) (Set, error) {
	for _, set := range Sets() {
		if strings.EqualFold(set.Name, name) {
			return set, nil
		}
	}
	return Set{}, fmt.Errorf("there is no set %q: choose from %s", name, strings.Join(Names(), ", "))
}

// Sizes yields count sizes, in constant memory. The same count and seed give
// the same sizes. SORTD draws them all before it yields the first.
func (s Set) Sizes(count int, seed uint64) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		random := rand.New(rand.NewPCG(seed, 0x5709a6e))
		draw := sampler(s.law(random), random)
		if s.decreasing {
			draw = largestFirst(draw, count, s.Capacity)
		}
		for range count {
			if !yield(draw()) {
				return
			}
		}
	}
}

// sampler returns a function that draws size i+1 in proportion to weights[i].
func sampler(weights []float64, random *rand.Rand) func() int64 {
	for i := 1; i < len(weights); i++ {
		weights[i] += weights[i-1]
	}
	total := weights[len(weights)-1]
	return func() int64 {
		// The point is above zero, so a size of no weight is never found.
		i, _ := slices.BinarySearch(weights, (1-random.Float64())*total)
		return int64(i + 1)
	}
}

// largestFirst makes count draws, and returns a function that replays them in
// decreasing order.
func largestFirst(draw func() int64, count int, size int64) func() int64 {
	left := make([]int, size+1)
	for range count {
		left[draw()]++
	}
	return func() int64 {
		for left[size] == 0 {
			size--
		}
		left[size]--
		return size
	}
}

func tabulate(largest int, weight func(size float64) float64) law {
	return func(*rand.Rand) []float64 {
		weights := make([]float64, largest)
		for i := range weights {
			weights[i] = weight(float64(i + 1))
		}
		return weights
	}
}

func uniform(largest int) law {
	return tabulate(largest, func(float64) float64 { return 1 })
}

// normal rounds to the nearest size.
func normal(largest int, mean, deviation float64) law {
	below := func(x float64) float64 { return math.Erf((x - mean) / deviation / math.Sqrt2) }
	return tabulate(largest, func(size float64) float64 { return below(size+0.5) - below(size-0.5) })
}

func poisson(largest int, mean float64) law {
	return tabulate(largest, func(size float64) float64 {
		logFactorial, _ := math.Lgamma(size + 1)
		return math.Exp(size*math.Log(mean) - mean - logFactorial)
	})
}

func zipf(largest int, skew float64) law {
	return tabulate(largest, func(size float64) float64 { return math.Pow(size, -skew) })
}

// weibull rounds up, as much of its mass lies below one half.
func weibull(largest int, shape, scale float64) law {
	above := func(x float64) float64 { return math.Exp(-math.Pow(x/scale, shape)) }
	return tabulate(largest, func(size float64) float64 { return above(size-1) - above(size) })
}

// sampled picks distinct sizes and a weight for each, anew for every seed.
func sampled(distinct, smallest, largest int) law {
	return func(random *rand.Rand) []float64 {
		weights := make([]float64, largest)
		for _, i := range random.Perm(largest - smallest + 1)[:distinct] {
			weights[smallest-1+i] = 1 - random.Float64()
		}
		return weights
	}
}

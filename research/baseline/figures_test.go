package baseline_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const tolerance = 0.005

func uniform(capacity int64, count int) sequence {
	random := rand.New(rand.NewPCG(1, 1))
	s := sequence{capacity, 20, make([]int64, count)}
	for i := range s.sizes {
		s.sizes[i] = 1 + random.Int64N(capacity)
	}
	return s
}

// each returns n items of each size, in order.
func each(capacity int64, n int, sizes ...int64) sequence {
	s := sequence{capacity: capacity, classes: 20}
	for _, size := range sizes {
		s.sizes = append(s.sizes, slices.Repeat([]int64{size}, n)...)
	}
	return s
}

func checkRatios(t *testing.T, s sequence, bound float64, want map[string]float64) {
	t.Helper()
	for name, ratio := range want {
		s.classes = 20
		if name == "harmonic" {
			s.classes = 21
		}
		got := float64(s.bins(t, name)) / bound
		t.Logf("%s uses %.4f times the bound", name, got)
		if math.Abs(got-ratio) > tolerance {
			t.Errorf("%s: want %.3f", name, ratio)
		}
	}
}

func TestAverageRatiosOnUniformSizes(t *testing.T) {
	s, total := uniform(1e9, 1_000_000), 0.0
	for _, size := range s.sizes {
		total += float64(size) / 1e9
	}
	checkRatios(t, s, total, map[string]float64{
		"next-fit":          1.333,
		"harmonic":          1.290,
		"refined-harmonic":  1.282,
		"modified-harmonic": 1.277, // the paper's table has 1.189
		"harmonic++":        1.275,
		"best-fit":          1,
		"hm":                1,
		"rhm":               1,
	})
}

func TestRatiosOnTheHardSequence(t *testing.T) {
	const n = 20_000 // one item of each size fills a bin exactly
	checkRatios(t, each(7224, n, 169, 1033, 2409, 3613), n, map[string]float64{
		"harmonic":          1.690,
		"refined-harmonic":  1.619,
		"modified-harmonic": 1.615,
		"harmonic++":        1.588,
		"best-fit":          1.690,
		"hm":                1.690,
		"rhm":               1.619,
	})
}

func TestRHMComesCloseToItsBound(t *testing.T) {
	const n, e = 20_000, 420_000
	checkRatios(t, each(e, n, e/21+1, e/5+1, e/4+1, e/2+1), n, map[string]float64{"rhm": 1.633})
}

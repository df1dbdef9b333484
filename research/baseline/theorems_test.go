package baseline_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
)

var seeds = flag.Uint64("seeds", 2000, "random sequences to try against each of the paper's theorems")

func (s sequence) without(item int) sequence {
	s.sizes = slices.Delete(slices.Clone(s.sizes), item, item+1)
	return s
}

func (s sequence) withOneMoreClass() sequence {
	s.classes++
	return s
}

// Theorem 1, and the paper's remark that it holds for HMM too.
func TestHMAndHMMNeverCostMoreThanHarmonic(t *testing.T) {
	for seed := range *seeds {
		s := randomSequence(seed, 200)
		hm, hmm, harmonic := s.bins(t, "hm"), s.bins(t, "hmm"), s.withOneMoreClass().bins(t, "harmonic")
		if hm > hmm || hmm > harmonic {
			t.Fatalf("%+v: HM uses %d bins, HMM %d and Harmonic %d", s, hm, hmm, harmonic)
		}
	}
}

// Corollary 1.
func TestHMEqualsHarmonicOnIncreasingSizes(t *testing.T) {
	for seed := range *seeds {
		s := randomSequence(seed, 200)
		slices.Sort(s.sizes)
		if hm, harmonic := s.bins(t, "hm"), s.withOneMoreClass().bins(t, "harmonic"); hm != harmonic {
			t.Fatalf("%+v: HM uses %d bins and Harmonic %d", s, hm, harmonic)
		}
	}
}

// Lemma 3.
func TestROMNeverCostsMoreThanMBF(t *testing.T) {
	for seed := range *seeds {
		s := randomSequence(seed, 200)
		if rom, mbf := s.bins(t, "rom"), s.bins(t, "matching-best-fit"); rom > mbf {
			t.Fatalf("%+v: ROM uses %d bins and MBF %d", s, rom, mbf)
		}
	}
}

// Lemma 6. RRM is the part of RHM that packs (1/3, 2/3], so on such sizes the
// service's RHM must cost the same as the paper's listing.
func TestRRMNeverCostsMoreThanMBF(t *testing.T) {
	for seed := range *seeds {
		random := rand.New(rand.NewPCG(seed, 2))
		s := sequence{capacity: 96 * (1 + random.Int64N(3)), classes: 19}
		for range random.IntN(20) { // runs of like sizes, so that a items get ahead of c items
			middle := s.capacity/3 + random.Int64N(s.capacity/3)
			for range random.IntN(10) {
				s.sizes = append(s.sizes, min(middle+1+random.Int64N(4), 2*s.capacity/3))
			}
		}
		rrm, rhm, mbf := refinedRelaxedOnlineMatch(s), s.bins(t, "rhm"), s.bins(t, "matching-best-fit")
		if rrm != rhm || rrm > mbf {
			t.Fatalf("%+v: RRM uses %d bins, RHM %d and MBF %d", s, rrm, rhm, mbf)
		}
	}
}

// refinedRelaxedOnlineMatch returns the cost of RRM, the paper's Algorithm 1.
func refinedRelaxedOnlineMatch(s sequence) (bins int) {
	var loneC, loneD []int64 // their rooms, least first
	var blueA, redA, loneB, aa, withC int
	wait := func(rooms *[]int64, size int64) {
		*rooms = append(*rooms, s.capacity-size)
		slices.Sort(*rooms)
		bins++
	}
	join := func(rooms *[]int64, size int64) bool {
		i, _ := slices.BinarySearch(*rooms, size)
		if i == len(*rooms) {
			return false
		}
		*rooms = slices.Delete(*rooms, i, i+1)
		return true
	}
	for _, size := range s.sizes {
		a, c, d := 96*size <= 37*s.capacity, 2*size > s.capacity, 96*size > 59*s.capacity
		switch {
		case d:
			wait(&loneD, size)
		case c && blueA > 0:
			blueA, withC = blueA-1, withC+1
		case c:
			wait(&loneC, size)
		case a && join(&loneD, size):
		case join(&loneC, size):
			withC++
		case !a:
			loneB = 1 - loneB
			bins += loneB
		case redA == 1:
			redA, aa = 0, aa+1
		case aa < 3*(withC+blueA):
			redA, bins = 1, bins+1
		default:
			blueA, bins = blueA+1, bins+1
		}
	}
	return bins
}

// Lemmas 1 and 4, and the paper's remark on HMM.
func TestRemovingAnItemNeverCostsABin(t *testing.T) {
	for _, name := range []string{"harmonic", "matching-best-fit", "hmm"} {
		for seed := range *seeds {
			s := randomSequence(seed, 40)
			all := s.bins(t, name)
			for item := range s.sizes {
				if fewer := s.without(item).bins(t, name); fewer > all {
					t.Fatalf("%s on %+v: %d bins, but %d without item %d", name, s, all, fewer, item)
				}
			}
		}
	}
}

// The paper leaves open whether HM and RHM are monotone. They are not: the
// first item matures a bin that then takes the third. No shorter sequence shows
// it, since one item alone takes one bin.
func TestRemovingAnItemCanCostHMAndRHMABin(t *testing.T) {
	s := sequence{11, 20, []int64{6, 4, 1}}
	for _, name := range []string{"hm", "rhm"} {
		if all, fewer := s.bins(t, name), s.without(0).bins(t, name); all != 1 || fewer != 2 {
			t.Errorf("%s uses %d bins, and %d without the first item, want 1 and 2", name, all, fewer)
		}
	}
}

// Lemma 5 charges 1/(k+1) for each item of class k, but a large one takes a
// whole bin. The lemma's constant of 20 hides that for up to 21 items.
func TestLemma5ForgetsTheLargeItems(t *testing.T) {
	const class, size = 18, 95 // of 100
	for n, holds := range map[int]bool{21: true, 22: false} {
		bins, bound := each(100, n, size).bins(t, "rhm"), float64(n)/(class+1)+20
		if (float64(bins) <= bound) != holds {
			t.Errorf("%d items take %d bins against the lemma's %.2f", n, bins, bound)
		}
	}
}

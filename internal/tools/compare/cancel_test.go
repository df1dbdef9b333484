package compare_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// These tests hold what docs/dev/algorithms.md says of cancels and the worst case.

// capacity is a multiple of 96 and of each number up to 10.
const capacity = 10_080

// harmonicWeight is 1/j for a size of which j fit in a bin, unless over k do.
func harmonicWeight(size, k int) float64 {
	if fit := capacity / size; fit <= k {
		return 1 / float64(fit)
	}
	return float64(size) / capacity * (1 + 1/float64(k))
}

// refinedWeights are the two weights in the proof of Theorem 3 of Kamali and
// López-Ortiz. Under either, no bin holds over 373/228.
func refinedWeights(size int) [2]float64 {
	switch {
	case 3*size <= capacity || 96*size > 59*capacity:
		return [2]float64{harmonicWeight(size, 19), harmonicWeight(size, 19)}
	case 96*size <= 37*capacity:
		return [2]float64{4.0 / 7, 3.0 / 7}
	case 2*size <= capacity:
		return [2]float64{4.0 / 7, 0.5}
	default:
		return [2]float64{0, 1}
	}
}

// A guarantee bounds the bins by a constant plus the larger of two sums of weights.
type guarantee struct {
	settings []string
	weights  func(size int) [2]float64
	constant float64
}

// excess runs phases of like sizes, with cancels among the items and between the
// phases. It returns the most by which the bins pass the bound for all the items
// placed, and the most by which they pass it for only those that are left.
func (g guarantee) excess(t *testing.T, seed uint64) (overPlaced, overLeft float64) {
	random := rand.New(rand.NewPCG(seed, 1))
	s := newService(t, settings(t, append(g.settings, fmt.Sprint("capacity=", capacity))...))
	var sizes []int // by id; 0 once a cancel has been sent
	var placed, cancelled [2]float64
	add := func(sum *[2]float64, size int) {
		weights := g.weights(size)
		*sum = [2]float64{sum[0] + weights[0], sum[1] + weights[1]}
		bins := float64(s.bins) - g.constant - 1e-6 // for the rounding of the sums
		overPlaced = max(overPlaced, bins-max(placed[0], placed[1]))
		overLeft = max(overLeft, bins-max(placed[0]-cancelled[0], placed[1]-cancelled[1]))
	}
	cancel := func(id int) {
		if refused := s.refusedCancels; sizes[id] > 0 {
			if s.send(cancelRecord(id)); s.refusedCancels == refused {
				add(&cancelled, sizes[id])
			}
			sizes[id] = 0
		}
	}
	for range 6 {
		edges := []int{capacity / 3, capacity * 37 / 96, capacity / 2, capacity * 59 / 96, capacity / (2 + random.IntN(30))}
		edge, spread := edges[random.IntN(len(edges))], 1+random.IntN(2)*random.IntN(400)
		cancelsInFour, reach := random.IntN(4), []int{1, 3, 1000}[random.IntN(3)]
		for range 20 + random.IntN(300) {
			size := edge + 1 + random.IntN(spread)
			s.send(fmt.Sprintf(`{"item_id":"%d","size":%d}`, len(sizes), size))
			sizes = append(sizes, size)
			if add(&placed, size); random.IntN(4) < cancelsInFour {
				cancel(max(len(sizes)-1-random.IntN(reach), 0))
			}
		}
		for range len(sizes) * random.IntN(2) {
			cancel(random.IntN(len(sizes)))
		}
	}
	return overPlaced, overLeft
}

func TestGuaranteesHoldForAllItemsPlacedButNotForThoseLeft(t *testing.T) {
	harmonic := func(k int) func(int) [2]float64 {
		return func(size int) [2]float64 { return [2]float64{harmonicWeight(size, k)} }
	}
	for _, g := range []guarantee{
		{[]string{"algorithm=hm", "classes=20"}, harmonic(20), 20},
		{[]string{"algorithm=hm", "classes=3", "max_open_bins=6"}, harmonic(3), 3},
		{[]string{"algorithm=adaptive", "classes=4"}, harmonic(4), 2 * 4},
		{[]string{"algorithm=adaptive", "classes=2", "max_open_bins=4"}, harmonic(2), 2 * 2},
		{[]string{"algorithm=rhm"}, refinedWeights, 23},
	} {
		brokenForThoseLeft := false
		for seed := range uint64(30) {
			overPlaced, overLeft := g.excess(t, seed)
			if overPlaced > 0 {
				t.Errorf("%v, seed %d: %.2f bins over the bound", g.settings, seed, overPlaced)
			}
			brokenForThoseLeft = brokenForThoseLeft || overLeft > 0
		}
		// A low open-bin limit closes most bins before their items are cancelled.
		if !brokenForThoseLeft && settings(t, g.settings...).MaxOpenBins == 0 {
			t.Errorf("%v: the bound also held for the items that were left, so these cancels are too mild a test", g.settings)
		}
	}
}

// Each bin is filled until no more fits, and then all its items but one are cancelled.
func TestCancelsCanLeaveAnyNumberOfBinsWhereOneWouldDo(t *testing.T) {
	const n = 30
	for _, algorithm := range []string{"hm", "rhm", "best-fit", "adaptive"} {
		s := newService(t, settings(t, "algorithm="+algorithm, fmt.Sprint("capacity=", 10*n+1)))
		for id := range n * n {
			s.send(fmt.Sprintf(`{"item_id":"%d","size":10}`, id))
		}
		for id := range n * n {
			if id%n != 0 {
				s.send(cancelRecord(id))
			}
		}
		if s.bins != n || s.refusedCancels > 0 {
			t.Errorf("%s: %d bins are used and %d cancels refused, want %d and none", algorithm, s.bins, s.refusedCancels, n)
		}
	}
}

package space

import (
	"math"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/pile"
)

// The limits of the search for one item. Work counts the tiles, spaces, boxes and contacts looked at.
const (
	// binsCompared is the most bins with a place that are compared, from the fullest.
	binsCompared = 4
	// fewestTrials and mostTrials bound the number of allowed places that get the final score.
	fewestTrials, mostTrials = 8, 32
	// farBehind is how far a screening score may be behind the best and still get a trial.
	farBehind = 9000 * one

	// usualWork ends the trials once there have been fewestTrials.
	usualWork = 12_000
	// muchWork ends the comparing of bins, and twice as much the trials, as soon as there is a place.
	muchWork = 40_000
	// itemWork ends the search of all bins but the emptiest.
	itemWork = 200_000
	// stepWork is the most for listing one bin's places, and for finding an allowed place in a list.
	stepWork = 50_000
	// maxCandidates is the most places listed in one bin.
	maxCandidates = 512
)

// A candidate is a place for the item that may or may not keep the rules.
type candidate struct {
	score       int64
	x, y, z     int64
	bin         *bin
	orientation int32
	rank        int32 // the number of fuller bins that are compared with this one
}

// A search finds the place for one item. All Packers share the searches: see borrowSearch.
type search struct {
	*Packer
	buffers
	forecast *forecast

	item         Item
	orientations []extent
	// smallness is the condition of bySmallness.
	smallness int64
	// followsGrids says that a bin of equal items is filled as a grid.
	followsGrids bool
	// At level 2, hasGrid says that the item belongs on a grid, and onGrid that only the grid's places are being tried.
	hasGrid, onGrid bool
	// values holds the terms of the latest scores, and inUse their weights in one bin.
	values, inUse terms
	// top is that of the latest place that was scored under a tilt.
	top platform
	// narrowest and highest are the least width and the highest floor of a space that is of use.
	narrowest, highest int64

	// emptiest is the last of the bins that can take the item, in order of fill.
	emptiest   *bin
	order      []*bin
	candidates []candidate
	floor      []plane
	listed     placeSet
	xs, ys     []int64
	// assessed holds the bins that are being compared, by rank.
	assessed            [binsCompared]assessment
	tileFits, spaceFits []fitCount
}

// begin makes an item, which the sample has already, the one to place.
func (s *search) begin(item Item) {
	c := &s.config
	s.item, s.orientations, s.Work = item, c.orientations(item, s.orientations[:0]), 0
	s.smallness = s.forecast.larger(s.sample.latest())*(one/sampleSize) - one/2
	usual := s.weights != nil && s.override == nil
	s.followsGrids = usual && !c.AsLevel2
	s.hasGrid = usual && c.AsLevel2 && s.findGridAtLevel2()
}

// lowestFirst reports whether places are taken in the order of deepest-bottom-left, without scores.
func (s *search) lowestFirst() bool { return s.weights == nil || s.onGrid }

// standsAlone reports whether the item, in one of its orientations, stands a bin's tilt by itself.
func (s *search) standsAlone(b *bin, orientation int) bool {
	e, rules := s.orientations[orientation], pile.Rules{Balance: true, Tilt: int(b.tilt)}
	return b.tilt == 0 || rules.StandsAlone(e.length, e.width, e.height)
}

// mayStand reports whether the item may have an orientation in a bin: if it stands alone so, or in no way at all.
func (s *search) mayStand(b *bin, orientation int) bool {
	if s.standsAlone(b, orientation) {
		return true
	}
	for other := range s.orientations {
		if s.standsAlone(b, other) {
			return false
		}
	}
	return true
}

// leastScaledTo returns the least length that is scaled to at least this.
func leastScaledTo(scaled, longest int64) int64 {
	return longest - wide.MulDiv(longest, scaledSide-scaled, scaledSide)
}

// inOpenBins returns the best allowed place in the open bins, if it finds one.
func (s *search) inOpenBins() (best candidate, found bool) {
	s.order = s.order[:0]
	for _, b := range s.bins {
		if b.pile.Takes(s.item.Weight) {
			s.order = append(s.order, b)
		}
	}
	slices.SortFunc(s.order, fullerFirst)
	defer clear(s.order)
	if len(s.order) > 0 {
		s.emptiest = s.order[len(s.order)-1]
	}
	for i := 0; s.followsGrids && i < len(s.order) && s.Work < itemWork; i++ {
		best, found = s.nextOnGrid(s.order[i])
		if found {
			return best, true
		}
	}
	s.onGrid = s.hasGrid
	if s.onGrid {
		best, found = s.among(s.order, false)
		if found {
			return best, true
		}
		s.onGrid = false
	}
	best, found = s.among(s.order, false)
	if !found && s.config.needsSupport() && s.Work < itemWork {
		best, found = s.among(s.order, true)
	}
	return best, found
}

// among compares the bins a few at a time, and returns the best place of the first few that have one.
func (s *search) among(bins []*bin, thorough bool) (best candidate, found bool) {
	most := binsCompared
	if s.lowestFirst() {
		most = 1
	}
	for len(bins) > 0 && !found {
		compared := 0
		for ; len(bins) > 0 && compared < most && (compared == 0 || s.Work < muchWork); bins = bins[1:] {
			if s.Work >= itemWork {
				bins = bins[len(bins)-1:]
			}
			before := len(s.candidates)
			s.list(bins[0], compared, thorough)
			if len(s.candidates) > before {
				compared++
			}
		}
		best, found = s.choose()
	}
	return best, found
}

// inEmptyBin returns the best place in an empty bin, where the origin is always allowed.
func (s *search) inEmptyBin(b *bin) candidate {
	s.emptiest, s.onGrid = b, s.hasGrid
	if s.followsGrids {
		s.keepGridStarts(b)
	}
	s.list(b, 0, false)
	best, _ := s.choose()
	return best
}

// choose returns the allowed candidate with the best final score, and empties the list. It tries
// them from the best screening score down, until that is far behind or the work is spent.
func (s *search) choose() (best candidate, found bool) {
	heap := s.candidates
	defer clear(heap)
	s.candidates = heap[:0]
	for i := len(heap)/2 - 1; i >= 0; i-- {
		siftDown(heap, i)
	}
	var weighed *bin
	limit, tried, cutoff := s.Work+stepWork, 0, int64(math.MinInt64)
	for len(heap) > 0 && heap[0].score >= cutoff && s.Work < limit && s.wantsTrial(tried) {
		c := heap[0]
		heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		siftDown(heap, 0)
		if !c.bin.pile.Allows(s.boxAt(c), &s.Scratch) {
			continue
		}
		if s.lowestFirst() {
			return c, true
		}
		tried++
		if tried == 1 {
			cutoff = c.score - farBehind
		}
		if c.bin != weighed {
			weighed = c.bin
			s.use(s.suitedWeights().final[:], c.bin)
		}
		c.score = s.finalScore(&c)
		if s.override != nil {
			c.score = s.override(s, c)
		}
		if !found || c.score > best.score {
			best, found = c, true
		}
	}
	return best, found
}

// wantsTrial reports whether the work so far leaves time for another trial after so many.
func (s *search) wantsTrial(tried int) bool {
	return tried == 0 || tried < fewestTrials && s.Work < 2*muchWork || tried < mostTrials && s.Work < usualWork
}

// siftDown restores a heap, with the best score on top, below a candidate that may be out of place.
func siftDown(heap []candidate, at int) {
	for child := 2*at + 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].score > heap[child].score {
			child++
		}
		if heap[at].score >= heap[child].score {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
}

// boxAt returns the item as a box in a candidate's place, where it mayStand.
func (s *search) boxAt(c candidate) pile.Box {
	e := s.orientations[c.orientation]
	return pile.Box{
		X: c.x, Y: c.y, Z: c.z, Length: e.length, Width: e.width, Height: e.height,
		Weight: s.item.Weight, MaxLoad: s.item.MaxLoad, HasMaxLoad: s.item.HasMaxLoad, Slender: !s.standsAlone(c.bin, int(c.orientation)),
	}
}

package pile

import "math/bits"

// An indexSet holds the boxes that a walk down a pile has still to visit. A box rests only
// on earlier ones, so a walk that always takes the newest visits each box once.
type indexSet struct {
	words []uint64
	// end is a bound on the words that are not 0.
	end int
}

// reset empties the set, and makes room for indexes under n.
func (s *indexSet) reset(n int) {
	clear(s.words[:s.end])
	s.end = 0
	for 64*len(s.words) < n {
		s.words = append(s.words, 0)
	}
}

func (s *indexSet) add(index int) {
	s.words[index>>6] |= 1 << (index & 63)
	s.end = max(s.end, index>>6+1)
}

// takeNewest removes and returns the highest index, or returns -1 if the set is empty.
func (s *indexSet) takeNewest() int {
	for ; s.end > 0; s.end-- {
		if word := &s.words[s.end-1]; *word != 0 {
			bit := bits.Len64(*word) - 1
			*word &^= 1 << bit
			return 64*(s.end-1) + bit
		}
	}
	return -1
}

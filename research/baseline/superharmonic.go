package baseline

import "sort"

// superHarmonic is Seiden's framework, of which Refined Harmonic, Modified
// Harmonic and Harmonic++ are three tables. A set share of each type's items is
// red. A bin holds a group of blue items of one type, and a group of red items
// of one type in the room that the blue ones are sure to leave.
func superHarmonic(table func() []itemType) algorithm {
	return func(set *binSet, classes int64) placer {
		types := table()
		s := &superHarmonicPacking{binSet: set, types: types, tallies: make([]tally, len(types)), unfinished: map[int]int{}}
		above := make([]int64, len(types))
		for i, t := range types {
			above[i] = t.above.of(set.capacity)
		}
		tiny := nextFit(set, classes)
		return func(size int64) int {
			t := sort.Search(len(above), func(i int) bool { return size > above[i] })
			if t == len(types) {
				return tiny(size)
			}
			return s.place(t, size)
		}
	}
}

type colour int

const (
	blue colour = iota
	red
)

func (c colour) other() colour { return 1 - c }

type superHarmonicPacking struct {
	*binSet
	types      []itemType
	tallies    []tally
	unfinished map[int]int // by open bin: its groups not yet complete, or not yet begun
}

// A tally holds the counts and the unfinished groups of one type.
type tally struct {
	items, reds int64
	groups      [2]group // by colour
}

type group struct {
	bin, missing int   // the group being filled, and how many items it lacks
	alone        []int // bins with such a group and none of the other colour, oldest first
}

func (s *superHarmonicPacking) place(t int, size int64) int {
	tally, c := &s.tallies[t], blue
	tally.items++
	if tally.reds < s.types[t].redShare.of(tally.items) {
		tally.reds++
		c = red
	}
	g := &tally.groups[c]
	if g.missing > 0 {
		s.put(g.bin, size)
	} else {
		g.bin, g.missing = s.beginGroup(t, c, size), s.types[t].perBin[c]
	}
	if g.missing--; g.missing == 0 {
		if s.unfinished[g.bin]--; s.unfinished[g.bin] == 0 {
			delete(s.unfinished, g.bin)
			s.close(g.bin)
		}
	}
	return g.bin
}

// beginGroup puts a group's first item beside a group of the other colour, or
// else into a new bin.
func (s *superHarmonicPacking) beginGroup(t int, c colour, size int64) int {
	partners := s.types[t].partners[c]
	for _, partner := range partners {
		if g := &s.tallies[partner].groups[c.other()]; len(g.alone) > 0 {
			bin := g.alone[0]
			g.alone = g.alone[1:]
			return s.put(bin, size)
		}
	}
	bin := s.put(none, size)
	s.unfinished[bin] = 1
	if len(partners) > 0 {
		s.unfinished[bin] = 2
		g := &s.tallies[t].groups[c]
		g.alone = append(g.alone, bin)
	}
	return bin
}

package block

import (
	"cmp"
	"math"
	"slices"
)

// A box is a part of the hold.
type box struct{ low, high [3]int64 }

func (b *box) size() [3]int64 {
	return [3]int64{b.high[0] - b.low[0], b.high[1] - b.low[1], b.high[2] - b.low[2]}
}

// shares is negative if two boxes overlap along an axis.
func (b *box) shares(o *box, axis int) int64 {
	return (b.low[axis] - o.high[axis]) & (o.low[axis] - b.high[axis])
}

func (b *box) contains(o *box) bool {
	return (o.low[0]-b.low[0])|(o.low[1]-b.low[1])|(o.low[2]-b.low[2])|(b.high[0]-o.high[0])|(b.high[1]-o.high[1])|(b.high[2]-o.high[2]) >= 0
}

// precedes reports whether b must be in a vehicle before o, because o is above b or between b and the door.
func (b *box) precedes(o *box) bool {
	if b.shares(o, 1) >= 0 {
		return false
	}
	return b.shares(o, 0) < 0 && b.high[2] <= o.low[2] || b.shares(o, 2) < 0 && b.high[0] <= o.low[0]
}

// A space is an empty box that no other contains.
type space struct {
	box
	// The space with the least distance, from a corner of the hold, is filled first, and then that of most bulk.
	distance, bulk int64
	// bearing is the weight of the heaviest block that is still worth trying.
	bearing int64
	// phase is the first that has not passed the space over.
	phase int
}

// bothEnds reports whether blocks go to either end of an axis. A vehicle is loaded from its front.
func (f *Filler) bothEnds(axis int) bool {
	return axis == 1 || axis == 0 && !f.job.Vehicle || axis == 2 && !f.grounded
}

func (f *Filler) newSpace(b box) space {
	s := space{box: b, bulk: f.bulkOf(b.size()), bearing: math.MaxInt64}
	for axis, distance := range b.low {
		if f.bothEnds(axis) {
			distance = min(distance, f.hold.Sides[axis]-b.high[axis])
		}
		s.distance += distance
	}
	if f.aim.walls || f.stops {
		s.distance = f.coarse(b.low[0])*4*coarseSide + f.coarse(s.distance)
	}
	return s
}

// nextSpace returns the index of the space to fill, or -1.
func (f *Filler) nextSpace(s *state) int {
	best, distance, bulk := -1, int64(math.MaxInt64), int64(0)
	for i := range s.spaces {
		c := &s.spaces[i]
		if c.phase <= s.phase && (c.distance < distance || c.distance == distance && c.bulk > bulk) {
			best, distance, bulk = i, c.distance, c.bulk
		}
	}
	f.job.Work += int64(10 + 2*len(s.spaces))
	return best
}

// pass leaves a space to the later phases, if there are any.
func (f *Filler) pass(s *state, index int) {
	s.spaces[index].phase, s.spaces[index].bearing = s.phase+1, math.MaxInt64
	if s.phase+2 == len(f.phaseStarts) {
		last := len(s.spaces) - 1
		s.spaces[index] = s.spaces[last]
		s.spaces = s.spaces[:last]
	}
}

// mostSpaces bounds the work of a placement among thousands of different boxes. Beyond it, the smallest spaces are forgotten.
const mostSpaces = 256

// carve takes a box out of the spaces.
func (f *Filler) carve(s *state, taken *box) {
	kept, pieces := 0, f.pieces[:0]
	for i := range s.spaces {
		c := &s.spaces[i]
		if c.shares(taken, 0)&c.shares(taken, 1)&c.shares(taken, 2) >= 0 {
			if kept != i {
				s.spaces[kept] = *c
			}
			kept++
			continue
		}
		for axis, least := range f.least {
			if taken.low[axis]-c.low[axis] >= least {
				pieces = append(pieces, *c)
				pieces[len(pieces)-1].high[axis] = taken.low[axis]
			}
			if c.high[axis]-taken.high[axis] >= least && (axis < 2 || !f.grounded) {
				pieces = append(pieces, *c)
				pieces[len(pieces)-1].low[axis] = taken.high[axis]
			}
		}
	}
	f.job.Work += int64(80 + 6*len(s.spaces) + len(pieces)*(30+2*kept+2*len(pieces)))
	s.spaces, f.pieces = s.spaces[:kept], pieces
	for i := range pieces {
		// Of two equal pieces, the later is kept.
		if piece := &pieces[i].box; !anyContains(pieces[i+1:], piece) && !anyContains(s.spaces, piece) {
			s.spaces = append(s.spaces, f.newSpace(*piece))
		}
	}
	if len(s.spaces) > mostSpaces {
		f.job.Work += 150 * int64(len(s.spaces))
		slices.SortStableFunc(s.spaces, func(a, b space) int { return cmp.Compare(b.bulk, a.bulk) })
		s.spaces = s.spaces[:mostSpaces*3/4]
	}
}

func anyContains(spaces []space, piece *box) bool {
	for i := range spaces {
		if spaces[i].contains(piece) {
			return true
		}
	}
	return false
}

// addTop adds the space on a block that was just put in the space around. It overhangs the block on the two sides away from the corner.
func (f *Filler) addTop(s *state, p *placement, around *space) {
	top := box{p.low, p.high}
	top.low[2], top.high[2] = p.high[2], around.high[2]
	for axis, extent := range f.blocks[p.block].top {
		if p.mirrored[axis] {
			top.low[axis] = max(p.high[axis]-extent-f.overhang, around.low[axis])
		} else {
			top.high[axis] = min(p.low[axis]+extent+f.overhang, around.high[axis])
		}
	}
	if top.high[2]-top.low[2] >= f.least[2] {
		s.spaces = append(s.spaces, f.newSpace(top))
	}
}

package pile

import (
	"math/bits"

	"github.com/stowage/stowage/internal/wide"
)

// splitWork is the work of splitting a load, for each contact.
const splitWork = 32

// A forceArea is a contact while a load is split, in a stance's coordinates.
type forceArea struct {
	// region is where the force may act in the current attempt. It holds safe, and lies within whole.
	region
	whole, safe region
	// best is the point of safe at which the box below takes a force most safely.
	best [2]uint64
	load load
}

// forceArea returns the area of the contact between x and the box with the index below.
func (p *Pile) forceArea(proof *proof, x *member, below int32) (a forceArea) {
	under := &p.boxes[below]
	shared := under.Intersection(&x.Rectangle)
	a.whole = proof.regionOf(&shared, x.base)
	if proof.tilt > 0 {
		a.safe = a.whole.nearest(&proof.safe[below])
		a.best = a.safe.middle()
		return a
	}
	a.safe = a.whole
	safest := proof.point(under.supportCentre, 2*under.base)
	for axis, side := range [...]int64{shared.Length(), shared.Width()} {
		inset := (proof.parts/8 - proof.margin) * uint64(side)
		a.best[axis] = min(max(safest[axis], a.whole.low[axis]+inset), a.whole.high[axis]-inset)
	}
	return a
}

// An attempt says, in 64ths, how far a split may stray from the safest places.
type attempt struct {
	// widening is how far each region grows from safe towards whole.
	widening uint64
	// spread is how much of each region, around its best point, counts in choosing the sizes of the forces.
	spread int64
}

// attempts go from the safest to the boldest. At rest, where safe is whole, only those that do not widen are of use.
var attempts = [...]attempt{{0, 8}, {0, 32}, {0, 63}, {8, 63}, {24, 63}, {64, 63}}

const attemptsAtRest = 3

// A splitter divides a load among areas so that force and moments are kept exactly.
// It chooses the forces from rounded coordinates, and then places them exactly.
type splitter struct {
	areas   []forceArea
	corners []corner
}

// A corner is a point of an area, rounded, relative to where the load acts.
type corner struct {
	x, y int64
	area int
}

func cross(a, b corner) int64 { return a.x*b.y - a.y*b.x }

// split sets the areas' loads to parts of total, and reports whether it found a way. side is the box's longer side.
func (s *splitter) split(t *stance, total *load, side int64) bool {
	at := [2]uint64{total.moment[0].Over(total.force), total.moment[1].Over(total.force)}
	shift := max(bits.Len64(t.parts*uint64(side))-24, 0)
	tries := attempts[:]
	if t.tilt == 0 {
		tries = tries[:attemptsAtRest]
	}
	for _, try := range tries {
		for i := range s.areas {
			a := &s.areas[i]
			a.region = a.safe.widened(&a.whole, try.widening)
		}
		s.findCorners(at, shift, try.spread)
		if s.chooseForces(total.force) && s.placeForces(total) {
			return true
		}
	}
	return false
}

// findCorners lists the corners of each area, shrunk towards its best point to so many 64ths of its size.
func (s *splitter) findCorners(at [2]uint64, shift int, sixtyFourths int64) {
	s.corners = s.corners[:0]
	for i := range s.areas {
		p := &s.areas[i]
		var low, high [2]int64
		for axis := range at {
			relative := func(v uint64) int64 { return int64(v>>shift - at[axis]>>shift) }
			best := relative(p.best[axis]) * (64 - sixtyFourths)
			low[axis], high[axis] = best+relative(p.low[axis])*sixtyFourths, best+relative(p.high[axis])*sixtyFourths
		}
		s.corners = append(s.corners,
			corner{low[0], low[1], i}, corner{high[0], low[1], i}, corner{high[0], high[1], i}, corner{low[0], high[1], i})
	}
}

// chooseForces finds three corners whose triangle holds the load, and gives their areas
// forces by the lever rule. It reports false if the load is outside all the corners' hull.
func (s *splitter) chooseForces(force uint64) bool {
	first := s.corners[0]
	left, right := first, first // the corners furthest round from first, each way
	for _, c := range s.corners[1:] {
		switch side := cross(first, c); {
		case side > 0 || side == 0 && first.x*c.x+first.y*c.y < 0:
			if left == first || cross(left, c) > 0 {
				left = c
			}
		case side < 0 && cross(right, c) < 0:
			right = c
		}
	}
	parts := [3]int64{cross(left, right), cross(right, first), cross(first, left)}
	sum := parts[0] + parts[1] + parts[2]
	if parts[0] < 0 || sum == 0 {
		return false
	}
	for i := range s.areas {
		s.areas[i].load.force = 0
	}
	toLeft, toRight := uint64(wide.MulDiv(int64(force), parts[1], sum)), uint64(wide.MulDiv(int64(force), parts[2], sum))
	s.areas[left.area].load.force += toLeft
	s.areas[right.area].load.force += toRight
	s.areas[first.area].load.force += force - toLeft - toRight
	return true
}

// placeForces gives the areas' forces moments that add up to total's, with each force on
// its area, and reports whether there are such. The forces start at the best points.
// They then move towards the edges a quarter of the way at a time, until the sum is right.
func (s *splitter) placeForces(total *load) bool {
	for axis, wanted := range total.moment {
		var sum wide.Uint128
		for i := range s.areas {
			p := &s.areas[i]
			p.load.moment[axis] = wide.Product(p.load.force, p.best[axis])
			sum = sum.Plus(p.load.moment[axis])
		}
		raise, missing := sum.Less(wanted), sum.Minus(wanted)
		if raise {
			missing = wanted.Minus(sum)
		}
		for quarter := uint64(0); missing != (wide.Uint128{}); quarter++ {
			if quarter == 4 {
				return false
			}
			for i := range s.areas {
				missing = missing.Minus(s.areas[i].move(axis, raise, quarter, missing))
			}
		}
	}
	return true
}

// move changes the area's moment by moving its force one quarter of the way from the best
// point to an edge, or less if that would change it by more than most. It returns the change.
func (p *forceArea) move(axis int, raise bool, quarter uint64, most wide.Uint128) wide.Uint128 {
	way := p.best[axis] - p.low[axis]
	if raise {
		way = p.high[axis] - p.best[axis]
	}
	change := wide.Product(p.load.force, (way+quarter)/4) // the four steps add up to way
	if most.Less(change) {
		change = most
	}
	if raise {
		p.load.moment[axis] = p.load.moment[axis].Plus(change)
	} else {
		p.load.moment[axis] = p.load.moment[axis].Minus(change)
	}
	return change
}

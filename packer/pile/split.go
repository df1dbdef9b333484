package pile

import (
	"math/bits"

	"github.com/stowage/stowage/internal/wide"
)

// splitWork is the work of splitting a load, for each contact.
const splitWork = 32

// A forceArea is the part of a contact on which a force may act, in a stance's coordinates.
type forceArea struct {
	low, high [2]uint64
	// best is the point at which the box below takes a force most safely.
	best [2]uint64
	load load
}

// forceArea returns the area of the contact between x and a box under it.
func (t *stance) forceArea(x, under *member) (p forceArea) {
	r := under.Intersection(&x.Rectangle)
	by, safest := t.shift(2*x.base), t.point(under.supportCentre, 2*under.base)
	for axis, edges := range [2][2]uint64{{uint64(r.X0), uint64(r.X1)}, {uint64(r.Y0), uint64(r.Y1)}} {
		from, to, side := t.parts*edges[0]+by[axis], t.parts*edges[1]+by[axis], edges[1]-edges[0]
		p.low[axis], p.high[axis] = from+t.margin*side, to-t.margin*side
		eighth := t.parts / 8 * side
		p.best[axis] = min(max(safest[axis], from+eighth), to-eighth)
	}
	return p
}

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

// split sets the areas' loads to parts of total, and reports whether it found a way. It
// tries first to keep each force near its area's best point. side is the box's longer side, in parts.
func (s *splitter) split(total *load, side uint64) bool {
	if len(s.areas) == 1 {
		s.areas[0].load.force = total.force
		return s.placeForces(total)
	}
	at := [2]uint64{total.moment[0].Over(total.force), total.moment[1].Over(total.force)}
	shift := max(bits.Len64(side)-24, 0)
	for _, sixtyFourths := range [...]int64{8, 32, 63} {
		s.findCorners(at, shift, sixtyFourths)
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

// Package trim brings a vehicle's centre of gravity towards the middle of its width, and a pile to the middle of its deck, by changes that keep every other rule.
// It works in the order's own lengths, since the fillers' steps may be too coarse to centre anything.
package trim

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/internal/wide"
)

// A Unit is in its place.
type Unit struct {
	Goods    int
	At, Size [3]int64
	// Weight is above 0, and the sum over a load fits 63 bits.
	Weight     int64
	Stop       int
	HasMaxLoad bool
}

// Offsets from the middle are in parts of which the width has 2²¹. A load within near is left as it is.
// Walls slide against each other only beyond far, since the load is then harder to brace.
const (
	half = 1 << 20
	near = 2 * half * 20 / 1000
	far  = 2 * half * 45 / 1000
)

type load struct {
	width, weight int64
	// moment is the sum of each unit's mass times its offset.
	moment int64
}

// wholeMass is about the mass of a load.
const wholeMass = 1 << 36

func (l *load) mass(u *Unit) int64 { return wide.MulDiv(u.Weight, wholeMass, l.weight) }

func (l *load) offset(u *Unit) int64 { return wide.MulDiv(2*u.At[1]+u.Size[1], half, l.width) - half }

func (l *load) sums(units []Unit) (mass, moment int64) {
	for i := range units {
		each := l.mass(&units[i])
		mass, moment = mass+each, moment+each*l.offset(&units[i])
	}
	return mass, moment
}

func (l *load) within(offset int64) bool { return abs(l.moment) <= offset*wholeMass }

func abs(v int64) int64 { return max(v, -v) }

func loadOf(units []Unit, width int64) load {
	l := load{width: width}
	for i := range units {
		l.weight += units[i].Weight
	}
	_, l.moment = l.sums(units)
	return l
}

// Lean returns how far the centre of gravity of some units is from the middle, in thousandths of the width.
func Lean(units []Unit, width int64) int64 {
	return abs(loadOf(units, width).moment) / wholeMass * 1000 / (2 * half)
}

// Centre rearranges units, which are in an order of loading before and after, in a hold of this width.
func Centre(units []Unit, width int64) {
	l := loadOf(units, width)
	if l.within(near) {
		return
	}
	l.exchange(units)
	l.slide(units)
	if l.within(far) {
		return
	}
	walls := split(units)
	for range 2 {
		for _, wall := range walls {
			l.mirror(wall)
		}
		for _, wall := range walls {
			l.rotate(wall)
		}
	}
	if l.within(far) {
		return
	}
	// Each wall is centred by itself first, so that one does not go to the far side to make up for another.
	for _, wall := range walls {
		_, own := l.sums(wall)
		l.slideBy(wall, own)
	}
	for _, wall := range walls {
		l.slide(wall)
	}
}

// reach is how many of its like a unit is compared with.
const reach = 48

// exchange swaps units of one size, stop and level. Load limits rule that out, unless nothing is stacked.
func (l *load) exchange(units []Unit) {
	if slices.ContainsFunc(units, func(u Unit) bool { return u.HasMaxLoad }) && slices.ContainsFunc(units, func(u Unit) bool { return u.At[2] > 0 }) {
		return
	}
	compare := func(a, b *Unit) int {
		return cmp.Or(slices.Compare(a.Size[:], b.Size[:]), cmp.Compare(a.Stop, b.Stop), cmp.Compare(a.At[2], b.At[2]))
	}
	like := make([]*Unit, len(units))
	for i := range units {
		like[i] = &units[i]
	}
	slices.SortStableFunc(like, compare)
	for i, a := range like {
		for _, b := range like[i+1 : min(i+reach, len(like))] {
			if l.within(near) || compare(a, b) != 0 {
				break
			}
			moment := l.moment + (l.mass(a)-l.mass(b))*(l.offset(b)-l.offset(a))
			if abs(moment) < abs(l.moment) {
				*a, *b = *b, *a
				a.At, b.At, l.moment = b.At, a.At, moment
			}
		}
	}
}

// split sorts the units into walls, from the front. No unit crosses the plane between two walls, and none
// beyond it is for a later stop than one before it. So each wall can be changed with no regard to the others.
func split(units []Unit) (walls [][]Unit) {
	byX := slices.SortedFunc(slices.Values(units), func(a, b Unit) int { return cmp.Compare(a.At[0], b.At[0]) })
	latest := make([]int, len(byX))
	for i := len(byX) - 1; i >= 0; i-- {
		latest[i] = max(byX[i].Stop, latest[min(i+1, len(byX)-1)])
	}
	var planes []int64
	end, earliest, first := int64(0), byX[0].Stop, 0
	for i, u := range byX {
		if i > 0 && end <= u.At[0] && earliest >= latest[i] {
			planes, walls, first = append(planes, u.At[0]), append(walls, units[first:i]), i
		}
		end, earliest = max(end, u.At[0]+u.Size[0]), min(earliest, u.Stop)
	}
	wallOf := func(u Unit) int {
		index, _ := slices.BinarySearch(planes, u.At[0]+1)
		return index
	}
	slices.SortStableFunc(units, func(a, b Unit) int { return wallOf(a) - wallOf(b) })
	return append(walls, units[first:])
}

func (l *load) mirror(wall []Unit) {
	_, own := l.sums(wall)
	if l.within(near) || abs(l.moment-2*own) >= abs(l.moment) {
		return
	}
	for i := range wall {
		wall[i].At[1] = l.width - wall[i].At[1] - wall[i].Size[1]
	}
	l.moment -= 2 * own
}

func span(units []Unit) (low, high int64) {
	low = units[0].At[1]
	for i := range units {
		low, high = min(low, units[i].At[1]), max(high, units[i].At[1]+units[i].Size[1])
	}
	return low, high
}

// rotate finds the plane along a wall, crossed by no unit, whose two sides had best change places.
func (l *load) rotate(wall []Unit) {
	if l.within(near) {
		return
	}
	low, high := span(wall)
	mass, own := l.sums(wall)
	cut, best, end, before := low, l.moment, low, int64(0)
	for _, u := range slices.SortedFunc(slices.Values(wall), func(a, b Unit) int { return cmp.Compare(a.At[1], b.At[1]) }) {
		moment := l.moment + before*wide.MulDiv(high-u.At[1], 2*half, l.width) - (mass-before)*wide.MulDiv(u.At[1]-low, 2*half, l.width)
		if end <= u.At[1] && abs(moment) < abs(best) {
			cut, best = u.At[1], moment
		}
		end, before = max(end, u.At[1]+u.Size[1]), before+l.mass(&u)
	}
	for i := range wall {
		if y := &wall[i].At[1]; *y < cut {
			*y += high - cut
		} else {
			*y -= cut - low
		}
	}
	_, after := l.sums(wall)
	l.moment += after - own
}

func (l *load) slide(units []Unit) {
	if !l.within(near) {
		l.slideBy(units, l.moment)
	}
}

// slideBy moves units together, as far as the sides allow, to cancel a moment.
func (l *load) slideBy(units []Unit, moment int64) {
	low, high := span(units)
	mass, own := l.sums(units)
	distance := l.round(wide.MulDiv(min(abs(moment)/max(mass, 1), 2*half), l.width, 2*half))
	if moment > 0 {
		distance = -min(distance, low)
	} else {
		distance = min(distance, l.width-high)
	}
	for i := range units {
		units[i].At[1] += distance
	}
	_, after := l.sums(units)
	l.moment += after - own
}

// round makes a distance one that a loader can measure: a multiple of the largest power of ten within a hundredth of the width.
func (l *load) round(distance int64) int64 {
	step := int64(1)
	for step <= l.width/1000 {
		step *= 10
	}
	return (distance + step/2) / step * step
}

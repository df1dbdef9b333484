package pallet

import (
	"math"
	"slices"

	"github.com/stowage/stowage/packer/internal/geometry"
	"github.com/stowage/stowage/packer/plan/internal/beam"
)

// The weights in a move's score, which an evolution strategy chose on generated grocery orders.
const (
	// These favour the units that are widest, heaviest and tallest, and lightWeight holds back one of under half the heaviest's weight.
	wideWeight, heavyWeight, tallWeight, lightWeight = 62, 17, 58, 15
	// commonWeight favours a height that many units share, since they can make a level together.
	commonWeight = 58
	// gapWeight counts against a strip of the space that is too narrow to use, and openWeight against a side of the space that is not spanned.
	gapWeight, openWeight = 110, 14
	// overWeight counts against the part above the ideal height, and edgeWeight against the distance from the deck's edges.
	overWeight, edgeWeight = 320, 22
	// touchWeight favours sides that touch a neighbour or the deck's edge, and evenWeight a top that is level with a neighbour's.
	touchWeight, evenWeight = 70, 33
	// supportWeight favours the part of the base that rests on something, and bridgeWeight resting on several units.
	supportWeight, bridgeWeight = 9, 4
	// crushWeight counts against resting on a unit of under half the weight, and against a weak unit that is low.
	crushWeight = 115
)

// one is a whole, in the fractions that the weights multiply. A doubling is as much in a logarithm.
const one = 256

// A chooser is the scratch memory for ranking the moves on one level.
type chooser struct {
	ranked []beam.Ranked[Move]
	// most is the number of moves wanted, and bar the score that a further one must beat.
	most int
	bar  int64
	// heights are all those that a unit may have, and areas the coarse base area of the units left at each.
	heights, areas []int64
	// heaviest, widest and tallest are logarithms: the most among the units left.
	heaviest, widest, tallest int64
	// bearers have their tops on the level, and neighbours reach above it. Both are those at the current space.
	bearers, neighbours []unit
	tried               [][2]int64
}

// choose ranks up to most moves on the lowest level that has any, and drops the levels under that one.
func (f *Filler) choose(s *state, most int) {
	f.ranked, f.most, f.bar = f.ranked[:0], most, math.MinInt64
	if s.total.Units == f.units {
		return
	}
	f.survey(s)
	for len(s.spaces) > 0 {
		z := int64(math.MaxInt64)
		for i := range s.spaces {
			z = min(z, s.spaces[i].z)
		}
		f.job.Work += int64(3 * len(s.spaces))
		for i := range s.spaces {
			if s.spaces[i].z == z {
				f.rankSpace(s, &s.spaces[i])
			}
		}
		if len(f.ranked) > 0 {
			// The last choice is to leave the level empty, but not the deck, nor the highest level.
			if z > 0 && z < s.height && len(f.ranked) < most {
				f.ranked = append(f.ranked, beam.Ranked[Move]{Move: Move{kind: none, at: [3]int64{0, 0, z}}})
			}
			return
		}
		f.leave(s, z)
	}
}

func (f *Filler) survey(s *state) {
	f.areas = append(f.areas[:0], make([]int64, len(f.heights))...)
	f.heaviest, f.widest, f.tallest = 0, 0, 0
	for i, left := range s.left {
		if left == 0 {
			continue
		}
		k := &f.kinds[i]
		f.heaviest, f.widest, f.tallest = max(f.heaviest, k.logWeight), max(f.widest, k.area[0]), max(f.tallest, k.side[0])
		for t := range k.Turns {
			if t == 0 || k.heights[t] != k.heights[t-1] {
				f.areas[k.heights[t]] += int64(left) * f.coarse(k.Turns[t][0]) * f.coarse(k.Turns[t][1])
			}
		}
		f.job.Work += 15
	}
}

// gather lists the bearers and neighbours of a space, and returns the bearers' coarse area within it.
func (f *Filler) gather(s *state, space *level) (area int64) {
	f.bearers, f.neighbours = f.bearers[:0], f.neighbours[:0]
	lowest, reach := space.z-f.job.Tolerance, f.narrowest/2
	around := geometry.Rectangle{X0: space.X0 - reach, Y0: space.Y0 - reach, X1: space.X1 + reach, Y1: space.Y1 + reach}
	for i := range s.units {
		switch u := &s.units[i]; {
		case u.top < lowest:
		case u.top > space.z && u.Touches(&around):
			f.neighbours = append(f.neighbours, *u)
		case u.Overlaps(&space.Rectangle):
			f.bearers = append(f.bearers, *u)
			area += f.shared(&u.Rectangle, &space.Rectangle)
		}
	}
	f.job.Work += int64(40 + 3*len(s.units))
	if space.z == 0 {
		return math.MaxInt64 / 100
	}
	return area
}

func (f *Filler) shared(a, b *geometry.Rectangle) int64 {
	return f.coarse(max(min(a.X1, b.X1)-max(a.X0, b.X0), 0)) * f.coarse(max(min(a.Y1, b.Y1)-max(a.Y0, b.Y0), 0))
}

func (f *Filler) rankSpace(s *state, space *level) {
	borne := f.gather(s, space)
	if space.z > 0 && len(f.bearers) == 0 {
		return
	}
	hold := &f.job.Hold
	length, width, headroom := space.Length(), space.Width(), hold.Sides[2]-space.z
	const mostByPlace = one * (touchWeight + supportWeight + evenWeight + bridgeWeight)
	for i, left := range s.left {
		if left == 0 {
			continue
		}
		k := &f.kinds[i]
		f.job.Work += int64(4 * len(k.Turns))
		for t := range k.Turns {
			turn := &k.Turns[t]
			area := f.coarse(turn[0]) * f.coarse(turn[1])
			if (length-turn[0])|(width-turn[1])|(headroom-turn[2])|(100*borne-int64(f.job.MinSupport)*area) < 0 {
				continue
			}
			f.job.Work += 40
			score := f.unitScore(k, t, space)
			if score+mostByPlace > f.bar && hold.Room(&s.total, k.Goods, 1) == 1 {
				f.rankPlaces(Move{kind: int32(i), turn: int32(t)}, space, score)
			}
		}
	}
}

// unitScore returns the part of a move's score that does not depend on the place within the space.
func (f *Filler) unitScore(k *kind, t int, space *level) int64 {
	turn := &k.Turns[t]
	score := wideWeight*(k.area[t]-f.widest) + heavyWeight*(k.logWeight-f.heaviest) + tallWeight*(min(k.side[t], k.side[0])-f.tallest) - tallWeight*(k.side[t]-k.side[0])
	score -= lightWeight * max(f.heaviest-k.logWeight-one, 0)
	deck := f.coarse(f.job.Hold.Sides[0])*f.coarse(f.job.Hold.Sides[1]) + 1
	score += commonWeight * (min(f.areas[k.heights[t]], deck/2)*2*one/deck - one)
	for axis, room := range [2]int64{space.Length(), space.Width()} {
		if gap := room - turn[axis]; gap < f.narrowest+f.narrowest/2 {
			score -= gapWeight * f.part(gap, room)
		} else {
			score -= openWeight * one
		}
	}
	if over := space.z + turn[2] - f.ideal; over > 0 {
		score -= overWeight * f.part(min(over, f.ideal), f.ideal)
	}
	if k.HasMaxLoad && k.MaxLoad < 2*k.Weight || k.Slender {
		score -= crushWeight * f.part(max(f.ideal-space.z-turn[2], 0), f.ideal)
	}
	return score - int64(k.class)<<24
}

// part returns a length as a fraction of one that is no shorter.
func (f *Filler) part(length, whole int64) int64 {
	return int64(uint32(f.coarse(length)*one) / uint32(f.coarse(whole)+1))
}

// mostBearers is how many tops in a space are tried as a footing.
const mostBearers = 4

// rankPlaces tries a unit in the corners of the space, and in those of the tops under it.
func (f *Filler) rankPlaces(m Move, space *level, score int64) {
	turn := &f.kinds[m.kind].Turns[m.turn]
	f.tried = f.tried[:0]
	lastX, lastY := space.X1-turn[0], space.Y1-turn[1]
	best, bestScore := m, int64(math.MinInt64)
	for i := -1; i < min(len(f.bearers), mostBearers); i++ {
		guide := &space.Rectangle
		if i >= 0 {
			guide = &f.bearers[i].Rectangle
		}
		for corner := range 4 {
			x, y := guide.X0, guide.Y0
			if corner&1 != 0 {
				x = guide.X1 - turn[0]
			}
			if corner&2 != 0 {
				y = guide.Y1 - turn[1]
			}
			at := [2]int64{max(space.X0, min(x, lastX)), max(space.Y0, min(y, lastY))}
			f.job.Work += 8
			if slices.Contains(f.tried, at) {
				continue
			}
			f.tried = append(f.tried, at)
			m.at = [3]int64{at[0], at[1], space.z}
			if byPlace, stands := f.placeScore(m); stands && score+byPlace > bestScore {
				best, bestScore = m, score+byPlace
			}
		}
	}
	if bestScore > f.bar {
		f.ranked, f.bar = beam.Rank(f.ranked, f.most, best, bestScore)
	}
}

// placeScore returns the part of a move's score that depends on its place, and whether the unit seems to stand there.
func (f *Filler) placeScore(m Move) (score int64, stands bool) {
	u := f.unitOf(m)
	f.job.Work += int64(15 + 6*len(f.bearers))
	score, stands = f.footingScore(&u)
	if !stands {
		return 0, false
	}
	sides := &f.job.Hold.Sides
	length, width := u.Length(), u.Width()
	near := f.narrowest / 8
	edgeX, edgeY := min(u.X0, sides[0]-u.X1), min(u.Y0, sides[1]-u.Y1)
	var touching, even int64
	if edgeX <= near {
		touching += width
	}
	if edgeY <= near {
		touching += length
	}
	for i := range f.neighbours {
		n := &f.neighbours[i]
		alongX, alongY := min(n.X1, u.X1)-max(n.X0, u.X0), min(n.Y1, u.Y1)-max(n.Y0, u.Y0)
		along, gap := max(alongX, alongY, 0), -min(alongX, alongY)
		if gap <= near {
			touching += along
		}
		if n.top == u.top && gap <= 4*near {
			even += along
		}
	}
	f.job.Work += int64(30 + 5*len(f.neighbours))
	around := length + width
	score += touchWeight*f.part(min(touching/2, around), around) + evenWeight*f.part(min(2*even, around), around)
	return score - edgeWeight*(f.part(edgeX, sides[0])+f.part(edgeY, sides[1])), true
}

func (f *Filler) footingScore(u *unit) (score int64, stands bool) {
	if u.base == 0 {
		return supportWeight * one, true
	}
	weight := f.kinds[u.kind].Weight
	var borne, contacts int64
	bounds, crushes := geometry.NoBounds(), false
	for i := range f.bearers {
		b := &f.bearers[i]
		if !b.Overlaps(&u.Rectangle) {
			continue
		}
		under := &f.kinds[b.kind]
		if under.Slender || under.HasMaxLoad && under.MaxLoad < weight {
			return 0, false
		}
		borne += f.shared(&b.Rectangle, &u.Rectangle)
		if b.top == u.base {
			bounds.Extend(&b.Rectangle)
			contacts++
			crushes = crushes || 2*under.Weight < weight
		}
	}
	area := f.coarse(u.Length()) * f.coarse(u.Width())
	if contacts == 0 || 100*borne < int64(f.job.MinSupport)*area {
		return 0, false
	}
	overCentre := 2*bounds.X0 < u.X0+u.X1 && u.X0+u.X1 < 2*bounds.X1 && 2*bounds.Y0 < u.Y0+u.Y1 && u.Y0+u.Y1 < 2*bounds.Y1
	score = supportWeight*min(borne, area)*one/max(area, 1) + bridgeWeight*min(contacts-1, 1)*one
	if crushes {
		score -= crushWeight * one
	}
	return score, overCentre || !f.job.Balance
}

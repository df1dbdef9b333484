package space

import (
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/internal/geometry"
)

// A lister lists the places for the item in one bin.
type lister struct {
	*search
	bin     *bin
	rank    int32
	scoring bool // whether the bin is ready for scores
	// workLimit and countLimit are where the listing stops.
	workLimit, countLimit int
}

// list adds a bin's places to the candidates, from the lowest space up. rank is the number
// of fuller bins that are compared with it. A thorough listing tries more places in each space.
func (s *search) list(b *bin, rank int, thorough bool) {
	l := lister{search: s, bin: b, rank: int32(rank), workLimit: s.Work + stepWork, countLimit: len(s.candidates) + maxCandidates}
	s.Work += len(b.spaces)
	orientations := s.orientations
	if s.onGrid {
		orientations = orientations[:1]
	}
	for i := 0; i < len(b.spaces) && !l.done(); i++ {
		space := &b.spaces[i]
		if i == 0 || space.z != b.spaces[i-1].z {
			s.listed.reset()
		}
		s.floor = s.floor[:0]
		var floorArea wide.Uint128
		for orientation, e := range orientations {
			if e.length > space.Length() || e.width > space.Width() || e.height > s.config.Height-space.z {
				continue
			}
			if !s.standsAlone(b, orientation) && (space.z > 0 || !s.mayStand(b, orientation)) {
				continue
			}
			if len(s.floor) == 0 {
				floorArea = l.findFloor(space)
			}
			base := rectangle{X1: e.length, Y1: e.width}
			switch {
			case !base.CoveredBy(floorArea, s.config.MinSupport):
			case thorough:
				l.listThoroughly(space, orientation)
			default:
				l.listCorners(space, orientation)
			}
		}
	}
}

func (l *lister) done() bool { return l.Work >= l.workLimit || len(l.candidates) >= l.countLimit }

// findFloor sets floor to the parts of tiles that would carry a box in the space, and returns their area.
func (l *lister) findFloor(space *plane) (area wide.Uint128) {
	tiles := tilesBetween(l.bin.tiles, l.config.lowestCarrying(space.z), space.z)
	l.Work += len(tiles)
	for i := range tiles {
		if t := &tiles[i]; t.Overlaps(&space.rectangle) {
			part := t.Intersection(&space.rectangle)
			l.floor = append(l.floor, plane{part, t.z})
			area = area.Plus(part.Area())
		}
	}
	return area
}

// lowestCarrying returns the height of the lowest tile that carries a base at z.
// The tolerance is for boxes' tops, and not for the bin's floor.
func (c *Config) lowestCarrying(z int64) int64 { return max(z-c.Tolerance, min(z, 1)) }

// listCorners tries the item in each corner of the space and, where it needs support, of each tile of its floor.
// An empty bin's corners are all alike. Its first item takes the one at the origin, so that a smaller bin could hold it as it lies.
func (l *lister) listCorners(space *plane, orientation int) {
	e := l.orientations[orientation]
	if l.onGrid || l.bin.pile.Len() == 0 {
		l.try(space.X0, space.Y0, space.z, orientation)
		return
	}
	corners := func(r *rectangle) {
		for _, y := range [...]int64{r.Y0, r.Y1 - e.width} {
			for _, x := range [...]int64{r.X0, r.X1 - e.length} {
				l.try(min(max(x, space.X0), space.X1-e.length), min(max(y, space.Y0), space.Y1-e.width), space.z, orientation)
			}
		}
	}
	corners(&space.rectangle)
	if l.config.needsSupport() && space.z > 0 {
		for i := range l.floor {
			corners(&l.floor[i].rectangle)
			if l.bin.tilt > 0 && l.floor[i].z == space.z {
				l.tryCentred(space, &l.floor[i].rectangle, orientation)
			}
		}
	}
}

// tryCentred tries the item over the middle of a tile, as far as the space lets it, along each axis where no other item
// would fit beside it. A push then finds the most margin on both sides, and a larger item can rest on it.
func (l *lister) tryCentred(space *plane, tile *rectangle, orientation int) {
	e := l.orientations[orientation]
	if min(tile.Length()-e.length, tile.Width()-e.width) >= l.narrowest {
		return
	}
	divisor := l.divisorWith(e)
	along := func(from, until, side, least, most int64) [2]int64 {
		at := [2]int64{from, until - side}
		if until-from-side < l.narrowest {
			middle := (from + until - side) / (2 * divisor) * divisor
			at = [2]int64{middle, middle}
		}
		return [2]int64{min(max(at[0], least), most-side), min(max(at[1], least), most-side)}
	}
	xs, ys := along(tile.X0, tile.X1, e.length, space.X0, space.X1), along(tile.Y0, tile.Y1, e.width, space.Y0, space.Y1)
	for i := range xs {
		l.try(xs[i], ys[i], space.z, orientation)
	}
}

// divisorWith returns what divides every side and coordinate in the bin, and the item's sides. A centred place is rounded to it, so that positions are as round as the sides.
func (l *lister) divisorWith(e extent) int64 {
	return wide.GCD(e.length, wide.GCD(e.width, wide.GCD(e.height, l.bin.divisor)))
}

// listThoroughly tries the item at every pair of an x and a y at which it is flush
// with a tile of the floor, or centred on one or on all, as far as the space lets it.
func (l *lister) listThoroughly(space *plane, orientation int) {
	e := l.orientations[orientation]
	divisor := l.divisorWith(e)
	add := func(to []int64, from, until, side, least, most int64) []int64 {
		for _, v := range [...]int64{from, until - side, (from + until - side) / (2 * divisor) * divisor} {
			if v = min(max(v, least), most-side); !slices.Contains(to, v) {
				to = append(to, v)
			}
		}
		return to
	}
	l.xs, l.ys = l.xs[:0], l.ys[:0]
	over := func(r *rectangle) {
		l.Work += len(l.xs) + len(l.ys)
		l.xs = add(l.xs, r.X0, r.X1, e.length, space.X0, space.X1)
		l.ys = add(l.ys, r.Y0, r.Y1, e.width, space.Y0, space.Y1)
	}
	bounds := geometry.NoBounds()
	for i := 0; i < len(l.floor) && !l.done(); i++ {
		over(&l.floor[i].rectangle)
		bounds.Extend(&l.floor[i].rectangle)
	}
	over(&bounds)
	for i := 0; i < len(l.ys) && !l.done(); i++ {
		for _, x := range l.xs {
			l.try(x, l.ys[i], space.z, orientation)
		}
	}
}

// try lists a place with its screening score, unless it is listed already or the floor's tiles rule it out.
func (l *lister) try(x, y, z int64, orientation int) {
	l.Work += 4
	if l.done() || !l.listed.add(place{x: x, y: y, orientation: int32(orientation)}, l.scale, &l.Work) {
		return
	}
	e := l.orientations[orientation]
	base := plane{rectangle{X0: x, Y0: y, X1: x + e.length, Y1: y + e.width}, z}
	l.Work += len(l.floor)
	touches, supported, bounds := false, wide.Uint128{}, geometry.NoBounds()
	for i := range l.floor {
		if t := &l.floor[i]; t.Overlaps(&base.rectangle) {
			part := t.Intersection(&base.rectangle)
			touches, supported = touches || t.z == z, supported.Plus(part.Area())
			if t.z == z || l.bin.gapsBear {
				bounds.Extend(&part)
			}
		}
	}
	if !touches || !base.CoveredBy(supported, l.config.MinSupport) {
		return
	}
	if l.config.Balance && z > 0 && l.tipsOff(&base.rectangle, &bounds, e.height) {
		return
	}
	l.Work += 32 + len(l.bin.tiles)
	c := candidate{0, x, y, z, l.bin, int32(orientation), l.rank}
	if !l.lowestFirst() {
		if !l.scoring {
			l.scoring = true
			l.assess(l.bin, &l.assessed[l.rank])
			l.use(l.suitedWeights().screening[:], l.bin)
		}
		c.score = l.placeScore(&c)
	} else {
		c.score = -(l.scale.of(z)<<32 | l.scale.of(y)<<16 | l.scale.of(x))
	}
	l.candidates = append(l.candidates, c)
}

// tipsOff reports whether a box would tip, by itself, off contacts that have these bounds.
func (l *lister) tipsOff(base, bounds *rectangle, height int64) bool {
	twiceX, twiceY := base.X0+base.X1, base.Y0+base.Y1
	twiceMargin := min(twiceX-2*bounds.X0, 2*bounds.X1-twiceX, twiceY-2*bounds.Y0, 2*bounds.Y1-twiceY)
	return twiceMargin <= 0 || wide.Product(uint64(twiceMargin), 100).Less(wide.Product(uint64(height), uint64(l.bin.tilt)))
}

// A place is a candidate among those of one bin and one height.
type place struct {
	x, y        int64
	orientation int32
	next        int32 // the place before it in its bucket, counted from 1
}

// A placeSet holds the places that were tried at one height, where overlapping spaces share many.
type placeSet struct {
	buckets [64]int32
	places  []place
}

func (s *placeSet) reset() {
	if len(s.places) > 0 {
		s.buckets, s.places = [64]int32{}, s.places[:0]
	}
}

// add reports whether the place is new. It hashes scaled coordinates, so that its work does not depend on the unit.
func (s *placeSet) add(p place, scale scale, work *int) bool {
	bucket := &s.buckets[uint64(scale.of(p.x)<<24|scale.of(p.y)<<4|int64(p.orientation))*0x9e3779b97f4a7c15>>58]
	for at := *bucket; at > 0; at = s.places[at-1].next {
		*work++
		if q := &s.places[at-1]; q.x == p.x && q.y == p.y && q.orientation == p.orientation {
			return false
		}
	}
	p.next = *bucket
	s.places = append(s.places, p)
	*bucket = int32(len(s.places))
	return true
}

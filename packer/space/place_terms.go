package space

import (
	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/internal/geometry"
)

// surroundings is what lies under and around a place, in scaled measures.
type surroundings struct {
	// under is the volume from the floor up to the tiles under the base, and carrying the area of those that carry it.
	under, carrying int64
	// bounds is the smallest rectangle around what carries the base, in exact coordinates.
	bounds rectangle
	// touching is the area of the sides that touches other stacks.
	touching int64
	// These are lengths of the outline, by the height of the tile next to it.
	levelTop, levelBase, aboveTop, belowBase int64
	// nearTop is the length of the outline that faces a tile level with the top across a small gap.
	nearTop int64
	// evenTop is the part of levelTop and nearTop that is exactly level, so that one box could rest on both.
	evenTop int64
	// steps and matches sum, along the outline, how the box changes the step to the next tile:
	// the part of the step that would stay empty, and the chance that one item levels it.
	steps, matches int64
	// gaps are the exact distances to the next higher tile or wall: towards x = 0, away from it, and the same for y.
	gaps [4]int64
}

// surroundingsOf compares a place with every tile.
func (s *search) surroundingsOf(tiles []plane, base *plane, top int64) (a surroundings) {
	c, scale, r := &s.config, s.scale, base.rectangle
	a.bounds = geometry.NoBounds()
	i := 0
	for ; i < len(tiles) && tiles[i].z <= base.z; i++ {
		t := &tiles[i]
		if !t.Touches(&r) {
			continue
		}
		alongX, alongY := min(t.X1, r.X1)-max(t.X0, r.X0), min(t.Y1, r.Y1)-max(t.Y0, r.Y0)
		if min(alongX, alongY) == 0 {
			s.addNeighbour(&a, scale.of(alongX+alongY), t.z, base.z, top)
			continue
		}
		area := scale.of(alongX) * scale.of(alongY)
		a.under += area * scale.of(t.z)
		if t.z >= base.z-c.Tolerance {
			a.carrying += area
			a.bounds.Extend(&t.rectangle)
		}
	}
	a.bounds = a.bounds.Intersection(&r)
	// The other tiles are higher, and so beside the place. A negative distance is a huge unsigned one.
	left, right, front, back := uint64(r.X0), uint64(c.Length-r.X1), uint64(r.Y0), uint64(c.Width-r.Y1)
	for ; i < len(tiles); i++ {
		t := &tiles[i]
		toLeft, toRight, toFront, toBack := r.X0-t.X1, t.X0-r.X1, r.Y0-t.Y1, t.Y0-r.Y1
		offX, offY := ^(toLeft&toRight)>>63, ^(toFront&toBack)>>63 // all ones unless they overlap along the axis
		left, right = min(left, uint64(toLeft|offY)), min(right, uint64(toRight|offY))
		front, back = min(front, uint64(toFront|offX)), min(back, uint64(toBack|offX))
		gap := max(toLeft, toRight, toFront, toBack) | offX&offY
		if gap != 0 && distance(t.z, top) > c.Tolerance || gap < 0 {
			continue
		}
		edge := scale.of(max(min(t.X1, r.X1)-max(t.X0, r.X0), min(t.Y1, r.Y1)-max(t.Y0, r.Y0)))
		if gap == 0 {
			s.addNeighbour(&a, edge, t.z, base.z, top)
		} else {
			near := edge * max(one-s.forecast.length.of(scale.of(gap)), 0) / one
			a.nearTop += near
			if t.z == top {
				a.evenTop += near
			}
		}
	}
	a.gaps = [4]int64{int64(left), int64(right), int64(front), int64(back)}
	return a
}

func distance(a, b int64) int64 { return max(a-b, b-a) }

// addNeighbour adds a tile at height z that runs along an edge of a box from base to top.
func (s *search) addNeighbour(a *surroundings, edge, z, base, top int64) {
	tolerance, upward := s.config.Tolerance, s.forecast.upward
	a.touching += edge * s.scale.of(max(min(z, top)-base, 0))
	if z == top {
		a.evenTop += edge
	}
	if step := distance(z, top); step <= tolerance {
		a.levelTop += edge
	} else {
		at := upward.step(s.scale.of(step))
		a.steps += edge * int64(upward.empty[at])
		a.matches += edge * int64(upward.matching[at])
		if z > top {
			a.aboveTop += edge
		}
	}
	if step := distance(z, base); step <= tolerance {
		a.levelBase += edge
	} else {
		at := upward.step(s.scale.of(step))
		a.steps -= edge * int64(upward.empty[at])
		a.matches -= edge * int64(upward.matching[at])
		if z < base {
			a.belowBase += edge
		}
	}
}

// placeScore works out the place terms, and returns their weighted sum.
// It needs the weights in use to be those of the candidate's bin.
func (s *search) placeScore(at *candidate) int64 {
	c, f, scale, v := &s.config, s.forecast, s.scale, &s.values
	e := s.orientations[at.orientation]
	base := plane{rectangle{X0: at.x, Y0: at.y, X1: at.x + e.length, Y1: at.y + e.width}, at.z}
	a := s.surroundingsOf(at.bin.tiles, &base, at.z+e.height)
	edges := [2]int64{scale.of(e.width), scale.of(e.length)}
	h, z, headroom := scale.of(e.height), scale.of(at.z), scale.of(c.Height-at.z-e.height)
	area := edges[0] * edges[1]

	var walls, closed, narrow, leftover, slivers int64
	for side, toWall := range [...]int64{base.X0, c.Length - base.X1, base.Y0, c.Width - base.Y1} {
		edge, gap := edges[side/2], scale.of(a.gaps[side])
		if toWall == 0 {
			walls += edge
		}
		if gap == 0 {
			closed++
			continue
		}
		tooWide := f.tooWide(gap, side/2)
		narrow += edge * gap * tooWide / sampleSize
		leftover += edge * f.across.of(gap)
		slivers += edge * tooWide / sampleSize
	}
	rise := f.ofHeight.of(z + h)
	v[constant], v[binRank], v[itemVolume] = one, one*int64(at.rank), f.volume.of(area*h)
	v[itemHeight], v[baseArea], v[baseHeight] = f.length.of(h), f.area.of(area), f.ofHeight.of(z)
	v[baseHeightByVolume], v[topHeightSquared] = v[baseHeight]*v[itemVolume]/one, rise*rise/one
	v[cornerDistance] = (scale.of(at.x) + scale.of(at.y)) * one / scaledSide
	v[trappedRoom], v[overhangArea] = f.volume.of(max(area*z-a.under, 0)), f.area.of(max(area-a.carrying, 0))
	if s.item.HasMaxLoad {
		v[trappedRoom] += f.volume.of(max(area*headroom-s.bearableRoom(at.bin, area*h), 0))
	}
	v[wallArea], v[wallEdge] = f.area.of(walls*h), f.length.of(walls)
	v[touchingArea], v[closedSides] = f.area.of(a.touching), closed*closed*one/4
	v[levelTopEdge], v[levelBaseEdge] = f.length.of(a.levelTop), f.length.of(a.levelBase)
	v[aboveTopEdge], v[belowBaseEdge] = f.length.of(a.aboveTop), f.length.of(a.belowBase)
	v[stepLeftover], v[stepMatch] = f.area.of(a.steps), f.length.of(a.matches/sampleSize)
	v[lowHeadroom] = f.volume.of(area * headroom * f.tooTall(headroom) / sampleSize)
	v[headroomLeftover], v[lidArea] = f.volume.of(area*f.upward.of(headroom)), v[baseArea]*(1-min(headroom, 1))
	v[narrowGaps], v[gapLeftover], v[sliverEdge] = f.volume.of(narrow*h), f.volume.of(leftover*h), f.length.of(slivers)
	v[snugFit] = (f.tooWide(scale.of(a.gaps[0]+a.gaps[1]), 0) + f.tooWide(scale.of(a.gaps[2]+a.gaps[3]), 1)) * one / sampleSize
	uncut, cut := s.assessed[at.rank].cutBy(&base.rectangle, at.z+e.height)
	v[uncutMisses], v[cutSpaces] = missed(uncut), cut*(one/sampleSize)
	v[rareUncutMisses] = steep(v[uncutMisses])
	if !c.needsSupport() {
		return s.sum(0, supportTrapped)
	}
	left, bounds := one-rise, &a.bounds
	outside := area - scale.of(bounds.Length())*scale.of(bounds.Width())
	offCentre := scale.of(distance(bounds.X0-base.X0, base.X1-bounds.X1))*edges[0] + scale.of(distance(bounds.Y0-base.Y0, base.Y1-bounds.Y1))*edges[1]
	v[supportTrapped], v[supportOverhang] = v[trappedRoom], v[overhangArea]*left/one
	v[supportCantilever], v[supportOffCentre] = f.area.of(outside)*left/one, f.area.of(offCentre)*left/one
	v[supportLevelTop], v[supportNearTop] = v[levelTopEdge]*left/one, f.length.of(a.nearTop)*left/one
	v[supportGapLeftover], v[supportStepMatch] = f.volume.of(leftover*(h+headroom)), v[stepMatch]*left/one
	v[supportLowHeadroom], v[supportBaseHeight], v[supportTouching] = v[lowHeadroom], v[baseHeightByVolume], v[touchingArea]
	if c.tilt() == 0 {
		return s.sum(0, weightHeight)
	}
	s.Work += len(at.bin.platforms) / 2
	s.setTiltTerms(at, &a)
	return s.sum(0, placeTermCount)
}

// bearableRoom returns the scaled volume that would weigh the item's MaxLoad, at the
// density of the bin's boxes with the item among them. volume is the item's.
func (s *search) bearableRoom(b *bin, volume int64) int64 {
	const most = 1 << 12 // a bound on the multiple, against overflow
	c, weight := &s.config, b.pile.Weight()+s.item.Weight
	volume += wide.MulDiv(s.scale.of(c.Length)*s.scale.of(c.Width)*s.scale.of(c.Height), b.volume, fullShare)
	return volume*min(s.item.MaxLoad/weight, most) + wide.MulDiv(volume, s.item.MaxLoad%weight, weight)
}

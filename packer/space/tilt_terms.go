package space

import (
	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/pile"
)

// A push moves a load sideways on its way down, by the tilt times the height that it passes. So each box leaves
// less of its top fit to carry others, and a column ends early unless a box ties it to its neighbours.
// The terms here estimate that. They only guide the choice: the pile has the proof.

// A platform is the top of a box under a tilt. Its other measures are scaled.
type platform struct {
	plane
	// reach is how far out a heavy load on the top may act and still stand a push that way: towards x = 0,
	// away from it, and the same for y. The coordinates towards 0 are negated, so more is always better.
	reach [4]int64
	// lost is the part of the headroom in which a column of such boxes would no longer stand.
	lost int64
}

// A footing is what a box would really touch with its base, in scaled measures.
type footing struct {
	// reach is as a platform's, but at the base.
	reach [4]int64
	boxes int64
	// area is what is touched, and lostRoom the room above that area that was lost already.
	area, lostRoom int64
}

// outward returns a rectangle's edges in the form of a reach.
func outward(r rectangle, scale scale) [4]int64 {
	return [4]int64{-scale.of(r.X0), scale.of(r.X1), -scale.of(r.Y0), scale.of(r.Y1)}
}

// footingOf returns the footing of a base. In each direction, the contact that reaches furthest counts.
func (b *bin) footingOf(base *plane) (f footing) {
	if base.z == 0 {
		return footing{reach: outward(base.rectangle, b.scale), area: b.scale.of(base.Length()) * b.scale.of(base.Width())}
	}
	f.reach = [4]int64{-2 * scaledSide, -2 * scaledSide, -2 * scaledSide, -2 * scaledSide}
	for i := range b.platforms {
		under := &b.platforms[i]
		if under.z != base.z || !under.Overlaps(&base.rectangle) {
			continue
		}
		edges := outward(under.Intersection(&base.rectangle), b.scale)
		for side, edge := range edges {
			f.reach[side] = max(f.reach[side], min(edge, under.reach[side]))
		}
		area := (edges[0] + edges[1]) * (edges[2] + edges[3])
		f.boxes++
		f.area += area
		f.lostRoom += area * under.lost
	}
	return f
}

// platformOf returns the top of a box with this footing, and in each direction how far that reaches beyond the box's centre.
func (b *bin) platformOf(x *pile.Box, f *footing) (p platform, spare [4]int64) {
	p.plane = topOf(*x)
	edges, headroom := outward(p.rectangle, b.scale), b.scale.of(b.height-p.z)
	for side := range edges {
		p.reach[side] = f.reach[side] - b.scale.of(x.Height)*b.tilt/100
		spare[side] = p.reach[side] - (edges[side]-edges[side^1])/2
		standing := spare[side] * 200 / b.tilt // a column's weight acts at half its height
		p.lost = max(p.lost, min(headroom-standing, headroom))
	}
	return p, spare
}

// centreWith returns where the bin's centre of gravity would be with x, which is not in weight. It
// counts from the middle of the floor, along x and y, in parts of which the floor's side has fullShare.
func (b *bin) centreWith(x *pile.Box, weight int64) (centre [2]int64) {
	for axis, at := range [...]int64{
		wide.MulDiv(fullShare/2, 2*x.X+x.Length, b.length), wide.MulDiv(fullShare/2, 2*x.Y+x.Width, b.width),
	} {
		way := at - fullShare/2 - b.centre[axis]
		moved := wide.MulDiv(max(way, -way), x.Weight, weight+x.Weight)
		if way < 0 {
			moved = -moved
		}
		centre[axis] = b.centre[axis] + moved
	}
	return centre
}

// setTiltTerms works out the terms that count under a tilt, once the other place terms are known.
func (s *search) setTiltTerms(at *candidate, a *surroundings) {
	const heaviest = 4 * one
	b, x, f, v := at.bin, s.boxAt(*at), s.forecast, &s.values
	boxes, weight := int64(b.pile.Len()), b.pile.Weight()
	heaviness := min(wide.MulDiv(one*(boxes+1), x.Weight, weight+x.Weight), heaviest)
	centre := b.centreWith(&x, weight)
	offset := func(c [2]int64) int64 { return (distance(c[0], 0) + distance(c[1], 0)) / (fullShare / one) }
	v[weightHeight] = heaviness * v[baseHeight] / one
	v[weightOffCentre] = min(max((boxes+1)*(offset(centre)-offset(b.centre)), -heaviest), heaviest)
	clear(v[tiltLostRoom:placeTermCount])
	if b.tilt == 0 { // the pile began under other rules
		return
	}
	base := plane{topOf(x).rectangle, x.Z}
	footing := b.footingOf(&base)
	top, spare := b.platformOf(&x, &footing)
	area, headroom := s.scale.of(x.Length)*s.scale.of(x.Width), s.scale.of(b.height-top.z)
	left := f.ofHeight.of(headroom)
	var risked, reserve int64
	for _, reach := range spare {
		risked += min(max(headroom-reach*100/b.tilt, 0), 2*headroom)
		reserve += reach
	}
	v[tiltLostRoom], v[tiltLostUnder] = f.volume.of(area*top.lost), f.volume.of(footing.lostRoom)
	v[tiltRiskedRoom] = f.volume.of(area * risked / 4)
	v[tiltReserve] = f.length.of(reserve/4) * left / one
	v[tiltLeastReserve] = f.length.of(min(spare[0], spare[1], spare[2], spare[3])) * left / one
	v[tiltHeavyReserve] = v[tiltLeastReserve] * heaviness / one
	v[tiltTies] = min(max(footing.boxes-1, 0), 3) * left
	v[tiltUntouched] = f.area.of(max(area-footing.area, 0)) * left / one
	v[tiltEvenTop] = f.length.of(a.evenTop) * left / one
	if x.Slender {
		v[trappedRoom] += f.volume.of(area * headroom)
	}
}

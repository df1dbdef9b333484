package space

import (
	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/pile"
)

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
	footing := b.footingOf(&x, heaviness)
	s.top = b.platformOf(topOf(x), b.reachOver(&x, &footing))
	top, edges := &s.top, outward(s.top.rectangle, s.scale)
	area, headroom := s.scale.of(x.Length)*s.scale.of(x.Width), s.scale.of(b.height-top.z)
	left := f.ofHeight.of(headroom)
	var risked, reserve int64
	least, leastUsual := int64(everywhere), int64(everywhere)
	for side, edge := range edges {
		middle := twiceMiddle(&edges, side) / 2
		spare := top.heavy[side] - middle
		risked += min(max(headroom-spare*100/b.tilt, 0), 2*headroom)
		reserve += spare
		least, leastUsual = min(least, spare), min(leastUsual, max(min(top.usual[side], edge), middle)-middle)
	}
	v[tiltLostRoom], v[tiltLostUnder] = f.volume.of(area*top.lost), f.volume.of(footing.lostRoom)
	v[tiltRiskedRoom] = f.volume.of(area * risked / 4)
	v[tiltReserve] = f.length.of(reserve/4) * left / one
	v[tiltLeastReserve] = f.length.of(least) * left / one
	v[tiltHeavyReserve] = v[tiltLeastReserve] * heaviness / one
	v[tiltUsualReserve] = f.length.of(leastUsual) * left / one
	v[tiltTies] = min(max(footing.boxes-1, 0), 3) * left
	v[tiltUntouched] = f.area.of(max(area-footing.area, 0)) * left / one
	v[tiltEvenTop] = f.length.of(a.evenTop) * left / one
	if x.Slender {
		v[trappedRoom] += f.volume.of(area * headroom)
	}
}

// A core is where the centre of a usual item could be over the floor of a space, in the form of a reach.
type core [4]int64

// add extends the core by a platform, if that is a part of the space's floor. shift is how far the tilt moves the item's weight.
func (c *core) add(p *platform, space *plane, shift int64, scale scale) {
	if p.z != space.z || !p.Overlaps(&space.rectangle) {
		return
	}
	for side, edge := range outward(p.Intersection(&space.rectangle), scale) {
		c[side] = max(c[side], min(edge, p.usual[side])-shift)
	}
}

// balancingIn returns the longest and the widest item whose centre could be in the core of a space. added is the top of a box on trial, or nil.
func (s *search) balancingIn(space *plane, b *bin, added *platform) (length, width int64) {
	c, shift := core(noReach.usual), s.forecast.meanHeight*b.tilt/200
	level := platformsAt(b.platforms, space.z)
	for i := range level {
		c.add(&level[i], space, shift, s.scale)
	}
	if added != nil {
		c.add(added, space, shift, s.scale)
	}
	if c[0]+c[1] < 0 || c[2]+c[3] < 0 {
		return 0, 0
	}
	walls := outward(space.rectangle, s.scale)
	return 2 * max(min(c[0]+walls[1], c[1]+walls[0]), 0), 2 * max(min(c[2]+walls[3], c[3]+walls[2]), 0)
}

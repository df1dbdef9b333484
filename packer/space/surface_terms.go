package space

import "github.com/stowage/stowage/packer/internal/geometry"

// A fitCount is how many items, out of sampleSize, fit a space. A tile has the best of the spaces whose floor it is part of.
type fitCount struct{ loose, firm, large int64 }

// missed returns the share of the sample that is not among so many items.
func missed(fitting int64) int64 { return (sampleSize - fitting) * (one / sampleSize) }

// steep maps a share to a curve that is at a half when the share is a 32nd.
func steep(share int64) int64 { return one * share / (share + one/32) }

// finalScore returns the weighted sum of a candidate's place terms and of the changes in its bin's surface terms.
// It needs the weights in use to be the final ones for that bin.
func (s *search) finalScore(c *candidate) int64 {
	x, before := s.boxAt(*c), &s.assessed[c.rank]
	top := c.bin.surfaceOver(x)
	var work int
	s.trial.tiles = cutTiles(s.trial.tiles[:0], c.bin.tiles, top)
	s.trial.spaces, work = s.cutter.cut(s.trial.spaces[:0], before.useful, top, s.narrowest, s.highest)
	s.Work += work
	score := s.placeScore(c)
	s.setSurfaceTerms(c.bin, &s.top, s.trial.tiles, s.trial.spaces)
	for i, value := range before.terms {
		s.values[placeTermCount+i] -= value
	}
	return score + s.sum(placeTermCount, termCount)
}

// setSurfaceTerms works out how well the items to come would fit a surface: that of b, or that of b with a box on trial whose top is added.
func (s *search) setSurfaceTerms(b *bin, added *platform, tiles, spaces []plane) {
	c, f, v := &s.config, s.forecast, &s.values
	s.tileFits, s.spaceFits = zeroed(s.tileFits, len(tiles)), s.spaceFits[:0]
	var loose, firm, looseTwice, firmTwice, looseHere, firmHere mask
	var heights, room, platform int64
	first, end := 0, 0
	for i := range spaces {
		space := &spaces[i]
		for lowest := c.lowestCarrying(space.z); first < len(tiles) && tiles[first].z < lowest; {
			first++
		}
		for end = max(end, first); end < len(tiles) && tiles[end].z <= space.z; {
			end++
		}
		s.Work += 16 + 2*(end-first)
		looseFit, firmFit, carried := s.fitting(space, tiles[first:end])
		if c.tilt() > 0 && b.tilt > 0 && space.z > 0 {
			length, width := s.balancingIn(space, b, added)
			balancing := f.fitting(length, width, scaledSide)
			looseFit, firmFit = looseFit.and(balancing), firmFit.and(balancing)
		}
		room = max(room, s.scale.of(space.Length())*s.scale.of(space.Width())*s.scale.of(c.Height-space.z))
		platform = max(platform, carried)
		fits := fitCount{looseFit.count(), firmFit.count(), looseFit.largest()}
		s.spaceFits = append(s.spaceFits, fits)
		for t := first; t < end; t++ {
			if tiles[t].Overlaps(&space.rectangle) {
				r := &s.tileFits[t]
				r.loose, r.firm, r.large = max(r.loose, fits.loose), max(r.firm, fits.firm), max(r.large, fits.large)
			}
		}
		looseHere, firmHere = looseHere.or(looseFit), firmHere.or(firmFit)
		if i+1 == len(spaces) || spaces[i+1].z-space.z > c.Tolerance {
			looseTwice, firmTwice = looseTwice.or(loose.and(looseHere)), firmTwice.or(firm.and(firmHere))
			loose, firm, looseHere, firmHere = loose.or(looseHere), firm.or(firmHere), mask{}, mask{}
			heights++
		}
	}
	v[looseMisses], v[largeMisses] = missed(loose.count()), missed(loose.largest())
	v[rareMisses] = steep(v[looseMisses])
	v[firmMisses], v[largeFirmMisses] = missed(firm.count()), missed(firm.largest())
	v[looseTwiceMisses], v[largeTwiceMisses] = missed(looseTwice.count()), missed(looseTwice.largest())
	v[firmTwiceMisses] = missed(firmTwice.count())
	v[spaceCount], v[heightCount], v[tileCount] = one*int64(len(spaces)), one*heights, one*int64(len(tiles))
	v[largestSpace], v[largestPlatform] = f.volume.of(room), f.area.of(platform)
	s.setTileTerms(tiles)
}

// fitting estimates which items fit a space, given the tiles at the height of its floor.
// It also returns the area of the floor that those tiles carry.
func (s *search) fitting(space *plane, tiles []plane) (loose, firm mask, area int64) {
	c, f, scale := &s.config, s.forecast, s.scale
	bounds := geometry.NoBounds()
	for i := range tiles {
		if t := &tiles[i]; t.Overlaps(&space.rectangle) {
			part := t.Intersection(&space.rectangle)
			area += scale.of(part.Length()) * scale.of(part.Width())
			bounds.Extend(&part)
		}
	}
	if bounds == geometry.NoBounds() {
		return loose, firm, 0
	}
	height, boundsLength, boundsWidth := scale.of(c.Height-space.z), scale.of(bounds.Length()), scale.of(bounds.Width())
	firm = f.fitting(boundsLength, boundsWidth, height).and(f.bases.atMost(area + area/64))

	length, width := scale.of(space.Length()), scale.of(space.Width())
	if c.Balance { // the centre must be over the bounds
		length = min(length, 2*scale.of(min(bounds.X1-space.X0, space.X1-bounds.X0))*15/16, 3*boundsLength)
		width = min(width, 2*scale.of(min(bounds.Y1-space.Y0, space.Y1-bounds.Y0))*15/16, 3*boundsWidth)
	}
	if c.MinSupport == 0 {
		return f.fitting(length, width, height), firm, area
	}
	stretch := 100 * 256 / int64(c.MinSupport)
	length, width = min(length, boundsLength*stretch/256), min(width, boundsWidth*stretch/256)
	return f.fitting(length, width, height).and(f.bases.atMost(area * stretch / 256)), firm, area
}

// setTileTerms works out the terms that sum, over the tiles, the room that few items can use.
func (s *search) setTileTerms(tiles []plane) {
	f, scale, v := s.forecast, s.scale, &s.values
	s.Work += 4 * len(tiles)
	var looseArea, firmArea, looseRoom, firmRoom, largeRoom, scarceRoom, unusableRoom, usable, usableByLarge, usableByTall int64
	for i := range tiles {
		t := &tiles[i]
		area := scale.of(t.Length()) * scale.of(t.Width())
		headroom := scale.of(s.config.Height - t.z)
		room := area * headroom
		usable += area * s.tileFits[i].loose
		usableByLarge += area * s.tileFits[i].large
		if f.tooTall(headroom) <= sampleSize/16 {
			usableByTall += area * s.tileFits[i].loose
		}
		loose, firm := sampleSize-s.tileFits[i].loose, sampleSize-s.tileFits[i].firm
		looseArea += area * loose
		firmArea += area * firm
		looseRoom += room * loose
		firmRoom += room * firm
		largeRoom += room * (sampleSize - s.tileFits[i].large)
		scarceRoom += room * (loose * loose * loose * loose >> 24)
		unusableRoom += room * (loose / sampleSize)
	}
	v[looseTileArea], v[firmTileArea] = f.area.of(looseArea/sampleSize), f.area.of(firmArea/sampleSize)
	v[looseTileRoom], v[firmTileRoom] = f.volume.of(looseRoom/sampleSize), f.volume.of(firmRoom/sampleSize)
	v[largeTileRoom], v[scarceTileRoom] = f.volume.of(largeRoom/sampleSize), f.volume.of(scarceRoom/sampleSize)
	shortage := func(area int64) int64 { return one * one / (one + f.area.of(area/sampleSize)) }
	v[areaShortage], v[largeShortage], v[tallShortage] = shortage(usable), shortage(usableByLarge), shortage(usableByTall)
	v[unusableTileRoom] = f.volume.of(unusableRoom)
	if s.config.needsSupport() {
		v[supportFirmTileRoom] = v[firmTileRoom]
	}
}

package space

import "slices"

// bestSpaces is how many of a bin's spaces the place terms look at.
const bestSpaces = 8

// An assessment is what the scores need to know of a bin as it is, before the item.
type assessment struct {
	// useful holds the spaces that are wide and high enough for an item of the sample.
	useful []plane
	// best holds those that the most items fit, from the best.
	best []ratedSpace
	// terms are the surface terms.
	terms [termCount - placeTermCount]int64
}

type ratedSpace struct {
	plane
	fits fitCount
}

// assess fills in a for a bin, and keeps the memory of its lists.
func (s *search) assess(b *bin, a *assessment) {
	b.updatePlatforms(&s.buffers)
	a.useful, a.best = a.useful[:0], a.best[:0]
	for i := range b.spaces {
		if space := &b.spaces[i]; min(space.Length(), space.Width()) >= s.narrowest && space.z <= s.highest {
			a.useful = append(a.useful, *space)
		}
	}
	s.setSurfaceTerms(b, nil, b.tiles, a.useful)
	copy(a.terms[:], s.values[placeTermCount:])
	for i, fits := range s.spaceFits {
		at := len(a.best)
		for at > 0 && a.best[at-1].fits.loose < fits.loose {
			at--
		}
		if at < bestSpaces {
			a.best = slices.Insert(a.best[:min(len(a.best), bestSpaces-1)], at, ratedSpace{a.useful[i], fits})
		}
	}
}

// cutBy returns how many items fit the best space that a box leaves whole, and
// the sum of the large items that fit each of the better spaces.
func (a *assessment) cutBy(base *rectangle, top int64) (uncut, cut int64) {
	for i := range a.best {
		space := &a.best[i]
		if space.z >= top || !space.Overlaps(base) {
			return space.fits.loose, cut
		}
		cut += space.fits.large
	}
	return 0, cut
}

package pile

import "github.com/stowage/stowage/internal/wide"

// A region is a rectangle in a stance's coordinates, with its edges. It may be a line or a point.
type region struct{ low, high [2]uint64 }

// holds reports whether a load acts within the region.
func (r *region) holds(l *load) bool {
	for axis := range l.moment {
		if l.moment[axis].Less(wide.Product(l.force, r.low[axis])) || wide.Product(l.force, r.high[axis]).Less(l.moment[axis]) {
			return false
		}
	}
	return true
}

func (r *region) middle() [2]uint64 {
	return [2]uint64{r.low[0] + (r.high[0]-r.low[0])/2, r.low[1] + (r.high[1]-r.low[1])/2}
}

// nearest returns the part of r that is in o, or else nearest to o.
func (r *region) nearest(o *region) (part region) {
	for axis := range r.low {
		part.low[axis] = min(max(o.low[axis], r.low[axis]), r.high[axis])
		part.high[axis] = min(max(o.high[axis], r.low[axis]), r.high[axis])
	}
	return part
}

// extend grows r to hold o.
func (r *region) extend(o *region) {
	for axis := range r.low {
		r.low[axis], r.high[axis] = min(r.low[axis], o.low[axis]), max(r.high[axis], o.high[axis])
	}
}

// widened returns r, grown by so many 64ths of the way to outer, which holds r. The result never leaves outer.
func (r *region) widened(outer *region, sixtyFourths uint64) (wider region) {
	for axis := range r.low {
		wider.low[axis] = outer.low[axis] + (r.low[axis]-outer.low[axis])/64*(64-sixtyFourths)
		wider.high[axis] = outer.high[axis] - (outer.high[axis]-r.high[axis])/64*(64-sixtyFourths)
	}
	return wider
}

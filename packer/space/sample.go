package space

import "slices"

const (
	// sampleSize is the number of recent items that stand for those to come.
	sampleSize = 256
	// renewEvery is the most items between two forecasts.
	renewEvery = 32
)

// A shape is an item's scaled length, width and height, and whether it may lie on any face.
type shape struct {
	sides [3]uint16
	tips  bool
}

func (x shape) volume() int64 { return int64(x.sides[0]) * int64(x.sides[1]) * int64(x.sides[2]) }

func (p *Packer) shapeOf(item Item) shape {
	x := shape{tips: p.config.Rotation == AnyRotation && !item.Upright}
	sides := [...]int64{item.Length, item.Width, item.Height}
	if x.tips && p.config.tilt() > 0 { // a flat item cannot stand on end, so it counts as lying down
		slices.Sort(sides[:])
		slices.Reverse(sides[:])
		rules := p.config.rules()
		x.tips = rules.StandsAlone(sides[1], sides[2], sides[0])
	}
	for axis, side := range sides {
		x.sides[axis] = uint16(p.scale.of(side))
	}
	return x
}

// A sample remembers the latest items.
type sample struct {
	// shapes are the items from the oldest on. The last pending of them are not yet part of the forecast.
	shapes  []shape
	pending int
}

// add remembers an item, and reports whether the forecast must be renewed. That is after
// each of the first few items, and then less and less often.
func (s *sample) add(x shape) (renew bool) {
	s.shapes = append(s.shapes, x)
	s.pending++
	if s.pending < min(len(s.shapes)/4, renewEvery) {
		return false
	}
	s.shapes, s.pending = slices.Delete(s.shapes, 0, max(len(s.shapes)-sampleSize, 0)), 0
	return true
}

func (s *sample) latest() shape { return s.shapes[len(s.shapes)-1] }

// repeats reports whether the latest item is like the one before.
func (s *sample) repeats() bool {
	n := len(s.shapes)
	return n > 1 && s.shapes[n-1] == s.shapes[n-2]
}

// settled returns the items that the forecast is made from.
func (s *sample) settled() []shape { return s.shapes[:len(s.shapes)-s.pending] }

package space

import (
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
)

// A mask is a set of the sample's items, from the smallest to the largest. A short sample is repeated to fill all its bits.
type mask struct{ a, b, c, d uint64 }

func (m mask) and(o mask) mask { return mask{m.a & o.a, m.b & o.b, m.c & o.c, m.d & o.d} }
func (m mask) or(o mask) mask  { return mask{m.a | o.a, m.b | o.b, m.c | o.c, m.d | o.d} }

// count returns the size of the set, out of sampleSize.
func (m mask) count() int64 {
	return int64(bits.OnesCount64(m.a) + bits.OnesCount64(m.b) + bits.OnesCount64(m.c) + bits.OnesCount64(m.d))
}

// largest returns the set's share of the largest quarter of the items, out of sampleSize.
func (m mask) largest() int64 { return 4 * int64(bits.OnesCount64(m.d)) }

// tableSteps is the number of steps from 0 to the largest measure in a table.
const tableSteps = 64

// A table gives the items of the sample whose measure is at most a limit. It rounds both down to a step.
type table struct {
	largest, perStep int64
	upTo             [tableSteps + 1]mask
	counts           [tableSteps + 1]int16
}

func (t *table) step(measure int64) int64 { return min(measure, t.largest) * t.perStep >> 40 }

func (t *table) atMost(limit int64) mask { return t.upTo[t.step(limit)] }

// above returns how many items, out of sampleSize, are above the limit.
func (t *table) above(limit int64) int64 { return sampleSize - int64(t.counts[t.step(limit)]) }

func (t *table) build(measures *[sampleSize]int64) {
	t.largest = 1
	for _, measure := range measures {
		t.largest = max(t.largest, measure)
	}
	t.perStep = tableSteps<<40/t.largest + 1
	var exactly [tableSteps + 1][4]uint64
	for i, measure := range measures {
		exactly[t.step(measure)][i/64] |= 1 << (i % 64)
	}
	var sum mask
	for step, words := range exactly {
		sum = sum.or(mask{words[0], words[1], words[2], words[3]})
		t.upTo[step], t.counts[step] = sum, int16(sum.count())
	}
}

// A forecast says what the items to come are likely to fit. All its lengths are scaled.
type forecast struct {
	rotation Rotation
	// sides are the items' lengths, widths and heights, sorted from the longest as far as rotation allows.
	sides [3]table
	// bases are the areas of the items' smallest allowed bases.
	bases table
	// across and upward say how much of a horizontal and of a vertical gap is likely to stay empty.
	across, upward leftovers
	// length, area and volume measure in the sample's mean side, and ofHeight in the bin's height.
	length, area, volume, ofHeight unit
	// narrowest and lowest are the least side of a base, and the least height.
	narrowest, lowest int64
	// meanHeight takes each item as low as it may lie.
	meanHeight int64
	// variety is the mean distance of a volume from the mean volume, as a share of that, out of one.
	variety int64
}

func (f *forecast) build(shapes []shape, config *Config, scale scale) {
	var sum, tipping int64
	for _, x := range shapes {
		sum += int64(x.sides[0]) + int64(x.sides[1]) + int64(x.sides[2])
		if x.tips {
			tipping++
		}
	}
	n := int64(len(shapes))
	mean, binHeight := max(sum/(3*n), scaledSide/256), max(scale.of(config.Height), 1)
	f.length, f.area, f.volume, f.ofHeight = newUnit(mean), newUnit(mean*mean), newUnit(mean*mean*mean), newUnit(binHeight)
	if f.rotation = config.Rotation; f.rotation == AnyRotation && 2*tipping < n {
		f.rotation = Upright
	}
	var bySize [sampleSize]uint64 // a size above an index, which sorts quickly
	for i, x := range shapes {
		l, w, h := f.sorted(int64(x.sides[0]), int64(x.sides[1]), int64(x.sides[2]))
		if f.rotation != AnyRotation {
			h = 1
		}
		bySize[i] = uint64(l*w*h)*sampleSize + uint64(i)
	}
	slices.Sort(bySize[:n])
	var sides [3][sampleSize]int64
	var bases [sampleSize]int64
	f.narrowest, f.lowest, f.meanHeight = scaledSide, scaledSide, 0
	for i := range sampleSize {
		x := shapes[bySize[i*len(shapes)/sampleSize]%sampleSize]
		l, w, h := f.sorted(int64(x.sides[0]), int64(x.sides[1]), int64(x.sides[2]))
		sides[0][i], sides[1][i], sides[2][i], bases[i] = l, w, h, l*w
		if f.rotation == AnyRotation {
			bases[i], w = w*h, h
		}
		f.narrowest, f.lowest = min(f.narrowest, l, w), min(f.lowest, h)
		f.meanHeight += h
	}
	f.meanHeight /= sampleSize
	f.variety = varietyOf(shapes)
	for axis := range sides {
		f.sides[axis].build(&sides[axis])
	}
	f.bases.build(&bases)
	horizontal, vertical := sides[:2], sides[2:]
	if f.rotation == AnyRotation {
		horizontal, vertical = sides[:], sides[:]
	}
	f.across.build(horizontal, scale.of(max(config.Length, config.Width)))
	f.upward.build(vertical, binHeight)
}

func varietyOf(shapes []shape) int64 {
	var sum, distances int64
	for _, x := range shapes {
		sum += x.volume()
	}
	mean := sum / int64(len(shapes))
	for _, x := range shapes {
		distances += distance(x.volume(), mean)
	}
	return wide.MulDiv(one, distances, max(sum, 1))
}

// larger returns how many items, out of sampleSize, have a larger base than x.
func (f *forecast) larger(x shape) int64 {
	l, w, h := f.sorted(int64(x.sides[0]), int64(x.sides[1]), int64(x.sides[2]))
	if f.rotation == AnyRotation {
		return f.bases.above(w * h)
	}
	return f.bases.above(l * w)
}

func (f *forecast) sorted(l, w, h int64) (_, _, _ int64) {
	if f.rotation == NoRotation {
		return l, w, h
	}
	l, w = max(l, w), min(l, w)
	if f.rotation == AnyRotation {
		return max(l, h), max(w, min(l, h)), min(w, h)
	}
	return l, w, h
}

// fitting returns the items that fit a cuboid.
func (f *forecast) fitting(length, width, height int64) mask {
	l, w, h := f.sorted(length, width, height)
	return f.sides[0].atMost(l).and(f.sides[1].atMost(w)).and(f.sides[2].atMost(h))
}

// tooTall returns how many items, out of sampleSize, do not fit under a height.
func (f *forecast) tooTall(height int64) int64 { return f.sides[2].above(height) }

// tooWide returns how many items, out of sampleSize, do not fit a gap along an axis: 0 for x, 1 for y.
func (f *forecast) tooWide(gap int64, axis int) int64 {
	switch f.rotation {
	case Upright:
		axis = 1
	case AnyRotation:
		axis = 2
	case NoRotation:
	}
	return f.sides[axis].above(gap)
}

// gapSteps is the number of steps from 0 to the longest gap in leftovers.
const gapSteps = 240

// leftovers estimates how much of a gap stays empty when it is filled with a row of the sample's sides.
type leftovers struct {
	perStep int64
	empty   [gapSteps + 1]uint16
	// matching counts the sides of each step, out of sampleSize.
	matching [gapSteps + 1]uint16
}

func (l *leftovers) step(gap int64) int64 { return min(gap*l.perStep>>32, gapSteps) }

func (l *leftovers) of(gap int64) int64 { return int64(l.empty[l.step(gap)]) }

// build works from the shortest gap up. A gap stays empty with the chance that several sides
// in a row are too long. Otherwise it takes a side, by preference one that leaves little empty.
func (l *leftovers) build(sides [][sampleSize]int64, longest int64) {
	longest = max(longest, 1)
	l.perStep = gapSteps<<32/longest + 1
	var counts [gapSteps + 1]int64
	for i := range sides {
		for _, side := range &sides[i] {
			counts[max(l.step(side), 1)]++
		}
	}
	var preference, weighted [gapSteps + 1]int64
	var buffer [gapSteps]int
	present, all := buffer[:0], int64(len(sides)*sampleSize)
	tooLong := all
	for gap := range l.empty {
		if counts[gap] > 0 {
			present = append(present, gap)
			tooLong -= counts[gap]
		}
		l.matching[gap] = uint16(counts[gap] / int64(len(sides)))
		var sum, total int64
		for _, side := range present {
			sum += counts[side] * weighted[gap-side]
			total += counts[side] * preference[gap-side]
		}
		empty := int64(gap) * longest / gapSteps
		if total > 0 {
			stays := tooLong * tooLong * tooLong * tooLong >> 8
			whole := all * all * all * all >> 8
			empty = (empty*stays + sum/total*(whole-stays)) / whole
		}
		l.empty[gap] = uint16(empty)
		preference[gap] = 1 << 24 / (empty + longest/64 + 1)
		weighted[gap] = preference[gap] * empty
	}
}

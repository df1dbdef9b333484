package pallet

import (
	"slices"

	"github.com/stowage/stowage/internal/wide"
)

// A spot is the place of one unit in a layer, and which of its two turns it has there.
type spot struct {
	at   [2]int64
	turn int
}

// A patterner finds the most equal rectangles on a deck, by straight cuts and by pinwheels of five blocks.
// Only the lengths that rows of the rectangle fill exactly matter, so it solves each pair of those, from the smallest.
type patterner struct {
	turns [][3]int64
	// lengths are those along x and y, rising from 0.
	lengths [2][]int64
	// rest[axis][i*n+j] is the index of the longest length within the i'th less the j'th.
	rest  [2][]uint8
	plans []layerPlan
	work  int64
}

// A layerPlan says how a rectangle is filled.
type layerPlan struct {
	count int32
	shape uint8
	// cuts are indexes of lengths. A grid has only its turn there.
	cuts [4]uint8
}

// The shapes of a layerPlan.
const (
	grid = iota
	cutX
	cutY
	pinwheel
)

const (
	// mostLengths is the most lengths along a side. The units are then so small that the longest few serve.
	mostLengths = 100
	// Pinwheels are tried in every rectangle of a deck with at most fewPlans, and in the deck alone up to manyPlans.
	fewPlans, manyPlans = 400, 5000
)

// solve fills the plans for a deck and one or two turns, and returns the most units.
func (p *patterner) solve(deck [2]int64, turns [][3]int64) int {
	p.turns, p.work = turns, 0
	for axis, side := range deck {
		p.listLengths(axis, side)
	}
	columns, rows := len(p.lengths[0]), len(p.lengths[1])
	p.plans = append(p.plans[:0], make([]layerPlan, columns*rows)...)
	for x := 1; x < columns; x++ {
		for y := 1; y < rows; y++ {
			p.cut(x, y)
			if len(p.plans) <= fewPlans || len(p.plans) <= manyPlans && x == columns-1 && y == rows-1 {
				p.spin(x, y)
			}
		}
	}
	return int(p.plans[len(p.plans)-1].count)
}

// mostInRow keeps a layer's count within 32 bits. No order has so many units as a layer of that many squared.
const mostInRow = 1 << 12

func (p *patterner) listLengths(axis int, side int64) {
	a, b := p.turns[0][axis], p.turns[len(p.turns)-1][axis]
	if side/min(a, b) > mostInRow {
		side = min(a, b) * mostInRow
	}
	lengths := p.lengths[axis][:0]
	for first := int64(0); first <= side && first/a < mostLengths; first += a {
		last := first + (side-first)/b*b
		for n := int64(0); last-n*b >= first && n < mostLengths; n++ {
			lengths = append(lengths, last-n*b)
		}
	}
	lengths = append(lengths, 0, side/a*a)
	p.work += 60 * int64(len(lengths))
	slices.Sort(lengths)
	lengths = slices.Compact(lengths)
	if extra := len(lengths) - mostLengths; extra > 0 {
		lengths = slices.Delete(lengths, mostLengths/2, mostLengths/2+extra)
	}
	rest := p.rest[axis][:0]
	for _, whole := range lengths {
		for _, part := range lengths {
			above, _ := slices.BinarySearch(lengths, max(whole-part, 0)+1)
			rest = append(rest, uint8(above-1))
		}
	}
	p.lengths[axis], p.rest[axis] = lengths, rest
	p.work += 15 * int64(len(rest))
}

func (p *patterner) plan(x, y int) *layerPlan { return &p.plans[x*len(p.lengths[1])+y] }

func (p *patterner) less(axis, whole, part int) int {
	return int(p.rest[axis][whole*len(p.lengths[axis])+part])
}

// cut finds the best grid or straight cut of a rectangle.
func (p *patterner) cut(x, y int) {
	best := p.plan(x, y)
	offer := func(count int32, shape uint8, at int) {
		if count > best.count {
			*best = layerPlan{count, shape, [4]uint8{uint8(at)}}
		}
	}
	for t, turn := range p.turns {
		offer(int32(p.lengths[0][x]/turn[0]*(p.lengths[1][y]/turn[1])), grid, t)
	}
	for at := 1; 2*p.lengths[0][at] <= p.lengths[0][x]; at++ {
		offer(p.plan(at, y).count+p.plan(p.less(0, x, at), y).count, cutX, at)
	}
	for at := 1; 2*p.lengths[1][at] <= p.lengths[1][y]; at++ {
		offer(p.plan(x, at).count+p.plan(x, p.less(1, y, at)).count, cutY, at)
	}
	p.work += int64(30 + 2*(x+y))
}

// A part is a rectangle within another: where it begins, and the indexes of its lengths.
type part struct {
	at   [2]int64
	x, y int
}

// blades returns the five parts of a pinwheel in a rectangle.
func (p *patterner) blades(x, y int, cuts [4]uint8) [5]part {
	x1, x2, y1, y2 := int(cuts[0]), int(cuts[1]), int(cuts[2]), int(cuts[3])
	xs, ys := p.lengths[0], p.lengths[1]
	return [5]part{
		{[2]int64{0, 0}, x2, y1},
		{[2]int64{xs[x2], 0}, p.less(0, x, x2), y2},
		{[2]int64{xs[x1], ys[y2]}, p.less(0, x, x1), p.less(1, y, y2)},
		{[2]int64{0, ys[y1]}, x1, p.less(1, y, y1)},
		{[2]int64{xs[x1], ys[y1]}, p.less(0, x2, x1), p.less(1, y2, y1)},
	}
}

// spin looks for a pinwheel that holds more than the rectangle's plan, unless the area rules one out.
func (p *patterner) spin(x, y int) {
	best := p.plan(x, y)
	area := wide.Product(uint64(p.turns[0][0]), uint64(p.turns[0][1]))
	if wide.Product(uint64(p.lengths[0][x]), uint64(p.lengths[1][y])).Less(area.Times(uint64(best.count) + 1)) {
		return
	}
	for x1 := 1; x1 < x; x1++ {
		for x2 := x1 + 1; x2 < x; x2++ {
			beyond1, beyond2, between := p.less(0, x, x1), p.less(0, x, x2), p.less(0, x2, x1)
			for y1 := 1; y1 < y; y1++ {
				two := p.plan(x2, y1).count + p.plan(x1, p.less(1, y, y1)).count
				for y2 := y1 + 1; y2 < y; y2++ {
					count := two + p.plan(beyond2, y2).count + p.plan(beyond1, p.less(1, y, y2)).count + p.plan(between, p.less(1, y2, y1)).count
					if count > best.count {
						*best = layerPlan{count, pinwheel, [4]uint8{uint8(x1), uint8(x2), uint8(y1), uint8(y2)}}
					}
				}
			}
		}
	}
	p.work += int64(x * x * y * y)
}

// appendSpots appends up to most spots in all, from the plan of a part.
func (p *patterner) appendSpots(spots []spot, r part, most int) []spot {
	plan := p.plan(r.x, r.y)
	at := int(plan.cuts[0])
	switch plan.shape {
	case cutX:
		spots = p.appendSpots(spots, part{r.at, at, r.y}, most)
		return p.appendSpots(spots, part{[2]int64{r.at[0] + p.lengths[0][at], r.at[1]}, p.less(0, r.x, at), r.y}, most)
	case cutY:
		spots = p.appendSpots(spots, part{r.at, r.x, at}, most)
		return p.appendSpots(spots, part{[2]int64{r.at[0], r.at[1] + p.lengths[1][at]}, r.x, p.less(1, r.y, at)}, most)
	case pinwheel:
		for i, blade := range p.blades(r.x, r.y, plan.cuts) {
			first := len(spots)
			blade.at = [2]int64{r.at[0] + blade.at[0], r.at[1] + blade.at[1]}
			spots = p.appendSpots(spots, blade, most)
			// Each blade goes to its corner, so that the gaps lie inside, where the next layer can bridge them.
			if i == 1 || i == 2 {
				p.push(spots[first:], 0, r.at[0]+p.lengths[0][r.x])
			}
			if i == 2 || i == 3 {
				p.push(spots[first:], 1, r.at[1]+p.lengths[1][r.y])
			}
		}
		return spots
	}
	turn := p.turns[at]
	for i := range int64(min(int(plan.count), most-len(spots))) {
		across := p.lengths[1][r.y] / turn[1]
		spots = append(spots, spot{[2]int64{r.at[0] + i/across*turn[0], r.at[1] + i%across*turn[1]}, at})
	}
	return spots
}

// push moves spots together along an axis, until they reach end.
func (p *patterner) push(spots []spot, axis int, end int64) {
	distance := end
	for _, s := range spots {
		distance = min(distance, end-s.at[axis]-p.turns[s.turn][axis])
	}
	for i := range spots {
		spots[i].at[axis] += distance
	}
}

// whole returns the part that is the deck.
func (p *patterner) whole() part { return part{x: len(p.lengths[0]) - 1, y: len(p.lengths[1]) - 1} }

// replan gives the deck the at'th grid or straight cut of a shape in place of its plan, and reports whether there is one.
func (p *patterner) replan(shape uint8, at int) bool {
	x, y := p.whole().x, p.whole().y
	plan := layerPlan{shape: shape, cuts: [4]uint8{uint8(at)}}
	switch {
	case shape == grid && at < len(p.turns):
		plan.count = int32(p.lengths[0][x] / p.turns[at][0] * (p.lengths[1][y] / p.turns[at][1]))
	case shape == cutX && at+1 < x:
		plan.cuts[0]++
		plan.count = p.plan(at+1, y).count + p.plan(p.less(0, x, at+1), y).count
	case shape == cutY && at+1 < y:
		plan.cuts[0]++
		plan.count = p.plan(x, at+1).count + p.plan(x, p.less(1, y, at+1)).count
	default:
		return false
	}
	*p.plan(x, y) = plan
	return true
}

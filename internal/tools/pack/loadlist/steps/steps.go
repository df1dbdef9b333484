// Package steps divides a pile's manifest into steps that one drawing can show whole: seen from above, or from a vehicle's door, no item of a step hides another.
package steps

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/packer/pile"
)

// A Step is indexes into the manifest, in its order.
type Step []int

// Axis is the direction in which a step is seen.
type Axis int

// The directions from which goods are brought in.
const (
	FromDoor  Axis = 0 // along x
	FromAbove Axis = 2 // along z
)

type box struct{ low, high [3]event.Quantity }

func boxOf(item *event.BinItem) box {
	p := item.Position
	return box{[3]event.Quantity{p.X, p.Y, p.Z}, [3]event.Quantity{p.X + p.Length, p.Y + p.Width, p.Z + p.Height}}
}

func boxesOf(items []event.BinItem) []box {
	boxes := make([]box, len(items))
	for i := range items {
		boxes[i] = boxOf(&items[i])
	}
	return boxes
}

func (b *box) overlapsAlong(axis Axis, other *box) bool {
	return b.low[axis] < other.high[axis] && other.low[axis] < b.high[axis]
}

// inLineWith reports whether one of two boxes hides some of the other.
func (b *box) inLineWith(other *box, seen Axis) bool {
	return b.overlapsAlong(1, other) && b.overlapsAlong(FromAbove-seen, other)
}

func (b *box) coversFootprint(other *box) bool {
	return b.low[0] <= other.low[0] && b.high[0] >= other.high[0] && b.low[1] <= other.low[1] && b.high[1] >= other.high[1]
}

// Runs returns the fewest steps that keep the manifest's order.
func Runs(items []event.BinItem, seen Axis) (steps []Step) {
	boxes, first := boxesOf(items), 0
	for i := range boxes {
		if i == 0 || slices.ContainsFunc(boxes[first:i], func(b box) bool { return b.inLineWith(&boxes[i], seen) }) {
			steps, first = append(steps, nil), i
		}
		steps[len(steps)-1] = append(steps[len(steps)-1], i)
	}
	return steps
}

// Layers puts each item in the step after those that lie under it. Each can still be lowered from above.
func Layers(items []event.BinItem) []Step {
	boxes, layer := boxesOf(items), make([]int, len(items))
	for i := range boxes {
		for k := i - 1; k >= 0; k-- {
			if !boxes[k].inLineWith(&boxes[i], FromAbove) {
				continue
			}
			layer[i] = max(layer[i], layer[k]+1)
			if boxes[k].coversFootprint(&boxes[i]) { // whatever else is under box i is under box k too
				break
			}
		}
	}
	return byNumber(layer)
}

// Walls fills a vehicle from its front, across its whole width, so that no row runs ahead towards the door and
// leaves a loader to work beside it. No item comes before an earlier one that it rests on, or whose way in it could block.
func Walls(items []event.BinItem) []Step {
	boxes := boxesOf(items)
	// due is how far from the front the load has come when an item can go in.
	due, order := make([]event.Quantity, len(items)), make([]int, len(items))
	for i := range boxes {
		due[i], order[i] = boxes[i].low[0], i
		for k := range i {
			if boxes[i].follows(&boxes[k]) {
				due[i] = max(due[i], due[k])
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(due[a], due[b]) })
	wall, first, last := make([]int, len(items)), 0, 0
	for at, i := range order {
		if at > 0 && due[i] > due[order[at-1]] {
			first = last
		}
		wall[i] = first
		for _, k := range order[:at] {
			switch {
			case wall[k] < wall[i]:
			case boxes[i].inLineWith(&boxes[k], FromDoor):
				wall[i] = wall[k] + 1
			case k < i && boxes[i].follows(&boxes[k]):
				wall[i] = wall[k]
			}
		}
		last = max(last, wall[i])
	}
	return byNumber(wall)
}

// follows reports whether b must stay after an earlier box in a vehicle: b is in line with that box from the door, or over its way in.
func (b *box) follows(earlier *box) bool {
	return b.overlapsAlong(1, earlier) && (b.overlapsAlong(2, earlier) || b.high[0] > earlier.low[0] && b.high[2] > earlier.low[2])
}

// InRows returns how many walls, from the first on, one drawing can show together: each item that hides another is
// its equal, and stands right against the end of its row. The answer is at least 1.
func InRows(items []event.BinItem, walls []Step, equal func(i, k int) bool) int {
	var ends []int // of the rows
	for count, wall := range walls {
		for _, i := range wall {
			next := boxOf(&items[i])
			row := slices.IndexFunc(ends, func(k int) bool { return new(boxOf(&items[k])).inLineWith(&next, FromDoor) })
			if row < 0 {
				ends = append(ends, i)
				continue
			}
			behind := *items[ends[row]].Position
			behind.X += behind.Length
			if behind != *items[i].Position || !equal(i, ends[row]) {
				return max(count, 1)
			}
			ends[row] = i
		}
	}
	return len(walls)
}

func byNumber(numbers []int) []Step {
	steps := make([]Step, slices.Max(numbers)+1)
	for i, number := range numbers {
		steps[number] = append(steps[number], i)
	}
	return steps
}

// Floor returns the height at which the lowest items lie, which is an order's padding.
func Floor(items []event.BinItem) event.Quantity {
	floor := event.MaxQuantity
	for _, item := range items {
		floor = min(floor, item.Position.Z)
	}
	return floor
}

// Balance reports whether a pile, whose closing must have a Tilt, stands that all the while that it is built in these steps. The
// manifest's own order has been proved, but another may put a box on an overhang before its counterweight.
func Balance(bin *event.BinClosed, steps []Step) bool {
	const mostBoxes, weightOfAll = 1_000_000, 1e15
	if len(bin.Items) > mostBoxes {
		return false
	}
	var built pile.Pile
	var scratch pile.Scratch
	sides, floor := bin.BinSides, Floor(bin.Items)
	built.Reset(pile.Rules{
		Length: int64(sides.Length), Width: int64(sides.Width), Height: int64(sides.Height), Capacity: int64(event.MaxQuantity),
		MaxBoxes: min(2*len(bin.Items), mostBoxes), Balance: true, Tilt: *bin.Tilt,
	})
	for _, i := range slices.Concat(steps...) {
		p, weight := bin.Items[i].Position, int64(bin.Items[i].Size)
		if weight == 0 {
			weight = 1 + int64(weightOfAll*bin.ItemShares(i)[event.ByVolume])
		}
		next := pile.Box{
			X: int64(p.X), Y: int64(p.Y), Z: int64(p.Z - floor), Length: int64(p.Length), Width: int64(p.Width), Height: int64(p.Height),
			Weight: weight, Slender: p.Z == floor, // a box there that does not stand alone was placed as such
		}
		if !built.Place(next, &scratch) {
			return false
		}
	}
	return true
}

package space

import (
	"slices"

	"github.com/stowage/stowage/packer/pile"
)

// The scores look only one item ahead, and would often miss the plain grid that suits equal cartons. Nothing tells
// whether an item is the first of many. So every bin starts as a grid of its first item, and goes on as
// one for as long as equal items come. The scores take over at the first other item, or when the grid is full.

// A block is a rectangle of equal bases.
type block struct {
	x, y, length, width int64
	// along and across count the bases along x and along y.
	along, across int64
}

func (b *block) count() int64 { return b.along * b.across }

// newBlock returns as many bases as fit the area, but along each axis no more than a bin takes.
func newBlock(area rectangle, length, width int64) block {
	return block{area.X0, area.Y0, length, width, min(area.Length()/length, maxBoxes), min(area.Width()/width, maxBoxes)}
}

// A layer is a block at the origin, and beside it a block that is turned by a quarter. The second may be empty.
type layer [2]block

func (l *layer) count() int64 { return min(l[0].count()+l[1].count(), maxBoxes) }

// bestLayer returns the layer with the most bases, and of equals a plain grid, and one that starts with the base as given.
func bestLayer(floor rectangle, length, width int64, turns bool) layer {
	if !turns {
		return layer{newBlock(floor, length, width)}
	}
	plain := [...]block{newBlock(floor, length, width), newBlock(floor, width, length)}
	best := layer{plain[0]}
	consider := func(l layer) {
		if l.count() > best.count() {
			best = l
		}
	}
	consider(layer{plain[1]})
	for _, whole := range plain {
		if whole.count() == 0 || best.count() == maxBoxes {
			continue
		}
		for first, rest := whole, floor; first.along > 0; first.along-- {
			rest.X0 = first.along * first.length
			consider(layer{first, newBlock(rest, first.width, first.length)})
		}
		for first, rest := whole, floor; first.across > 0; first.across-- {
			rest.Y0 = first.across * first.width
			consider(layer{first, newBlock(rest, first.width, first.length)})
		}
	}
	return best
}

// base returns the base of the column with this index.
func (l *layer) base(column int64) rectangle {
	b := &l[0]
	if column >= b.count() {
		column, b = column-b.count(), &l[1]
	}
	x, y := b.x+column%b.along*b.length, b.y+column/b.along*b.width
	return rectangle{X0: x, Y0: y, X1: x + b.length, Y1: y + b.width}
}

// columnOf returns the index of the column that has this base, if there is one.
func (l *layer) columnOf(base rectangle) (column int64, found bool) {
	first := int64(0)
	for i := range l {
		b := &l[i]
		if b.count() > 0 && base.X0 >= b.x && base.Y0 >= b.y {
			along, across := min((base.X0-b.x)/b.length, b.along-1), min((base.Y0-b.y)/b.width, b.across-1)
			column = first + across*b.along + along
			if column < l.count() && l.base(column) == base {
				return column, true
			}
		}
		first += b.count()
	}
	return 0, false
}

// A grid is columns of equal boxes, on the bases of a layer.
type grid struct {
	layer  layer
	height int64 // of a box
	// boxes counts those in each column.
	boxes []int16
}

func newGrid(floor rectangle, e extent, turns bool) *grid {
	g := &grid{layer: bestLayer(floor, e.length, e.width, turns), height: e.height}
	g.boxes = make([]int16, g.layer.count())
	return g
}

// add reports whether x is the next box of a column, and if so counts it.
func (g *grid) add(x pile.Box) bool {
	column, found := g.layer.columnOf(topOf(x).rectangle)
	if !found || x.Height != g.height || x.Z != int64(g.boxes[column])*g.height {
		return false
	}
	g.boxes[column]++
	return true
}

// layers returns how many of the item a column holds in this extent, by the lid, the tilt and the item's MaxLoad.
func (s *search) layers(b *bin, e extent) int64 {
	rules := b.pile.Rules()
	most := min(rules.Height/e.height, maxBoxes)
	if s.item.HasMaxLoad {
		most = min(most, 1+min(s.item.MaxLoad/s.item.Weight, maxBoxes))
	}
	for most > 1 && !rules.StandsAlone(e.length, e.width, most*e.height) {
		most--
	}
	return most
}

// orientationOf returns the index of the item's orientation that has this base and height, or -1.
func (s *search) orientationOf(base rectangle, height int64) int {
	return slices.Index(s.orientations, extent{base.Length(), base.Width(), height})
}

// nextOnGrid returns the item's place in a bin that is a grid of such items: on the lowest column that takes it, and of equals the first.
func (s *search) nextOnGrid(b *bin) (c candidate, found bool) {
	g := b.grid
	if g == nil {
		return c, false
	}
	first := s.orientationOf(g.layer.base(0), g.height)
	if first < 0 || !s.mayStand(b, first) {
		return c, false
	}
	layers, limit := s.layers(b, s.orientations[first]), s.Work+stepWork
	for level := slices.Min(g.boxes); int64(level) < layers && s.Work < limit; level++ {
		s.Work += len(g.boxes)
		for column := 0; column < len(g.boxes) && s.Work < limit; column++ {
			if g.boxes[column] != level {
				continue
			}
			base := g.layer.base(int64(column))
			c = candidate{x: base.X0, y: base.Y0, z: int64(level) * g.height, bin: b, orientation: int32(s.orientationOf(base, g.height))}
			if b.pile.Allows(s.boxAt(c), &s.Scratch) {
				return c, true
			}
		}
	}
	return c, false
}

// keepGridStarts keeps the orientations in which the item would start a grid in the empty bin that holds as many as any
// plain grid does. If the item before was like this one, it keeps only those that start the fullest grid.
func (s *search) keepGridStarts(b *bin) {
	var counts [6]int64
	var needed int64
	floor, repeated := b.floor(), s.sample.repeats()
	for i, e := range s.orientations {
		if !s.mayStand(b, i) {
			continue
		}
		layers, plain := s.layers(b, e), layer{newBlock(floor, e.length, e.width)}
		if best := bestLayer(floor, e.length, e.width, b.turns); s.orientationOf(best.base(0), e.height) == i {
			counts[i] = min(best.count()*layers, maxBoxes)
		}
		needed = max(needed, min(plain.count()*layers, maxBoxes))
	}
	if repeated {
		needed = slices.Max(counts[:])
	}
	kept := s.orientations[:0]
	for i, e := range s.orientations {
		if counts[i] >= needed {
			kept = append(kept, e)
		}
	}
	s.orientations = kept
}

package space

import (
	"cmp"
	"math/big"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/pile"
)

const (
	maxBoxes = 1000
	// fullShare is a bin's whole volume, or its whole capacity, in the unit of its fill.
	fullShare = 1 << 48
)

// A bin is an open bin. All of it follows from its pile's boxes and their order, so only they are stored.
type bin struct {
	id   int64
	pile pile.Pile
	// surface shows the first inSurface boxes. Those are all of them, except from a Remove to the next updateSurface.
	surface
	inSurface int
	volume    int64 // out of fullShare
	// divisor divides every side in the bin and every coordinate.
	divisor int64
}

// buffers holds lists that are reused from one box to the next. Its Work also counts the tiles and spaces that were looked at.
type buffers struct {
	pile.Scratch
	trial  surface
	cutter spaceCutter
}

func newBin(rules pile.Rules, id int64) *bin {
	b := &bin{id: id}
	b.pile.Reset(rules)
	b.recount()
	return b
}

// load puts these boxes into an empty bin, and reports whether they keep every rule.
func (b *bin) load(boxes []pile.Box, scratch *buffers) bool {
	if !b.pile.Load(boxes, &scratch.Scratch) {
		return false
	}
	b.recount()
	b.updateSurface(scratch)
	return true
}

// add places a box that the bin's pile allows.
func (b *bin) add(x pile.Box, scratch *buffers) {
	if !b.pile.Place(x, &scratch.Scratch) {
		panic("space: the search chose a place that the rules do not allow")
	}
	b.count(x)
	b.updateSurface(scratch)
}

// recount works out the volume and the divisor from the pile. It leaves the surface, which is most of the work, to updateSurface.
func (b *bin) recount() {
	rules := b.pile.Rules()
	floor := plane{rectangle: rectangle{X1: rules.Length, Y1: rules.Width}}
	b.surface, b.inSurface = surface{[]plane{floor}, []plane{floor}}, 0
	b.volume, b.divisor = 0, wide.GCD(rules.Length, rules.Width)
	for i := range b.pile.Len() {
		b.count(b.pile.Box(i))
	}
}

// count adds a box to the volume and the divisor.
func (b *bin) count(x pile.Box) {
	rules := b.pile.Rules()
	baseShare := wide.MulDiv(wide.MulDiv(fullShare, x.Length, rules.Length), x.Width, rules.Width)
	b.volume += wide.MulDiv(baseShare, x.Height, rules.Height)
	for _, measure := range [...]int64{x.X, x.Y, x.Length, x.Width, x.Z + x.Height} {
		b.divisor = wide.GCD(measure, b.divisor)
	}
}

// updateSurface adds to the surface the boxes that it does not show yet.
func (b *bin) updateSurface(scratch *buffers) {
	for ; b.inSurface < b.pile.Len(); b.inSurface++ {
		top, next := topOf(b.pile.Box(b.inSurface)), &scratch.trial
		next.tiles = cutTiles(next.tiles[:0], b.tiles, top)
		next.spaces, _ = scratch.cutter.cut(next.spaces[:0], b.spaces, top, 1, b.pile.Rules().Height-1)
		b.tiles = append(b.tiles[:0], dropNarrowest(next.tiles, maxTiles)...)
		b.spaces = append(b.spaces[:0], dropNarrowest(next.spaces, maxSpaces)...)
	}
}

// full reports whether the boxes' volumes add up to the bin's exactly.
func (b *bin) full() bool {
	if len(b.spaces) > 0 {
		return false
	}
	volume := func(length, width, height int64) *big.Int {
		v := big.NewInt(length)
		return v.Mul(v.Mul(v, big.NewInt(width)), big.NewInt(height))
	}
	rules := b.pile.Rules()
	room := volume(rules.Length, rules.Width, rules.Height)
	for i := range b.pile.Len() {
		x := b.pile.Box(i)
		room.Sub(room, volume(x.Length, x.Width, x.Height))
	}
	return room.Sign() == 0
}

// fill returns the larger of the bin's shares of its volume and of its capacity, out of
// fullShare. It rounds, so that equal volumes that were cut up differently compare as equal.
func (b *bin) fill() int64 {
	const step = fullShare >> 28
	weight := wide.MulDiv(fullShare, b.pile.Weight(), b.pile.Rules().Capacity)
	return (max(b.volume, weight) + step/2) &^ (step - 1)
}

// fullerFirst orders bins by falling fill, and equals by rising id.
func fullerFirst(a, b *bin) int {
	return cmp.Or(cmp.Compare(b.fill(), a.fill()), cmp.Compare(a.id, b.id))
}

func topOf(x pile.Box) plane {
	return plane{rectangle{X0: x.X, Y0: x.Y, X1: x.X + x.Length, Y1: x.Y + x.Width}, x.Z + x.Height}
}

func positionOf(x pile.Box) Position { return Position{x.X, x.Y, x.Z, x.Length, x.Width, x.Height} }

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

// A bin is an open bin. All of it follows from its pile's rules, boxes and their order, so only they are stored.
type bin struct {
	id   int64
	pile pile.Pile
	// These repeat the pile's rules and the Packer's, for the inner loops.
	length, width, height, tilt int64
	scale                       scale
	gapsBear, turns             bool
	// surface shows the first inSurface boxes. Those are all of them, except from a Remove to the next updateSurface.
	surface
	inSurface int
	// platforms are the tops that show, by height, and meanVolume is scaled. A change of the pile sets meanVolume to 0, and updatePlatforms renews both.
	platforms  []platform
	meanVolume int64
	volume     int64 // out of fullShare
	// divisor divides every side in the bin and every coordinate.
	divisor int64
	// weight is that of the boxes counted so far, and centre their centre of gravity, as centreWith gives it.
	weight int64
	centre [2]int64
	// grid is set while all the boxes lie on one.
	grid *grid
}

// buffers holds lists that are reused from one box to the next. Its Work also counts the tiles and spaces that were looked at.
type buffers struct {
	pile.Scratch
	trial     surface
	cutter    spaceCutter
	platforms []platform // one for each box
}

func (p *Packer) newBin(rules pile.Rules, id int64) *bin {
	b := &bin{
		id: id, length: rules.Length, width: rules.Width, height: rules.Height, tilt: int64(rules.Tilt),
		scale: p.scale, gapsBear: rules.GapsBear, turns: p.config.Rotation != NoRotation,
	}
	b.pile.Reset(rules)
	b.recount()
	return b
}

func (b *bin) floor() rectangle { return rectangle{X1: b.length, Y1: b.width} }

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

// recount counts the pile's boxes afresh. It leaves the surface, which is most of the work, to updateSurface.
func (b *bin) recount() {
	floor := plane{rectangle: b.floor()}
	b.surface, b.platforms, b.inSurface = surface{[]plane{floor}, []plane{floor}}, nil, 0
	b.volume, b.meanVolume, b.divisor = 0, 0, wide.GCD(b.length, b.width)
	b.weight, b.centre, b.grid = 0, [2]int64{}, nil
	for i := range b.pile.Len() {
		b.count(b.pile.Box(i))
	}
}

// count adds a box to the volume, the divisor, the centre of gravity and the grid.
func (b *bin) count(x pile.Box) {
	baseShare := wide.MulDiv(wide.MulDiv(fullShare, x.Length, b.length), x.Width, b.width)
	b.volume += wide.MulDiv(baseShare, x.Height, b.height)
	for _, measure := range [...]int64{x.X, x.Y, x.Length, x.Width, x.Z + x.Height} {
		b.divisor = wide.GCD(measure, b.divisor)
	}
	if b.weight == 0 {
		b.grid = newGrid(b.floor(), extent{x.Length, x.Width, x.Height}, b.turns)
	}
	if b.grid != nil && !b.grid.add(x) {
		b.grid = nil
	}
	b.centre = b.centreWith(&x, b.weight)
	b.weight += x.Weight
	b.meanVolume = 0
}

// updateSurface adds to the surface the boxes that it does not show yet.
func (b *bin) updateSurface(scratch *buffers) {
	for ; b.inSurface < b.pile.Len(); b.inSurface++ {
		x := b.pile.Box(b.inSurface)
		top, next := b.surfaceOver(x), &scratch.trial
		next.tiles = cutTiles(next.tiles[:0], b.tiles, top)
		next.spaces, _ = scratch.cutter.cut(next.spaces[:0], b.spaces, top, 1, b.height-1)
		b.tiles = append(b.tiles[:0], dropNarrowest(next.tiles, maxTiles)...)
		b.spaces = append(b.spaces[:0], dropNarrowest(next.spaces, maxSpaces)...)
	}
}

// surfaceOver returns what a box adds to the surface. A slender one takes all the room up to the lid.
func (b *bin) surfaceOver(x pile.Box) plane {
	top := topOf(x)
	if x.Slender {
		top.z = b.height
	}
	return top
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

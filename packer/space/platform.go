package space

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/pile"
)

// A push moves a load sideways on its way down, by the tilt times the height that it passes. So each box leaves
// less of its top fit to carry others, and a column ends early unless its own weight steadies it, or a box ties it
// to its neighbours. Platforms estimate that. They only guide the choice: the pile has the proof.

// usualLoad is the weight of two mean boxes. Weights here count the mean box of their bin as one.
const usualLoad = 2 * one

// A reach is how far out a load may act and still stand a push that way: towards x = 0, away
// from it, and the same for y. The scaled coordinates towards 0 are negated, so more is always better.
type reach struct {
	// usual is for a usualLoad, which the weight under it steadies, and heavy for a load that outweighs all that.
	usual, heavy [4]int64
}

// of returns the reach of a load of this weight.
func (r *reach) of(side int, weight int64) int64 {
	return r.heavy[side] + (r.usual[side]-r.heavy[side])*usualLoad/max(weight, usualLoad)
}

// A platform is the top of a box under a tilt.
type platform struct {
	plane
	reach
	// lost is the scaled part of the headroom in which a column on the top would not stand.
	lost int64
}

// A thrust is a [pile.Thrust] in the measures of a reach.
type thrust struct{ weight, at int64 }

// A footing is what a box really touches with its base, in scaled measures.
type footing struct {
	// reach is at the base, for loads beyond the box's thrusts.
	reach
	thrusts [4]thrust
	boxes   int64
	// area is what is touched, and lostRoom the room above that area that was lost already.
	area, lostRoom int64
}

// outward returns a rectangle's edges in the form of a reach.
func outward(r rectangle, scale scale) [4]int64 {
	return [4]int64{-scale.of(r.X0), scale.of(r.X1), -scale.of(r.Y0), scale.of(r.Y1)}
}

// twiceMiddle returns twice the middle between two opposite edges, as the side counts it.
func twiceMiddle(edges *[4]int64, side int) int64 { return edges[side] - edges[side^1] }

// nowhere is less than any reach that matters, and everywhere more.
const nowhere, everywhere = -4 * scaledSide, 4 * scaledSide

var (
	noReach = reach{[4]int64{nowhere, nowhere, nowhere, nowhere}, [4]int64{nowhere, nowhere, nowhere, nowhere}}
	// floorReach is that of the floor, which only a box's own edges limit.
	floorReach = reach{[4]int64{everywhere, everywhere, everywhere, everywhere}, [4]int64{everywhere, everywhere, everywhere, everywhere}}
)

// add counts a contact with these edges, on a top of this reach. In each direction, the contact that reaches furthest counts.
func (f *footing) add(edges [4]int64, under *reach) (area int64) {
	for side, edge := range edges {
		t := f.thrusts[side]
		steadied := edge + max(edge-t.at, 0)*t.weight/usualLoad
		f.usual[side] = max(f.usual[side], min(steadied, under.usual[side]))
		f.heavy[side] = max(f.heavy[side], min(edge, under.heavy[side]))
	}
	area = (edges[0] + edges[1]) * (edges[2] + edges[3])
	f.area += area
	return area
}

// footingOf returns the footing that a box of this weight would have.
func (b *bin) footingOf(x *pile.Box, weight int64) footing {
	f, base := footing{reach: noReach}, topOf(*x).rectangle
	edges, shift := outward(base, b.scale), b.scale.of(x.Height)*b.tilt/200
	for side := range edges {
		f.thrusts[side] = thrust{weight, twiceMiddle(&edges, side)/2 + shift}
	}
	if x.Z == 0 {
		f.add(edges, &floorReach)
		return f
	}
	level := platformsAt(b.platforms, x.Z)
	for i := range level {
		under := &level[i]
		if !under.Overlaps(&base) {
			continue
		}
		loaded := under.reach
		for side, t := range f.thrusts {
			loaded.usual[side] += (under.heavy[side] - t.at) * weight / usualLoad
		}
		f.boxes++
		f.lostRoom += under.lost * f.add(outward(under.Intersection(&base), b.scale), &loaded)
	}
	return f
}

// reachOver returns the reach at the top of a box with this footing.
func (b *bin) reachOver(x *pile.Box, f *footing) (r reach) {
	shift := b.scale.of(x.Height) * b.tilt / 100
	for side := range r.usual {
		r.usual[side], r.heavy[side] = f.usual[side]-shift, f.heavy[side]-shift
	}
	return r
}

// platformOf returns a top with this reach.
func (b *bin) platformOf(top plane, r reach) platform {
	const heaviest = 64 * one
	p := platform{plane: top, reach: r}
	edges, headroom := outward(top.rectangle, b.scale), b.scale.of(b.height-top.z)
	column := min((edges[0]+edges[1])*(edges[2]+edges[3])*headroom*one/b.meanVolume, heaviest)
	for side := range edges {
		standing := (2*r.of(side, column) - twiceMiddle(&edges, side)) * 100 / b.tilt // a column's weight acts at half its height
		p.lost = max(p.lost, min(headroom-standing, headroom))
	}
	return p
}

// updatePlatforms works out the platforms, unless the pile is as it was the last time. The surface must be up to date.
func (b *bin) updatePlatforms(scratch *buffers) {
	if b.tilt == 0 || b.meanVolume > 0 {
		return
	}
	boxes, whole := int64(b.pile.Len()), b.scale.of(b.length)*b.scale.of(b.width)*b.scale.of(b.height)
	b.meanVolume = 1 + wide.MulDiv(whole, b.volume, fullShare)/max(boxes, 1)
	b.platforms, scratch.platforms = b.platforms[:0], scratch.platforms[:0]
	for i := range b.pile.Len() {
		x, f := b.pile.Box(i), footing{reach: noReach}
		top := topOf(x)
		for side, t := range b.pile.Thrusts(i) {
			f.thrusts[side] = thrust{t.Weight * boxes / (pile.WholeWeight / one), b.scale.of(t.At) * int64(side%2*2-1)}
		}
		if x.Z == 0 {
			f.add(outward(top.rectangle, b.scale), &floorReach)
		}
		for below := range b.pile.Bearers(i) {
			under := &scratch.platforms[below]
			f.add(outward(under.Intersection(&top.rectangle), b.scale), &under.reach)
		}
		r := b.reachOver(&x, &f)
		scratch.platforms = append(scratch.platforms, platform{plane: top, reach: r})
		if b.shows(&top) {
			b.platforms = append(b.platforms, b.platformOf(top, r))
		}
	}
	slices.SortStableFunc(b.platforms, func(p, q platform) int { return cmp.Compare(p.z, q.z) })
}

// shows reports whether a part of a top can be seen from above.
func (b *bin) shows(top *plane) bool {
	tiles := tilesBetween(b.tiles, top.z, top.z)
	for i := range tiles {
		if tiles[i].Overlaps(&top.rectangle) {
			return true
		}
	}
	return false
}

// platformsAt returns those of the platforms that have this height.
func platformsAt(platforms []platform, z int64) []platform {
	first, end := 0, len(platforms)
	for first < end {
		if middle := (first + end) / 2; platforms[middle].z < z {
			first = middle + 1
		} else {
			end = middle
		}
	}
	for end < len(platforms) && platforms[end].z == z {
		end++
	}
	return platforms[first:end]
}

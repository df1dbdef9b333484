package space

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/packer/internal/geometry"
)

type rectangle = geometry.Rectangle

// A plane is a rectangle at a height.
type plane struct {
	rectangle
	z int64
}

// The most tiles and spaces that a bin keeps. Beyond that it forgets the narrowest,
// which loses places but cannot make one wrong: the rules are checked against the boxes.
const (
	maxTiles  = 256
	maxSpaces = 192
)

// A surface is a pile seen from above. Both lists are sorted by height.
type surface struct {
	// tiles are the visible parts of the floor and of the boxes' tops. They do not overlap.
	tiles []plane
	// spaces are the floors of the maximal empty cuboids that reach the lid. They overlap.
	spaces []plane
}

// cutTiles appends to an empty list the tiles that there are once a box with this top is placed.
func cutTiles(to, tiles []plane, top plane) []plane {
	for i := range tiles {
		t := &tiles[i]
		if !t.Overlaps(&top.rectangle) {
			to = append(to, *t)
			continue
		}
		hidden := t.Intersection(&top.rectangle)
		for _, r := range [...]rectangle{
			{X0: t.X0, Y0: t.Y0, X1: hidden.X0, Y1: t.Y1},
			{X0: hidden.X1, Y0: t.Y0, X1: t.X1, Y1: t.Y1},
			{X0: hidden.X0, Y0: t.Y0, X1: hidden.X1, Y1: hidden.Y0},
			{X0: hidden.X0, Y0: hidden.Y1, X1: hidden.X1, Y1: t.Y1},
		} {
			if r.X0 < r.X1 && r.Y0 < r.Y1 {
				to = addTile(to, plane{r, t.z})
			}
		}
	}
	return addTile(to, top)
}

// addTile inserts a tile, joined with the tiles of its height with which it shares a whole edge.
func addTile(tiles []plane, tile plane) []plane {
	for i := len(tiles) - 1; i >= 0 && tiles[i].z >= tile.z; i-- {
		t := &tiles[i]
		if t.z == tile.z && t.Touches(&tile.rectangle) && (t.X0 == tile.X0 && t.X1 == tile.X1 || t.Y0 == tile.Y0 && t.Y1 == tile.Y1) {
			tile.Extend(&t.rectangle)
			tiles = append(tiles[:i], tiles[i+1:]...)
			i = len(tiles)
		}
	}
	return insertByHeight(tiles, tile)
}

func insertByHeight(planes []plane, p plane) []plane {
	planes = append(planes, p)
	i := len(planes) - 1
	for ; i > 0 && planes[i-1].z > p.z; i-- {
		planes[i] = planes[i-1]
	}
	planes[i] = p
	return planes
}

// A spaceCutter works out the spaces that are left when a box is placed. It keeps its lists between calls.
type spaceCutter struct {
	// pieces holds what is left of the cut spaces on each of the box's four sides, and above it.
	pieces [5][]plane
	// adjacent holds the uncut spaces that touch the box. No other can contain a piece.
	adjacent []plane
}

// cut appends to an empty list the spaces that there are once a box with this top is
// placed. It makes no space narrower than narrowest, or with its floor above highest.
// It also returns the number of comparisons that it made.
func (c *spaceCutter) cut(to, spaces []plane, top plane, narrowest, highest int64) (_ []plane, work int) {
	c.adjacent = c.adjacent[:0]
	for side := range c.pieces {
		c.pieces[side] = c.pieces[side][:0]
	}
	for i := range spaces {
		s := &spaces[i]
		if s.z >= top.z || !s.Overlaps(&top.rectangle) {
			to = append(to, *s)
			if s.z <= top.z && s.Touches(&top.rectangle) {
				c.adjacent = append(c.adjacent, *s)
			}
			continue
		}
		for side, r := range [...]rectangle{
			{X0: s.X0, Y0: s.Y0, X1: top.X0, Y1: s.Y1},
			{X0: top.X1, Y0: s.Y0, X1: s.X1, Y1: s.Y1},
			{X0: s.X0, Y0: s.Y0, X1: s.X1, Y1: top.Y0},
			{X0: s.X0, Y0: top.Y1, X1: s.X1, Y1: s.Y1},
		} {
			if min(r.Length(), r.Width()) >= narrowest {
				c.pieces[side] = append(c.pieces[side], plane{r, s.z})
			}
		}
		if top.z <= highest {
			c.pieces[4] = append(c.pieces[4], plane{s.rectangle, top.z})
		}
	}
	// Pieces on different sides of the box cannot contain each other.
	for _, pieces := range c.pieces {
		work += len(pieces) * (len(pieces) + len(c.adjacent))
		for i := range pieces {
			p := &pieces[i]
			if !within(p, pieces[i+1:]) && !within(p, pieces[:i]) && !within(p, c.adjacent) {
				to = insertByHeight(to, *p)
			} else {
				p.z = maxMeasure + 1 // so that of two equal pieces the second stays
			}
		}
	}
	return to, work + len(spaces)
}

// within reports whether a space is a part of one of the others.
func within(space *plane, others []plane) bool {
	for i := range others {
		if o := &others[i]; o.Contains(&space.rectangle) && o.z <= space.z {
			return true
		}
	}
	return false
}

// dropNarrowest returns planes unchanged up to a length of limit. Of a longer
// list it keeps the widest seven eighths of limit, so that it is seldom needed.
func dropNarrowest(planes []plane, limit int) []plane {
	if len(planes) <= limit {
		return planes
	}
	keep := limit - limit/8
	widths := make([]int64, len(planes))
	for i := range planes {
		widths[i] = min(planes[i].Length(), planes[i].Width())
	}
	slices.Sort(widths)
	least := widths[len(planes)-keep]
	above, _ := slices.BinarySearch(widths, least+1)
	ties := keep - (len(planes) - above)
	return slices.DeleteFunc(planes, func(p plane) bool {
		order := cmp.Compare(min(p.Length(), p.Width()), least)
		if order == 0 {
			ties--
			return ties < 0
		}
		return order < 0
	})
}

// tilesBetween returns the tiles with heights from low to high.
func tilesBetween(tiles []plane, low, high int64) []plane {
	first, end := 0, len(tiles)
	for first < end {
		if middle := (first + end) / 2; tiles[middle].z < low {
			first = middle + 1
		} else {
			end = middle
		}
	}
	for end < len(tiles) && tiles[end].z <= high {
		end++
	}
	return tiles[first:end]
}

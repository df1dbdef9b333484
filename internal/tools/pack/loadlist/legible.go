package loadlist

import (
	"github.com/stowage/stowage/internal/tools/pack/loadlist/picture"
)

// A grid is a way to lay drawings out. The frames go with the sizes in list.css.
type grid struct {
	across, down int
	frame        picture.Frame
}

var (
	// thumbnailGrids fit beside the pile.
	thumbnailGrids = []grid{
		{3, 3, picture.Frame{Width: 37, Height: 26, Number: 2}},
		{4, 4, picture.Frame{Width: 27, Height: 19, Number: 2}},
		{5, 5, picture.Frame{Width: 22, Height: 14.5, Number: 2}},
		{6, 7, picture.Frame{Width: 18, Height: 12.5, Number: 2}},
	}
	// stepGrids take the page's width, and as many pages as they need.
	stepGrids = []grid{
		{across: 3, frame: picture.Frame{Width: 60, Height: 60, Number: 2.8}},
		{across: 2, frame: picture.Frame{Width: 92, Height: 92, Number: 2.8}},
		{across: 1, frame: picture.Frame{Width: 187, Height: 115, Number: 2.8}},
	}
)

// isLegible reports whether nearly all of so many items' numbers can be read. A few thin items are too thin at any size.
func isLegible(tiny, items int) bool { return tiny <= max(3, items/10) }

// stepGrid returns the first of the stepGrids that is legible, given how many numbers are tiny in a frame. If none is, it returns the last.
func stepGrid(tinyIn func(picture.Frame) int, items int) (_ grid, legible bool) {
	for _, g := range stepGrids {
		if isLegible(tinyIn(g.frame), items) {
			return g, true
		}
	}
	return stepGrids[len(stepGrids)-1], false
}

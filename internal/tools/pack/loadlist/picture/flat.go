package picture

import (
	"cmp"
	"html/template"
	"slices"
	"strconv"
)

// A view looks along one axis, with another to the right and the third up the page.
type view struct{ right, up int }

var (
	fromAbove = view{0, 1}
	fromSide  = view{0, 2} // from y = 0
	fromDoor  = view{1, 2}
)

// flatSide is the longer side of the bin in a flat picture.
const flatSide = 200

// flat is a picture of a bin from one side.
type flat struct {
	*canvas
	view

	load  *Load
	scale float64
}

// newFlat starts a picture that has so much room to the right of the bin.
func (l *Load) newFlat(v view, description string, room float64) flat {
	width, height := l.inside.high[v.right], l.inside.high[v.up]
	scale := flatSide / max(width, height)
	return flat{newCanvas("plan", description, point{-6, -scale*height - 2}, point{scale*width + room, 6}), v, l, scale}
}

func (f flat) outline(b box) (corner point, width, height float64) {
	corner = point{f.scale * b.low[f.right], -f.scale * b.high[f.up]}
	return corner, f.scale * (b.high[f.right] - b.low[f.right]), f.scale * (b.high[f.up] - b.low[f.up])
}

func (f flat) fill(b box, colour string, stroke float64) {
	corner, width, height := f.outline(b)
	f.rectangle(corner, width, height, colour, stroke)
}

// item draws an item in its colour, with lines and a number that suit a picture of this zoom.
func (f flat) item(i int, zoom float64) {
	mark := f.load.marks[i]
	corner, width, height := f.outline(f.load.items[i])
	f.rectangle(corner, width, height, mark.Paint(), 1.5/zoom)
	if mark.Number > 0 {
		f.number(mark.Number, point{corner.x + width/2, corner.y + height/2}, width, height, 0, 28/zoom)
	}
}

// row draws an item with the count of those in its row. A place that is wider than high has the number and the count side by side.
func (f flat) row(i, count int, zoom float64) {
	mark := f.load.marks[i]
	corner, width, height := f.outline(f.load.items[i])
	f.rectangle(corner, width, height, mark.Paint(), 1.5/zoom)
	lines := []string{"×" + strconv.Itoa(count)}
	switch {
	case mark.Number == 0:
	case width > 1.5*height:
		lines[0] = strconv.Itoa(mark.Number) + " " + lines[0]
	default:
		lines = []string{strconv.Itoa(mark.Number), lines[0]}
	}
	size := 28 / zoom
	for _, line := range lines {
		size = min(size, fontSize(line, width, height/float64(len(lines))))
	}
	for k, line := range lines {
		f.label(line, point{corner.x + width/2, corner.y + height/2 + size*(float64(k)-float64(len(lines)-1)/2)}, size)
	}
}

// A Frame is the room for a picture on paper, and the least size of a number that is to be read there, in millimetres.
type Frame struct{ Width, Height, Number float64 }

// TinyInLayers counts the items whose numbers are too small to read in a Layer that is printed in the frame.
func (l *Load) TinyInLayers(frame Frame) int { return l.tiny(fromAbove, frame) }

// TinyInWalls is TinyInLayers for a Wall.
func (l *Load) TinyInWalls(frame Frame) int { return l.tiny(fromDoor, frame) }

func (l *Load) tiny(v view, frame Frame) (count int) {
	scale := min(frame.Width/l.inside.high[v.right], frame.Height/l.inside.high[v.up])
	for i, b := range l.items {
		number := l.marks[i].Number
		if number > 0 && scale*fontSize(strconv.Itoa(number), b.high[v.right]-b.low[v.right], b.high[v.up]-b.low[v.up]) < frame.Number {
			count++
		}
	}
	return count
}

// Layer draws some items from above, over some earlier ones in grey. Zoom is about how many thumbnails wide it will be printed.
func (l *Load) Layer(items, earlier []int, zoom float64) template.HTML {
	return l.step(l.newFlat(fromAbove, "The next items, seen from above", 2), items, earlier, zoom)
}

// Wall is Layer for items that are seen from a vehicle's door. Equal items in a row are drawn once, with their count.
func (l *Load) Wall(items, earlier []int, zoom float64) template.HTML {
	return l.step(l.newFlat(fromDoor, "The next items, seen from the door", 2), items, earlier, zoom)
}

func (l *Load) step(f flat, items, earlier []int, zoom float64) template.HTML {
	for _, i := range earlier {
		f.fill(l.items[i], "#ececec", 0.25/zoom)
	}
	placeOf := func(i int) [2]float64 { return [2]float64{l.items[i].low[f.right], l.items[i].low[f.up]} }
	inRow := map[[2]float64]int{}
	for _, i := range items {
		inRow[placeOf(i)]++
	}
	for _, i := range items {
		switch count := inRow[placeOf(i)]; count {
		case 0:
		case 1:
			f.item(i, zoom)
		default:
			f.row(i, count, zoom)
		}
		delete(inRow, placeOf(i))
	}
	f.fill(l.inside, "none", 1.5/zoom)
	f.origin(point{}, 5.5/zoom)
	return f.finish()
}

// VehicleFromAbove draws a whole vehicle, with its door on the right.
func (l *Load) VehicleFromAbove() template.HTML {
	return l.vehicle(fromAbove, "The vehicle from above", vector{0, 0, 1})
}

// VehicleFromSide draws a whole vehicle from the side at y = 0, with its door on the right.
func (l *Load) VehicleFromSide() template.HTML {
	return l.vehicle(fromSide, "The vehicle from the side", vector{0, -1, 0})
}

func (l *Load) vehicle(v view, description string, towardsViewer vector) template.HTML {
	const zoom, doorRoom, letter = 6, 9, 4
	f := l.newFlat(v, description, doorRoom)
	nearness := func(i int) float64 { return towardsViewer[1]*l.items[i].low[1] + towardsViewer[2]*l.items[i].low[2] }
	seen := l.uncovered(towardsViewer)
	slices.SortStableFunc(seen, func(a, b int) int { return cmp.Compare(nearness(a), nearness(b)) })
	for _, i := range seen {
		f.item(i, zoom)
	}
	f.fill(l.inside, "none", 0.6)
	_, length, height := f.outline(l.inside)
	f.rectangle(point{length + 0.8, -height}, 1.2, height, "#c62828", 0)
	f.add(`<text transform="translate(%.1f %.1f) rotate(-90)" font-size="%d" fill="#c62828">DOOR</text>`, length+doorRoom-2, -height/2, letter)
	f.origin(point{}, 1.2)
	if c := l.centre; c != nil {
		f.add(`<g transform="translate(%.1f %.1f)"><circle r="1.8" fill="#fff" stroke="#000" stroke-width="0.3"/>`, f.scale*c[v.right], -f.scale*c[v.up])
		f.add(`<path d="M0 0H1.8A1.8 1.8 0 0 1 0 1.8ZH-1.8A1.8 1.8 0 0 1 0-1.8Z"/></g>`)
	}
	return f.finish()
}

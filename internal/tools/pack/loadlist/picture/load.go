package picture

import "github.com/stowage/stowage/event"

// Mark is how an item is drawn.
type Mark struct {
	Number int // 0 is none
	Colour int // from 0; the palette repeats
}

// Paint returns the mark's colour as #rrggbb.
func (m Mark) Paint() string { return m.colour().shaded(1) }

func (m Mark) colour() colour { return palette[m.Colour%len(palette)] }

// vector has x, y and z. Seen from the front, x points right, y to the back and z up.
type vector [3]float64

// box is an item or a bin, scaled so that the bin's longest side is 1000.
type box struct{ low, high vector }

const longestSide = 1000

// Load is a bin whose items have positions, ready to be drawn.
type Load struct {
	inside    box
	items     []box
	marks     []Mark
	centre    *vector // of gravity
	positions []event.Position
}

// NewLoad takes a mark for each of the bin's items. The bin is drawn with the sides of its own type.
func NewLoad(bin *event.BinClosed, marks []Mark) *Load {
	sides := bin.Container().Sides
	scale := longestSide / float64(max(sides.Length, sides.Width, sides.Height))
	at := func(x, y, z event.Quantity) vector {
		return vector{scale * float64(x), scale * float64(y), scale * float64(z)}
	}
	l := &Load{inside: box{high: at(sides.Length, sides.Width, sides.Height)}, marks: marks}
	for _, item := range bin.Items {
		p := item.Position
		l.items = append(l.items, box{at(p.X, p.Y, p.Z), at(p.X+p.Length, p.Y+p.Width, p.Z+p.Height)})
		l.positions = append(l.positions, *p)
	}
	if c := bin.CentreOfGravity; c != nil {
		l.centre = new(at(c.X, c.Y, c.Z))
	}
	return l
}

// uncovered returns the items that have no equal one right against them in at least one of the directions, each of length 1
// along an axis. Leaving out the rest keeps the picture of a large load small.
func (l *Load) uncovered(directions ...vector) (items []int) {
	taken := make(map[event.Position]bool, len(l.positions))
	for _, p := range l.positions {
		taken[p] = true
	}
	for i, p := range l.positions {
		for _, d := range directions {
			next := p
			next.X += event.Quantity(d[0]) * p.Length
			next.Y += event.Quantity(d[1]) * p.Width
			next.Z += event.Quantity(d[2]) * p.Height
			if !taken[next] {
				items = append(items, i)
				break
			}
		}
	}
	return items
}

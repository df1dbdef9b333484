package picture

import (
	"html/template"
	"math"
)

// The pile is seen from the front, 30° to the right and 25° from above, with no perspective.
var (
	sinTurn, cosTurn = math.Sincos(30 * math.Pi / 180)
	sinTilt, cosTilt = math.Sincos(25 * math.Pi / 180)
	towardsViewer    = vector{sinTurn * cosTilt, -cosTurn * cosTilt, sinTilt}
)

func project(x, y, z float64) point {
	return point{cosTurn*x + sinTurn*y, sinTilt*(sinTurn*x-cosTurn*y) - cosTilt*z}
}

// Pile draws the items as they stand, within the outline of the bin.
func (l *Load) Pile() template.HTML {
	const base, margin, letter = 36, 60, 44
	length, width, height := l.inside.high[0], l.inside.high[1], l.inside.high[2]
	c := newCanvas("pile", "The loaded bin, seen from the front right",
		point{-margin, project(0, width, height).y - margin/4},
		point{project(length, width, 0).x + margin/2, project(length, 0, -base).y + margin})

	const wall = `fill="#f6f7f9" stroke="#999" stroke-width="2" stroke-dasharray="10 8"`
	c.polygon(wall, project(0, 0, 0), project(0, width, 0), project(0, width, height), project(0, 0, height))
	c.polygon(wall, project(0, width, 0), project(length, width, 0), project(length, width, height), project(0, width, height))
	c.box(box{vector{0, 0, -base}, vector{length, width, 0}}, colour{190, 170, 145}, 0)
	seen := l.uncovered(vector{1, 0, 0}, vector{0, -1, 0}, vector{0, 0, 1})
	boxes := make([]box, len(seen))
	for k, i := range seen {
		boxes[k] = l.items[i]
	}
	for _, k := range backToFront(boxes) {
		mark := l.marks[seen[k]]
		c.box(boxes[k], mark.colour(), mark.Number)
	}
	c.origin(project(0, 0, 0), 14)
	c.label("x", project(length/2, 0, -base-letter), letter)
	c.label("y", project(length+letter/2, width/2, -base-letter), letter)
	c.label("z", project(-letter, 0, height/2), letter)
	return c.finish()
}

// box draws the three faces that the viewer sees, each with the number unless that is 0.
func (c *canvas) box(b box, paint colour, number int) {
	x0, y0, z0, x1, y1, z1 := b.low[0], b.low[1], b.low[2], b.high[0], b.high[1], b.high[2]
	for _, face := range []struct {
		corners                   [4]point
		brightness, width, height float64 // the last two are the room for the number
	}{
		{[4]point{project(x0, y0, z1), project(x1, y0, z1), project(x1, y1, z1), project(x0, y1, z1)}, 1, (x1 - x0) * cosTurn, (y1 - y0) * sinTilt},
		{[4]point{project(x0, y0, z0), project(x1, y0, z0), project(x1, y0, z1), project(x0, y0, z1)}, 0.92, (x1 - x0) * cosTurn, (z1 - z0) * cosTilt},
		{[4]point{project(x1, y0, z0), project(x1, y1, z0), project(x1, y1, z1), project(x1, y0, z1)}, 0.78, (y1 - y0) * sinTurn, (z1 - z0) * cosTilt},
	} {
		c.polygon(`fill="`+paint.shaded(face.brightness)+`" stroke="`+ink+`" stroke-width="2"`, face.corners[:]...)
		if first, opposite := face.corners[0], face.corners[2]; number > 0 {
			c.number(number, point{(first.x + opposite.x) / 2, (first.y + opposite.y) / 2}, 0.8*face.width, 0.8*face.height, 20, 38)
		}
	}
}

func (c *canvas) polygon(attributes string, corners ...point) {
	c.add(`<polygon %s points="`, attributes)
	for _, corner := range corners {
		c.add("%.1f,%.1f ", corner.x, corner.y)
	}
	c.add(`"/>`)
}

// backToFront returns the boxes' indexes in an order in which each comes after those that it hides.
// Boxes can hide each other in a ring, and then one of them is drawn too early.
func backToFront(boxes []box) (order []int) {
	visited := make([]bool, len(boxes))
	var visit func(int)
	visit = func(i int) {
		visited[i] = true
		for k := range boxes {
			if !visited[k] && boxes[i].hides(boxes[k]) {
				visit(k)
			}
		}
		order = append(order, i)
	}
	for i := range boxes {
		if !visited[i] {
			visit(i)
		}
	}
	return order
}

// hides reports whether b covers part of another box, which is so if that box would run into b on its way to the viewer.
func (b box) hides(other box) bool {
	enters, leaves := 0.0, math.Inf(1)
	for axis, speed := range towardsViewer {
		first, second := (b.low[axis]-other.high[axis])/speed, (b.high[axis]-other.low[axis])/speed
		enters, leaves = max(enters, min(first, second)), min(leaves, max(first, second))
	}
	return enters < leaves
}

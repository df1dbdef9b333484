package statics

import "slices"

// A vector is along x, y and z.
type vector [3]float64

// equations returns the balance of each box under a push, with a column for each direction of force at each corner of each contact.
// A box's rows are scaled by its sides and by a bound on what it carries, to keep all numbers near 1.
func (g *Group) equations(push vector) *system {
	directions, rows := []vector{{-push[0], -push[1], 1}}, 3
	if mu := g.conditions.Friction; mu > 0 { // the edges of a pyramid inside the cone of friction
		directions, rows = []vector{{mu, 0, 1}, {-mu, 0, 1}, {0, mu, 1}, {0, -mu, 1}}, 6
	}
	carried := g.carried()
	s := &system{target: make([]float64, rows*len(g.boxes))}
	for i, b := range g.boxes {
		share := b.Weight / carried[i]
		weight := b.wrench(vector{}, vector{-push[0] * share, -push[1] * share, share})
		copy(s.target[rows*i:], weight[:rows])
	}
	for _, c := range g.contacts {
		for _, corner := range [...][2]int64{{c.x0, c.y0}, {c.x1, c.y0}, {c.x0, c.y1}, {c.x1, c.y1}} {
			for _, direction := range directions {
				var col column
				if c.lower != onFloor {
					under := &g.boxes[c.lower]
					col.add(rows*c.lower, rows, under.wrench(under.arm(corner, 1), direction), -carried[c.upper]/carried[c.lower])
				}
				upper := &g.boxes[c.upper]
				col.add(rows*c.upper, rows, upper.wrench(upper.arm(corner, -1), direction), 1)
				s.columns = append(s.columns, col)
			}
		}
	}
	return s
}

// carried returns for each box a bound on its weight with all that it carries.
func (g *Group) carried() []float64 {
	carried, total := make([]float64, len(g.boxes)), 0.0
	for i, b := range g.boxes {
		carried[i] = b.Weight
		total += b.Weight
	}
	for _, c := range slices.Backward(g.contacts) {
		if c.lower != onFloor {
			carried[c.lower] = min(carried[c.lower]+carried[c.upper], total)
		}
	}
	return carried
}

// arm returns the way from the box's centre to a point on its top, for a face of 1, or on its base, for -1.
func (b *Box) arm(point [2]int64, face float64) vector {
	return vector{float64(2*(point[0]-b.X)-b.Length) / 2, float64(2*(point[1]-b.Y)-b.Width) / 2, face * float64(b.Height) / 2}
}

// wrench returns what a force does to the box. The first three parts are the upward force, and the moments that tip the box
// along x and along y. If those balance and all forces are parallel, so do the others: the sideways forces and the twist.
func (b *Box) wrench(arm, force vector) [6]float64 {
	length, width := float64(b.Length), float64(b.Width)
	return [6]float64{
		force[2], (arm[0]*force[2] - arm[2]*force[0]) / length, (arm[1]*force[2] - arm[2]*force[1]) / width,
		force[0], force[1], (arm[0]*force[1] - arm[1]*force[0]) / max(length, width),
	}
}

// A column is what one force does, by rising row.
type column struct {
	count  int
	rows   [12]int32
	values [12]float64
}

func (c *column) add(firstRow, rows int, wrench [6]float64, scale float64) {
	for i, value := range wrench[:rows] {
		c.rows[c.count], c.values[c.count] = int32(firstRow+i), scale*value
		c.count++
	}
}

func (c *column) dot(byRow []float64) (sum float64) {
	for i, row := range c.rows[:c.count] {
		sum += c.values[i] * byRow[row]
	}
	return sum
}

func (c *column) addTo(byRow []float64, times float64) {
	for i, row := range c.rows[:c.count] {
		byRow[row] += times * c.values[i]
	}
}

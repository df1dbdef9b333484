package boxes

import (
	"math"

	"github.com/stowage/stowage/packer/space"
)

// A Mass follows the centre of gravity of a pile, in shares of its bin's sides.
type Mass struct {
	weight  float64
	moments [3]float64
}

// Add counts a box in its place.
func (m *Mass) Add(weight int64, at space.Position, bin space.Config) {
	m.weight += float64(weight)
	m.moments[0] += float64(weight) * float64(2*at.X+at.Length) / float64(2*bin.Length)
	m.moments[1] += float64(weight) * float64(2*at.Y+at.Width) / float64(2*bin.Width)
	m.moments[2] += float64(weight) * float64(2*at.Z+at.Height) / float64(2*bin.Height)
}

// Height returns the centre's height.
func (m *Mass) Height() float64 { return m.moments[2] / m.weight }

// Offset returns the centre's distance from the middle of the floor.
func (m *Mass) Offset() float64 {
	return math.Hypot(m.moments[0]/m.weight-0.5, m.moments[1]/m.weight-0.5)
}

package statics

import (
	"errors"
	"slices"
)

const (
	// allowedImbalance is what may stay unbalanced in any one row.
	allowedImbalance = 1e-6
	mostSteps        = 80
)

// A system asks for amounts of its columns, none of them negative, that add up to its target.
type system struct {
	columns []column
	target  []float64
}

// solvable minimizes the imbalance, by Mehrotra's interior-point method. It stops as soon as it has either answer
// with its evidence: forces that leave no imbalance, or a small motion that gains energy and that no contact resists.
func (s *system) solvable() (bool, error) {
	p := newProgramme(s)
	for range mostSteps {
		switch {
		case p.imbalance() < allowedImbalance:
			return true, nil
		case p.falls():
			return false, nil
		}
		p.step()
	}
	return false, errors.New("the linear programme for equilibrium does not converge")
}

// A programme has a system's columns at no cost, and for each row a slack each way at a cost of 1.
type programme struct {
	system
	forces int // the number of columns that are not slacks
	// amounts and margins are by column, and stay above 0. motion is the dual solution, by row.
	amounts, margins, motion []float64
	normal                   *skyline
}

func newProgramme(s *system) *programme {
	p := &programme{system: *s, forces: len(s.columns), motion: make([]float64, len(s.target))}
	for row := range s.target {
		for _, sign := range [...]float64{1, -1} {
			p.columns = append(p.columns, column{1, [12]int32{int32(row)}, [12]float64{sign}})
		}
	}
	p.amounts, p.margins = slices.Repeat([]float64{0.1}, len(p.columns)), slices.Repeat([]float64{1}, len(p.columns))
	p.normal = newSkyline(p.columns, len(s.target))
	return p
}

// rest returns what the first count columns leave of the target.
func (p *programme) rest(count int) []float64 {
	rest := slices.Clone(p.target)
	for i := range count {
		p.columns[i].addTo(rest, -p.amounts[i])
	}
	return rest
}

func (p *programme) imbalance() float64 {
	rest := p.rest(p.forces)
	return max(slices.Max(rest), -slices.Min(rest))
}

// falls reports whether the motion gains more than any forces could resist. Their scaled amounts are at most 1.
func (p *programme) falls() bool {
	gain := dot(p.target, p.motion)
	for i := range p.forces {
		gain -= max(p.columns[i].dot(p.motion), 0)
	}
	return gain > allowedImbalance/2
}

// A direction is a change of a programme's variables.
type direction struct{ amounts, margins, motion []float64 }

// step first aims at the optimum, and then corrects that aim towards the central path.
func (p *programme) step() {
	ratios, products := make([]float64, len(p.columns)), make([]float64, len(p.columns))
	for i := range p.columns {
		ratios[i], products[i] = p.amounts[i]/p.margins[i], -p.amounts[i]*p.margins[i]
	}
	p.normal.factor(p.columns, ratios)
	aim := p.direction(products)
	primal, dual := longestStep(p.amounts, aim.amounts), longestStep(p.margins, aim.margins)
	gap, aimedGap := dot(p.amounts, p.margins), 0.0
	for i := range p.columns {
		aimedGap += (p.amounts[i] + primal*aim.amounts[i]) * (p.margins[i] + dual*aim.margins[i])
	}
	shrink := aimedGap / gap
	centre := shrink * shrink * shrink * gap / float64(len(p.columns))
	for i := range products {
		products[i] += centre - aim.amounts[i]*aim.margins[i]
	}
	d := p.direction(products)
	primal, dual = 0.99*longestStep(p.amounts, d.amounts), 0.99*longestStep(p.margins, d.margins)
	addScaled(p.amounts, primal, d.amounts)
	addScaled(p.margins, dual, d.margins)
	addScaled(p.motion, dual, d.motion)
}

// direction returns the Newton step that meets all equations, and changes each amount times its margin by products.
func (p *programme) direction(products []float64) direction {
	d := direction{make([]float64, len(p.columns)), make([]float64, len(p.columns)), p.rest(len(p.columns))}
	for i := range p.columns {
		d.margins[i] = -p.columns[i].dot(p.motion) - p.margins[i]
		if i >= p.forces {
			d.margins[i]++ // the cost
		}
		p.columns[i].addTo(d.motion, (p.amounts[i]*d.margins[i]-products[i])/p.margins[i])
	}
	p.normal.solve(d.motion)
	for i := range p.columns {
		d.margins[i] -= p.columns[i].dot(d.motion)
		d.amounts[i] = (products[i] - p.amounts[i]*d.margins[i]) / p.margins[i]
	}
	return d
}

// longestStep returns the largest share of a change, up to 1, that takes no value below 0.
func longestStep(values, change []float64) float64 {
	step := 1.0
	for i, c := range change {
		if c < 0 {
			step = min(step, -values[i]/c)
		}
	}
	return step
}

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func addScaled(to []float64, times float64, values []float64) {
	for i, v := range values {
		to[i] += times * v
	}
}

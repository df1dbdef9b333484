package pile

import (
	"iter"

	"github.com/stowage/stowage/internal/wide"
)

// WholeWeight is a pile's weight in the unit of a Thrust.
const WholeWeight = 1 << 24

// A Thrust is what a box passes down through its base under one push: its weight, and its part of the weight above.
type Thrust struct {
	// Weight is out of WholeWeight.
	Weight int64
	// At is where the weight acts on the base, along the push.
	At int64
}

// Thrusts returns what the box with this index passes down in the proof, under the pushes towards x = 0, away from it,
// and the same for y. A score can tell from it how much more a stack would stand. Thrusts needs Balance and a Tilt.
func (p *Pile) Thrusts(index int) (thrusts [4]Thrust) {
	x := &p.boxes[index]
	for side, stance := range [...]int{2, 1, 4, 3} {
		proof := &p.proofs[stance]
		total := &proof.boxes[index]
		at := total.moment[proof.axis].Over(total.force)
		by := proof.shift(2 * x.base)[proof.axis]
		thrusts[side] = Thrust{wide.MulDiv(WholeWeight, int64(total.force), int64(p.forceOf(p.weight))), int64((max(at, by) - by) / proof.parts)}
	}
	return thrusts
}

// Bearers yields the indexes of the boxes that may hold up the box with this index.
func (p *Pile) Bearers(index int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, c := range p.contactsOf(&p.boxes[index]) {
			if c.takesForce && !yield(int(c.below)) {
				return
			}
		}
	}
}

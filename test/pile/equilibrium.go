package pile

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/stowage/stowage/internal/statics"
)

// checkEquilibrium judges those groups of the boxes that have a box from first on.
func (p *pile) checkEquilibrium(rules Rules, first, count int) error {
	conditions := statics.Conditions{Tilt: float64(rules.Tilt) / 100, Friction: float64(rules.Friction) / 100}
	if rules.GapsBear {
		conditions.Gap = rules.Tolerance
	}
	boxes := make([]statics.Box, count)
	for i, b := range p.boxes[:count] {
		boxes[i] = statics.Box{X: b.X, Y: b.Y, Z: b.Z, Length: b.Length, Width: b.Width, Height: b.Height, Weight: float64(b.Weight)}
	}
	for _, group := range statics.Groups(boxes, conditions) {
		last := slices.Max(group.Members)
		if last < first || len(group.Members) == 1 && rules.excuses(p.boxes[last]) {
			continue
		}
		stands, err := group.Stands()
		if err != nil {
			return fmt.Errorf("cannot tell whether box %d stands: %w", last+1, err)
		}
		if !stands {
			return p.fault(last, ErrTips)
		}
	}
	return nil
}

// excuses reports whether a box is on the floor, and cannot stand the tilt alone in any way that is allowed and fits the bin.
func (r Rules) excuses(b Box) bool {
	for _, turn := range [...][3]int{{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}} {
		turned := Box{Length: b.Sides[turn[0]], Width: b.Sides[turn[1]], Height: b.Sides[turn[2]], Sides: b.Sides, Upright: b.Upright}
		listed := b.Turns == [6][3]int64{} || slices.Contains(b.Turns[:], [3]int64{turned.Length, turned.Width, turned.Height})
		if listed && r.checkShape(turned) == nil && r.standsAlone(turned) {
			return false
		}
	}
	return b.Z == 0
}

func (r Rules) standsAlone(b Box) bool {
	push := new(big.Rat).SetFrac64(int64(r.Tilt), 100)
	return push.Cmp(big.NewRat(min(b.Length, b.Width), b.Height)) <= 0
}

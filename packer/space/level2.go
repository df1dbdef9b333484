package space

import (
	"slices"

	"github.com/stowage/stowage/packer/pile"
)

// Level 2 has a grid only while all recent items are alike, and only if it leaves no room for another base.

// findGridAtLevel2 reports whether the item belongs on a plain grid, and if so puts the grid's orientation
// first. That is when all recent items are alike, and no other pattern could hold more of them
// in a layer. The scores look only one item ahead, and would sometimes miss such a grid.
func (s *search) findGridAtLevel2() bool {
	shapes, c := s.sample.shapes, &s.config
	if slices.ContainsFunc(shapes, func(x shape) bool { return x != shapes[0] }) {
		return false
	}
	count := func(e extent) int64 {
		return min(c.Length/e.length, maxBoxes) * min(c.Width/e.width, maxBoxes) * min(c.Height/e.height, maxBoxes)
	}
	most := int64(0)
	for _, e := range s.orientations {
		most = max(most, count(e))
	}
	floor := rectangle{X1: c.Length, Y1: c.Width}
	for i, e := range s.orientations {
		base, covered := rectangle{X1: e.length, Y1: e.width}, rectangle{X1: c.Length - c.Length%e.length, Y1: c.Width - c.Width%e.width}
		if count(e) == most && floor.Area().Minus(covered.Area()).Less(base.Area()) {
			s.orientations[0], s.orientations[i] = e, s.orientations[0]
			return true
		}
	}
	return false
}

// rulesAtLevel2 returns the rules of a pile that began at level 2.
func (c *Config) rulesAtLevel2() pile.Rules {
	rules := c.rulesWith(0)
	rules.GapsBear = true
	return rules
}

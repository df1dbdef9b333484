package audit

import (
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/statics"
	"github.com/stowage/stowage/packer/pile"
)

// A linear programme, which shares nothing with the packer, judges each pile as it ends. It is too slow for every step
// on the way. For those, forces that package pile finds are taken as proof, and the programme judges the step where it finds none.

// mostInProgramme is the most boxes resting on each other that the programme judges again once package pile has found their forces.
const mostInProgramme = 300

// balanceRules returns the rules by which the pile must stand. Balance is off if there are none, or if they are not known.
func (h *history) balanceRules(report *Report) pile.Rules {
	rules := pile.Rules{
		Length: int64(h.sides.Length), Width: int64(h.sides.Width), Height: int64(h.sides.Height),
		Capacity: int64(h.capacity), MaxBoxes: 1_000_000,
	}
	if h.steps[0].size == 0 || h.capacity <= 0 {
		rules.Capacity = int64(event.MaxQuantity)
	}
	given := valueOf(h.closing).tilt
	if h.settings == nil {
		rules.Balance, rules.Tilt = given != nil, min(max(valueOf(given), 0), 100)
		return rules
	}
	rules.Balance = h.settings.Balances()
	if h.mayRestOnGaps() {
		rules.GapsBear, rules.Tolerance = true, min(int64(h.settings.Tolerance), rules.Height)
	} else {
		rules.Tilt = h.settings.Tilt
	}
	if given != nil && (!rules.Balance || rules.GapsBear || *given != rules.Tilt) {
		h.breach(report, Unstable, h.closing.place, "closes with a tilt of %d, which is not the rule that it began with", *given)
	}
	return rules
}

func (h *history) checkBalance(report *Report) {
	rules := h.balanceRules(report)
	if !rules.Balance {
		return
	}
	var proof pile.Pile
	var scratch pile.Scratch
	var present []*box
	proof.Reset(rules)
	proved := true
	for i, s := range h.steps {
		provedBefore := proved
		if s.cancels {
			index := slices.Index(present, s.box)
			present = slices.DeleteFunc(present, func(b *box) bool { return b == s.box })
			proved = proved && proof.Remove(index, &scratch)
		} else {
			present = append(present, s.box)
			proved = proved && proof.Place(h.inPile(s.box, &rules), &scratch)
		}
		if proved == provedBefore && i < len(h.steps)-1 {
			continue
		}
		if falling := h.findFalling(present, &rules, proved); falling != nil {
			h.breach(report, Unstable, s.at, "does not stand with a tilt of %d: item %q or what it rests on tips", rules.Tilt, falling.id)
			return
		}
	}
}

func (h *history) inPile(b *box, rules *pile.Rules) pile.Box {
	return pile.Box{
		X: int64(b.X), Y: int64(b.Y), Z: int64(b.Z - h.floor()), Length: int64(b.Length), Width: int64(b.Width), Height: int64(b.Height),
		Weight: b.weight(), Slender: h.isExcused(b, rules),
	}
}

// isExcused reports whether a box is on the floor, and may have no turn in which it would stand the tilt alone in this bin.
func (h *history) isExcused(b *box, rules *pile.Rules) bool {
	stands := func(s event.Sides) bool { return rules.StandsAlone(int64(s.Length), int64(s.Width), int64(s.Height)) }
	if b.Z != h.floor() || stands(extentOf(&b.Position)) {
		return false
	}
	if !h.ofOrder && len(valueOf(h.settings).BinTypes) > 0 { // no type may hold it otherwise
		return true
	}
	padding := 2 * h.floor()
	return !slices.ContainsFunc(h.turns(b), func(s event.Sides) bool {
		return stands(s) && s.Length+padding <= h.sides.Length && s.Width+padding <= h.sides.Width && s.Height+padding <= h.sides.Height
	})
}

// findFalling returns the highest box of a group that the linear programme shows not to stand, or nil.
func (h *history) findFalling(present []*box, rules *pile.Rules, proved bool) *box {
	boxes := make([]statics.Box, len(present))
	for i, b := range present {
		x := h.inPile(b, rules)
		boxes[i] = statics.Box{X: x.X, Y: x.Y, Z: x.Z, Length: x.Length, Width: x.Width, Height: x.Height, Weight: float64(x.Weight)}
	}
	for _, group := range statics.Groups(boxes, statics.Conditions{Tilt: float64(rules.Tilt) / 100, Gap: rules.Tolerance}) {
		count := len(group.Members)
		highest := present[group.Members[count-1]]
		if proved && count > mostInProgramme || count == 1 && h.isExcused(highest, rules) {
			continue
		}
		if stands, err := group.Stands(); !stands && err == nil {
			return highest
		}
	}
	return nil
}

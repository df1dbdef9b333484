// Package pile keeps boxes in a container, and knows which box its rules allow next.
// It has no score and chooses no places: its callers do.
//
// A box is lowered from above, so nothing placed earlier lies over it. It stays inside
// the container, touches the floor or a box, has the support that the Rules ask for, and
// crushes nothing. With Balance, the pile is in static equilibrium after every call, at
// rest and while it is pushed sideways by Tilt.
//
// Sides are integers in any one unit, and so are weights. Every rule is checked exactly.
// All that a Pile answers follows from its Rules, its boxes and their order, and not from
// what was tried, undone or removed on the way.
//
// Once a Pile and a Scratch have grown to the size of their task, no method allocates.
package pile

import (
	"fmt"
	"slices"

	"github.com/stowage/stowage/packer/internal/geometry"
)

// Rules are a container, and what a pile in it must keep to.
type Rules struct {
	// Length, Width and Height are the container's inside along x, y and z, each from
	// 1 to 10¹⁸. Capacity is its weight limit, in the same range.
	Length, Width, Height, Capacity int64
	// MaxBoxes is the most boxes in the pile, from 1 to a million. It also bounds the work
	// of a check, because a pile may have only 16 times as many contacts between boxes.
	MaxBoxes int
	// MinSupport is the percentage of a box's base that must rest on the floor or on boxes.
	MinSupport int
	// Tolerance is how far a top may be under a box's base and still count towards MinSupport, from 0 to Height.
	// The box then also counts against that top's MaxLoad.
	Tolerance int64
	// Balance keeps the pile in static equilibrium, with each box's weight at its centre.
	// Only boxes that touch hold each other up, and walls hold nothing.
	Balance bool
	// Tilt, from 0 to 100, is a push along x or y, as a percentage of each box's weight. With Balance, the pile stands it too.
	Tilt int
	// GapsBear lets Balance rest on a top within the Tolerance, as level 2 did. It needs a Tilt of 0.
	GapsBear bool
}

func (r *Rules) inRange() bool {
	measures := min(r.Length, r.Width, r.Height, r.Capacity) > 0 && max(r.Length, r.Width, r.Height, r.Capacity) <= geometry.MaxMeasure
	boxes := 0 < r.MaxBoxes && r.MaxBoxes <= 1_000_000
	support := 0 <= r.MinSupport && r.MinSupport <= 100
	tolerance := 0 <= r.Tolerance && r.Tolerance <= r.Height
	tilt := r.Tilt == 0 || 0 < r.Tilt && r.Tilt <= 100 && !r.GapsBear
	return measures && boxes && support && tolerance && tilt
}

// A Box is an item in its place.
type Box struct {
	// X, Y and Z are the low corner, and Length, Width and Height the extent as placed.
	X, Y, Z, Length, Width, Height int64
	// Weight is above 0.
	Weight int64
	// MaxLoad is the most weight that may rest on the box, if HasMaxLoad is set. Each box
	// that rests on it, directly or through others, counts with its whole weight.
	MaxLoad    int64
	HasMaxLoad bool
	// Slender says that no way of turning the item [Rules.StandsAlone]. The box is then
	// excused from the Tilt, but must be on the floor, and nothing may rest on it.
	Slender bool
}

// noLimit is the maxLoad of a box that has none: no container holds more.
const noLimit = geometry.MaxMeasure

// A member is a Box in a Pile. The fields after maxLoad follow from the other boxes.
type member struct {
	geometry.Rectangle
	base, top       int64
	weight, maxLoad int64

	// firstContact and endContact bound the box's part of Pile.contacts.
	firstContact, endContact int32
	// limited says that this box, or one that it rests on directly or through others, has a maxLoad.
	limited bool
	// slender says that the box is excused from the tilt.
	slender bool
	// carried is the weight of all boxes that rest on a limited box, directly or through others.
	carried int64
	// supportCentre is the middle of the bounds of the contacts that take force, in halves of the unit: where the box best takes a load.
	supportCentre [2]int64
}

// A Pile is boxes in a container, in order of placement. Call Reset before its first use.
type Pile struct {
	rules    Rules
	boxes    []member
	contacts []contact // in the order of their upper boxes
	weight   int64
	// proofs has one for each stance, and none without Balance.
	proofs []proof
}

// Scratch is the memory in which piles work. Its zero value is ready, and one Scratch
// serves any number of piles, on one goroutine at a time.
type Scratch struct {
	// Work grows by the number of boxes and contacts that a call looks at. Equal calls on
	// equal piles count the same, so a search that stops by Work gives the same answer anywhere.
	Work int

	contacts []contact // of the box that is being checked
	thin     []geometry.Rectangle
	reached  indexSet
	forces   forces
}

// Reset empties the Pile and gives it rules, but keeps its memory. Reset panics if a rule is out of range.
func (p *Pile) Reset(rules Rules) {
	if !rules.inRange() {
		panic(fmt.Sprintf("pile: the rules %+v are out of range", rules))
	}
	p.rules = rules
	var buffer [mostStances]stance
	stances := rules.stances(buffer[:0])
	p.proofs = slices.Grow(p.proofs[:0], len(stances))[:len(stances)]
	for i := range stances {
		p.proofs[i].stance = stances[i]
	}
	p.empty()
}

func (p *Pile) empty() {
	p.boxes, p.contacts, p.weight = p.boxes[:0], p.contacts[:0], 0
	for i := range p.proofs {
		proof := &p.proofs[i]
		proof.boxes, proof.contacts, proof.safe = proof.boxes[:0], proof.contacts[:0], proof.safe[:0]
	}
}

// Rules returns what Reset was given.
func (p *Pile) Rules() Rules { return p.rules }

// Len returns the number of boxes. It is also the mark to which Undo goes back.
func (p *Pile) Len() int { return len(p.boxes) }

// Weight returns the weight of all boxes.
func (p *Pile) Weight() int64 { return p.weight }

// Box returns the box with this index, counted from 0 in order of placement.
// A MaxLoad of 10¹⁸ or more comes back as none, and Slender only for a box that does not stand alone.
func (p *Pile) Box(index int) Box {
	x := &p.boxes[index]
	box := Box{X: x.X0, Y: x.Y0, Z: x.base, Length: x.Length(), Width: x.Width(), Height: x.top - x.base, Weight: x.weight, Slender: x.slender}
	if x.maxLoad != noLimit {
		box.MaxLoad, box.HasMaxLoad = x.maxLoad, true
	}
	return box
}

// Takes reports whether Capacity and MaxBoxes allow one more box of this weight.
func (p *Pile) Takes(weight int64) bool {
	return weight <= p.rules.Capacity-p.weight && len(p.boxes) < p.rules.MaxBoxes
}

// Allows reports whether the rules let box be the next one. Allows only reads the Pile.
//
// A yes is a proof. A no may be too cautious in two cases: the search for balance can miss forces that exist,
// and a top gives no support if a box no thicker than the Tolerance lies on a part of it under the new box.
func (p *Pile) Allows(box Box, s *Scratch) bool {
	var x member
	return p.admits(&box, &x, s) && p.balancesWith(&x, s, false)
}

// Place adds box if the Pile Allows it, and reports whether it did. It costs little more than Allows.
func (p *Pile) Place(box Box, s *Scratch) bool {
	var x member
	if !p.admits(&box, &x, s) {
		return false
	}
	if !p.balancesWith(&x, s, true) {
		return false
	}
	p.record(&x, s)
	return true
}

// Load replaces the Pile's boxes, and reports whether they keep every rule. If not, the Pile is left empty.
// Only the whole must balance, because a box may need a counterweight that took the place of a removed one.
func (p *Pile) Load(boxes []Box, s *Scratch) bool {
	p.empty()
	p.boxes = slices.Grow(p.boxes, len(boxes))
	for i := range boxes {
		var x member
		if !p.admits(&boxes[i], &x, s) {
			p.empty()
			return false
		}
		p.record(&x, s)
	}
	if !p.balanceAll(s) {
		p.empty()
		return false
	}
	return true
}

// Undo takes away all but the first mark boxes, for no more work than placing them took.
// If mark is what Len returned since the last Reset, Load or Remove, Undo succeeds, and the Pile is
// exactly as it was then. Otherwise the boxes that stay may need a later one as a counterweight:
// Undo then reports false and changes nothing. Undo panics unless mark is from 0 to Len.
func (p *Pile) Undo(mark int, s *Scratch) bool {
	switch {
	case mark < 0 || mark > len(p.boxes):
		panic(fmt.Sprintf("pile: the mark %d is not from 0 to %d", mark, len(p.boxes)))
	case mark == 0:
		p.empty()
		return true
	case mark == len(p.boxes):
		return true
	}
	return p.takeOut(mark, len(p.boxes), s)
}

// Remove takes out the box with this index, and later boxes' indexes fall by one. Remove reports false
// and changes nothing if there is no such box, if a box lies above it, or if the pile needs it to balance.
func (p *Pile) Remove(index int, s *Scratch) bool {
	if index < 0 || index >= len(p.boxes) {
		return false
	}
	s.Work += len(p.boxes) - index
	for i := index + 1; i < len(p.boxes); i++ {
		if p.boxes[i].Overlaps(&p.boxes[index].Rectangle) {
			return false
		}
	}
	return p.takeOut(index, index+1, s)
}

// admits checks every rule but balance. If they hold, x is box as a member, and s has its contacts.
func (p *Pile) admits(box *Box, x *member, s *Scratch) bool {
	r := &p.rules
	sound := min(box.Length, box.Width, box.Height, box.Weight) > 0 && min(box.X, box.Y, box.Z) >= 0
	inside := box.X <= r.Length-box.Length && box.Y <= r.Width-box.Width && box.Z <= r.Height-box.Height
	if !sound || !inside || !p.Takes(box.Weight) {
		return false
	}
	x.Rectangle = geometry.Rectangle{X0: box.X, Y0: box.Y, X1: box.X + box.Length, Y1: box.Y + box.Width}
	x.base, x.top = box.Z, box.Z+box.Height
	x.weight, x.maxLoad = box.Weight, noLimit
	if box.HasMaxLoad {
		x.maxLoad = min(box.MaxLoad, noLimit)
	}
	x.slender = box.Slender && !r.StandsAlone(box.Length, box.Width, box.Height)
	if x.slender && x.base > 0 {
		return false
	}
	return x.maxLoad >= 0 && p.rest(x, s) && p.bears(x, s)
}

// record appends a box that the Pile admits, with its contacts from s.
func (p *Pile) record(x *member, s *Scratch) {
	for under := range p.limitedUnder(x, s.contacts, s) {
		under.carried += x.weight
	}
	for i := range p.proofs {
		if proof := &p.proofs[i]; proof.tilt > 0 {
			proof.safe = append(proof.safe, p.safeRegion(proof, x, s.contacts))
		}
	}
	x.firstContact = int32(len(p.contacts))
	p.contacts = append(p.contacts, s.contacts...)
	x.endContact = int32(len(p.contacts))
	p.boxes = append(p.boxes, *x)
	p.weight += x.weight
}

// takeOut removes the boxes from first up to end, above which no other lies, if the others balance without them.
func (p *Pile) takeOut(first, end int, s *Scratch) bool {
	if !p.balanceWithout(first, end, s) {
		return false
	}
	for i := first; i < end; i++ {
		x := &p.boxes[i]
		p.weight -= x.weight
		for under := range p.limitedUnder(x, p.contactsOf(x), s) {
			under.carried -= x.weight
		}
	}
	firstContact, endContact := p.boxes[first].firstContact, p.boxes[end-1].endContact
	p.boxes = slices.Delete(p.boxes, first, end)
	p.contacts = slices.Delete(p.contacts, int(firstContact), int(endContact))
	for i := first; i < len(p.boxes); i++ {
		p.boxes[i].firstContact -= endContact - firstContact
		p.boxes[i].endContact -= endContact - firstContact
	}
	for i := int(firstContact); i < len(p.contacts); i++ {
		if c := &p.contacts[i]; int(c.below) >= end {
			c.below -= int32(end - first)
		}
	}
	return true
}

package pile

import (
	"iter"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/internal/geometry"
)

// contactsPerBox times MaxBoxes is the most contacts in a pile. A thousand crossed rods could otherwise make 250,000.
const contactsPerBox = 16

// A contact is where a box rests on an earlier one, within the tolerance.
type contact struct {
	below int32 // the index of the lower box
	// takesForce says that balance may rest on the contact. Every contact counts against a maxLoad.
	takesForce bool
}

func (p *Pile) contactsOf(x *member) []contact { return p.contacts[x.firstContact:x.endContact] }

// rest reports whether x, as the next box, can be lowered to its place, touches something
// there, and has its support. If so, s.contacts holds its contacts until the next call.
func (p *Pile) rest(x *member, s *Scratch) bool {
	s.contacts, s.thin = s.contacts[:0], s.thin[:0]
	s.Work += len(p.boxes)
	x.limited = x.maxLoad != noLimit
	touches, supported, bounds := false, wide.Uint128{}, geometry.NoBounds()
	if x.base == 0 {
		touches, supported, bounds = true, x.Area(), x.Rectangle
	}
	boxes, lowest := p.boxes, x.base-p.rules.Tolerance
	for i := len(boxes) - 1; i >= 0; i-- {
		under := &boxes[i]
		if under.top < lowest || !under.Overlaps(&x.Rectangle) {
			continue
		}
		if under.top > x.base || under.slender {
			return false
		}
		shared := under.Intersection(&x.Rectangle)
		s.Work += len(s.thin)
		// A contact is hidden, and gives no support, if a box no thicker than the tolerance lies on a part of it.
		hidden := slices.ContainsFunc(s.thin, func(r geometry.Rectangle) bool { return r.Overlaps(&shared) })
		if !hidden {
			supported = supported.Plus(shared.Area())
		}
		takesForce := !hidden && p.rules.takesForce(x.base-under.top)
		if takesForce {
			bounds.Extend(&shared)
		}
		if under.top-under.base <= p.rules.Tolerance {
			s.thin = append(s.thin, shared)
		}
		if !hidden || under.limited {
			s.contacts = append(s.contacts, contact{below: int32(i), takesForce: takesForce})
		}
		touches = touches || under.top == x.base
		x.limited = x.limited || under.limited
	}
	x.supportCentre = twiceCentre(&bounds)
	fewContacts := len(p.contacts)+len(s.contacts) <= contactsPerBox*p.rules.MaxBoxes
	return touches && x.CoveredBy(supported, p.rules.MinSupport) && fewContacts
}

// bears reports whether every box under x, the next one, can take the whole of x's weight too.
// How a weight divides among several supports is not known, so each must be able to take it all.
func (p *Pile) bears(x *member, s *Scratch) bool {
	for under := range p.limitedUnder(x, s.contacts, s) {
		if under.carried+x.weight > under.maxLoad {
			return false
		}
	}
	return true
}

// limitedUnder yields each limited box on which x rests, directly by these contacts or through other boxes.
func (p *Pile) limitedUnder(x *member, contacts []contact, s *Scratch) iter.Seq[*member] {
	return func(yield func(*member) bool) {
		if !x.limited {
			return
		}
		s.reached.reset(len(p.boxes))
		s.reach(contacts)
		for i := s.reached.takeNewest(); i >= 0; i = s.reached.takeNewest() {
			under := &p.boxes[i]
			if !under.limited {
				continue
			}
			if !yield(under) {
				return
			}
			s.reach(p.contactsOf(under))
		}
	}
}

func (s *Scratch) reach(contacts []contact) {
	s.Work += len(contacts)
	for i := range contacts {
		s.reached.add(int(contacts[i].below))
	}
}

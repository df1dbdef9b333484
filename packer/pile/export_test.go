package pile

import "slices"

// Clone returns a Pile that shares no memory with p.
func (p *Pile) Clone() *Pile {
	clone := &Pile{p.rules, slices.Clone(p.boxes), slices.Clone(p.contacts), p.weight, p.proofs}
	clone.cloneProofs()
	return clone
}

// Equal compares all that two piles hold, down to each force.
func (p *Pile) Equal(o *Pile) bool {
	sameForces := slices.EqualFunc(p.proofs, o.proofs, func(a, b proof) bool {
		return a.stance == b.stance && slices.Equal(a.boxes, b.boxes) && slices.Equal(a.contacts, b.contacts) && slices.Equal(a.safe, b.safe)
	})
	return sameForces && p.rules == o.rules && p.weight == o.weight && slices.Equal(p.boxes, o.boxes) && slices.Equal(p.contacts, o.contacts)
}

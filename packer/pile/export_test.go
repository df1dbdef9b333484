package pile

import "slices"

// Clone returns a Pile that shares no memory with p.
func (p *Pile) Clone() *Pile {
	return &Pile{p.rules, slices.Clone(p.boxes), slices.Clone(p.contacts), p.weight}
}

// Equal compares all that two piles hold, down to each force.
func (p *Pile) Equal(o *Pile) bool {
	return p.rules == o.rules && p.weight == o.weight && slices.Equal(p.boxes, o.boxes) && slices.Equal(p.contacts, o.contacts)
}

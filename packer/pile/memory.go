package pile

import "slices"

// The figures of Bytes, with the lists' usual spare room. Callers decide by them, so they never change.
const bytesPerBox, bytesPerContact = 200, 64

// Bytes returns about how much memory the boxes take. The figure follows from the boxes and their order.
func (p *Pile) Bytes() int { return len(p.boxes)*bytesPerBox + len(p.contacts)*bytesPerContact }

// Shrink gives back the memory of a Pile that has lost most of its boxes or contacts.
func (p *Pile) Shrink() {
	if cap(p.boxes) > 2*len(p.boxes)+4 || cap(p.contacts) > 2*len(p.contacts)+16 {
		p.boxes, p.contacts = slices.Clone(p.boxes), slices.Clone(p.contacts)
	}
}

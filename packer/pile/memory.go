package pile

import "slices"

// The figures of Bytes, with the lists' usual spare room. Callers decide by them, so they never change.
const (
	bytesPerBox, bytesPerContact = 200, 64
	// bytesPerPush is for each box and each contact, in each stance but the one at rest. A box has bytesPerRegion there too.
	bytesPerPush, bytesPerRegion = 56, 36
)

// Bytes returns about how much memory the boxes take. The figure follows from the boxes and their order.
func (p *Pile) Bytes() int {
	pushes := max(len(p.proofs)-1, 0)
	return len(p.boxes)*(bytesPerBox+pushes*(bytesPerPush+bytesPerRegion)) + len(p.contacts)*(bytesPerContact+pushes*bytesPerPush)
}

// Shrink gives back the memory of a Pile that has lost most of its boxes or contacts.
func (p *Pile) Shrink() {
	if cap(p.boxes) > 2*len(p.boxes)+4 || cap(p.contacts) > 2*len(p.contacts)+16 {
		p.boxes, p.contacts = slices.Clone(p.boxes), slices.Clone(p.contacts)
		p.cloneProofs()
	}
}

// cloneProofs moves the forces to new memory, with none to spare.
func (p *Pile) cloneProofs() {
	p.proofs = slices.Clone(p.proofs)
	for i := range p.proofs {
		proof := &p.proofs[i]
		proof.boxes, proof.contacts = slices.Clone(proof.boxes), slices.Clone(proof.contacts)
		proof.safe = slices.Clone(proof.safe)
	}
}

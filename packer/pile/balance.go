package pile

import (
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
)

// A pile balances if there are forces at its contacts that hold every box still. They are found
// from the top down: each box splits its load among its contacts. The forces are exact, so
// finding them is a proof, but the search may miss forces that exist. Each stance has its own proof.
//
// A box's split depends only on its total load. So a change needs to visit only the boxes
// whose load it changes, and taking a box away gives back exactly the forces from before it.

// A load is a downward force and its moments about the origin, along x and along y, in a stance's coordinates.
type load struct {
	force  uint64
	moment [2]wide.Uint128
}

func (l *load) add(o *load) {
	l.force += o.force
	l.moment[0], l.moment[1] = l.moment[0].Plus(o.moment[0]), l.moment[1].Plus(o.moment[1])
}

func (l *load) subtract(o *load) {
	l.force -= o.force
	l.moment[0], l.moment[1] = l.moment[0].Minus(o.moment[0]), l.moment[1].Minus(o.moment[1])
}

// A proof is the forces that hold a pile in one stance.
type proof struct {
	stance
	// boxes has each box's weight with the forces on its top, and contacts what each contact passes down.
	boxes, contacts []load
	// safe has each box's safeRegion, and is empty at rest.
	safe []region
}

// forces is the state of one search for forces.
type forces struct {
	// changes holds, by box, the change of load that is still to be passed down, and
	// changed the boxes that have one. Between searches every change is zero.
	changes []load
	changed indexSet
	// keep says that the new loads are wanted. They wait in updates until the whole pile is known to stand in every stance.
	keep    bool
	updates []update
	// next holds, for each stance in turn, the load of the box that is being checked and then those of its contacts.
	next     []load
	splitter splitter
}

type update struct {
	target *load
	value  load
}

func (f *forces) begin(boxes int, keep bool) {
	if missing := boxes - len(f.changes); missing > 0 {
		f.changes = append(f.changes, make([]load, missing)...)
	}
	f.changed.reset(boxes)
	f.keep = keep
}

// end applies the updates if the pile stands, and returns stands.
func (f *forces) end(stands bool) bool {
	if stands {
		for i := range f.updates {
			*f.updates[i].target = f.updates[i].value
		}
	}
	clear(f.updates) // so that a Scratch keeps no pile alive
	f.updates = f.updates[:0]
	return stands
}

// changeOf returns a box's change of load, for the caller to add to.
func (f *forces) changeOf(index int) *load {
	f.changed.add(index)
	return &f.changes[index]
}

func (f *forces) propose(target, value *load) {
	if f.keep {
		f.updates = append(f.updates, update{target, *value})
	}
}

// pass notes that a contact, which has passed down old so far, is to pass down next.
func (f *forces) pass(c contact, old, next *load) {
	change := f.changeOf(int(c.below))
	change.add(next)
	change.subtract(old)
	f.propose(old, next)
}

// zeroLoads returns count zero loads, in the memory of old if they fit.
func zeroLoads(old []load, count int) []load {
	loads := slices.Grow(old[:0], count)[:count]
	clear(loads)
	return loads
}

// forceOf scales a weight up so that the capacity would have 62 bits, and small weights can be divided finely too.
func (p *Pile) forceOf(weight int64) uint64 {
	return uint64(weight) << (bits.LeadingZeros64(uint64(p.rules.Capacity)) - 2)
}

// ownLoad returns a box's weight at its centre.
func (p *Pile) ownLoad(t *stance, x *member) load {
	force := p.forceOf(x.weight)
	at := t.point(twiceCentre(&x.Rectangle), x.base+x.top)
	return load{force, [2]wide.Uint128{wide.Product(force, at[0]), wide.Product(force, at[1])}}
}

// balancesWith reports whether the pile stands with x, whose contacts are in s, as its
// next box. If it stands and keep is set, the new forces are recorded.
func (p *Pile) balancesWith(x *member, s *Scratch, keep bool) bool {
	if len(p.proofs) == 0 {
		return true
	}
	f, each := &s.forces, 1+len(s.contacts)
	f.begin(len(p.boxes), keep)
	f.next = zeroLoads(f.next, each*len(p.proofs))
	s.Work += len(p.boxes)
	for i := range p.proofs {
		proof, next := &p.proofs[i], f.next[i*each:][:each]
		next[0] = p.ownLoad(&proof.stance, x)
		stands := p.passDown(proof, x, &next[0], s.contacts, next[1:], s) && p.settle(proof, s)
		if !stands {
			return f.end(false)
		}
	}
	f.end(true)
	for i := 0; keep && i < len(p.proofs); i++ {
		proof, next := &p.proofs[i], f.next[i*each:][:each]
		proof.boxes = append(proof.boxes, next[0])
		proof.contacts = append(proof.contacts, next[1:]...)
	}
	return true
}

// balanceAll reports whether a pile that has no forces yet stands, and if so records them.
func (p *Pile) balanceAll(s *Scratch) bool {
	s.forces.begin(len(p.boxes), true)
	for i := range p.proofs {
		proof := &p.proofs[i]
		proof.boxes = zeroLoads(proof.boxes, len(p.boxes))
		proof.contacts = zeroLoads(proof.contacts, len(p.contacts))
		for j := range p.boxes {
			*s.forces.changeOf(j) = p.ownLoad(&proof.stance, &p.boxes[j])
		}
		if !s.forces.end(p.settle(proof, s)) {
			return false
		}
	}
	return true
}

// balanceWithout reports whether the pile stands without the boxes from first up to end, on which no
// other rests. If so, it drops their forces, and records those that the other boxes then have.
func (p *Pile) balanceWithout(first, end int, s *Scratch) bool {
	if len(p.proofs) == 0 {
		return true
	}
	s.forces.begin(len(p.boxes), true)
	firstContact, endContact := int(p.boxes[first].firstContact), int(p.boxes[end-1].endContact)
	for i := range p.proofs {
		proof := &p.proofs[i]
		s.Work += endContact - firstContact
		for j := firstContact; j < endContact; j++ {
			if below := int(p.contacts[j].below); below < first {
				s.forces.changeOf(below).subtract(&proof.contacts[j])
			}
		}
		if !p.settle(proof, s) {
			return s.forces.end(false)
		}
	}
	s.forces.end(true)
	for i := range p.proofs {
		proof := &p.proofs[i]
		proof.boxes = slices.Delete(proof.boxes, first, end)
		proof.contacts = slices.Delete(proof.contacts, firstContact, endContact)
		if proof.tilt > 0 {
			proof.safe = slices.Delete(proof.safe, first, end)
		}
	}
	return true
}

// settle passes each change of load down, and reports whether the pile stands in the proof's stance.
func (p *Pile) settle(proof *proof, s *Scratch) bool {
	f, stands := &s.forces, true
	for i := f.changed.takeNewest(); i >= 0; i = f.changed.takeNewest() {
		total := f.changes[i]
		f.changes[i] = load{}
		if !stands || total == (load{}) {
			continue
		}
		x := &p.boxes[i]
		total.add(&proof.boxes[i])
		f.propose(&proof.boxes[i], &total)
		stands = p.passDown(proof, x, &total, p.contactsOf(x), proof.contacts[x.firstContact:x.endContact], s)
	}
	return stands
}

// passDown splits a box's new total load among its contacts, which have passed down these loads so far, and
// notes the changes for the boxes under it. If there is no such split, it notes nothing and reports false.
func (p *Pile) passDown(proof *proof, x *member, total *load, contacts []contact, loads []load, s *Scratch) bool {
	if x.base == 0 {
		base := proof.regionOf(&x.Rectangle, 0)
		return proof.tilt == 0 || x.slender || base.holds(total)
	}
	f := &s.forces
	s.Work += splitWork * len(contacts)
	if only, alone := onlyBearer(contacts); alone {
		shared := p.boxes[contacts[only].below].Intersection(&x.Rectangle)
		whole := proof.regionOf(&shared, x.base)
		if !whole.holds(total) {
			return false
		}
		f.pass(contacts[only], &loads[only], total)
		return true
	}
	if base := proof.regionOf(&x.Rectangle, x.base); proof.tilt > 0 && !base.holds(total) {
		return false // split needs a load that is near the box
	}
	areas := f.splitter.areas[:0]
	for _, c := range contacts {
		if c.takesForce {
			areas = append(areas, p.forceArea(proof, x, c.below))
		}
	}
	f.splitter.areas = areas
	if !f.splitter.split(&proof.stance, total, max(x.Length(), x.Width())) {
		return false
	}
	for i, c := range contacts {
		if c.takesForce {
			f.pass(c, &loads[i], &areas[0].load)
			areas = areas[1:]
		}
	}
	return true
}

// onlyBearer returns the index of the contact that takes force, if just one does.
func onlyBearer(contacts []contact) (index int, alone bool) {
	bearers := 0
	for i, c := range contacts {
		if c.takesForce {
			index = i
			bearers++
		}
	}
	return index, bearers == 1
}

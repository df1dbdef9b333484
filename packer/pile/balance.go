package pile

import (
	"math/bits"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/internal/geometry"
)

// A pile balances if there are forces at its contacts that hold every box still. They are found
// from the top down: each box splits its load among its contacts. The forces are exact, so
// finding them is a proof, but the search may miss forces that exist.
//
// A box's split depends only on its total load. So a change needs to visit only the boxes
// whose load it changes, and taking a box away gives back exactly the forces from before it.

// A load is a downward force and its moments about the origin, along x and along y.
// Coordinates are in sixteenths of the unit, which makes centres and margins whole.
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

// centre returns the middle of the rectangle, in sixteenths.
func centre(r *geometry.Rectangle) [2]uint64 {
	return [2]uint64{8 * uint64(r.X0+r.X1), 8 * uint64(r.Y0+r.Y1)}
}

// forces is the state of one search for forces.
type forces struct {
	// changes holds, by box, the change of load that is still to be passed down, and
	// changed the boxes that have one. Between searches every change is zero.
	changes []load
	changed indexSet
	// keep says that the new loads are wanted. They wait in updates until the whole pile is known to stand.
	keep     bool
	updates  []update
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

// ownLoad returns a box's weight at its centre. Forces are scaled up until the
// capacity has 62 bits, so that small weights can be divided finely too.
func (p *Pile) ownLoad(x *member) load {
	force := uint64(x.weight) << (bits.LeadingZeros64(uint64(p.rules.Capacity)) - 2)
	at := centre(&x.Rectangle)
	return load{force, [2]wide.Uint128{wide.Product(force, at[0]), wide.Product(force, at[1])}}
}

// balancesWith reports whether the pile stands with x, whose contacts are in s, as its
// next box. If it stands and keep is set, the new forces are recorded.
func (p *Pile) balancesWith(x *member, s *Scratch, keep bool) bool {
	s.forces.begin(len(p.boxes), keep)
	s.Work += len(p.boxes)
	x.load = p.ownLoad(x)
	return p.passDown(x, &x.load, s.contacts, s) && p.settle(s)
}

// balanceAll reports whether a pile that has no forces yet stands, and if so records them.
func (p *Pile) balanceAll(s *Scratch) bool {
	s.forces.begin(len(p.boxes), true)
	for i := range p.boxes {
		*s.forces.changeOf(i) = p.ownLoad(&p.boxes[i])
	}
	return p.settle(s)
}

// balanceWithout reports whether the pile stands without the boxes from first up to end,
// on which no other rests. If so, it records the forces that the other boxes then have.
func (p *Pile) balanceWithout(first, end int, s *Scratch) bool {
	s.forces.begin(len(p.boxes), true)
	contacts := p.contacts[p.boxes[first].firstContact:p.boxes[end-1].endContact]
	s.Work += len(contacts)
	for i := range contacts {
		if c := &contacts[i]; int(c.below) < first {
			s.forces.changeOf(int(c.below)).subtract(&c.load)
		}
	}
	return p.settle(s)
}

// settle passes each change of load down, and reports whether the pile stands. Only then does it apply the updates.
func (p *Pile) settle(s *Scratch) bool {
	f, stands := &s.forces, true
	for i := f.changed.takeNewest(); i >= 0; i = f.changed.takeNewest() {
		total := f.changes[i]
		f.changes[i] = load{}
		if !stands || total == (load{}) {
			continue
		}
		x := &p.boxes[i]
		total.add(&x.load)
		f.propose(&x.load, &total)
		stands = p.passDown(x, &total, p.contactsOf(x), s)
	}
	if stands {
		for i := range f.updates {
			*f.updates[i].target = f.updates[i].value
		}
	}
	clear(f.updates) // so that a Scratch keeps no pile alive
	f.updates = f.updates[:0]
	return stands
}

// passDown splits a box's new total load among its contacts, and notes the changes for
// the boxes under it. If there is no such split, it notes nothing and reports false.
func (p *Pile) passDown(x *member, total *load, contacts []contact, s *Scratch) bool {
	if x.base == 0 {
		return true // every force on its top is above its base
	}
	f := &s.forces
	areas := f.splitter.areas[:0]
	for i := range contacts {
		if c := &contacts[i]; !c.hidden {
			under := &p.boxes[c.below]
			areas = append(areas, newForceArea(under.Intersection(&x.Rectangle), under.supportCentre))
		}
	}
	f.splitter.areas = areas
	s.Work += splitWork * len(contacts)
	if !f.splitter.split(total, max(x.Length(), x.Width())) {
		return false
	}
	for i := range contacts {
		if c := &contacts[i]; !c.hidden {
			change := f.changeOf(int(c.below))
			change.add(&areas[0].load)
			change.subtract(&c.load)
			f.propose(&c.load, &areas[0].load)
			areas = areas[1:]
		}
	}
	return true
}

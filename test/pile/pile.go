// Package pile judges a pile of boxes by the rules of algorithm 3d. It shares no code with
// the packer: geometry and loads are exact, and equilibrium is a linear programme.
package pile

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// Each error from Check wraps one of these.
var (
	ErrOutside  = errors.New("is not inside the bin")
	ErrTurned   = errors.New("does not have its item's sides, turned as allowed")
	ErrOverlap  = errors.New("overlaps an earlier box")
	ErrCovered  = errors.New("lies under an earlier box, so it was not lowered from above")
	ErrFloating = errors.New("touches nothing below it")
	ErrSupport  = errors.New("has too little of its base supported")
	ErrCrushed  = errors.New("carries more than its max load")
	ErrWeight   = errors.New("takes the bin over its capacity")
	ErrTips     = errors.New("is part of a pile that tips")
)

// Rules are a bin and its settings. Lengths are in any one unit, and so are weights.
type Rules struct {
	Length, Width, Height, Capacity int64
	// Rotation is "upright", "any" or "none". Empty means upright.
	Rotation   string
	MinSupport int
	Tolerance  int64
	Balance    bool
	// Tilt and Friction are percentages. With no Friction, each force must be parallel to the push, which is stricter.
	Tilt, Friction int
	// GapsBear lets a top within the Tolerance take force, as in a pile that began at level 2.
	GapsBear bool
}

// A Box is an item in its place.
type Box struct {
	// X, Y and Z are the low corner, and Length, Width and Height the extent as placed.
	X, Y, Z, Length, Width, Height int64
	// Sides are the item's length, width and height as it was sent.
	Sides      [3]int64
	Weight     int64
	Upright    bool
	MaxLoad    int64
	HasMaxLoad bool
	// Turns, if any is set, narrows the extents that the Rules allow when they ask whether the item could stand a tilt.
	Turns [6][3]int64
}

// Check reports the first rule that a pile breaks. The boxes are in order of placement.
// Equilibrium is judged for the pile as it stands.
func Check(rules Rules, boxes []Box) error {
	p, err := arrange(rules, boxes)
	if err != nil || !rules.Balance {
		return err
	}
	return p.checkEquilibrium(rules, 0, len(boxes))
}

// CheckLoading is like Check, but judges equilibrium after every placement.
// That holds only for a pile from which no box was removed.
func CheckLoading(rules Rules, boxes []Box) error {
	p, err := arrange(rules, boxes)
	for i := 0; i < len(boxes) && err == nil && rules.Balance; i++ {
		err = p.checkEquilibrium(rules, i, i+1)
	}
	return err
}

// A contact is the rectangle in which a box rests on a lower one.
type contact struct {
	lower          int
	x0, y0, x1, y1 int64
}

// A pile is boxes, with what each rests on and the weight of all that rests on it.
type pile struct {
	boxes    []Box
	contacts [][]contact
	carried  []int64
}

// arrange checks every rule but equilibrium.
func arrange(rules Rules, boxes []Box) (*pile, error) {
	p := &pile{boxes: boxes, contacts: make([][]contact, len(boxes)), carried: make([]int64, len(boxes))}
	room := rules.Capacity
	for i, b := range boxes {
		if room -= b.Weight; room < 0 {
			return nil, p.fault(i, ErrWeight)
		}
		if err := cmp.Or(rules.checkShape(b), p.findContacts(rules, i)); err != nil {
			return nil, p.fault(i, err)
		}
		if crushed, found := p.addWeight(i); found {
			return nil, p.fault(crushed, ErrCrushed)
		}
	}
	return p, nil
}

func (p *pile) fault(i int, err error) error {
	return fmt.Errorf("box %d of %d, %+v, %w", i+1, len(p.boxes), p.boxes[i], err)
}

func (r Rules) checkShape(b Box) error {
	if min(b.X, b.Y, b.Z) < 0 || min(b.Length, b.Width, b.Height) <= 0 ||
		b.X > r.Length-b.Length || b.Y > r.Width-b.Width || b.Z > r.Height-b.Height {
		return ErrOutside
	}
	placed, sent := [3]int64{b.Length, b.Width, b.Height}, b.Sides
	free := 2 // how many of the sides may change places
	if r.Rotation == "none" {
		free = 0
	} else if r.Rotation == "any" && !b.Upright {
		free = 3
	}
	slices.Sort(placed[:free])
	slices.Sort(sent[:free])
	if placed != sent {
		return ErrTurned
	}
	return nil
}

// findContacts compares a box with the earlier ones.
func (p *pile) findContacts(rules Rules, i int) error {
	b := p.boxes[i]
	touches := false
	for j, other := range p.boxes[:i] {
		c := contact{j, max(b.X, other.X), max(b.Y, other.Y), min(b.X+b.Length, other.X+other.Length), min(b.Y+b.Width, other.Y+other.Width)}
		switch drop := b.Z - (other.Z + other.Height); {
		case c.x0 >= c.x1 || c.y0 >= c.y1:
		case other.Z >= b.Z+b.Height:
			return ErrCovered
		case drop < 0:
			return ErrOverlap
		case drop <= rules.Tolerance:
			p.contacts[i] = append(p.contacts[i], c)
			touches = touches || drop == 0
		}
	}
	switch {
	case b.Z == 0:
		return nil
	case !touches:
		return ErrFloating
	}
	share := new(big.Rat).SetFrac(unionArea(p.contacts[i]), area(b.Length, b.Width))
	if share.Cmp(big.NewRat(int64(rules.MinSupport), 100)) < 0 {
		return ErrSupport
	}
	return nil
}

func area(length, width int64) *big.Int {
	return new(big.Int).Mul(big.NewInt(length), big.NewInt(width))
}

// unionArea returns the area that the contacts cover. They overlap where a box is thinner than the tolerance.
func unionArea(contacts []contact) *big.Int {
	var xs []int64
	for _, c := range contacts {
		xs = append(xs, c.x0, c.x1)
	}
	slices.Sort(xs)
	xs = slices.Compact(xs)
	byY := slices.SortedFunc(slices.Values(contacts), func(a, b contact) int { return cmp.Compare(a.y0, b.y0) })
	total := new(big.Int)
	for i := 1; i < len(xs); i++ {
		var covered, reached int64
		for _, c := range byY {
			if c.x0 < xs[i] && c.x1 >= xs[i] && c.y1 > reached {
				covered, reached = covered+c.y1-max(c.y0, reached), c.y1
			}
		}
		total.Add(total, area(xs[i]-xs[i-1], covered))
	}
	return total
}

// addWeight adds a box's whole weight to every box that it rests on, directly or through
// others, and returns one that is then over its max load. No way of sharing the weight
// among the supports can put more on a box, so a pile that passes is safe under all of them.
func (p *pile) addWeight(i int) (crushed int, found bool) {
	under := map[int]bool{}
	for todo := []int{i}; len(todo) > 0; todo = todo[1:] {
		for _, c := range p.contacts[todo[0]] {
			if under[c.lower] {
				continue
			}
			under[c.lower], todo = true, append(todo, c.lower)
			p.carried[c.lower] += p.boxes[i].Weight
			if lower := p.boxes[c.lower]; lower.HasMaxLoad && p.carried[c.lower] > lower.MaxLoad {
				return c.lower, true
			}
		}
	}
	return 0, false
}

// Package statics judges whether a pile of rigid boxes can be in equilibrium, by a linear programme.
// It shares no code and no method with the packer, so the tests and the audit use it as a second opinion.
package statics

import (
	"cmp"
	"slices"
)

// A Box has its weight at its centre. Lengths are in any one unit, and so are weights.
type Box struct {
	// X, Y and Z are the low corner. The floor is at a Z of 0.
	X, Y, Z, Length, Width, Height int64
	Weight                         float64
}

// Conditions are what a pile must stand. Only bases and tops take force: neither walls nor neighbours help.
type Conditions struct {
	// Tilt is a push each way along x and along y, in turn, as a share of each box's weight.
	Tilt float64
	// Friction is the most sideways force at a contact, as a share of the upward force. With
	// none given, every force is parallel to the push, which is stricter than any friction from Tilt up.
	Friction float64
	// Gap is how far under a base a top may be and still take force. Rigid boxes have none.
	Gap int64
}

// A contact is the rectangle in which a box rests on a lower one, or on the floor.
type contact struct {
	upper, lower   int // lower is onFloor for the floor
	x0, y0, x1, y1 int64
}

const onFloor = -1

// A Group is boxes that rest on each other, and on nothing else but the floor.
type Group struct {
	// Members are the boxes' indexes, from the lowest box.
	Members []int

	conditions Conditions
	boxes      []Box
	contacts   []contact // between indexes into boxes, in order of upper
}

// Groups divides a pile into parts that stand or fall by themselves.
func Groups(boxes []Box, conditions Conditions) []*Group {
	byHeight, root := make([]int, len(boxes)), make([]int, len(boxes))
	for i := range boxes {
		byHeight[i], root[i] = i, i
	}
	slices.SortStableFunc(byHeight, func(a, b int) int { return cmp.Compare(boxes[a].Z, boxes[b].Z) })
	find := func(i int) int {
		for root[i] != i {
			root[i] = root[root[i]]
			i = root[i]
		}
		return i
	}
	contacts := findContacts(boxes, byHeight, conditions.Gap)
	for _, c := range contacts {
		if c.lower != onFloor {
			root[find(c.upper)] = find(c.lower)
		}
	}
	var groups []*Group
	groupOf, indexIn := make([]*Group, len(boxes)), make([]int, len(boxes))
	for _, i := range byHeight {
		if groupOf[find(i)] == nil {
			groupOf[find(i)] = &Group{conditions: conditions}
			groups = append(groups, groupOf[find(i)])
		}
		g := groupOf[find(i)]
		indexIn[i] = len(g.boxes)
		g.Members, g.boxes = append(g.Members, i), append(g.boxes, boxes[i])
	}
	for _, c := range contacts {
		g := groupOf[find(c.upper)]
		c.upper = indexIn[c.upper]
		if c.lower != onFloor {
			c.lower = indexIn[c.lower]
		}
		g.contacts = append(g.contacts, c)
	}
	return groups
}

func findContacts(boxes []Box, byHeight []int, gap int64) (contacts []contact) {
	for at, i := range byHeight {
		b := &boxes[i]
		if b.Z == 0 {
			contacts = append(contacts, contact{i, onFloor, b.X, b.Y, b.X + b.Length, b.Y + b.Width})
		}
		for _, j := range byHeight[:at] {
			under := &boxes[j]
			if drop := b.Z - under.Z - under.Height; drop < 0 || drop > gap {
				continue
			}
			c := contact{i, j, max(b.X, under.X), max(b.Y, under.Y), min(b.X+b.Length, under.X+under.Length), min(b.Y+b.Width, under.Y+under.Width)}
			if c.x0 < c.x1 && c.y0 < c.y1 {
				contacts = append(contacts, c)
			}
		}
	}
	return contacts
}

// Stands reports whether there are pushing forces at the contacts that hold every box still, under each push. It allows
// an imbalance of a millionth of what the boxes carry. Its time grows with the boxes, times the square of those in a layer.
func (g *Group) Stands() (bool, error) {
	t := g.conditions.Tilt
	pushes := []vector{{}}
	if t > 0 {
		pushes = []vector{{t, 0, 0}, {-t, 0, 0}, {0, t, 0}, {0, -t, 0}}
	}
	for _, push := range pushes {
		stands, err := g.equations(push).solvable()
		if !stands {
			return false, err
		}
	}
	return true, nil
}

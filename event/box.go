package event

import (
	"fmt"
	"slices"
)

// Sides are the extent of an item or a bin along x, y and z, where z points up.
type Sides struct {
	Length Quantity `json:"length"`
	Width  Quantity `json:"width"`
	Height Quantity `json:"height"`
}

// Position is where an item lies in its bin: its low corner, and its extent as placed.
type Position struct {
	X      Quantity `json:"x"`
	Y      Quantity `json:"y"`
	Z      Quantity `json:"z"`
	Length Quantity `json:"length"`
	Width  Quantity `json:"width"`
	Height Quantity `json:"height"`
}

// Point is a place in a bin, from the bin's low corner.
type Point struct {
	X Quantity `json:"x"`
	Y Quantity `json:"y"`
	Z Quantity `json:"z"`
}

// Box is what the algorithm 3d reads of an item, beside its size.
type Box struct {
	Sides

	Upright bool      `json:"upright,omitempty"`  // it may only be turned about the vertical
	MaxLoad *Quantity `json:"max_load,omitempty"` // the most weight that may rest on it; nil for no limit
}

// side is one of a box's sides, under its name in a record.
type side struct {
	name  string
	value *Quantity
}

func (b *Box) sides() [3]side {
	return [...]side{{"length", &b.Length}, {"width", &b.Width}, {"height", &b.Height}}
}

func (b *Box) read(f *fields) (p *Problem) {
	raw := [...]string{f.length, f.width, f.height}
	for i, side := range b.sides() {
		if absent(raw[i]) {
			return nil // CheckBox names the side
		}
		if *side.value, p = readQuantity(side.name, raw[i], 1); p != nil {
			return p
		}
	}
	if !absent(f.upright) {
		var err error
		if b.Upright, err = parseBool(scalar(f.upright)); err != nil {
			return fieldProblem(Invalid, "upright", "%v", err)
		}
	}
	if !absent(f.maxLoad) {
		b.MaxLoad = new(Quantity)
		*b.MaxLoad, p = readQuantity("max_load", f.maxLoad, 0)
	}
	return p
}

// CheckBox returns why an algorithm that gives positions cannot take the item, or nil.
func (r *Record) CheckBox() *Problem {
	if r.BoxProblem != nil {
		return r.BoxProblem
	}
	for _, side := range r.Box.sides() {
		if *side.value == 0 {
			return fieldProblem(Invalid, side.name, "is missing: the tenant's algorithm is 3d, so give each item's length, width and height")
		}
		if p := checkQuantity(side.name, *side.value, 1); p != nil {
			return p
		}
	}
	if r.Box.MaxLoad != nil {
		return checkQuantity("max_load", *r.Box.MaxLoad, 0)
	}
	return nil
}

// Rotation says how the algorithm 3d may turn an item.
type Rotation uint8

// The rotations.
const (
	Upright     Rotation = iota // only about the vertical
	AnyRotation                 // onto any face
	NoRotation
)

var rotationNames = []string{Upright: "upright", AnyRotation: "any", NoRotation: "none"}

// String returns the rotation as the setting has it.
func (r Rotation) String() string {
	if int(r) >= len(rotationNames) {
		return fmt.Sprint(uint8(r))
	}
	return rotationNames[r]
}

// MarshalText writes r as String does.
func (r Rotation) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads upright, any or none.
func (r *Rotation) UnmarshalText(text []byte) error {
	i := slices.Index(rotationNames, string(text))
	if i < 0 {
		return fmt.Errorf("%s is unknown: use %s", quote(string(text)), alternatives(rotationNames))
	}
	*r = Rotation(i)
	return nil
}

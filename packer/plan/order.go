// Package plan packs whole orders: goods that are all known, into the cheapest of several types of container.
//
// The best plan leaves least behind (by priority, then by volume), then costs least, then has the fewest
// bins, then the least volume of bins, and then the lowest piles. A Planner searches for it until it meets a
// lower bound or has done a counted amount of work, so a plan is a function of its Order alone.
//
// Every amount is in millionths of its unit, from 0 to MaxAmount.
package plan

import "fmt"

// MaxAmount is the largest side, weight, volume or cost. It is also the most that a bin with no Capacity weighs.
const MaxAmount = 1_000_000_000_000_000_000

// MaxUnits is the most units in an Order. Up to here, sums of volumes fit 64 bits.
const MaxUnits = 1 << 24

// An Order is goods, the containers that they may go in, and the rules.
// If the Containers have sides, every unit gets a position. Otherwise only weight and volume count.
type Order struct {
	// Lines may be in any order. Between lines that differ only in Quantity, the earlier is loaded first.
	Lines []Line
	// Containers all have sides, or none has. Between two that serve equally, the earlier is chosen.
	Containers []Container
	Options
}

// A Line is some equal units.
type Line struct {
	// Quantity is at least 1.
	Quantity int
	// Weight is that of one unit. It is 0 in every line or in none. With no weights, no Capacity
	// applies, balance takes weights to be in proportion to volumes, and only a MaxLoad of 0 counts.
	Weight int64
	// Volume counts against a Container's MaxVolume, and against nothing else.
	Volume int64
	// Length, Width and Height are needed if the Containers have sides, and are ignored otherwise.
	Length, Width, Height int64
	// Up is the sides that may be vertical. With none, the unit is not turned at all.
	Up Sides
	// MaxLoad is the most weight that may rest on a unit, if HasMaxLoad is set.
	MaxLoad    int64
	HasMaxLoad bool
	// Group keeps lines apart: those of different groups never share a bin.
	Group string
	// Priority decides what is loaded when the bins run out: the higher first.
	Priority int64
	// Stop is where the unit leaves a Vehicle, from 1: none of a later stop is above it, or between it and the door. It is ignored in other kinds of bin.
	Stop int
}

// Sides is a set of a unit's sides.
type Sides uint8

// A unit with any side up may also be turned about the vertical.
const (
	LengthUp Sides = 1 << iota
	WidthUp
	HeightUp
	AnyUp = LengthUp | WidthUp | HeightUp
)

// A Container is a type of bin.
type Container struct {
	// Length, Width and Height are the inside along x, y and z, or all 0.
	Length, Width, Height int64
	// Capacity limits the goods' weight, and MaxVolume the sum of their Volume. 0 is no limit.
	Capacity, MaxVolume int64
	Cost                int64
	// Count is the most bins of this type in a plan, if HasCount is set.
	Count    int
	HasCount bool
	// Tare is the empty bin's weight.
	Tare int64
	// The outer sides give the dimensional weight. Each that is 0 is taken from the inside.
	OuterLength, OuterWidth, OuterHeight int64
}

// A Kind says what holds a pile together, and how it is loaded.
type Kind uint8

// The kinds of bin.
const (
	// A Pallet's pile stands free.
	Pallet Kind = iota
	// A Carton's walls hold its pile, so Balance and Tilt do not apply.
	Carton
	// A Vehicle has walls too, and is loaded through a door at x = Length.
	Vehicle
)

// Options are the rules of an Order.
type Options struct {
	Tariff
	// Padding is kept free along each wall, the floor and the lid.
	Padding int64
	Kind    Kind
	// MinSupport is the percentage of a unit's base that must rest on something, and
	// Tolerance how far a top may be under that base and still count.
	MinSupport int
	Tolerance  int64
	// Balance keeps a Pallet's pile in equilibrium after every placement, while
	// it is pushed sideways by Tilt percent of its weight.
	Balance bool
	Tilt    int
	// MaxBinUnits is the most units in a bin. 0 is no limit.
	MaxBinUnits int
	// Effort multiplies the work that the search may do. 0 is taken as 1.
	Effort int
}

// A Plan is the answer to an Order. It shares no memory with the Planner.
type Plan struct {
	Bins []Bin
	// LeftBehind is empty unless a Count ran out. It is in the order of the lines.
	LeftBehind []Remainder
	// Work is the steps that the search counted. A step takes about a nanosecond.
	Work int64
}

// A Bin is one container and its load.
type Bin struct {
	// Container is an index into Order.Containers.
	Container int
	// Weight and Volume are the sums of the units' own. Volume stops at MaxAmount.
	Weight, Volume int64
	Charge
	// Units are in the order of loading.
	Units []Unit
}

// A Unit is one of a line's units in its place.
type Unit struct {
	// Line is an index into Order.Lines. Number counts the line's units from 1, through the whole Plan.
	Line, Number int
	// X, Y and Z are the low corner, from the bin's own corner, and Length, Width
	// and Height the extent as placed. All are 0 if the Containers have no sides.
	X, Y, Z, Length, Width, Height int64
}

// A Remainder is the last Quantity units of a line, for which no bin was left.
type Remainder struct{ Line, Quantity int }

// A TooLargeError says that one unit of a line fits no container, even alone.
type TooLargeError struct {
	// Line is an index into Order.Lines: the first such line.
	Line int
}

func (e *TooLargeError) Error() string {
	return fmt.Sprintf("a unit of line %d fits no container", e.Line+1)
}

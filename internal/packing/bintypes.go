package packing

import (
	"cmp"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/packer/plan"
)

// Contents is what a bin type must hold.
type Contents struct {
	Weight, Volume event.Quantity
	Extent         event.Sides // of the items as they lie, from the bin's low corner; zero unless under 3d
}

// ContentsOf returns what a type must hold to take these items as they lie.
func ContentsOf(items []event.BinItem) (c Contents) {
	for i := range items {
		c.Add(&items[i])
	}
	return c
}

// Add takes in one more item.
func (c *Contents) Add(item *event.BinItem) {
	c.Weight += item.Size
	c.Volume += item.Volume
	if p, e := item.Position, &c.Extent; p != nil {
		e.Length, e.Width, e.Height = max(e.Length, p.X+p.Length), max(e.Width, p.Y+p.Width), max(e.Height, p.Z+p.Height)
	}
}

// fullBin returns the most that a bin of streamed items can come to hold.
func fullBin(s *event.Settings) Contents {
	full := Contents{Weight: s.Capacity, Volume: s.MaxVolume}
	if sides := s.BinSides(); sides != nil {
		full.Extent = *sides
	}
	return full
}

// Catalogue is what a tenant's bins can ship in, and at what price.
type Catalogue struct {
	// Types have the tenant's limits where they have none of their own. For a tenant with
	// no bin_types, the one entry is its own bin, with no name.
	Types  []event.BinType
	Tariff plan.Tariff
	// HoldsFullBin says that some type holds whatever a packer can put in a bin.
	HoldsFullBin bool
}

// NewCatalogue returns the catalogue that some settings give.
func NewCatalogue(s *event.Settings) *Catalogue {
	c := &Catalogue{Tariff: plan.Tariff{DimDivisor: int64(s.DimDivisor)}}
	for _, rate := range s.Rates {
		c.Tariff.Rates = append(c.Tariff.Rates, plan.Rate{UpTo: int64(rate.UpTo), Cost: int64(rate.Cost)})
	}
	c.Types = make([]event.BinType, max(len(s.BinTypes), 1))
	copy(c.Types, s.BinTypes)
	for i := range c.Types {
		t := &c.Types[i]
		t.Capacity, t.MaxVolume = cmp.Or(t.Capacity, s.Capacity), cmp.Or(t.MaxVolume, s.MaxVolume)
		t.Length, t.Width, t.Height = cmp.Or(t.Length, s.Length), cmp.Or(t.Width, s.Width), cmp.Or(t.Height, s.Height)
	}
	full := fullBin(s)
	_, c.HoldsFullBin = c.Cheapest(&full)
	return c
}

// Choice is a type that holds some contents.
type Choice struct {
	Type   *event.BinType
	Turned bool // by a quarter: the type's length lies along y
	Charge plan.Charge

	covered bool // the rates go up to its billed weight
}

// CostsLess reports whether c is the better of two choices. One that the carrier has no rate for comes last.
func (c *Choice) CostsLess(other *Choice) bool {
	if c.covered != other.covered {
		return c.covered
	}
	return c.Charge.Cost < other.Charge.Cost
}

// Cheapest returns the cheapest type that holds the contents, and of equals the first. A type is turned only if it must be.
func (c *Catalogue) Cheapest(contents *Contents) (best Choice, found bool) {
	for i := range c.Types {
		t, pile := &c.Types[i], &contents.Extent
		holdsLoad := contents.Weight <= t.Capacity && contents.Volume <= cmp.Or(t.MaxVolume, event.MaxQuantity) && pile.Height <= t.Height
		straight := pile.Length <= t.Length && pile.Width <= t.Width
		turned := pile.Length <= t.Width && pile.Width <= t.Length
		if !holdsLoad || !straight && !turned {
			continue
		}
		next := Choice{Type: t, Turned: !straight}
		next.Charge, next.covered = c.Tariff.Price(PlanContainer(t), int64(contents.Weight))
		if !found || next.CostsLess(&best) {
			best, found = next, true
		}
	}
	return best, found
}

// Bill gives a closing its type's name, and what it weighs and costs in that type.
func (c *Catalogue) Bill(e *event.BinClosed, t *event.BinType, charge plan.Charge) {
	limited := func(amount int64) event.Quantity { return min(event.Quantity(amount), event.MaxQuantity) }
	e.BinType, e.Cost = t.Name, limited(charge.Cost)
	if t.Tare > 0 {
		e.Gross = limited(charge.Gross)
	}
	if len(c.Tariff.Rates) > 0 || c.Tariff.DimDivisor > 0 {
		e.BilledWeight = limited(charge.Billed)
	}
}

// NameType gives the closing of a bin of streamed items the cheapest type that holds them as they lie, if any does.
func (c *Catalogue) NameType(e *event.BinClosed) {
	contents := ContentsOf(e.Items)
	contents.Weight, contents.Volume = e.Load, e.Volume // after a reset, the manifest may lack items
	chosen, found := c.Cheapest(&contents)
	if !found {
		return
	}
	t := chosen.Type
	c.Bill(e, t, chosen.Charge)
	if t.Name == "" {
		return
	}
	e.TypeCapacity, e.TypeTurned = t.Capacity, chosen.Turned
	if e.MaxVolume > 0 {
		e.TypeMaxVolume = t.MaxVolume
	}
	switch {
	case chosen.Turned:
		e.TypeSides = &event.Sides{Length: t.Width, Width: t.Length, Height: t.Height}
	case e.BinSides != nil:
		e.TypeSides = &event.Sides{Length: t.Length, Width: t.Width, Height: t.Height}
	}
}

// PlanContainer returns a type as package plan takes it.
func PlanContainer(t *event.BinType) plan.Container {
	return plan.Container{
		Length: int64(t.Length), Width: int64(t.Width), Height: int64(t.Height), Capacity: int64(t.Capacity), MaxVolume: int64(t.MaxVolume),
		Cost: int64(t.Cost), Count: t.Count.Most, HasCount: t.Count.Limited, Tare: int64(t.Tare),
		OuterLength: int64(t.OuterLength), OuterWidth: int64(t.OuterWidth), OuterHeight: int64(t.OuterHeight),
	}
}

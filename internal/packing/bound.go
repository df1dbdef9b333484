package packing

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/wide"
)

// Bound adds up items that may share bins, for the lower bound on the number of those bins.
type Bound struct{ Weight, Volume Total }

// wholeSpace stands for the volume of a container with sides, whose product could overflow.
const wholeSpace = 1_000_000_000_000_000_000

// Add counts a placed item (sign 1), or takes it out again (sign -1). The container's limits must be the same in each call.
func (b *Bound) Add(c *event.Container, item *event.BinItem, sign int64) {
	volume, limit := item.Volume, c.MaxVolume
	if c.Sides != nil {
		volume, limit = shareOfSpace(item.Position, c.Sides), wholeSpace
	}
	b.Weight.Add(sign*int64(item.Size), int64(c.Capacity))
	b.Volume.Add(sign*int64(volume), int64(limit))
}

// shareOfSpace returns how much of wholeSpace a box takes in a bin.
func shareOfSpace(box *event.Position, bin *event.Sides) event.Quantity {
	share := wide.MulDiv(box.Length, wholeSpace, bin.Length)
	share = wide.MulDiv(box.Width, share, bin.Width)
	return wide.MulDiv(box.Height, share, bin.Height)
}

// AddBins counts goods that need so many bins and share them with no others.
func (b *Bound) AddBins(bins int64) {
	b.Weight.Bins += bins
	b.Volume.Bins += bins
}

// Bins returns the fewest bins that could hold both the items' weight and their volume.
func (b *Bound) Bins() int64 { return max(b.Weight.RoundedUp(), b.Volume.RoundedUp()) }

// Total is a sum of amounts, as whole bins and a rest that is less than one. It cannot overflow.
type Total struct{ Bins, Rest int64 }

// Add takes an amount from -limit to limit, where limit is what one bin holds.
func (t *Total) Add(amount, limit int64) {
	t.Rest += amount
	switch {
	case amount == 0: // also where there is no limit
	case t.Rest >= limit:
		t.Bins++
		t.Rest -= limit
	case t.Rest < 0:
		t.Bins--
		t.Rest += limit
	}
}

// RoundedUp returns the fewest bins that could hold the sum.
func (t *Total) RoundedUp() int64 { return t.Bins + min(t.Rest, 1) }

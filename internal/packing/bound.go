package packing

import "github.com/stowage/stowage/internal/algorithm"

// Bound adds up items that may share bins, for the lower bound on the number of those bins.
type Bound struct{ Weight, Volume Total }

// Add counts a placed item (sign 1), or takes it out again (sign -1). The limits of config must be the same in each call.
func (b *Bound) Add(config *algorithm.Config, item algorithm.Item, sign int64) {
	demand, limits := config.Demand(item), config.Limits()
	b.Weight.Add(sign*demand.Weight, limits.Weight)
	b.Volume.Add(sign*demand.Volume, limits.Volume)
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

package state

import "github.com/stowage/stowage/internal/wide"

// total is a sum of amounts, as whole bins and a rest that is less than one. It cannot overflow.
type total struct{ bins, rest int64 }

// add takes an amount from -limit to limit, where limit is what one bin holds.
func (t *total) add(amount, limit int64) {
	switch t.rest += amount; {
	case amount == 0: // also where there is no limit
	case t.rest >= limit:
		t.bins, t.rest = t.bins+1, t.rest-limit
	case t.rest < 0:
		t.bins, t.rest = t.bins-1, t.rest+limit
	}
}

// roundedUp returns the fewest bins that could hold the sum.
func (t total) roundedUp() int64 { return t.bins + min(t.rest, 1) }

func (t total) exceeds(other total) bool {
	return t.bins > other.bins || t.bins == other.bins && t.rest > other.rest
}

// inUnits returns the same share of bins, rounded down, where a bin holds to instead of from.
func (t total) inUnits(from, to int64) total {
	return total{t.bins, wide.MulDiv(t.rest, to, from)}
}

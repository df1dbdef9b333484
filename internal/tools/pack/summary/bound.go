package summary

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/packing"
)

// lowerBound adds up the items that could have shared a bin: those of one tenant and group,
// under the same limits. That is tighter than the tenant's own bound, which lets groups mix.
type lowerBound map[groupLimits]packing.Bound

type groupLimits struct {
	tenant, group       string
	capacity, maxVolume event.Quantity
	sides               event.Sides
}

func (b lowerBound) add(bin *event.BinClosed) {
	key := groupLimits{tenant: bin.Tenant, group: bin.Group, capacity: bin.Capacity, maxVolume: bin.MaxVolume}
	if bin.BinSides != nil {
		key.sides = *bin.BinSides
	}
	bound := b[key]
	for i := range bin.Items {
		bound.Add(bin.PackedIn(), &bin.Items[i], 1)
	}
	b[key] = bound
}

// bins returns the fewest bins that could hold the items.
func (b lowerBound) bins() (bins int64) {
	for _, bound := range b {
		bins += bound.Bins()
	}
	return bins
}

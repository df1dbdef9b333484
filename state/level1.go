package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/internal/wide"
)

// convertFromLevel1 gives the open bins their exact rooms, and splits the tenant's one total into two.
func (*State) convertFromLevel1(t *tenant) {
	t.restorePackers()
	capacity, maxVolume := int64(t.rules.Capacity), int64(t.rules.MaxVolume)
	if maxVolume == 0 {
		return
	}
	// Level 1 added up each item's larger share of a bin, as a weight. That is all that is known of the closed
	// bins' items, so it stands for both their measures. The open ones are counted again, since a cancel can take them back.
	weight, volume := &t.bound.Weight, &t.bound.Volume
	for item := range t.openContents {
		weight.Add(-int64(t.weightAtLevel1(item)), capacity)
	}
	*volume = packing.Total{Bins: weight.Bins, Rest: wide.MulDiv(weight.Rest, maxVolume, capacity)}
	for item := range t.openContents {
		weight.Add(item.Size, capacity)
		volume.Add(item.Volume, maxVolume)
	}
}

// weightAtLevel1 returns what level 1 counts for an item in the lower bound.
func (t *tenant) weightAtLevel1(item algorithm.Item) event.Quantity {
	return event.Quantity(algorithm.RoundedShare(item, int64(t.rules.Capacity), int64(t.rules.MaxVolume)))
}

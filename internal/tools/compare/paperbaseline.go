package compare

import (
	"context"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/research/baseline"
	"github.com/stowage/stowage/state"
)

// packByPaperBaseline runs one of the paper's baselines on a stream that has no cancels.
//
// Such a baseline takes the whole stream at once, and keeps no closing limit. So the state machine
// gets the contents of each finished bin as one item, and checks, types and counts that bin like any other.
func (s *stream) packByPaperBaseline(ctx context.Context, name string, settings event.Settings) (outcome, error) {
	capacity, sizes := s.shares()
	packed, err := baseline.Pack(name, capacity, settings.Classes, sizes)
	if err != nil {
		return outcome{}, err
	}
	bins := stream{container: s.container, entries: make([]entry, packed.Bins)}
	for item, bin := range packed.BinOf {
		bins.entries[bin].size += s.entries[item].size
		bins.entries[bin].volume += s.entries[item].volume
	}
	settings.MaxItems = 1
	result, err := bins.pack(ctx, state.Config{Partitions: 1, Defaults: state.Defaults{Settings: settings}, NewPacker: newShelf})
	result.mostOpen = packed.MostOpen
	return result, err
}

// shares returns the stream in one dimension, where an item's size is the
// larger of its two shares of a bin. The unit is small enough for every share to
// be exact, unless a bin would then hold over 10¹⁸: in that case they are rounded up.
func (s *stream) shares() (capacity int64, sizes []int64) {
	capacity, maxVolume := int64(s.container.Capacity), int64(s.container.MaxVolume)
	parts := int64(1) // of a millionth
	if maxVolume != 0 {
		parts = min(maxVolume/wide.GCD(capacity, maxVolume), int64(event.MaxQuantity)/capacity)
	}
	sizes = make([]int64, len(s.entries))
	for i, item := range s.entries {
		sizes[i] = int64(item.size) * parts
		if maxVolume != 0 {
			share, rest := wide.MulDivRem(int64(item.volume), capacity*parts, maxVolume)
			sizes[i] = max(sizes[i], share+min(rest, 1))
		}
	}
	return capacity * parts, sizes
}

package compare

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/research/baseline"
)

// A paperBaseline gives the state machine, item by item, the bins that one of the paper's
// baselines has chosen. Those take a whole stream at once, to find the largest unit for its sizes.
type paperBaseline struct {
	baseline.Packing
	weightRoom

	next     int   // the item that comes next
	lastItem []int // of each bin
}

// newPaperBaseline packs a stream that has no cancels.
func newPaperBaseline(name string, classes int, s *stream) (*paperBaseline, error) {
	capacity, sizes := s.shares()
	packed, err := baseline.Pack(name, capacity, classes, sizes)
	if err != nil {
		return nil, err
	}
	p := &paperBaseline{Packing: packed, weightRoom: weightRoom(s.container.Capacity), lastItem: make([]int, packed.Bins)}
	for item, bin := range packed.BinOf {
		p.lastItem[bin] = item
	}
	return p, nil
}

// Place closes a bin with its last item, which saves memory. So the most bins open at once are
// those of the Packing, and not those of the state machine.
func (p *paperBaseline) Place(_ algorithm.Item, nextBin int64) algorithm.Placement {
	item := p.next
	p.next++
	bin := p.BinOf[item]
	id := int64(bin + 1)
	return algorithm.Placement{Bin: id, New: id == nextBin, Full: item == p.lastItem[bin]}
}

func (*paperBaseline) Remove(int64, int, algorithm.Item) bool { return false }

func (*paperBaseline) Close(int64) bool { return true }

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

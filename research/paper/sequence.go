package paper

import (
	"context"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/research/baseline"
)

// A sequence is the sizes of items, in the order in which they arrive.
type sequence struct {
	capacity int64
	sizes    []int64
}

// total returns the sum of the sizes, in bins.
func (s *sequence) total() (total packing.Total) {
	for _, size := range s.sizes {
		total.Add(size, s.capacity)
	}
	return total
}

// bins returns how many bins an algorithm uses. As in the paper, no limit closes a bin that has room.
func (s *sequence) bins(ctx context.Context, name string) (bins int, err error) {
	if algorithm.Named(name) == nil {
		packed, err := baseline.Pack(name, s.capacity, paperClasses, s.sizes)
		return packed.Bins, err
	}
	config := packing.Config(level.Newest, &event.Settings{Algorithm: name, Capacity: event.Quantity(s.capacity), Classes: paperClasses})
	packer, err := config.New()
	if err != nil {
		return 0, err
	}
	for i, size := range s.sizes {
		if i%256 == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		placed := packer.Place(algorithm.Item{Size: size}, int64(bins+1))
		if placed.New {
			bins++
		}
		if packer.Room(placed.Bin, 0) == 0 { // a packer of sizes keeps the rooms itself, and needs no load
			packer.Close(placed.Bin)
		}
	}
	return bins, nil
}

package compare

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/packer/space"
	"github.com/stowage/stowage/packer/vector"
	"github.com/stowage/stowage/research/baseline"
)

// newBaseline starts one of the baselines that keep closing limits and take cancels.
func newBaseline(name string, s *event.Settings) (chooser, error) {
	room := weightRoom(s.Capacity)
	vectorConfig := vector.Config{Capacity: int64(s.Capacity), MaxVolume: int64(s.MaxVolume), MaxOpenBins: s.MaxOpenBins}
	switch name {
	case vectorFirstFit:
		return vectorBaseline{baseline.NewVectorFirstFit(vectorConfig), room}, nil
	case vectorBestFit:
		return vectorBaseline{baseline.NewVectorBestFit(vectorConfig), room}, nil
	default:
		p, err := space.NewDeepestBottomLeft(packing.SpaceConfig(s))
		return spatialBaseline{p, room}, err
	}
}

// weightRoom is the capacity of a packer for which min_room looks at the weight alone.
type weightRoom int64

func (capacity weightRoom) Room(_, load int64) int64 { return int64(capacity) - load }

type vectorBaseline struct {
	*baseline.VectorFit
	weightRoom
}

func (p vectorBaseline) Place(item algorithm.Item, nextBin int64) algorithm.Placement {
	placed := p.VectorFit.Place(vector.Size{Weight: item.Size, Volume: item.Volume}, nextBin)
	return algorithm.Placement{Bin: placed.Bin, New: placed.New, Evicted: placed.Evicted, Full: placed.Room.Volume == 0}
}

func (p vectorBaseline) Remove(bin int64, _ int, item algorithm.Item) bool {
	p.VectorFit.Remove(bin, vector.Size{Weight: item.Size, Volume: item.Volume})
	return true
}

type spatialBaseline struct {
	*space.Packer
	weightRoom
}

func (p spatialBaseline) Place(item algorithm.Item, nextBin int64) algorithm.Placement {
	placed := p.Packer.Place(*item.Box, nextBin)
	return algorithm.Placement{Bin: placed.Bin, New: placed.New, Evicted: placed.Evicted, Full: p.Full(placed.Bin), Position: &placed.Position}
}

func (p spatialBaseline) Remove(bin int64, index int, _ algorithm.Item) bool {
	return p.Packer.Remove(bin, index)
}

package baseline

import (
	"math"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/vector"
)

// A VectorFit packs by weight and volume together, and opens a bin only if no
// open one holds the item. At the open-bin limit it first closes the fullest:
// the bin whose two rooms, as shares of their limits, have the least sum.
//
// Its methods are those of a [vector.Packer], but bin ids must count up from 1.
type VectorFit struct {
	config  vector.Config
	bestFit bool
	open    int
	// tree has a leaf for each bin in its second half, by id. Node i sums up
	// nodes 2i and 2i+1.
	tree []rooms
}

// NewVectorFirstFit returns the packer that takes the oldest bin that holds the item.
func NewVectorFirstFit(config vector.Config) *VectorFit {
	return &VectorFit{config: config, tree: []rooms{noRooms, noRooms}}
}

// NewVectorBestFit returns the packer that takes the fullest bin that holds the
// item, and of equals the oldest.
func NewVectorBestFit(config vector.Config) *VectorFit {
	f := NewVectorFirstFit(config)
	f.bestFit = true
	return f
}

// rooms sums up the rooms of some open bins, so that a search can skip them.
type rooms struct {
	most        vector.Size
	mostSmaller int64 // of each bin's two shares
	leastSum    int64 // of each bin's two shares
}

var noRooms = rooms{most: vector.Size{Weight: -1}, leastSum: math.MaxInt64}

func (f *VectorFit) roomsOf(s vector.Size) rooms {
	const whole = 1 << 60
	weight, volume := wide.MulDiv(whole, s.Weight, f.config.Capacity), wide.MulDiv(whole, s.Volume, f.config.MaxVolume)
	return rooms{s, min(weight, volume), weight + volume}
}

// Place chooses the bin for an item that fits an empty one.
func (f *VectorFit) Place(item vector.Size, nextBin int64) vector.Placement {
	placement := vector.Placement{Bin: f.find(item, f.bestFit)}
	room := vector.Size{Weight: f.config.Capacity, Volume: f.config.MaxVolume}
	if placement.Bin != 0 {
		room = f.tree[f.leaf(placement.Bin)].most
	} else {
		if f.open > 0 && f.open == f.config.MaxOpenBins {
			placement.Evicted = f.find(vector.Size{}, true)
			f.Close(placement.Evicted)
		}
		placement.Bin, placement.New = nextBin, true
		f.open++
	}
	placement.Room = vector.Size{Weight: room.Weight - item.Weight, Volume: room.Volume - item.Volume}
	f.set(placement.Bin, f.roomsOf(placement.Room))
	return placement
}

// Remove takes an item out of the open bin that has it.
func (f *VectorFit) Remove(bin int64, item vector.Size) {
	room := f.tree[f.leaf(bin)].most
	f.set(bin, f.roomsOf(vector.Size{Weight: room.Weight + item.Weight, Volume: room.Volume + item.Volume}))
}

// Close takes a bin out of use, and reports whether it was open.
func (f *VectorFit) Close(bin int64) bool {
	if f.leaf(bin) >= len(f.tree) || f.tree[f.leaf(bin)] == noRooms {
		return false
	}
	f.set(bin, noRooms)
	f.open--
	return true
}

func (f *VectorFit) leaf(bin int64) int { return len(f.tree)/2 + int(bin-1) }

// find returns the oldest or the fullest bin that holds an item, or 0.
func (f *VectorFit) find(item vector.Size, fullest bool) (bin int64) {
	need, least := f.roomsOf(item), int64(math.MaxInt64)
	var visit func(node int)
	visit = func(node int) {
		switch r := f.tree[node]; {
		case r.most.Weight < item.Weight, r.most.Volume < item.Volume, r.mostSmaller < need.mostSmaller:
		case bin != 0 && (!fullest || r.leastSum >= least):
		case node >= f.leaf(1):
			bin, least = int64(node-f.leaf(1)+1), r.leastSum
		default:
			visit(2 * node)
			visit(2*node + 1)
		}
	}
	visit(1)
	return bin
}

// set changes the leaf of a bin, which may be the one after the last.
func (f *VectorFit) set(bin int64, r rooms) {
	if old := f.tree; f.leaf(bin) == len(old) {
		f.tree = make([]rooms, 2*len(old))
		for i := range f.tree {
			f.tree[i] = noRooms
		}
		for width := 1; width < len(old); width *= 2 {
			copy(f.tree[2*width:], old[width:2*width])
		}
	}
	f.tree[f.leaf(bin)] = r
	for node := f.leaf(bin) / 2; node > 0; node /= 2 {
		a, b := f.tree[2*node], f.tree[2*node+1]
		most := vector.Size{Weight: max(a.most.Weight, b.most.Weight), Volume: max(a.most.Volume, b.most.Volume)}
		f.tree[node] = rooms{most, max(a.mostSmaller, b.mostSmaller), min(a.leastSum, b.leastSum)}
	}
}

// Package fill is the seam between the planner's loop over containers and the fillers of one container.
// The loop chooses which goods to offer to which container, and a Filler decides what goes where.
//
// Lengths are exact, in steps of the greatest common divisor of the goods' sides, and may still reach 10¹⁸.
// Weights are the order's own. A bulk is a volume in a unit so coarse that sums of bulks fit 64 bits.
package fill

import (
	"math"

	"github.com/stowage/stowage/packer/pile"
)

// A Filler loads one container. What it returns follows from the Job alone, whatever it was asked before.
type Filler interface {
	// Fill replaces load by as much of the Job's lots as it can fit: first by priority if
	// the Job says so, and then by worth. It loads at least one unit if any fits alone, unless the Job wants All.
	// Fill adds what it does to Problem.Work.
	Fill(job *Job, load *Load)
	// Finish may rearrange a load that is in the final plan, to make it lower or steadier. The Job's lots are the load's.
	Finish(job *Job, load *Load)
}

// A Job is one question to a Filler, which must not change it.
type Job struct {
	*Problem
	Hold Hold
	// Lots are of one group, and each of their units fits the Hold alone. The hardest to place
	// come first. A load should have a unit of the first lot, though the loop does not rely on it.
	Lots []Lot
	// All says that only a load of all the lots is of use. The Filler may give up at the first unit that it cannot place.
	All bool
	// ByPriority says that bins are running out, and that Lots are in falling order of priority. One more
	// unit of a higher priority is then worth more than any number of a lower one.
	ByPriority bool
	// Allowance is the work that the Filler may spend. It makes one quick try even with none.
	Allowance int64
	// Seed varies the search. With 0, the first try is the Filler's best guess.
	Seed uint64
}

// ShakenWorth returns the worth by which a Filler should judge a unit. For half of the seeds it is lowered by chance,
// since the load of most worth does not always leave the best rest. Where bins are scarce, it is not.
func (j *Job) ShakenWorth(g *Goods, random *Random) int64 {
	if j.Seed&1 == 0 || j.ByPriority {
		return g.Worth
	}
	return g.Worth - g.Worth>>(8+j.Seed>>1%4)*int64(random.Below(256))
}

// A Problem is what all jobs of one order share.
type Problem struct {
	Goods []Goods
	// MinSupport, Tolerance, Balance and Tilt are the rules of a pile. Balance is set only on a Pallet.
	MinSupport int
	Tolerance  int64
	Balance    bool
	Tilt       int
	// Pallet and Vehicle are the kind of bin. A carton is neither.
	Pallet, Vehicle bool
	// Scale turns sides into a bulk.
	Scale Scale
	// Work is the steps counted so far, of about a nanosecond each.
	Work int64
	// OnPause, if set, is called by Pause once Work has reached PauseAt.
	OnPause func()
	PauseAt int64
}

// Pause lets the planner's caller have the core for a while. The loops that take most of the work call it.
func (p *Problem) Pause() {
	const stepsBetween = 500_000
	if p.OnPause != nil && p.Work >= p.PauseAt {
		p.PauseAt = p.Work + stepsBetween
		p.OnPause()
	}
}

// Goods are units that differ in nothing that matters to a plan.
type Goods struct {
	// Turns are the different extents along x, y and z that a unit may have, the lowest first. With no sides, there are none.
	Turns [][3]int64
	// Weight and Volume count against a Hold's Capacity and MaxVolume. Weight is above 0: if
	// the order has no weights, it is the Bulk, and no Capacity is reached.
	Weight, Volume int64
	// Bulk is the volume of the sides, and at least 1. With no sides, it is in proportion to Volume, or else to Weight.
	Bulk int64
	// Worth is what loading a unit saves, from 1 to 2³⁸: about the cost of the room that it
	// takes in the container that suits it best, or its Bulk if it may be left behind.
	Worth      int64
	MaxLoad    int64
	HasMaxLoad bool
	// Slender says that no turn stands the Tilt alone, so that a unit goes on the floor with nothing on it.
	// The Turns of other goods all stand it.
	Slender  bool
	Priority int64
	Stop     int
	// Group numbers the order's groups from 0.
	Group int
}

// A Hold is the room in a container, inside its padding.
type Hold struct {
	// Sides are along x, y and z, or all 0.
	Sides [3]int64
	// Capacity, MaxVolume and MaxUnits are always set. Capacity is from 1 to 10¹⁸.
	Capacity, MaxVolume int64
	MaxUnits            int
}

// A Lot is Count units of Problem.Goods[Goods].
type Lot struct{ Goods, Count int }

// A Load is what one container holds.
type Load struct {
	// Lots name each goods at most once, in any order.
	Lots []Lot
	// Blocks are in the order of loading. With no sides, there are none.
	Blocks []Block
}

// A Block is a grid of equal units, or one unit. It is loaded along y, then along x, and then upwards.
type Block struct {
	Goods int
	// At is the block's low corner, Turn the extent of one unit, and Grid the number of units along each axis.
	At, Turn [3]int64
	Grid     [3]int32
}

// Units returns the number of units in the block.
func (b *Block) Units() int { return int(b.Grid[0]) * int(b.Grid[1]) * int(b.Grid[2]) }

// End returns where the block ends along an axis.
func (b *Block) End(axis int) int64 { return b.At[axis] + b.Turn[axis]*int64(b.Grid[axis]) }

// Corners yields the low corner of each unit, in the order of loading.
func (b *Block) Corners(yield func([3]int64) bool) {
	for z := b.At[2]; z < b.End(2); z += b.Turn[2] {
		for x := b.At[0]; x < b.End(0); x += b.Turn[0] {
			for y := b.At[1]; y < b.End(1); y += b.Turn[1] {
				if !yield([3]int64{x, y, z}) {
					return
				}
			}
		}
	}
}

// Reset empties the load, and keeps its memory.
func (l *Load) Reset() { l.Lots, l.Blocks = l.Lots[:0], l.Blocks[:0] }

// Set makes the load a copy of other.
func (l *Load) Set(other *Load) {
	l.Lots = append(l.Lots[:0], other.Lots...)
	l.Blocks = append(l.Blocks[:0], other.Blocks...)
}

// Height returns the height of the highest top.
func (l *Load) Height() (height int64) {
	for i := range l.Blocks {
		height = max(height, l.Blocks[i].End(2))
	}
	return height
}

// Units returns the number of units in the lots.
func Units(lots []Lot) (units int) {
	for _, lot := range lots {
		units += lot.Count
	}
	return units
}

// A Total is sums over some units. Weight and Volume stop at the largest int64.
type Total struct {
	Weight, Volume, Bulk, Worth int64
	Units                       int
}

// Add counts so many units of the goods.
func (t *Total) Add(g *Goods, count int) {
	t.Weight = AddTimes(t.Weight, g.Weight, count)
	t.Volume = AddTimes(t.Volume, g.Volume, count)
	t.Bulk += g.Bulk * int64(count)
	t.Worth += g.Worth * int64(count)
	t.Units += count
}

// Total returns the sums over the lots.
func (p *Problem) Total(lots []Lot) (t Total) {
	p.Work += 5 * int64(len(lots))
	for _, lot := range lots {
		t.Add(&p.Goods[lot.Goods], lot.Count)
	}
	return t
}

// FirstClass returns how many lots, from the first on, have the priority of the first.
func (p *Problem) FirstClass(lots []Lot) int {
	for i, lot := range lots {
		if p.Goods[lot.Goods].Priority != p.Goods[lots[0].Goods].Priority {
			return i
		}
	}
	return len(lots)
}

// NoVolumeLimit is the MaxVolume of a Hold that has none.
const NoVolumeLimit = math.MaxInt64

// Takes reports whether the total is within the hold's limits of weight, volume and units.
func (h *Hold) Takes(t *Total) bool {
	return t.Weight <= h.Capacity && t.Volume <= h.MaxVolume && t.Units <= h.MaxUnits
}

// Room returns how many of count more units the hold's limits allow, beside those in loaded.
func (h *Hold) Room(loaded *Total, g *Goods, count int) int {
	count = min(count, h.MaxUnits-loaded.Units)
	if AddTimes(loaded.Weight, g.Weight, count) > h.Capacity {
		count = int((h.Capacity - loaded.Weight) / g.Weight)
	}
	if AddTimes(loaded.Volume, g.Volume, count) > h.MaxVolume {
		count = int((h.MaxVolume - loaded.Volume) / g.Volume)
	}
	return count
}

// Contains reports whether a unit with this extent is no larger than the hold.
func (h *Hold) Contains(turn [3]int64) bool {
	return (h.Sides[0]-turn[0])|(h.Sides[1]-turn[1])|(h.Sides[2]-turn[2]) >= 0
}

// PileWork is the planner's steps for one of the pile's.
const PileWork = 4

// mostInPile is the largest MaxBoxes that a pile takes.
const mostInPile = 1_000_000

// Rules returns the rules for a pile in the hold.
func (p *Problem) Rules(h *Hold) pile.Rules {
	return pile.Rules{
		Length: h.Sides[0], Width: h.Sides[1], Height: h.Sides[2], Capacity: h.Capacity, MaxBoxes: min(h.MaxUnits, mostInPile),
		MinSupport: p.MinSupport, Tolerance: min(p.Tolerance, h.Sides[2]), Balance: p.Balance, Tilt: p.Tilt,
	}
}

// Box returns a unit of the goods in a place, as a pile takes it.
func (g *Goods) Box(at, turn [3]int64) pile.Box {
	return pile.Box{
		X: at[0], Y: at[1], Z: at[2], Length: turn[0], Width: turn[1], Height: turn[2],
		Weight: g.Weight, MaxLoad: g.MaxLoad, HasMaxLoad: g.HasMaxLoad, Slender: g.Slender,
	}
}

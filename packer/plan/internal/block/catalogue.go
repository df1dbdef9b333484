package block

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A block is a grid of units of one kind, or two smaller blocks in a row.
type block struct {
	size [3]int64
	// top is the extent, from the low corner, of the part of the block's top that bears a unit everywhere.
	top   [2]int64
	total fill.Total
	// moment is the mass times twice the coarse distance of its centre from the block's low side along y.
	mass, moment int64
	// bears is about how high a pile of the job's goods the block can carry, in coarse lengths.
	bears int64
	// mix is a hash of the needs, which firstNeed and endNeed bound in catalogue.needs.
	mix                uint64
	firstNeed, endNeed int32
	// kind is that of a grid, and otherwise one of the kinds, all of which have one phase.
	kind int32
	grid [3]int32
	turn [3]int64
	// parts lie in a row along axis, if grid is zero.
	parts [2]int32
	axis  int
	// central says that the block goes only in the middle of the width.
	central bool
}

// A need is so many units of a kind.
type need struct{ kind, count int32 }

// An entry is what the choice of a block looks at first.
type entry struct {
	size [3]int64
	bulk int64
	// merit is the part of the score that no space changes, and bound the highest merit from this entry on.
	merit, bound int32
	block        int32
	need         need
	// mixed says that the block has further needs.
	mixed bool
}

// A catalogue is the blocks that a search may use.
type catalogue struct {
	blocks []block
	needs  []need
	// entries are by phase, and then the largest first. phaseStarts has the index of each phase's first, and of the end.
	entries     []entry
	phaseStarts []int
	// order has the indexes of the kinds by phase.
	order []int
	seen  map[uint64]struct{}
}

// A search has at least fewBlocks and at most manyBlocks, and one for each blockWork of its allowance.
const fewBlocks, manyBlocks, blockWork = 200, 6000, 20_000

// build makes the catalogue for a search with this allowance.
func (f *Filler) build(allowance int64) {
	most := int(min(fewBlocks+allowance/blockWork, manyBlocks)) + 6*len(f.kinds)
	sparseness := 0
	for !f.makeGrids(most, sparseness) {
		sparseness = 2*sparseness + 1
	}
	units := 0
	for i := range f.kinds {
		units += f.kinds[i].count
	}
	if units < fewUnits*len(f.kinds) {
		f.joinBlocks(most, f.job.Work+allowance/16)
	}
	f.listEntries()
}

// Blocks of unlike units are made only if the kinds have fewer than fewUnits each, on average. Otherwise grids do better.
const fewUnits = 8

// makeGrids lists the grids of each kind, and reports false if they are more than most.
// From one number of units along an axis to the next, sparseness adds so many eighths.
func (f *Filler) makeGrids(most, sparseness int) bool {
	f.blocks, f.needs = f.blocks[:0], f.needs[:0]
	next := func(n, limit int64) int64 {
		if n == limit {
			return limit + 1
		}
		return min(n+1+n*int64(sparseness)/8, limit)
	}
	for k := range f.kinds {
		g := &f.job.Goods[f.kinds[k].goods]
		count := int64(f.hold.Room(&fill.Total{}, g, f.kinds[k].count))
		for _, turn := range g.Turns {
			if !f.hold.Contains(turn) {
				continue
			}
			deep, high := f.longestRows(g, turn)
			for y, mostY := int64(1), min(f.hold.Sides[1]/turn[1], count); y <= mostY; y = next(y, mostY) {
				for z, mostZ := int64(1), min(high, count/y); z <= mostZ; z = next(z, mostZ) {
					for x, mostX := int64(1), min(deep, count/y/z); x <= mostX; x = next(x, mostX) {
						f.addGrid(k, turn, [3]int32{int32(x), int32(y), int32(z)})
					}
				}
				if len(f.blocks) > most && sparseness < sparsest {
					return false
				}
			}
		}
	}
	return true
}

// longestRows returns the most units that a grid of the goods has along x, and upwards.
func (f *Filler) longestRows(g *fill.Goods, turn [3]int64) (deep, high int64) {
	deep, high = f.hold.Sides[0]/turn[0], f.hold.Sides[2]/turn[2]
	if f.aim.walls {
		deep = 1
	}
	if f.aim.floor {
		high = min(high, 1)
	}
	if g.HasMaxLoad {
		high = min(high, 1+g.MaxLoad/g.Weight)
	}
	return deep, high
}

// sparsest is a sparseness at which a kind has only a few grids for each turn.
const sparsest = 63

func (f *Filler) addGrid(index int, turn [3]int64, grid [3]int32) {
	k := &f.kinds[index]
	g, units := &f.job.Goods[k.goods], grid[0]*grid[1]*grid[2]
	b := block{kind: int32(index), turn: turn, grid: grid, firstNeed: int32(len(f.needs)), endNeed: int32(len(f.needs) + 1), bears: math.MaxInt32}
	for axis, n := range grid {
		b.size[axis] = turn[axis] * int64(n)
	}
	b.top, b.central = [2]int64{b.size[0], b.size[1]}, f.aim.central > 0 && g.Weight >= f.aim.central
	b.total.Add(g, int(units))
	b.total.Worth, b.mass = k.worth*int64(units), k.mass*int64(units)
	b.moment = b.mass * f.coarse(b.size[1])
	hash := fill.Random(index)
	b.mix = hash.Next() * uint64(units)
	if g.HasMaxLoad {
		spare := g.MaxLoad - g.Weight*int64(grid[2]-1)
		// The goods above are taken to be as dense as these.
		b.bears = wide.MulDiv(min(spare/coarseSide, g.Weight)*coarseSide+spare%coarseSide, f.coarse(turn[2]), g.Weight)
	}
	f.blocks, f.needs = append(f.blocks, b), append(f.needs, need{int32(index), units})
	f.job.Work += 80
}

// joinBlocks adds pairs of blocks that nearly fill their bounds, and pairs of those.
func (f *Filler) joinBlocks(most int, deadline int64) {
	if f.seen == nil {
		f.seen = map[uint64]struct{}{}
	}
	clear(f.seen)
	for i := range f.blocks {
		f.seen[f.blocks[i].hash()] = struct{}{}
	}
	f.job.Work += 30 * int64(len(f.blocks))
	for i := 0; i < len(f.blocks) && len(f.blocks) < most && f.job.Work < deadline; i++ {
		f.job.Work += 6 * int64(i)
		size := f.blocks[i].size
		for j := range i {
			other := &f.blocks[j].size
			x, y, z := alike(size[0], other[0]), alike(size[1], other[1]), alike(size[2], other[2])
			if y && z && !f.aim.walls {
				f.join(i, j, 0)
			}
			if x && z {
				f.join(i, j, 1)
			}
			if x && y && !f.aim.floor {
				f.join(i, j, 2)
			}
		}
	}
}

// alike reports whether two lengths differ by at most a sixteenth.
func alike(a, b int64) bool { return max(a, b)-min(a, b) <= a>>4 }

func (b *block) hash() uint64 {
	hash := fill.Random(b.mix + uint64(b.size[0])*0x9e3779b97f4a7c15 + uint64(b.size[1])*0xc2b2ae3d27d4eb4f + uint64(b.size[2])*0x165667b19e3779f9)
	return hash.Next()
}

// leastFill is the percentage of a joined block's bounds that its units fill.
const leastFill = 98

// join adds the block that has two others in a row along an axis, if it is of use.
func (f *Filler) join(first, second, axis int) {
	f.job.Work += 40
	a, b := &f.blocks[first], &f.blocks[second]
	if axis == 2 && (b.size[0] > a.top[0] || b.size[1] > a.top[1]) {
		a, b, first, second = b, a, second, first
	}
	joined := block{kind: a.kind, parts: [2]int32{int32(first), int32(second)}, axis: axis, mix: a.mix + b.mix, top: b.top, bears: min(a.bears, b.bears)}
	for i := range joined.size {
		joined.size[i] = max(a.size[i], b.size[i])
	}
	joined.size[axis] = a.size[axis] + b.size[axis]
	joined.total = sum(&a.total, &b.total)
	fits := !a.central && !b.central && f.kinds[a.kind].phase == f.kinds[b.kind].phase && f.hold.Contains(joined.size) && f.hold.Takes(&joined.total)
	if !fits || 100*joined.total.Bulk < leastFill*f.job.Scale.Bulk(joined.size) || f.grounded && !makeTop(&joined, a, b) || axis == 2 && a.bears < f.coarse(b.size[2])+1 {
		return
	}
	f.job.Work += 100
	if _, known := f.seen[joined.hash()]; known || !f.addNeeds(&joined, a, b) {
		return
	}
	joined.mass, joined.moment = a.mass+b.mass, a.moment+b.moment
	if axis == 1 {
		joined.moment += 2 * b.mass * f.coarse(a.size[1])
	}
	f.seen[joined.hash()] = struct{}{}
	f.blocks = append(f.blocks, joined)
}

func sum(a, b *fill.Total) fill.Total {
	return fill.Total{Weight: a.Weight + b.Weight, Volume: fill.AddTimes(a.Volume, b.Volume, 1), Bulk: a.Bulk + b.Bulk, Worth: a.Worth + b.Worth, Units: a.Units + b.Units}
}

// makeTop reports whether b rests wholly on a, or the two have one top, which it gives to joined.
func makeTop(joined, a, b *block) bool {
	if joined.axis == 2 {
		return b.size[0] <= a.top[0] && b.size[1] <= a.top[1]
	}
	along, across := joined.axis, 1-joined.axis
	joined.top[along], joined.top[across] = a.size[along]+b.top[along], min(a.top[across], b.top[across])
	return a.size[2] == b.size[2] && a.top[along] == a.size[along]
}

// addNeeds gives joined the needs of a and b, and reports whether the kinds have so many units.
func (f *Filler) addNeeds(joined, a, b *block) bool {
	first := len(f.needs)
	f.needs = append(f.needs, f.needs[a.firstNeed:a.endNeed]...)
	for _, n := range f.needs[b.firstNeed:b.endNeed] {
		at := slices.IndexFunc(f.needs[first:], func(other need) bool { return other.kind == n.kind })
		if at < 0 {
			f.needs = append(f.needs, n)
			continue
		}
		f.needs[first+at].count += n.count
		if int(f.needs[first+at].count) > f.kinds[n.kind].count {
			f.needs = f.needs[:first]
			return false
		}
	}
	joined.firstNeed, joined.endNeed = int32(first), int32(len(f.needs))
	return true
}

// bulkOf returns the measure by which blocks are sorted, and matched to spaces. Among crowded kinds that is the base alone, which builds towers.
func (f *Filler) bulkOf(size [3]int64) int64 {
	if f.crowded {
		size[2] = f.hold.Sides[2]
	}
	return f.job.Scale.Bulk(size)
}

func (f *Filler) listEntries() {
	f.entries = f.entries[:0]
	for i := range f.blocks {
		b := &f.blocks[i]
		merit := scoreUnit*fill.Log(b.total.Worth) - unitsWeight*fill.Log(int64(b.total.Units))
		f.entries = append(f.entries, entry{size: b.size, bulk: f.bulkOf(b.size), merit: int32(merit), block: int32(i), need: f.needs[b.firstNeed], mixed: b.endNeed > b.firstNeed+1})
	}
	phaseOf := func(e *entry) int { return f.kinds[e.need.kind].phase }
	slices.SortFunc(f.entries, func(a, b entry) int {
		return cmp.Or(phaseOf(&a)-phaseOf(&b), cmp.Compare(b.bulk, a.bulk), int(a.block-b.block))
	})
	f.phaseStarts = append(f.phaseStarts[:0], 0)
	for i := 1; i <= len(f.entries); i++ {
		if i == len(f.entries) || phaseOf(&f.entries[i]) != phaseOf(&f.entries[i-1]) {
			f.phaseStarts = append(f.phaseStarts, i)
		}
	}
	for i := len(f.entries) - 1; i >= 0; i-- {
		e := &f.entries[i]
		e.bound = e.merit
		if i+1 < len(f.entries) && phaseOf(&f.entries[i+1]) == phaseOf(e) {
			e.bound = max(e.merit, f.entries[i+1].bound)
		}
	}
	f.job.Work += int64(len(f.entries) * (40 + 20*bits.Len(uint(len(f.entries)))))
}

// appendGrids appends the grids of a block that has its low corner at a place, the lower first.
// Along each axis in mirrored, the block's own low end lies at the high end.
func (f *Filler) appendGrids(grids []fill.Block, index int32, at [3]int64, mirrored [3]bool) []fill.Block {
	b := &f.blocks[index]
	if b.grid[0] > 0 {
		return append(grids, fill.Block{Goods: f.kinds[b.kind].goods, At: at, Turn: b.turn, Grid: b.grid})
	}
	var offset [3]int64
	for _, part := range b.parts {
		size, corner := f.blocks[part].size, at
		for axis := range corner {
			if mirrored[axis] {
				corner[axis] += b.size[axis] - size[axis] - offset[axis]
			} else {
				corner[axis] += offset[axis]
			}
		}
		grids = f.appendGrids(grids, part, corner, mirrored)
		offset[b.axis] = size[b.axis]
	}
	return grids
}

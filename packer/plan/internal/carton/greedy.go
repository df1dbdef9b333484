package carton

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A style is the taste of one greedy try. A place's penalty is the sum of some lengths, each times its weight here.
type style struct {
	// low weighs the height of the base, and flat that of the unit.
	low, flat int64
	// snug weighs the narrowest gap that the block leaves in its space, and tight the other gaps.
	snug, tight int64
	// waste weighs the gaps that are too narrow for any unit.
	waste int64
	// many weighs the part of the lot for which the space has no room.
	many int64
	// noise is the most that chance adds.
	noise int64
	// axes is the order in which a block grows.
	axes [3]int
	// corners puts a block at the end of its space that is nearer to a wall, and not always at the low end.
	corners bool
	// towers is the layout's.
	towers bool
	// lying lets a unit stand on a smaller face only once all the others have had their turn.
	lying bool
	// byArea is how many 16ths of a lot's rank come from its largest face. The rest come from its bulk or worth.
	byArea int64
	// shuffle is the most that chance adds to a rank, which is a logarithm in 256ths.
	shuffle int
	// split is the chance, in 16ths, that only a part of a lot is placed at its turn.
	split int
}

// firstStyles are the best guesses: flat layers with the widest at the bottom, and then the largest where it fits best.
var firstStyles = [...]style{
	{low: 16, flat: 16, tight: 1, many: 32, axes: [3]int{1, 0, 2}, byArea: 16},
	{low: 4, snug: 16, tight: 4, many: 32, axes: [3]int{2, 1, 0}},
}

// towerStyle is the best guess for a job of manyLots: each unit on the top that it covers best.
var towerStyle = style{low: 1, flat: 8, tight: 16, many: 32, axes: [3]int{1, 0, 2}, byArea: 16, towers: true, lying: true}

// manyLots is the number of lots from which only towers are built.
const manyLots = 80

func randomStyle(random *fill.Random) style {
	pick := func(values ...int64) int64 { return values[random.Below(len(values))] }
	return style{
		low: pick(0, 4, 16, 32), flat: pick(0, 0, 4, 16), snug: pick(8, 16, 32, 64), tight: pick(0, 4, 8, 16),
		waste: pick(0, 0, 16, 64), many: pick(0, 16, 64), noise: pick(1, 2, 4, 8),
		axes: permutations[random.Below(len(permutations))], corners: random.Below(8) > 0, towers: random.Below(16) == 0, lying: random.Below(16) == 0,
		byArea: pick(0, 8, 16, 16), shuffle: int(pick(32, 128, 256, 512)), split: int(pick(0, 0, 2, 8)),
	}
}

// An entry is some units of one of the job's lots, waiting for their turn.
type entry struct {
	lot, count int
	rank       int64
}

// A standing is what the tries know about one of the job's lots.
type standing struct {
	// area and size are logarithms: of the largest base, and of the bulk or worth.
	area, size int64
	// worth is the goods', shaken if the job has a seed, so that other loads are the best.
	worth int64
	// urgency grows each time that the lot finds no place, and moves it forward in the next tries.
	urgency int64
	// class counts the changes of priority before the lot.
	class int
	// taken is how many units the current try has placed, and bestTaken how many the best try did.
	taken, bestTaken int
}

// logarithm returns about 256 times the logarithm of v to base 2.
func logarithm(v int64) int64 {
	length := bits.Len64(uint64(v))
	return int64(length)<<8 + int64(uint64(v)<<(64-length)>>55&255)
}

func (f *Filler) rankLots() {
	job := f.job
	f.standings = f.standings[:0]
	class := 0
	for i, lot := range job.Lots {
		g := &job.Goods[lot.Goods]
		if job.ByPriority && i > 0 && g.Priority != job.Goods[job.Lots[i-1].Goods].Priority {
			class++
		}
		s := standing{area: logarithm(g.Turns[0][0]) + logarithm(g.Turns[0][1]), size: logarithm(g.Worth), class: class}
		s.worth = job.ShakenWorth(g, &f.random)
		if job.All {
			s.size = logarithm(g.Bulk)
		}
		f.standings = append(f.standings, s)
	}
	job.Work += 20 * int64(len(job.Lots))
}

// lineUp puts the lots in the order of this try.
func (f *Filler) lineUp() {
	job, style := f.job, &f.style
	f.queue = f.queue[:0]
	for i, lot := range job.Lots {
		s := &f.standings[i]
		s.taken = 0
		rank := (style.byArea*s.area+(16-style.byArea)*s.size)/16 + s.urgency + int64(f.random.Below(style.shuffle+1))
		if lot.Count > 1 && f.random.Below(16) < style.split {
			later := 1 + f.random.Below(lot.Count-1)
			f.queue = append(f.queue, entry{i, later, rank - int64(f.random.Below(1024))})
			lot.Count -= later
		}
		if i == 0 && !job.All && !job.ByPriority && style.byArea < 16 {
			rank = math.MaxInt32
		}
		f.queue = append(f.queue, entry{i, lot.Count, rank})
	}
	for i := range f.queue {
		f.queue[i].rank -= int64(f.standings[f.queue[i].lot].class) << 32
	}
	slices.SortFunc(f.queue, func(a, b entry) int {
		if a.rank != b.rank {
			return cmp.Compare(b.rank, a.rank)
		}
		return cmp.Or(a.lot-b.lot, a.count-b.count)
	})
	job.Work += int64(100 + len(f.queue)*(15+8*bits.Len(uint(len(f.queue)))))
}

// try fills the layout once in the current style, and reports whether all the lots went in.
func (f *Filler) try() bool {
	f.empty()
	f.towers = f.style.towers
	f.lineUp()
	// A unit that lacked support may find it once others are in.
	for sweep, queue := 0, f.queue; sweep < 3; sweep++ {
		f.lying = f.style.lying && sweep == 0
		waiting, retry := queue[:0], f.lying
		for _, e := range queue {
			before := len(f.blocks)
			roomy := f.placeEntry(&e) || f.lying
			retry = retry || len(f.blocks) > before && len(waiting) > 0
			if e.count > 0 && f.job.All && sweep == 0 {
				f.standings[e.lot].urgency += int64(f.random.Below(128))
			}
			if e.count > 0 && !roomy && f.job.All {
				return false
			}
			if e.count > 0 && roomy {
				waiting = append(waiting, e)
			}
		}
		if !retry || f.crowded && !f.lying {
			break
		}
		queue = waiting
	}
	return f.loaded.Units == f.units
}

// mostRefusals is how many places the pile may refuse to an entry before it has to wait.
const mostRefusals = 6

// placeEntry places blocks of the entry's units while it can. It reports whether the rest still have room, and lack only a footing.
func (f *Filler) placeEntry(e *entry) (roomy bool) {
	goods := f.job.Lots[e.lot].Goods
	f.refused = f.refused[:0]
	for e.count > 0 && len(f.refused) < mostRefusals {
		f.job.Work += 15
		count := f.hold.Room(&f.loaded, &f.job.Goods[goods], e.count)
		if count == 0 {
			return false
		}
		block, roomy := f.bestBlock(goods, count)
		if block.Grid[0] == 0 {
			return roomy
		}
		if !f.stack(&block) {
			f.refused = append(f.refused, place{block.At, block.Turn})
			if f.crowded && block.At[2] > 0 {
				f.forgetUnder(block.At) // this tower is likely to refuse the next units too
			}
			continue
		}
		e.count -= block.Units()
		f.standings[e.lot].taken += block.Units()
		if f.loaded.Units < f.units {
			f.carve(&block)
		}
	}
	return true
}

type place struct{ at, turn [3]int64 }

// bestBlock returns the supported block of up to count units that has the least
// penalty, or one of no units. roomy says that a space is large enough for a unit.
func (f *Filler) bestBlock(goods, count int) (best fill.Block, roomy bool) {
	turns, least := f.job.Goods[goods].Turns, int64(math.MaxInt64)
	if f.lying {
		turns = turns[:min(len(turns), 2)]
	}
	f.job.Work += int64(len(f.spaces) * (3 + 2*len(turns)))
	for i := range f.spaces {
		space := &f.spaces[i]
		room := [3]int64{space.Length(), space.Width(), f.hold.Sides[2] - space.z}
		base := f.style.low * f.coarse(space.z)
		if base >= least {
			continue
		}
		for t := range turns {
			turn := &turns[t]
			if (room[0]-turn[0])|(room[1]-turn[1])|(room[2]-turn[2]) < 0 {
				continue
			}
			roomy = true
			grid, penalty := f.shape(&room, turn, count)
			if base+penalty >= least {
				continue
			}
			block := fill.Block{Goods: goods, Turn: *turn, Grid: grid}
			if f.settle(&block, space) {
				best, least = block, base+penalty
			}
		}
	}
	return best, roomy
}

// coarseBits is the length of the hold's longest side in penalties.
const coarseBits = 16

func (f *Filler) coarse(length int64) int64 {
	return int64(uint64(length) << f.spareBits >> (64 - coarseBits))
}

// shape returns the block of up to count units that the style makes in this room, and its penalty.
func (f *Filler) shape(room, turn *[3]int64, count int) (grid [3]int32, penalty int64) {
	style := &f.style
	grid = [3]int32{1, 1, 1}
	f.job.Work += 18
	if count > 1 {
		f.job.Work += 30
		left, capacity := int64(count), int64(1)
		for _, axis := range style.axes {
			most := min(room[axis]/turn[axis], int64(count))
			grid[axis] = int32(min(most, left))
			left /= int64(grid[axis])
			capacity = min(capacity*most, int64(count))
		}
		penalty = style.many * ((int64(count) - capacity) << coarseBits / int64(count))
	}
	var sum, narrowest, wasted int64 = 0, math.MaxInt64, 0
	for axis, n := range grid {
		gap := room[axis] - int64(n)*turn[axis]
		narrowest = min(narrowest, gap)
		if axis < 2 || !style.towers {
			sum += f.coarse(gap)
		}
		if gap < f.smallest {
			wasted += gap
		}
	}
	penalty += style.flat*f.coarse(turn[2]) + style.snug*f.coarse(narrowest) + style.tight*sum + style.waste*f.coarse(wasted)
	if style.noise > 0 {
		penalty += style.noise * int64(f.random.Next()>>(64-coarseBits))
	}
	return grid, penalty
}

// mostBearers is how many tops under a space are tried as a footing.
const mostBearers = 6

// settle finds the block a footing in the space, if need be with fewer units, and reports whether there is one.
func (f *Filler) settle(b *fill.Block, space *level) bool {
	f.job.Work += 15
	farX := f.style.corners && f.hold.Sides[0]-space.X1 < space.X0
	farY := f.style.corners && f.hold.Sides[1]-space.Y1 < space.Y0
	b.At[2] = space.z
	align(b, 0, farX, space.X0, space.X1, space.X0, space.X1)
	align(b, 1, farY, space.Y0, space.Y1, space.Y0, space.Y1)
	if space.z == 0 || f.towers {
		return !f.wasRefused(b)
	}
	bearers := f.bearers(space.z)
	if f.supported(b, bearers) && !f.wasRefused(b) {
		return true
	}
	grid, tried := b.Grid, 0
	for i := len(bearers) - 1; i >= 0 && tried < mostBearers; i-- {
		if !bearers[i].Overlaps(&space.Rectangle) {
			continue
		}
		tried++
		f.job.Work += 25
		top := bearers[i].Intersection(&space.Rectangle)
		b.Grid[0], b.Grid[1] = across(grid[0], top.Length(), b.Turn[0]), across(grid[1], top.Width(), b.Turn[1])
		align(b, 0, farX, top.X0, top.X1, space.X0, space.X1)
		align(b, 1, farY, top.Y0, top.Y1, space.Y0, space.Y1)
		if f.supported(b, bearers) && !f.wasRefused(b) {
			return true
		}
	}
	return false
}

// across returns how many of count units lie in a row on a top, but at least one.
func across(count int32, top, unit int64) int32 {
	if count == 1 {
		return 1
	}
	return int32(max(1, min(int64(count), top/unit)))
}

// align moves the block along an axis to the near or far end of from and to, but no further than low and high allow.
func align(b *fill.Block, axis int, far bool, from, to, low, high int64) {
	extent := b.Turn[axis] * int64(b.Grid[axis])
	if far {
		from = to - extent
	}
	b.At[axis] = max(low, min(from, high-extent))
}

func (f *Filler) wasRefused(b *fill.Block) bool {
	return len(f.refused) > 0 && slices.Contains(f.refused, place{b.At, b.Turn})
}

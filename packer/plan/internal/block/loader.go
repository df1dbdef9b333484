package block

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A loader is the scratch memory for turning placements into a load.
type loader struct {
	grids []fill.Block
	// bounds are those of the blocks being ordered, and under those that a grid may fall on.
	bounds, under []box
	// waits is, for each block, how many others must still be loaded before it.
	waits []int
}

// realise puts the best of the records in found. The newest is the best, unless the door keeps some of its blocks out.
func (f *Filler) realise() {
	f.found.Reset()
	for i := range slices.Backward(f.records) {
		if f.aim.all && f.records[i].value[0] != allLoaded {
			return
		}
		whole := f.arrange(f.records[i].placements, &f.spare)
		f.judge.Count(f.job, &f.spare)
		if f.judge.Better(f.job, &f.spare, &f.found) {
			f.found, f.spare = f.spare, f.found
		}
		if whole {
			return
		}
	}
}

func boundsOf(b *fill.Block) box { return box{b.At, [3]int64{b.End(0), b.End(1), b.End(2)}} }

// arrange lists the grids of the placements in an order of loading, and reports whether it found one for them all.
func (f *Filler) arrange(placements []placement, load *fill.Load) (whole bool) {
	f.grids = f.grids[:0]
	for i := range placements {
		f.grids = f.appendPlacement(f.grids, &placements[i])
	}
	slices.SortStableFunc(f.grids, func(a, b fill.Block) int { return cmp.Compare(a.At[2], b.At[2]) })
	f.job.Work += 300 * int64(len(f.grids))
	load.Blocks, f.bounds = load.Blocks[:0], f.bounds[:0]
	for _, grid := range f.grids {
		f.lower(grid, load)
	}
	return !f.job.Vehicle || f.orderForDoor(load)
}

// lower adds a grid to the load in slices that are one unit deep. Without floors, each of its columns falls until it touches.
func (f *Filler) lower(grid fill.Block, load *fill.Load) {
	whole := boundsOf(&grid)
	f.under = f.under[:0]
	if !f.grounded {
		for i := range f.bounds {
			if other := &f.bounds[i]; other.shares(&whole, 0)&other.shares(&whole, 1) < 0 {
				f.under = append(f.under, *other)
			}
		}
		f.job.Work += int64(2*len(f.bounds) + 3*len(f.under)*int(grid.Grid[0]*grid.Grid[1]))
	}
	column := grid
	column.Grid[0], column.Grid[1] = 1, 1
	for column.At[0] = whole.low[0]; column.At[0] < whole.high[0]; column.At[0] += grid.Turn[0] {
		for column.At[1] = whole.low[1]; column.At[1] < whole.high[1]; column.At[1] += grid.Turn[1] {
			if !f.grounded {
				column.At[2] = f.floorUnder(boundsOf(&column))
			}
			last := len(load.Blocks) - 1
			if column.At[1] > whole.low[1] && load.Blocks[last].At[2] == column.At[2] {
				load.Blocks[last].Grid[1]++
				f.bounds[last].high[1] += grid.Turn[1]
			} else {
				load.Blocks, f.bounds = append(load.Blocks, column), append(f.bounds, boundsOf(&column))
			}
			f.job.Work += 15
		}
	}
}

func (f *Filler) floorUnder(column box) (z int64) {
	for i := range f.under {
		if other := &f.under[i]; other.shares(&column, 0)&other.shares(&column, 1) < 0 {
			z = max(z, other.high[2])
		}
	}
	return z
}

// orderForDoor puts each block after those under it and those further from the door, and otherwise goes from the last stop and the front.
// In three dimensions, blocks can wait for each other in a ring. Those are left out, with all that wait for them, and orderForDoor reports false.
func (f *Filler) orderForDoor(load *fill.Load) bool {
	goods := f.job.Goods
	f.grids = append(f.grids[:0], load.Blocks...)
	slices.SortFunc(f.grids, func(a, b fill.Block) int {
		return cmp.Or(cmp.Compare(goods[b.Goods].Stop, goods[a.Goods].Stop), cmp.Compare(a.At[0], b.At[0]), cmp.Compare(a.At[2], b.At[2]), cmp.Compare(a.At[1], b.At[1]))
	})
	f.bounds, f.waits = f.bounds[:0], f.waits[:0]
	for i := range f.grids {
		f.bounds, f.waits = append(f.bounds, boundsOf(&f.grids[i])), append(f.waits, 0)
	}
	for i := range f.bounds {
		f.changeWaits(i, 1)
	}
	load.Blocks = load.Blocks[:0]
	for next := slices.Index(f.waits, 0); next >= 0; next = slices.Index(f.waits, 0) {
		load.Blocks = append(load.Blocks, f.grids[next])
		f.waits[next] = -1
		f.changeWaits(next, -1)
	}
	return len(load.Blocks) == len(f.grids)
}

// changeWaits changes the count of each block that waits for this one.
func (f *Filler) changeWaits(index, change int) {
	first := f.bounds[index]
	for i := range f.bounds {
		if first.precedes(&f.bounds[i]) {
			f.waits[i] += change
		}
	}
	f.job.Work += int64(100 + 3*len(f.bounds))
}

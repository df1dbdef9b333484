// Package weight fills a container that has no sides, by weight and volume.
package weight

import (
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

const (
	// quickWork is the work of a search with no allowance. It finds a full bin where there are many ways to make one.
	quickWork = 3000
	// stepWork is the work of trying one lot.
	stepWork = 24
)

// A Filler is a fill.Filler. It searches depth first for the load of most worth, with the largest
// units first, and stops at one that leaves no room. Its zero value is ready.
type Filler struct {
	job *fill.Job
	// lots are those of one priority, and after holds the worth of each lot and all that follow it.
	lots  []fill.Lot
	after []int64
	// path is the choice that is being tried, and best the best so far, which makes bestTotal.
	path, best []fill.Lot
	bestTotal  fill.Total
	deadline   int64
	full       bool
}

// Fill implements fill.Filler.
func (f *Filler) Fill(job *fill.Job, load *fill.Load) {
	load.Reset()
	f.job, f.bestTotal = job, fill.Total{}
	random := fill.Random(job.Seed)
	end := job.Work + job.Allowance
	for rest := job.Lots; len(rest) > 0; {
		class := len(rest)
		if job.ByPriority {
			class = job.FirstClass(rest)
		}
		f.lots = append(f.lots[:0], rest[:class]...)
		rest = rest[class:]
		if job.Seed != 0 {
			f.shake(&random)
		}
		f.deadline = job.Work + max(end-job.Work, 0)/int64(1+min(len(rest), 1)) + quickWork
		f.choose()
		load.Lots = append(load.Lots, f.best...)
	}
	f.job = nil
}

// shake moves a few lots towards the front, so that other loads are found first.
func (f *Filler) shake(random *fill.Random) {
	first := 1
	if f.job.ByPriority {
		first = 0
	}
	for range min(random.Below(4), len(f.lots)-1) {
		from := first + random.Below(len(f.lots)-first)
		lot := f.lots[from]
		copy(f.lots[first+1:from+1], f.lots[first:from])
		f.lots[first] = lot
	}
}

// choose sets best to what should join the units in bestTotal.
func (f *Filler) choose() {
	f.after = slices.Grow(f.after[:0], len(f.lots)+1)[:len(f.lots)+1]
	f.after[len(f.lots)] = 0
	for i, lot := range slices.Backward(f.lots) {
		f.after[i] = f.after[i+1] + f.job.Goods[lot.Goods].Worth*int64(lot.Count)
	}
	f.job.Work += 4 * int64(len(f.lots))
	f.path, f.best, f.full = f.path[:0], f.best[:0], false
	f.extend(0, f.bestTotal)
}

// extend tries each way to add units of the lots from first on.
func (f *Filler) extend(first int, loaded fill.Total) {
	job, hold := f.job, &f.job.Hold
	extended := false
	for i := first; i < len(f.lots) && loaded.Worth+f.after[i] > f.bestTotal.Worth; i++ {
		g := &job.Goods[f.lots[i].Goods]
		job.Work += 2
		if g.Weight > hold.Capacity-loaded.Weight {
			continue
		}
		for count := hold.Room(&loaded, g, f.lots[i].Count); count > 0; count-- {
			job.Work += stepWork
			extended = true
			next := loaded
			next.Add(g, count)
			f.path = append(f.path, fill.Lot{Goods: f.lots[i].Goods, Count: count})
			f.extend(i+1, next)
			f.path = f.path[:len(f.path)-1]
			if f.full || job.Work > f.deadline {
				return
			}
		}
		if len(f.path) == 0 && extended && !job.ByPriority {
			return // the hardest unit has to go somewhere, and so it goes here
		}
	}
	if !extended && loaded.Worth > f.bestTotal.Worth {
		job.Work += int64(len(f.path))
		f.best, f.bestTotal = append(f.best[:0], f.path...), loaded
		f.full = loaded.Weight == hold.Capacity && hold.MaxVolume == fill.NoVolumeLimit && !job.ByPriority
	}
}

// Finish implements fill.Filler. Units that have no places cannot be rearranged.
func (*Filler) Finish(*fill.Job, *fill.Load) {}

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
	stepWork = 28
	// openLots is about the most lots in a load that the search chooses. The lots before them are taken as they come.
	openLots = 32
)

// A Filler is a fill.Filler. It searches depth first for the load of most worth, with the largest
// units first, and stops at one that leaves no room. Its zero value is ready.
type Filler struct {
	job *fill.Job
	// choices are the lots of one priority.
	choices []choice
	// path is the load that is being tried, and best the best so far, which makes bestTotal.
	path, best []fill.Lot
	bestTotal  fill.Total
	deadline   int64
	full       bool
}

type choice struct {
	fill.Lot
	// weight and worth are one unit's, and after is the worth of this lot and all that follow it.
	weight, worth, after int64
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
		f.list(rest[:class], &random)
		rest = rest[class:]
		// Each priority has half of the allowance that is left, and the last has all.
		f.deadline = job.Work + max(end-job.Work, 0)/int64(1+min(len(rest), 1)) + quickWork
		first := f.takeLeading(load)
		f.path, f.best, f.full = f.path[:0], f.best[:0], false
		f.extend(first, f.bestTotal)
		load.Lots = append(load.Lots, f.best...)
	}
}

// list makes the choices. With a seed it moves a few towards the front, so that other loads are found first.
func (f *Filler) list(lots []fill.Lot, random *fill.Random) {
	job := f.job
	f.choices = f.choices[:0]
	for _, lot := range lots {
		g := &job.Goods[lot.Goods]
		f.choices = append(f.choices, choice{Lot: lot, weight: g.Weight, worth: job.ShakenWorth(g, random)})
	}
	first := 1
	if job.ByPriority {
		first = 0
	}
	for moves := min(random.Below(4), len(lots)-1); moves > 0 && job.Seed != 0; moves-- {
		from := first + random.Below(len(lots)-first)
		moved := f.choices[from]
		copy(f.choices[first+1:from+1], f.choices[first:from])
		f.choices[first] = moved
	}
	var after int64
	for i := range slices.Backward(f.choices) {
		c := &f.choices[i]
		after += c.worth * int64(c.Count)
		c.after = after
	}
	job.Work += int64(30 + 12*len(lots))
}

// takeLeading loads whole lots from the front, while openLots more would follow them in, and returns how many.
func (f *Filler) takeLeading(load *fill.Load) int {
	job, ahead, taken := f.job, f.bestTotal, 0
	for i := range f.choices {
		ahead.Add(&job.Goods[f.choices[i].Goods], f.choices[i].Count)
		if !job.Hold.Takes(&ahead) {
			break
		}
		job.Work += 12
		if i >= openLots {
			lot := f.choices[taken].Lot
			f.bestTotal.Add(&job.Goods[lot.Goods], lot.Count)
			load.Lots = append(load.Lots, lot)
			taken++
		}
	}
	return taken
}

// extend tries each way to add units of the choices from first on.
func (f *Filler) extend(first int, loaded fill.Total) {
	job, hold := f.job, &f.job.Hold
	extended := false
	for i := first; i < len(f.choices) && loaded.Worth+f.choices[i].after > f.bestTotal.Worth; i++ {
		c := &f.choices[i]
		job.Work += 2
		if c.weight > hold.Capacity-loaded.Weight {
			continue
		}
		job.Work += 5
		g := &job.Goods[c.Goods]
		for count := hold.Room(&loaded, g, c.Count); count > 0; count-- {
			job.Work += stepWork
			extended = true
			next := loaded
			next.Add(g, count)
			next.Worth = loaded.Worth + c.worth*int64(count)
			f.path = append(f.path, fill.Lot{Goods: c.Goods, Count: count})
			f.extend(i+1, next)
			f.path = f.path[:len(f.path)-1]
			if f.full || job.Work > f.deadline {
				return
			}
		}
		if i == 0 && extended && !job.ByPriority {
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

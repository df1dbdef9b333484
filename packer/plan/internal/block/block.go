// Package block fills a container or a vehicle. It joins units into blocks, puts blocks in the corners of maximal
// empty spaces, and chooses among them by a beam search (Fanslau and Bortfeldt 2010, Zhu and Lim 2012, Araya and Riff 2014).
//
// With no rule on what lies under a unit, blocks go into any corner, and the units then fall until they touch.
// Otherwise a space's floor is always the hold's, or the top of a block.
package block

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/beam"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A Filler is a fill.Filler. Its zero value is ready.
type Filler struct {
	job  *fill.Job
	hold fill.Hold
	aim  aim
	// grounded says that spaces have floors, stops that the lots have several, and limited that some have a MaxLoad.
	grounded, stops, limited bool
	// crowded says that the kinds are too many to compare them all for each space.
	crowded bool
	// overhang is how far a space reaches beyond the top that is its floor.
	overhang int64
	kinds    []kind
	catalogue
	ruler
	bearer

	search beam.Search[state, Move]
	root   state
	// nodeList has the blocks that the node being expanded can still make, and ownList those of a completion.
	nodeList, ownList list
	ranked            []beam.Ranked[Move]
	pieces            []space
	obstacles         []placement
	// records are the last few states that were the best, the newest last.
	records []record
	// missing is the bulk that the best state leaves out.
	missing int64

	loader
	judge        fill.Judge
	found, spare fill.Load
}

// An aim says what a search is for.
type aim struct {
	// all says that only a load of every kind is of use.
	all bool
	// walls builds the load from the front of a vehicle, in walls that are one unit deep.
	walls bool
	// floor puts nothing on another unit.
	floor bool
	// polish goes on after all is loaded, for a load that is better centred, and then shorter.
	polish bool
	// central, if above 0, is the weight from which a unit goes only along the middle of the width.
	central int64
}

// A kind is some units of one lot. Kinds are in the order of the job's lots.
type kind struct {
	goods, count int
	// class counts the changes of priority before the kind.
	class int
	// Kinds are loaded phase by phase: by tier, and within a tier the last stop first.
	tier, stop, phase int
	// mass is the weight on a scale at which moments fit 64 bits.
	worth, mass int64
}

// Fill implements fill.Filler.
func (f *Filler) Fill(job *fill.Job, load *fill.Load) {
	load.Reset()
	f.job, f.hold = job, job.Hold
	deadline, units := job.Work+job.Allowance, fill.Units(job.Lots)
	core := units
	if job.ByPriority && job.FirstClass(job.Lots) < len(job.Lots) {
		core = f.findCore(load)
	}
	f.aim = aim{all: job.All}
	f.run(core, units, deadline-job.Work)
	if f.judge.Better(job, &f.found, load) {
		load.Set(&f.found)
	}
}

// findCore returns how many units, from the highest priority down, go in together, and puts them in load.
// They are then arranged as one tier, since loading each priority in turn would waste room and mix up the stops.
func (f *Filler) findCore(load *fill.Load) (core int) {
	job, most := f.job, 0
	var total fill.Total
	room := job.Scale.Bulk(f.hold.Sides)
	for _, lot := range job.Lots {
		g := &job.Goods[lot.Goods]
		count := min(f.hold.Room(&total, g, lot.Count), int(min(max(room-total.Bulk, 0)/g.Bulk, int64(lot.Count))))
		total.Add(g, count)
		most += count
		if count < lot.Count {
			break
		}
	}
	f.aim = aim{all: true}
	for step := 0; core < most && step < coreSteps; step++ {
		middle := (core + most + 1) / 2
		f.run(middle, middle, job.Allowance/(4*coreSteps))
		if fill.Units(f.found.Lots) < middle {
			most = middle - 1
			continue
		}
		core = middle
		load.Set(&f.found)
	}
	if f.stops {
		return core
	}
	// Without stops, the search chooses better among the units of the last priority than their order does.
	whole, units := 0, 0
	for i, lot := range job.Lots {
		if job.StartsClass(i) && units <= core {
			whole = units
		}
		units += lot.Count
	}
	return whole
}

// coreSteps is the most halvings in the search for a core, or for the lowest lid.
const coreSteps = 6

// run searches for a load of the job's first so many units, and leaves it in found. The first core units are one tier.
func (f *Filler) run(core, units int, allowance int64) {
	deadline := f.job.Work + allowance
	f.listKinds(core, units)
	f.measure()
	f.build(allowance)
	f.begin(&f.root)
	f.records = f.records[:0]
	f.search.Run(f, &f.root, &f.job.Work, deadline)
	f.realise()
}

func (f *Filler) listKinds(core, units int) {
	job, random := f.job, fill.Random(f.job.Seed)
	f.kinds, f.stops, f.limited = f.kinds[:0], false, false
	shift := max(bits.Len64(uint64(job.Total(job.Lots).Weight))-massBits, 0)
	class := 0
	for i, lot := range job.Lots {
		g := &job.Goods[lot.Goods]
		if job.StartsClass(i) {
			class++
		}
		f.stops = f.stops || g.Stop != job.Goods[job.Lots[0].Goods].Stop
		f.limited = f.limited || g.HasMaxLoad
		k := kind{goods: lot.Goods, class: class, stop: g.Stop, worth: g.Bulk, mass: g.Weight>>shift + 1}
		if !f.aim.all {
			k.worth = job.ShakenWorth(g, &random)
		}
		count := min(lot.Count, units)
		k.count = min(count, core)
		units, core = units-count, core-k.count
		if k.count > 0 {
			f.kinds = append(f.kinds, k)
		}
		k.count, k.tier = count-k.count, 1+class
		if k.count > 0 {
			f.kinds = append(f.kinds, k)
		}
	}
	f.crowded = len(f.kinds) > crowdedKinds
	f.grounded = job.MinSupport > 0 || f.crowded || f.stops || f.limited || f.aim.walls || f.aim.floor
	f.order = f.order[:0]
	for i := range f.kinds {
		f.order = append(f.order, i)
	}
	compare := func(a, b int) int {
		return cmp.Or(f.kinds[a].tier-f.kinds[b].tier, cmp.Compare(f.kinds[b].stop, f.kinds[a].stop))
	}
	slices.SortStableFunc(f.order, compare)
	for i := 1; i < len(f.order); i++ {
		f.kinds[f.order[i]].phase = f.kinds[f.order[i-1]].phase + min(compare(f.order[i], f.order[i-1]), 1)
	}
	job.Work += 60 * int64(len(job.Lots))
}

// Beyond crowdedKinds, only the first crowdedChoices blocks that fit a space are compared.
const crowdedKinds, crowdedChoices = 400, 24

// massBits is about the most bits in the mass of all the lots.
const massBits = 30

// Finish implements fill.Filler. It looks for the lowest lid under which the
// load goes in again. A vehicle is then loaded once more, to centre it and close it up.
func (f *Filler) Finish(job *fill.Job, load *fill.Load) {
	f.job, f.hold = job, job.Hold
	deadline, units := job.Work+job.Allowance, fill.Units(job.Lots)
	f.aim = aim{all: true, walls: job.Vehicle}
	least := job.LeastHeight()
	for step := 0; least < load.Height() && step < coreSteps && job.Work < deadline; step++ {
		f.hold.Sides[2] = least + (load.Height()-least)/2
		f.run(units, units, job.Allowance/(2*coreSteps))
		if fill.Units(f.found.Lots) == units {
			load.Set(&f.found)
		} else {
			least = f.hold.Sides[2] + 1
		}
	}
	if !job.Vehicle {
		return
	}
	floor := job.Work < deadline && f.unstack(load, (deadline-job.Work)/4)
	for _, walls := range [...]bool{true, false} {
		if job.Work >= deadline {
			return
		}
		f.aim, f.hold.Sides[2] = aim{all: true, walls: walls, floor: floor, polish: true}, load.Height()
		f.run(units, units, (deadline-job.Work)/2)
		if fill.Units(f.found.Lots) == units && f.leanOf(&f.found) <= f.leanOf(load) {
			load.Set(&f.found)
		}
		if f.leanOf(load) == 0 {
			return
		}
	}
}

// unstack puts every unit of a vehicle's load on the floor, and reports whether there was room.
func (f *Filler) unstack(load *fill.Load, allowance int64) bool {
	job := f.job
	shift := max(bits.Len64(uint64(slices.Max(job.Hold.Sides[:])))-coarseBits, 0)
	area := func(sides [3]int64) int64 { return (sides[0] >> shift) * (sides[1] >> shift) }
	free := area(job.Hold.Sides)
	for _, lot := range job.Lots {
		turns := job.Goods[lot.Goods].Turns
		free -= int64(lot.Count) * min(area(turns[len(turns)-1]), area(job.Hold.Sides))
	}
	if free < 0 {
		return false
	}
	units := fill.Units(job.Lots)
	f.aim, f.hold.Sides[2] = aim{all: true, walls: true, floor: true}, load.Height()
	f.run(units, units, allowance)
	if fill.Units(f.found.Lots) < units {
		return false
	}
	load.Set(&f.found)
	return true
}

// Centre loads a vehicle with all the job's lots, and those of its units that have at least this weight along the middle. It reports whether it could.
func (f *Filler) Centre(job *fill.Job, weight int64, load *fill.Load) bool {
	f.job, f.hold = job, job.Hold
	units := fill.Units(job.Lots)
	for _, walls := range [...]bool{true, false} {
		f.aim = aim{all: true, walls: walls, polish: true, central: weight}
		f.run(units, units, job.Allowance/2)
		if fill.Units(f.found.Lots) == units {
			load.Set(&f.found)
			return true
		}
	}
	return false
}

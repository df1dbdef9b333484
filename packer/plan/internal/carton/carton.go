// Package carton fills one container with boxes. It is made for parcels of a few dozen units, and is plain but quick on larger loads.
//
// It has two methods. A greedy one places blocks of equal units in the largest empty spaces, and is repeated with its order
// and its taste shaken. For a tight fit of few units, another joins them into ever larger blocks that waste little.
package carton

import (
	"math/bits"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A Filler is a fill.Filler. Its zero value is ready.
type Filler struct {
	layout
	// units is the number in the job's lots.
	units int
	// crowded says that the job has manyLots.
	crowded bool
	// lying says that only a unit's first turns may be used for now.
	lying bool
	// spareBits is the number of leading zeros in the hold's longest side.
	spareBits uint
	random    fill.Random
	style     style
	standings []standing
	queue     []entry
	// refused are the places that the pile has refused to the entry whose turn it is.
	refused []place
	joiner  joiner
	lower   fill.Load
}

// Fill implements fill.Filler.
func (f *Filler) Fill(job *fill.Job, load *fill.Load) {
	load.Reset()
	f.begin(job)
	f.units, f.crowded = fill.Units(job.Lots), len(job.Lots) >= manyLots
	f.spareBits = uint(bits.LeadingZeros64(uint64(max(job.Hold.Sides[0], job.Hold.Sides[1], job.Hold.Sides[2]))))
	f.random = fill.Random(job.Seed)
	f.rankLots()
	deadline := job.Work + job.Allowance
	for tries := 0; ; tries++ {
		f.chooseStyle(tries)
		start := job.Work
		complete := f.try()
		if !complete && job.All && tries == triesBeforeJoining {
			complete = f.join(job.Work + (deadline-job.Work)/3)
			start = job.Work
		}
		if complete {
			load.Lots = append(load.Lots[:0], job.Lots...)
			load.Blocks = append(load.Blocks[:0], f.blocks...)
			return
		}
		if !job.All && f.improved() {
			f.keep(load)
		}
		job.Pause()
		if job.Work+(job.Work-start)/2 >= deadline {
			return
		}
	}
}

// triesBeforeJoining is the number of greedy tries after which a fit is taken to be tight.
const triesBeforeJoining = 6

func (f *Filler) chooseStyle(tries int) {
	switch {
	case f.job.Seed == 0 && tries == 0 && f.crowded:
		f.style = towerStyle
	case f.job.Seed == 0 && tries < len(firstStyles):
		f.style = firstStyles[tries]
	default:
		f.style = randomStyle(&f.random)
	}
	f.style.towers = f.style.towers || f.crowded
	for i := range f.standings {
		f.standings[i].urgency -= f.standings[i].urgency / 16
	}
}

// improved reports whether the last try loaded more worth than the best one, in the first priority where they differ.
func (f *Filler) improved() bool {
	var gain int64
	for i := range f.standings {
		s := &f.standings[i]
		if gain != 0 && s.class != f.standings[i-1].class {
			break
		}
		gain += int64(s.taken-s.bestTaken) * s.worth
	}
	return gain > 0
}

func (f *Filler) keep(load *fill.Load) {
	load.Lots = load.Lots[:0]
	for i := range f.standings {
		s := &f.standings[i]
		s.bestTaken = s.taken
		if s.taken > 0 {
			load.Lots = append(load.Lots, fill.Lot{Goods: f.job.Lots[i].Goods, Count: s.taken})
		}
	}
	load.Blocks = append(load.Blocks[:0], f.blocks...)
}

// Finish implements fill.Filler. It lowers the lid under the load's top for as long as all the units go in again.
func (f *Filler) Finish(job *fill.Job, load *fill.Load) {
	lower := *job
	lower.All = true
	for deadline := job.Work + job.Allowance; job.Work < deadline; lower.Seed++ {
		lower.Hold.Sides[2] = load.Height() - 1
		lower.Allowance = deadline - job.Work
		if lower.Hold.Sides[2] == 0 || !job.MayFit(&lower.Hold, 1, job.Lots) {
			return
		}
		f.Fill(&lower, &f.lower)
		if len(f.lower.Lots) == 0 {
			return
		}
		load.Set(&f.lower)
	}
}

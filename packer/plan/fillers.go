package plan

import (
	"github.com/stowage/stowage/packer/plan/internal/block"
	"github.com/stowage/stowage/packer/plan/internal/carton"
	"github.com/stowage/stowage/packer/plan/internal/fill"
	"github.com/stowage/stowage/packer/plan/internal/pallet"
	"github.com/stowage/stowage/packer/plan/internal/weight"
)

// fillers has one of each fill.Filler, with its scratch memory.
type fillers struct {
	weight weight.Filler
	carton carton.Filler
	block  block.Filler
	pallet pallet.Filler
	pair   pair
}

// crowdedLots is the number of lots beyond which a search that compares them all at each step is too slow.
const crowdedLots = 400

// fillerFor chooses who fills a job.
func (p *Planner) fillerFor(job *fill.Job) fill.Filler {
	f := &p.fillers
	switch {
	case job.Hold.Sides[0] == 0:
		return &f.weight
	case job.Vehicle:
		return &f.block
	case p.parcel && !job.Pallet || len(job.Lots) > crowdedLots || job.Pallet && !pallet.Suits(job):
		return &f.carton
	case job.Pallet:
		f.pair.quick, f.pair.thorough = &f.carton, &f.pallet
	default:
		f.pair.quick, f.pair.thorough = &f.carton, &f.block
	}
	return &f.pair
}

// A pair is a fill.Filler that asks a quick filler first, and a thorough one if work is left and the first did not load everything.
type pair struct {
	quick, thorough fill.Filler
	job             fill.Job
	load            fill.Load
	judge           fill.Judge
}

// The quick filler gets all of an allowance up to quickWork, and one part in quickShare of the rest.
const quickWork, quickShare = 200 * microsecond, 32

func (p *pair) quickJob(job *fill.Job) *fill.Job {
	p.job = *job
	p.job.Allowance = min(job.Allowance, quickWork+job.Allowance/quickShare)
	return &p.job
}

func (p *pair) Fill(job *fill.Job, load *fill.Load) {
	deadline := job.Work + job.Allowance
	p.quick.Fill(p.quickJob(job), load)
	if fill.Units(load.Lots) == fill.Units(job.Lots) || job.Allowance <= quickWork && !job.Pallet {
		return
	}
	p.job.Allowance = max(deadline-job.Work, 0)
	p.thorough.Fill(&p.job, &p.load)
	if !p.judge.Better(job, load, &p.load) {
		load.Set(&p.load)
	}
}

func (p *pair) Finish(job *fill.Job, load *fill.Load) {
	deadline := job.Work + job.Allowance
	p.quick.Finish(p.quickJob(job), load)
	p.job.Allowance = max(deadline-job.Work, 0)
	p.thorough.Finish(&p.job, load)
}

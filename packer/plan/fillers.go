package plan

import (
	"github.com/stowage/stowage/packer/plan/internal/carton"
	"github.com/stowage/stowage/packer/plan/internal/fill"
	"github.com/stowage/stowage/packer/plan/internal/weight"
)

// fillers has one of each fill.Filler, with its scratch memory.
type fillers struct {
	weight weight.Filler
	carton carton.Filler
}

// fillerFor chooses who fills a job.
func (p *Planner) fillerFor(job *fill.Job) fill.Filler {
	if job.Hold.Sides[0] == 0 {
		return &p.fillers.weight
	}
	return &p.fillers.carton
}

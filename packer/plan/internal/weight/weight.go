// Package weight fills a container that has no sides, by weight and volume.
package weight

import "github.com/stowage/stowage/packer/plan/internal/fill"

// A Filler is a fill.Filler. Its zero value is ready.
type Filler struct{}

// Fill takes as much of each lot as there is room for.
func (f *Filler) Fill(job *fill.Job, load *fill.Load) {
	load.Reset()
	var loaded fill.Total
	for _, lot := range job.Lots {
		g := &job.Goods[lot.Goods]
		lot.Count = job.Hold.Room(&loaded, g, lot.Count)
		if lot.Count > 0 {
			loaded.Add(g, lot.Count)
			load.Lots = append(load.Lots, lot)
		}
	}
}

// Finish does nothing, since the units have no places.
func (*Filler) Finish(*fill.Job, *fill.Load) {}

// Package carton fills one container with boxes.
package carton

import (
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A Filler is a fill.Filler. Its zero value is ready.
type Filler struct{}

// Fill stands the units in rows on the floor.
func (f *Filler) Fill(job *fill.Job, load *fill.Load) {
	load.Reset()
	var loaded fill.Total
	var x int64
	for _, lot := range job.Lots {
		g := &job.Goods[lot.Goods]
		turn := g.Turns[slices.IndexFunc(g.Turns, job.Hold.Contains)]
		lot.Count = job.Hold.Room(&loaded, g, int(min(int64(lot.Count), job.Hold.Sides[1]/turn[1])))
		if lot.Count > 0 && x+turn[0] <= job.Hold.Sides[0] {
			loaded.Add(g, lot.Count)
			load.Lots = append(load.Lots, lot)
			load.Blocks = append(load.Blocks, fill.Block{Goods: lot.Goods, At: [3]int64{x}, Turn: turn, Grid: [3]int32{1, int32(lot.Count), 1}})
			x += turn[0]
		}
	}
}

// Finish does nothing, since every unit is on the floor.
func (*Filler) Finish(*fill.Job, *fill.Load) {}

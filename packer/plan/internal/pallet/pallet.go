// Package pallet builds a pile that stands free: low, flat and heavy at the bottom.
//
// One product goes in whole layers. Mixed cases go one by one on the lowest level that takes any, under a
// beam search. The search checks support only roughly, and package pile has the last word on every unit.
package pallet

import (
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/pile"
	"github.com/stowage/stowage/packer/plan/internal/beam"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A Filler is a fill.Filler. Its zero value is ready. With little allowance it may load
// nothing, and it heeds priorities only roughly, so it serves beside another filler.
type Filler struct {
	job   *fill.Job
	kinds []kind
	// units is the number in the job's lots.
	units    int
	deadline int64
	// lowering says that all must go in, and that the lowest pile is wanted.
	lowering bool
	// ideal is the height that the pile aims for, and least one that it cannot be under.
	ideal, least int64
	// shift makes a length coarse, so that a product of three fits 64 bits. Only estimates use coarse lengths.
	shift uint
	// narrowest and flattest are the least extents of any unit, on the deck and upwards.
	narrowest, flattest int64
	chooser

	search                beam.Search[state, Move]
	root, layered         state
	best, trial           state
	bestValue             beam.Value
	pile                  pile.Pile
	scratch               pile.Scratch
	piled                 []unit
	pieces                []level
	patterner             patterner
	patterns              [2][]spot
	judge                 fill.Judge
	heaviestFirst         []int
	variant, below, other []spot
}

// A kind is one of the job's lots.
type kind struct {
	*fill.Goods
	index, count int
	// class counts the changes of priority before the kind.
	class int
	worth int64
	// heights has, for each turn, the index of its height in chooser.heights.
	heights [6]int
	// area and side have, for each turn, the logarithms of its base and its height.
	area, side [6]int64
	logWeight  int64
}

const (
	// coarseBits is the most bits in a coarse length.
	coarseBits = 16
	// leastSearch is the allowance under which mixed cases are left to the other filler.
	leastSearch = 500_000
	// mostUnits is the most mixed cases that are placed one by one.
	mostUnits = 600
	// fewLots is the most lots of any size that are tried in layers.
	fewLots = 16
	// overtime is the work past its allowance at which a pile is left unfinished.
	overtime = 20_000_000
)

// Suits reports whether a job is one product, has so few lots that whole layers take most of it, or has few units for a pallet.
func Suits(job *fill.Job) bool {
	total := job.Total(job.Lots)
	return len(job.Lots) <= fewLots || oneProduct(job) || total.Units <= mostUnits || total.Bulk/int64(total.Units)*mostUnits >= job.Scale.Bulk(job.Hold.Sides)
}

// oneProduct reports whether all the lots have one shape.
func oneProduct(job *fill.Job) bool {
	turns := job.Goods[job.Lots[0].Goods].Turns
	return !slices.ContainsFunc(job.Lots, func(lot fill.Lot) bool { return !slices.Equal(job.Goods[lot.Goods].Turns, turns) })
}

// Fill implements fill.Filler.
func (f *Filler) Fill(job *fill.Job, load *fill.Load) {
	load.Reset()
	if job.Allowance < leastSearch && !oneProduct(job) {
		return
	}
	f.prepare(job, false)
	f.run()
	if !job.All || f.best.total.Units == f.units {
		f.write(load)
	}
}

// Finish implements fill.Filler.
func (f *Filler) Finish(job *fill.Job, load *fill.Load) {
	f.prepare(job, true)
	f.empty(&f.trial)
	for i := range load.Blocks {
		b := &load.Blocks[i]
		k := slices.IndexFunc(f.kinds, func(k kind) bool { return k.index == b.Goods })
		for at := range b.Corners {
			f.record(&f.trial, f.unitOf(Move{kind: int32(k), turn: int32(slices.Index(f.kinds[k].Turns, b.Turn)), at: at}))
		}
	}
	before := f.costOf(&f.trial)
	f.run()
	if f.best.total.Units == f.units && f.costOf(&f.best) <= before {
		f.write(load)
	}
}

// run leaves the best pile that it finds in best.
func (f *Filler) run() {
	f.deadline = f.job.Work + f.job.Allowance
	f.bestValue = beam.Least
	f.empty(&f.best)
	if oneProduct(f.job) {
		f.layProduct()
		plain := len(f.kinds) == 1 && len(f.kinds[0].Turns) <= 2
		if plain && !f.lowering || f.best.total.Units == f.units || f.units > mostUnits || f.job.Work >= f.deadline {
			return
		}
	}
	f.empty(&f.root)
	root := &f.root
	if f.layFullLayers(&f.layered) {
		f.Copy(&f.trial, &f.layered)
		value := f.Complete(&f.trial)
		f.Copy(&f.trial, &f.root)
		if len(f.layered.units) > mostUnits || value.Compare(f.Complete(&f.trial)) >= 0 {
			root = &f.layered
		}
	}
	f.search.Run(f, root, &f.job.Work, f.deadline)
}

func (f *Filler) prepare(job *fill.Job, lowering bool) {
	f.job, f.lowering, f.units = job, lowering, fill.Units(job.Lots)
	f.shift = uint(max(bits.Len64(uint64(slices.Max(job.Hold.Sides[:])))-coarseBits, 0))
	f.narrowest, f.flattest = job.Hold.Sides[0], job.Hold.Sides[2]
	f.kinds, f.heights = f.kinds[:0], f.heights[:0]
	random, class := fill.Random(job.Seed), 0
	for i, lot := range job.Lots {
		if job.StartsClass(i) {
			class++
		}
		g := &job.Goods[lot.Goods]
		k := kind{Goods: g, index: lot.Goods, count: lot.Count, class: class, worth: g.Bulk, logWeight: fill.Log(g.Weight)}
		if !job.All {
			k.worth = job.ShakenWorth(g, &random)
		}
		for t, turn := range g.Turns {
			f.narrowest, f.flattest = min(f.narrowest, turn[0], turn[1]), min(f.flattest, turn[2])
			if !slices.Contains(f.heights, turn[2]) {
				f.heights = append(f.heights, turn[2])
			}
			k.heights[t], k.area[t], k.side[t] = slices.Index(f.heights, turn[2]), fill.Log(turn[0])+fill.Log(turn[1]), fill.Log(turn[2])
		}
		f.kinds = append(f.kinds, k)
		job.Work += int64(len(g.Turns) * (30 + len(f.heights)))
	}
	f.least, f.ideal = job.LeastHeight(), job.Hold.Sides[2]
	if lowering {
		f.ideal = min(f.least+f.least/6, f.ideal)
	}
	f.pile.Reset(job.Rules(&job.Hold))
	f.piled = f.piled[:0]
}

func (f *Filler) coarse(length int64) int64 { return length >> (f.shift & 63) }

func (f *Filler) write(load *fill.Load) {
	load.Reset()
	for i := range f.best.units {
		u := &f.best.units[i]
		load.Blocks = append(load.Blocks, fill.Block{
			Goods: f.kinds[u.kind].index, At: [3]int64{u.X0, u.Y0, u.base}, Turn: [3]int64{u.Length(), u.Width(), u.top - u.base}, Grid: [3]int32{1, 1, 1},
		})
	}
	f.judge.Count(f.job, load)
}

// A cost is a height in parts of which the ideal has costUnit.
const costUnit = 1 << 16

// lighterCost is the percentage of the ideal height that it would cost if every unit rested on a much lighter one.
// aboveCost weighs the mean height of what is above the ideal.
const lighterCost, aboveCost = 80, 4

// costOf returns the height of a pile, and more for each part of its units that rests on a much lighter one.
func (f *Filler) costOf(s *state) int64 {
	return f.coarse(s.height)*costUnit/(f.coarse(f.ideal)+1) + int64(s.onLighter)*lighterCost*costUnit/100/int64(f.units)
}

// appraise returns the value by which the search compares a completed state, and keeps the state if it is the best.
func (f *Filler) appraise(s *state) beam.Value {
	f.job.Work += int64(50 + 2*len(s.left))
	value := beam.Value{int64(len(f.kinds)), 0, s.total.Worth}
	first := slices.IndexFunc(s.left, func(left int32) bool { return left > 0 })
	if first >= 0 {
		value[0] = int64(f.kinds[first].class)
		for i := first; i < len(f.kinds) && f.kinds[i].class == f.kinds[first].class; i++ {
			value[1] -= int64(s.left[i]) * f.kinds[i].worth
		}
	}
	value[2] -= value[2] / 256 * int64(min(s.onLighter, 128))
	if f.lowering {
		value[2] = -f.costOf(s)
	}
	if value.Compare(f.bestValue) > 0 {
		f.bestValue = value
		f.Copy(&f.best, s)
	}
	if !f.lowering {
		return value
	}
	// The highest top alone is a poor guide, so the search also counts the volume above the ideal.
	sides := &f.job.Hold.Sides
	above := wide.MulDiv(s.above, costUnit, (f.coarse(sides[0])+1)*(f.coarse(sides[1])+1))
	return beam.Value{value[0], value[1], value[2] - aboveCost*above/(f.coarse(f.ideal)+1)}
}

// Settled implements beam.World.
func (f *Filler) Settled(width int) bool {
	if f.best.total.Units == f.units {
		return !f.lowering || f.best.height <= f.least && f.best.onLighter == 0
	}
	return f.job.All && !f.lowering && width > 4 && -f.bestValue[1] > f.job.Scale.Bulk(f.job.Hold.Sides)/int64(2*width)
}

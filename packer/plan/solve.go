package plan

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// solve returns the bins for the lots, which are in the order of their groups.
func (p *Planner) solve(lots []fill.Lot) []*bin {
	s, goods := &p.search, p.problem.Goods
	p.random, p.diver.cursor = 0, 0
	p.diver.taken = append(p.diver.taken[:0], make([]int, len(goods))...)
	p.diver.favourite = p.appraise()
	p.parcel = p.order.hasSides() && p.isParcel()
	budget := p.budget()
	p.haste, p.meter = budget.haste, meter{}

	// Groups are planned apart. Only if they then compete for a type are they planned again together.
	mayCompete := goods[len(goods)-1].Group > 0 && slices.ContainsFunc(p.types, func(t binType) bool { return t.stock < p.units })
	if mayCompete {
		budget.search /= 2
	}
	s.whole.reset()
	if shards := p.shards(lots); len(shards) > 1 {
		p.solveShards(shards, &budget, &s.whole)
	} else {
		p.solveGroups(lots, &budget, &s.whole)
	}
	if mayCompete && slices.ContainsFunc(p.types, func(t binType) bool { return t.stock == 0 }) {
		p.restock(s.whole.bins, 1)
		s.together.reset()
		p.solveInBatches(lots, &budget, &s.together)
		p.sortLeft(&s.whole)
		p.sortLeft(&s.together)
		if p.compare(&s.together, &s.whole) < 0 {
			s.whole.set(&s.together)
		}
	}
	p.finish(s.whole.bins, budget.finishAfter(p.problem.Work))
	return s.whole.bins
}

// solveGroups adds to whole a solution for each group of the lots.
func (p *Planner) solveGroups(lots []fill.Lot, budget *budget, whole *solution) {
	for len(lots) > 0 {
		end := p.groupEnd(lots)
		p.solveInBatches(lots[:end], budget, whole)
		lots = lots[end:]
	}
}

// groupEnd returns how many lots, from the first on, have the group of the first.
func (p *Planner) groupEnd(lots []fill.Lot) int {
	goods, end := p.problem.Goods, 1
	for end < len(lots) && goods[lots[end].Goods].Group == goods[lots[0].Goods].Group {
		end++
	}
	return end
}

func (p *Planner) sortLeft(s *solution) {
	goods := p.problem.Goods
	slices.SortStableFunc(s.left, func(a, b fill.Lot) int { return cmp.Compare(goods[b.Goods].Priority, goods[a.Goods].Priority) })
}

// A batch has at least batchLots lots, and enough of them for batchBins bins.
const batchLots, batchBins = 256, 4

// solveInBatches adds a solution for the lots to whole. Many lots are dealt into batches, so that the
// work grows only in proportion. The emptiest bin of each batch is opened again for the next.
func (p *Planner) solveInBatches(lots []fill.Lot, budget *budget, whole *solution) {
	s := &p.search
	if len(lots) > batchLots {
		p.scatter(lots)
	}
	s.batch = s.batch[:0]
	for len(lots) > 0 {
		end := p.batchEnd(lots)
		units := fill.Units(lots[:end])
		s.batch = append(s.batch, lots[:end]...)
		lots = lots[end:]
		work := wide.MulDiv(budget.search, int64(units), int64(p.units))
		p.meter.begin(p.problem.Work, work, units)
		p.improve(s.batch, work, budget.growth)
		s.batch = s.batch[:0]
		if len(lots) > 0 && len(s.best.bins) > 1 && len(s.best.left) == 0 {
			s.batch = append(s.batch, p.remove(&s.best, slices.Index(s.best.bins, emptiest(s.best.bins))).load.Lots...)
		}
		p.restock(s.best.bins, 1)
		for _, b := range s.best.bins {
			p.add(whole, b)
		}
		whole.left = append(whole.left, s.best.left...)
	}
}

func emptiest(bins []*bin) *bin {
	return slices.MinFunc(bins, func(a, b *bin) int { return cmp.Compare(a.fullness, b.fullness) })
}

// scatter orders lots by priority and group, and otherwise so that any run of them has all sizes in their proportions.
func (p *Planner) scatter(lots []fill.Lot) {
	const goldenRatio = 0x9e3779b97f4a7c15
	goods := p.problem.Goods
	slices.SortFunc(lots, func(a, b fill.Lot) int {
		first, second := &goods[a.Goods], &goods[b.Goods]
		return cmp.Or(cmp.Compare(second.Priority, first.Priority), first.Group-second.Group, cmp.Compare(uint64(a.Goods)*goldenRatio, uint64(b.Goods)*goldenRatio))
	})
	p.problem.Work += int64(len(lots) * 20 * bits.Len(uint(len(lots))))
}

func (p *Planner) batchEnd(lots []fill.Lot) int {
	var shares int64
	for i, lot := range lots {
		if i >= batchLots && shares >= batchBins*fill.Whole && len(lots)-i >= i/2 {
			return i
		}
		shares += p.sources[lot.Goods].share * int64(lot.Count)
	}
	return len(lots)
}

// finish lets the fillers lower each load, and puts the bins in order: by group, and then the largest and fullest first.
func (p *Planner) finish(bins []*bin, work int64) {
	goods := p.problem.Goods
	slices.SortStableFunc(bins, func(a, b *bin) int {
		return cmp.Or(goods[a.load.Lots[0].Goods].Group-goods[b.load.Lots[0].Goods].Group, b.offer-a.offer, cmp.Compare(b.fullness, a.fullness))
	})
	if !p.order.hasSides() {
		return
	}
	deadline := p.problem.Work + work
	if p.problem.Pallet {
		p.evenOut(bins, work/4)
		work = max(deadline-p.problem.Work, 0)
	}
	for _, b := range bins {
		if b.finished || p.problem.Work > deadline {
			continue
		}
		p.finishBin(b, wide.MulDiv(work, int64(fill.Units(b.load.Lots)), int64(p.units)))
	}
	if p.problem.Vehicle {
		p.centreAll(bins, max(work, centringWork))
	}
}

func (p *Planner) finishBin(b *bin, allowance int64) {
	b.finished = true
	p.diver.offered = append(p.diver.offered[:0], b.load.Lots...)
	job := &p.diver.job
	*job = fill.Job{Problem: &p.problem, Hold: p.offers[b.offer].hold, Lots: p.diver.offered, All: true, Allowance: allowance}
	p.fillerFor(job).Finish(job, &b.load)
}

// A meter turns the work into progress, by the units whose batches are done and the part of its work that the current batch has had.
type meter struct {
	start, work       int64
	done, units, last int
}

func (m *meter) begin(start, work int64, units int) {
	m.start, m.work, m.done, m.units = start, max(work, 1), m.done+m.units, units
}

func (p *Planner) report() {
	p.problem.Pause()
	if p.Progress == nil {
		return
	}
	m := &p.meter
	units := int64(m.done)*1000 + wide.MulDiv(min(p.problem.Work-m.start, m.work), int64(m.units)*1000, m.work)
	p.advanceTo(int(units / int64(p.units)))
}

func (p *Planner) advanceTo(thousandths int) {
	thousandths = min(thousandths, 999)
	if p.Progress != nil && thousandths > p.meter.last {
		p.meter.last = thousandths
		p.Progress(thousandths)
	}
}

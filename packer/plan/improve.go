package plan

import (
	"math/bits"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// search is the scratch memory of solve and improve.
type search struct {
	// best is for the current batch, part is some of its bins that are being packed again, and the others are for the whole order.
	best, part, whole, together solution
	batch, freed                []fill.Lot
}

// improve puts the best solution that it finds for the lots in search.best, and takes its bins from the stock.
// After one quick dive, it packs all or some of the bins again until the lower bound is met or the work is spent.
// The fillers' allowance starts small, and grows with the work that is already spent, times growth.
func (p *Planner) improve(lots []fill.Lot, work, growth int64) {
	best, d := &p.search.best, &p.diver
	start := p.problem.Work
	p.deadline = start + work
	best.reset()
	best.score = worst
	d.allowance, d.shaken, d.ties = 0, false, false
	hopeless := p.problem.Goods[lots[0].Goods].Priority != safe && p.usefulTypes(lots, worst) == 0
	d.scarce = hopeless
	d.vital = true
	p.dive(lots, best)
	if len(best.left) > 0 && !d.scarce {
		d.scarce = true
		p.dive(lots, best)
	}
	d.vital = false

	var useful uint64
	judged := worst
	for round := 0; p.problem.Work < p.deadline && len(best.bins) > 0; round++ {
		if best.score != judged && len(best.left) == 0 {
			judged, useful = best.score, p.usefulTypes(lots, best.score)
			if useful == 0 {
				break
			}
			if p.usefulTypes(lots, score{cost: judged.cost}) == 0 {
				p.deadline = min(p.deadline, p.problem.Work+work/tieBreakShare)
			}
		}
		bins := int64(min(len(best.bins), manyBins))
		spent := p.problem.Work - start
		d.allowance = roundWork(spent, p.deadline-p.problem.Work, growth) / (bins * bins * int64(max(bits.OnesCount64(useful), 1)))
		d.shaken = round > 0
		d.scarce = len(best.left) > 0 && (hopeless || round%2 == 0 || len(best.bins) == 1 && growth > 1)
		if round == 0 && len(best.bins) <= manyBins || len(best.bins) <= 2 || p.random.Below(len(best.bins)*len(best.bins)) < 4 {
			d.ties = false
			p.dive(lots, best)
		} else {
			d.allowance = min(d.allowance, spent/int64(len(best.bins)*len(best.bins)))
			p.repackPart(best)
		}
		p.report()
	}
	p.restock(best.bins, -1)
}

// roundWork returns the work for the next round. A search that grows quickly goes straight to its last
// round once that is near, since one wide beam does better than two narrow ones.
func roundWork(spent, left, growth int64) int64 {
	work := fill.AddTimes(0, spent, int(growth))
	if work > left || growth > 1 && work > left/16 {
		return left
	}
	return work
}

// Once the cost is proved the least, fewer or smaller bins get only one part in tieBreakShare of the work.
const tieBreakShare = 8

// manyBins is the number of bins from which a solution is improved only part by part.
const manyBins = 1000

// repackPart takes a few bins out of best, with what it left behind, and packs their units again.
func (p *Planner) repackPart(best *solution) {
	s := &p.search
	p.restock(best.bins, -1)
	s.part.reset()
	most := 3
	if !p.order.hasSides() {
		most = 10
	}
	for i := range min(2+p.random.Below(most), len(best.bins)) {
		p.add(&s.part, p.remove(best, p.pickBin(best.bins, i)))
	}
	s.part.left = append(s.part.left, best.left...)
	p.restock(s.part.bins, 1)
	p.diver.ties = true
	p.dive(p.unitsOf(&s.part), &s.part)
	for _, b := range s.part.bins {
		p.add(best, b)
	}
	best.left = append(best.left[:0], s.part.left...)
	p.restock(best.bins, 1)
}

// pickBin returns the emptiest of some bins drawn by chance: of many for the first picks, and of few for the later.
func (p *Planner) pickBin(bins []*bin, picked int) int {
	draws := 1
	if picked < 3 {
		draws += p.random.Below(min(len(bins), 256))
	}
	emptiest := p.random.Below(len(bins))
	for range draws - 1 {
		if other := p.random.Below(len(bins)); bins[other].fullness < bins[emptiest].fullness {
			emptiest = other
		}
	}
	p.problem.Work += 5 * int64(draws)
	return emptiest
}

// unitsOf returns all that a solution loads or leaves behind.
func (p *Planner) unitsOf(s *solution) []fill.Lot {
	lots, counts := p.search.freed[:0], p.diver.taken
	gather := func(some []fill.Lot) {
		for _, lot := range some {
			if counts[lot.Goods] == 0 {
				lots = append(lots, lot)
			}
			counts[lot.Goods] += lot.Count
		}
	}
	gather(s.left)
	for _, b := range s.bins {
		gather(b.load.Lots)
	}
	for i := range lots {
		lots[i].Count, counts[lots[i].Goods] = counts[lots[i].Goods], 0
	}
	p.search.freed = lots
	p.problem.Work += 100 + 10*int64(len(lots))
	return lots
}

package plan

import (
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// An order of over shardedOrder units is cut into shards of at least shardUnits, which are solved side by side.
// Where the cuts lie follows from the order alone.
const shardedOrder, shardUnits = 2 * largeOrder, largeOrder / 2

// shards cuts the lots where a batch or a group ends. It returns none if the order is
// not large enough, or if the shards might compete for a type. No two shards have the same goods.
func (p *Planner) shards(lots []fill.Lot) (shards [][]fill.Lot) {
	if p.units <= shardedOrder || slices.ContainsFunc(p.types, func(t binType) bool { return t.stock < p.units }) {
		return nil
	}
	first, units := 0, 0
	for at := 0; at < len(lots); {
		groupEnd := at + p.groupEnd(lots[at:])
		if groupEnd-at > batchLots {
			p.scatter(lots[at:groupEnd])
		}
		for at < groupEnd {
			end := at + p.batchEnd(lots[at:groupEnd])
			units += fill.Units(lots[at:end])
			at = end
			if units >= shardUnits || at == len(lots) {
				shards = append(shards, lots[first:at])
				first, units = at, 0
			}
		}
	}
	return shards
}

// solveShards adds a solution for the shards to whole. Where a cut divides a group, the group's emptiest
// bin on each side is opened again. The last shard waits for those goods, which fill its gaps.
func (p *Planner) solveShards(shards [][]fill.Lot, budget *budget, whole *solution) {
	groupOf := func(lot fill.Lot) int { return p.problem.Goods[lot.Goods].Group }
	last := len(shards) - 1
	var freed []fill.Lot
	for i, bins := range p.solveApart(shards[:last], budget) {
		first, end := groupOf(shards[i][0]), groupOf(shards[i][len(shards[i])-1])
		for _, group := range slices.Compact([]int{first, end}) {
			beginsEarlier := i > 0 && group == groupOf(shards[i-1][len(shards[i-1])-1])
			if !beginsEarlier && group != groupOf(shards[i+1][0]) {
				continue
			}
			own := slices.DeleteFunc(slices.Clone(bins), func(b *bin) bool { return groupOf(b.load.Lots[0]) != group })
			at := slices.Index(bins, emptiest(own))
			freed = append(freed, bins[at].load.Lots...)
			bins = slices.Delete(bins, at, at+1)
		}
		for _, b := range bins {
			p.add(whole, b)
		}
	}
	p.solveGroups(append(freed, shards[last]...), budget, whole)
}

// solveApart returns the bins for each of the shards, and solves up to Cores of them at once.
func (p *Planner) solveApart(shards [][]fill.Lot, budget *budget) [][]*bin {
	waiting, solved, advanced := make(chan int, len(shards)), make(chan int), make(chan int)
	for i := range shards {
		waiting <- i
	}
	close(waiting)
	bins, work := make([][]*bin, len(shards)), make([]int64, len(shards))
	for range min(max(p.Cores, 1), len(shards)) {
		helper, reported := p.helper(), 0
		helper.Progress = func(thousandths int) {
			advanced <- thousandths - reported
			reported = thousandths
		}
		go func() {
			for i := range waiting {
				helper.random, helper.diver.cursor, helper.diver.favourite, helper.problem.Work = 0, 0, p.diver.favourite, 0
				var part solution
				helper.solveGroups(shards[i], budget, &part)
				helper.restock(part.bins, 1)
				bins[i], work[i] = part.bins, helper.problem.Work
				solved <- i
			}
		}()
	}
	for left := len(shards); left > 0; {
		select {
		case thousandths := <-advanced:
			p.advanceTo(p.meter.last + thousandths)
		case i := <-solved:
			p.meter.done += fill.Units(shards[i])
			p.problem.Work += work[i]
			left--
		}
	}
	return bins
}

// helper returns a Planner for the order in hand, with a stock and scratch memory of its own.
// It shares the goods, and changes only those of the lots that it is given.
func (p *Planner) helper() *Planner {
	return &Planner{
		order: p.order, units: p.units, parcel: p.parcel, step: p.step, problem: p.problem, haste: p.haste,
		types: slices.Clone(p.types), offers: p.offers, sources: p.sources, diver: dive{taken: make([]int, len(p.sources))},
	}
}

package plan

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// mostEvened is the most pallets that share their goods with the emptiest, itself included.
const mostEvened = 6

// evenOut shares the goods of the last few pallets of each group and offer equally among them, where
// they then still go in. That costs nothing, and lowers the highest pile. The bins are in their final order.
func (p *Planner) evenOut(bins []*bin, work int64) {
	groupOf := func(b *bin) int { return p.problem.Goods[b.load.Lots[0].Goods].Group }
	p.deadline = p.problem.Work + work
	for end := len(bins); end > 0 && p.problem.Work < p.deadline; {
		first, last := end-1, bins[end-1]
		for first > 0 && bins[first-1].offer == last.offer && groupOf(bins[first-1]) == groupOf(last) {
			first--
		}
		for count := min(end-first, mostEvened); count >= 2; count /= 2 {
			some := bins[end-count : end]
			if 8*last.fullness > 7*some[0].fullness || p.share(some, p.deadline-p.problem.Work) {
				break
			}
		}
		end = first
	}
}

// share deals the bins' units among them, the largest first and each to the emptiest, and reports whether all went in.
func (p *Planner) share(bins []*bin, work int64) bool {
	goods, o := p.problem.Goods, &p.offers[bins[0].offer]
	lots := p.unitsOf(&solution{bins: bins})
	slices.SortFunc(lots, func(a, b fill.Lot) int {
		return cmp.Or(cmp.Compare(goods[b.Goods].Bulk, goods[a.Goods].Bulk), a.Goods-b.Goods)
	})
	var shares [mostEvened][]fill.Lot
	var bulks [mostEvened]int64
	atOnce := p.dealtAtOnce(bins, lots)
	for _, lot := range lots {
		var counts [mostEvened]int
		for left := lot.Count; left > 0; left -= atOnce {
			emptiest, count := slices.Index(bulks[:], slices.Min(bulks[:len(bins)])), min(left, atOnce)
			counts[emptiest] += count
			bulks[emptiest] += int64(count) * goods[lot.Goods].Bulk
		}
		for i, count := range counts {
			if count > 0 {
				shares[i] = append(shares[i], fill.Lot{Goods: lot.Goods, Count: count})
			}
		}
	}
	d := &p.diver
	d.shaken, d.allowance = false, work/int64(len(bins))
	var shared [mostEvened]*bin
	for i := range bins {
		total := p.problem.Total(shares[i])
		if !o.hold.Takes(&total) || p.offers[p.firstOffer(o.binType, total.Weight)].cost != o.cost {
			return false
		}
		p.ask(o, shares[i], true, &d.load)
		if fill.Units(d.load.Lots) < total.Units {
			return false
		}
		shared[i] = p.newBin(bins[0].offer, &d.load)
	}
	copy(bins, shared[:])
	return true
}

// leastLayers is the height from which pallets that differ by a layer are still about even.
const leastLayers = 4

// dealtAtOnce returns the units in a layer of the first bin, if pallets of one product need fewer layers in all when they get whole ones. Otherwise it returns 1.
func (p *Planner) dealtAtOnce(bins []*bin, lots []fill.Lot) int {
	if !p.problem.Pallet || len(lots) > 1 {
		return 1
	}
	first, layer := &bins[0].load, 0
	for i := range first.Blocks {
		if b := &first.Blocks[i]; b.At[2] == 0 {
			layer += int(b.Grid[0]) * int(b.Grid[1])
		}
	}
	layers := (lots[0].Count + layer - 1) / layer
	highest := (layers + len(bins) - 1) / len(bins)
	if layers%len(bins) == 0 || highest < leastLayers || highest*layer > fill.Units(first.Lots) {
		return 1
	}
	return layer
}

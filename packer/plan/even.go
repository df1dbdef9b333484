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
	for _, lot := range lots {
		var counts [mostEvened]int
		for range lot.Count {
			emptiest := slices.Index(bulks[:], slices.Min(bulks[:len(bins)]))
			counts[emptiest]++
			bulks[emptiest] += goods[lot.Goods].Bulk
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

package plan

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A bin is a load in an offer's container.
type bin struct {
	offer int
	load  fill.Load
}

// solve fills one bin after another, each time with the offer that takes most.
func (p *Planner) solve(lots []fill.Lot) (bins []bin) {
	goods := p.problem.Goods
	slices.SortStableFunc(lots, func(a, b fill.Lot) int {
		return cmp.Or(cmp.Compare(goods[b.Goods].Priority, goods[a.Goods].Priority), cmp.Compare(goods[b.Goods].Bulk, goods[a.Goods].Bulk))
	})
	for len(lots) > 0 {
		best, most := bin{}, int64(0)
		for i := range p.offers {
			o := &p.offers[i]
			job := fill.Job{Problem: &p.problem, Hold: o.hold}
			for _, lot := range lots {
				g := &goods[lot.Goods]
				if p.sources[lot.Goods].types>>o.binType&1 != 0 && g.Weight <= o.hold.Capacity && g.Group == goods[lots[0].Goods].Group {
					job.Lots = append(job.Lots, lot)
				}
			}
			if p.types[o.binType].stock == 0 || len(job.Lots) == 0 {
				continue
			}
			next := bin{offer: i}
			p.fillerFor(&job).Fill(&job, &next.load)
			if worth := p.problem.Total(next.load.Lots).Worth; worth > most {
				best, most = next, worth
			}
		}
		if most == 0 {
			lots = lots[1:]
			continue
		}
		p.types[p.offers[best.offer].binType].stock--
		bins = append(bins, best)
		for _, taken := range best.load.Lots {
			lots[slices.IndexFunc(lots, func(l fill.Lot) bool { return l.Goods == taken.Goods })].Count -= taken.Count
		}
		lots = slices.DeleteFunc(lots, func(l fill.Lot) bool { return l.Count == 0 })
	}
	return bins
}

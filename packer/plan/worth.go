package plan

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// safe is the priority of goods that a type holds whose stock cannot run out. They are never left behind, so they wait for all others.
const safe = math.MinInt64

// priceBits is the precision of an offer's price.
const priceBits = 12

// appraise gives each offer a price and each goods a worth, by which the search
// compares loads. It returns the type that suits most of the goods best.
func (p *Planner) appraise() (favourite int) {
	dearest := max(p.offers[len(p.offers)-1].cost, 1)
	for i := range p.offers {
		p.offers[i].price = 1 + wide.MulDiv(p.offers[i].cost, 1<<priceBits-1, dearest)
	}
	var plentiful uint64
	for i := range p.types {
		t := &p.types[i]
		if t.stock >= p.units {
			plentiful |= 1 << i
		}
		t.heaviest = p.firstOffer(i, t.hold.Capacity)
		t.bargain = t.heaviest
	}
	for i := range p.offers {
		o := &p.offers[i]
		t := &p.types[o.binType]
		best := &p.offers[t.bargain]
		if wide.Product(uint64(o.price), uint64(best.hold.Capacity)).Less(wide.Product(uint64(best.price), uint64(o.hold.Capacity))) {
			t.bargain = i
		}
	}
	var votes [maxContainers]int64
	for i := range p.sources {
		g, s := &p.problem.Goods[i], &p.sources[i]
		g.Priority = max(g.Priority, safe+1)
		if s.types&plentiful != 0 {
			g.Priority = safe
		}
		g.Worth = math.MaxInt64
		suited := 0
		for rest := s.types; rest != 0; rest &= rest - 1 {
			o := &p.offers[p.types[bits.TrailingZeros64(rest)].bargain]
			share := p.shareOf(&o.hold, g)
			if worth := max(share*o.price/(fill.Whole>>(fill.BulkBits-priceBits)), 1); worth < g.Worth {
				g.Worth, s.share, suited = worth, share, o.binType
			}
		}
		s.worth = g.Worth
		votes[suited] += g.Worth * int64(p.lots[i].Count)
	}
	return slices.Index(votes[:], slices.Max(votes[:len(p.types)]))
}

// shareOf estimates how much of a hold a unit takes: mostly by the limit that it comes nearest to, and a little by the next.
func (p *Planner) shareOf(h *fill.Hold, g *fill.Goods) int64 {
	p.problem.Work += 40
	var byWeight int64
	if p.hasWeights() {
		byWeight = wide.MulDiv(min(g.Weight, h.Capacity), fill.Whole, h.Capacity)
	}
	byRoom := wide.MulDiv(g.Volume, fill.Whole, h.MaxVolume)
	if len(g.Turns) > 0 {
		shares := p.problem.Shares(h, g)
		byRoom = max(byRoom, (shares[0]+slices.Max(shares[:]))/2)
	}
	return max((3*max(byWeight, byRoom)+min(byWeight, byRoom))/4, fill.Whole/int64(h.MaxUnits)*3/4)
}

// rank sorts lots for a dive: the most worth first, within each priority if the bins are scarce.
// With scarce bins, the worth of goods that may be left behind is their bulk.
func (p *Planner) rank(lots []fill.Lot, scarce bool) {
	goods := p.problem.Goods
	for _, lot := range lots {
		g := &goods[lot.Goods]
		g.Worth = p.sources[lot.Goods].worth
		if scarce && g.Priority != safe {
			g.Worth = g.Bulk
		}
	}
	slices.SortFunc(lots, func(a, b fill.Lot) int {
		first, second := &goods[a.Goods], &goods[b.Goods]
		if first.Priority != second.Priority && (scarce || first.Priority == safe || second.Priority == safe) {
			return cmp.Compare(second.Priority, first.Priority)
		}
		return cmp.Or(cmp.Compare(second.Worth, first.Worth), a.Goods-b.Goods)
	})
	p.problem.Work += int64(len(lots) * (10 + 12*bits.Len(uint(len(lots)))))
}

package plan

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A bin is a load in an offer's container. Solutions share bins, so a bin changes only when the search is over.
type bin struct {
	offer int
	load  fill.Load
	// fullness is how near the load is to the nearest of its limits, in parts of full.
	fullness int64
	finished bool
}

const full = 1 << 16

// newBin copies a load.
func (p *Planner) newBin(offer int, load *fill.Load) *bin {
	b := &bin{offer: offer, load: fill.Load{Lots: slices.Clone(load.Lots), Blocks: slices.Clone(load.Blocks)}}
	total := p.problem.Total(load.Lots)
	b.fullness = p.fullness(offer, &total)
	p.problem.Work += int64(200 + 10*len(load.Blocks))
	return b
}

func (p *Planner) fullness(offer int, total *fill.Total) int64 {
	o := &p.offers[offer]
	fullness := wide.MulDiv(total.Volume, full, o.hold.MaxVolume)
	if p.hasWeights() {
		fullness = max(fullness, wide.MulDiv(total.Weight, full, o.hold.Capacity))
	}
	if bulk := p.types[o.binType].bulk; bulk > 0 {
		fullness = max(fullness, wide.MulDiv(min(total.Bulk, bulk), full, bulk))
	}
	return fullness
}

// A score is what some bins add up to. The lower is better, field by field.
type score struct{ cost, bins, size int64 }

// worst is above the score of any bins.
var worst = score{cost: 1 << (costBits + 1)}

func (s score) plus(o score, times int) score {
	return score{s.cost + o.cost*int64(times), s.bins + o.bins*int64(times), s.size + o.size*int64(times)}
}

func (s score) less(o score) bool {
	if s.cost != o.cost {
		return s.cost < o.cost
	}
	return s.bins < o.bins || s.bins == o.bins && s.size < o.size
}

func (p *Planner) scoreOf(offer int) score {
	return score{p.offers[offer].cost, 1, p.types[p.offers[offer].binType].size}
}

// A solution is bins for some lots, and what they leave behind.
type solution struct {
	bins []*bin
	// left is in falling order of priority.
	left  []fill.Lot
	score score
	// unevenness is the sum of the squares of the bins' fullness. Between equal
	// scores the search prefers the more uneven, whose emptiest bin is nearer to being saved.
	unevenness int64
}

func (s *solution) reset() { *s = solution{bins: s.bins[:0], left: s.left[:0]} }

func (s *solution) set(other *solution) {
	s.bins, s.left = append(s.bins[:0], other.bins...), append(s.left[:0], other.left...)
	s.score, s.unevenness = other.score, other.unevenness
}

// add puts a bin in the solution, and takes it from the stock.
func (p *Planner) add(s *solution, b *bin) {
	s.bins = append(s.bins, b)
	s.score = s.score.plus(p.scoreOf(b.offer), 1)
	s.unevenness += b.fullness * b.fullness
	p.types[p.offers[b.offer].binType].stock--
}

// remove takes a bin out of the solution, and returns it to the stock. The last bin takes its place.
func (p *Planner) remove(s *solution, index int) *bin {
	b, last := s.bins[index], len(s.bins)-1
	s.bins[index] = s.bins[last]
	s.bins = s.bins[:last]
	s.score = s.score.plus(p.scoreOf(b.offer), -1)
	s.unevenness -= b.fullness * b.fullness
	p.types[p.offers[b.offer].binType].stock++
	return b
}

// restock changes the stock by one for each of the bins.
func (p *Planner) restock(bins []*bin, change int) {
	p.problem.Work += 3 * int64(len(bins))
	for _, b := range bins {
		p.types[p.offers[b.offer].binType].stock += change
	}
}

// compare is negative if a is the better of two solutions for the same lots.
func (p *Planner) compare(a, b *solution) int {
	if order := p.compareLeft(a.left, b.left); order != 0 {
		return order
	}
	switch {
	case a.score.less(b.score):
		return -1
	case b.score.less(a.score):
		return 1
	}
	return cmp.Compare(b.unevenness, a.unevenness)
}

// compareLeft compares the bulk left behind, at the highest priority where it differs.
func (p *Planner) compareLeft(a, b []fill.Lot) int {
	goods := p.problem.Goods
	for len(a) > 0 && len(b) > 0 {
		classA, classB := p.problem.FirstClass(a), p.problem.FirstClass(b)
		byPriority := cmp.Compare(goods[a[0].Goods].Priority, goods[b[0].Goods].Priority)
		if order := cmp.Or(byPriority, cmp.Compare(p.problem.Total(a[:classA]).Bulk, p.problem.Total(b[:classB]).Bulk)); order != 0 {
			return order
		}
		a, b = a[classA:], b[classB:]
	}
	return len(a) - len(b)
}

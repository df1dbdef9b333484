package plan

import (
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
	"github.com/stowage/stowage/packer/plan/internal/trim"
)

const (
	// mostLean is how far a vehicle's centre of gravity should be from the middle, in thousandths of the width.
	mostLean = 48
	// centringWork is the work for an order's leaning vehicles, and centringTry the most for one search.
	centringWork, centringTry = 400 * millisecond, 20 * millisecond
)

// leanOf returns the thousandths of the width by which a load is beyond mostLean, as it will be placed.
func (p *Planner) leanOf(offer int, load *fill.Load) int64 {
	binType := p.offers[offer].binType
	c, units := &p.order.Containers[binType], p.place(load, binType)
	p.problem.Work += 300 * int64(len(units))
	return max(trim.Lean(units, c.Width-2*p.order.Padding)-mostLean, 0)
}

// centreAll loads each leaning vehicle again. One that still leans shares its goods with the emptiest of its group and offer.
func (p *Planner) centreAll(bins []*bin, work int64) {
	p.deadline = p.problem.Work + work
	groupOf := func(b *bin) int { return p.problem.Goods[b.load.Lots[0].Goods].Group }
	for i := 0; i < len(bins) && p.problem.Work < p.deadline; i++ {
		lean := p.centre(bins[i])
		if lean == 0 {
			continue
		}
		other := -1
		for k, b := range bins {
			if k != i && b.offer == bins[i].offer && groupOf(b) == groupOf(bins[i]) && (other < 0 || b.fullness < bins[other].fullness) {
				other = k
			}
		}
		p.problem.Work += 5 * int64(len(bins))
		if other < 0 {
			continue
		}
		both := []*bin{bins[i], bins[other]}
		lean += p.leanOf(both[1].offer, &both[1].load)
		if !p.share(both, 2*centringTry) {
			continue
		}
		p.finishBin(both[0], centringTry)
		p.finishBin(both[1], centringTry)
		if p.centre(both[0])+p.centre(both[1]) < lean {
			bins[i], bins[other] = both[0], both[1]
		}
	}
}

// centre loads a leaning vehicle again with ever more of its heaviest units along the middle, and returns the lean that is left.
func (p *Planner) centre(b *bin) (lean int64) {
	lean = p.leanOf(b.offer, &b.load)
	if lean == 0 {
		return 0
	}
	lots, trial := slices.Clone(b.load.Lots), &p.diver.load
	var weights []int64
	for _, lot := range lots {
		weights = append(weights, p.problem.Goods[lot.Goods].Weight)
	}
	slices.Sort(weights)
	weights = slices.Compact(weights)
	job := fill.Job{Problem: &p.problem, Hold: p.offers[b.offer].hold, Lots: lots, All: true, Allowance: centringTry}
	// The load is kept as low as it is, if that can be done.
	for _, height := range slices.Compact([]int64{b.load.Height(), job.Hold.Sides[2]}) {
		job.Hold.Sides[2] = height
		for heaviest := 1; heaviest <= min(len(weights), 4) && lean > 0 && p.problem.Work < p.deadline; heaviest *= 2 {
			if !p.fillers.block.Centre(&job, weights[len(weights)-heaviest], trial) {
				continue
			}
			left := p.leanOf(b.offer, trial)
			if left < lean {
				lean = left
				b.load.Set(trial)
			}
		}
	}
	return lean
}

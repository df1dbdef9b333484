package plan

import (
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A dive fills one bin after another until its lots are gone. For each bin it fills every type that could be of use,
// looks whether one more bin would take the rest, and then goes on with the load that has most worth for its price.
type dive struct {
	// allowance is the work for each question to a filler.
	allowance int64
	// shaken lets chance into the fillers and the choice of loads.
	shaken bool
	// scarce loads by priority, because the stock may run out.
	scarce bool
	// vital says that the dive goes on past the deadline, since without it there is no solution, or none that heeds priorities.
	vital bool
	// ties says that a solution with the score of the best is wanted too.
	ties bool

	// best is the solution to beat, whose bins are not taken from the stock. Its score is worst if there is none.
	best *solution
	// path is the bins so far, pool what they leave, and rest what a further load would leave.
	path       solution
	pool, rest []fill.Lot
	offered    []fill.Lot
	// taken is zero between uses, and is indexed by goods.
	taken []int
	// load is the one just made, chosen the best for the next bin, and fitted the answer of cheapestFit.
	load, chosen, fitted fill.Load
	job                  fill.Job
	// favourite is the type that was chosen last, which is tried first. The others follow from
	// cursor on, so that each gets its turn even where only a few are tried for a bin.
	favourite, cursor int
}

// dive looks for a solution for the lots that is at least as good as best, and puts it there. It leaves the stock as it was.
func (p *Planner) dive(lots []fill.Lot, best *solution) {
	d := &p.diver
	d.best = best
	d.path.reset()
	d.pool = append(d.pool[:0], lots...)
	p.rank(d.pool, d.scarce)
	p.finishWithOne(d.pool)
	for len(d.pool) > 0 && p.nextBin() {
		p.report()
	}
	if len(d.pool) == 0 {
		p.propose()
	}
	p.restock(d.path.bins, 1)
}

// propose makes the path the best solution, unless it is worse.
func (p *Planner) propose() {
	d := &p.diver
	p.sortLeft(&d.path)
	if d.best.score == worst || p.compare(&d.path, d.best) <= 0 {
		d.best.set(&d.path)
	}
}

// limit returns the score that the rest of the path must stay under.
func (p *Planner) limit() score {
	d := &p.diver
	if d.best.score == worst || len(d.best.left) > 0 {
		return worst
	}
	limit := d.best.score.plus(d.path.score, -1)
	if d.ties {
		limit.size++
	}
	return limit
}

// finishWithOne proposes the path with one more bin, if one holds all the lots.
func (p *Planner) finishWithOne(lots []fill.Lot) {
	d := &p.diver
	offer := p.cheapestFit(lots, p.limit())
	if offer < 0 {
		return
	}
	p.add(&d.path, p.newBin(offer, &d.fitted))
	p.propose()
	p.remove(&d.path, len(d.path.bins)-1)
}

// cheapestFit returns the first offer in stock, with a score under limit, in which it can fit all the lots, or -1. The load is in fitted.
func (p *Planner) cheapestFit(lots []fill.Lot, limit score) int {
	d, goods := &p.diver, p.problem.Goods
	if !p.scoreOf(0).less(limit) {
		return -1
	}
	types := ^uint64(0)
	for _, lot := range lots {
		if goods[lot.Goods].Group != goods[lots[0].Goods].Group {
			return -1
		}
		types &= p.sources[lot.Goods].types
	}
	total := p.problem.Total(lots)
	start, tried := p.problem.Work, 0
	for i := range p.offers {
		o := &p.offers[i]
		p.problem.Work += 4
		if !p.scoreOf(i).less(limit) || p.overdue(start, total.Units, tried) {
			break
		}
		if types>>o.binType&1 == 0 || p.types[o.binType].stock == 0 || !o.hold.Takes(&total) || total.Weight <= o.above {
			continue
		}
		if !p.problem.MayFit(&o.hold, 1, lots) {
			continue
		}
		tried++
		p.ask(o, lots, true, &d.fitted)
		if fill.Units(d.fitted.Lots) == total.Units {
			return i
		}
	}
	return -1
}

// overdue reports whether the work since start, for so many questions to fillers, is more than so many units may take.
// It keeps the largest orders within their bound, by trying fewer types for each bin.
func (p *Planner) overdue(start int64, units, questions int) bool {
	return p.problem.Work-start > p.haste*int64(units)+p.diver.allowance*int64(questions)
}

// ask has a filler load the lots into an offer's hold.
func (p *Planner) ask(o *offer, lots []fill.Lot, all bool, load *fill.Load) {
	d := &p.diver
	d.job = fill.Job{Problem: &p.problem, Hold: o.hold, Lots: lots, All: all, Allowance: min(d.allowance, max(p.deadline-p.problem.Work, 0))}
	d.job.ByPriority = !all && p.loadsByPriority(lots)
	if d.shaken {
		d.job.Seed = p.random.Next()
	}
	p.problem.Work += 60
	if all && !p.order.hasSides() {
		load.Lots, load.Blocks = append(load.Lots[:0], lots...), load.Blocks[:0]
		return
	}
	p.fillerFor(&d.job).Fill(&d.job, load)
}

// loadsByPriority reports whether the first of the lots may be left behind in this dive.
func (p *Planner) loadsByPriority(lots []fill.Lot) bool {
	return p.diver.scarce && p.problem.Goods[lots[0].Goods].Priority != safe
}

// nextBin adds a bin to the path, or leaves the first lot behind. It reports false if the path cannot beat the best solution.
func (p *Planner) nextBin() bool {
	d := &p.diver
	types := p.sources[d.pool[0].Goods].types
	// With no bin in stock, all that remains to do is to list what is left behind.
	if !d.vital && p.problem.Work > p.deadline && slices.ContainsFunc(p.types, func(t binType) bool { return t.stock > 0 }) {
		return false
	}
	if limit := p.limit(); limit != worst {
		types &= p.usefulTypes(d.pool, limit)
		if types == 0 {
			return false
		}
	}
	offer := p.chooseLoad(types)
	if offer < 0 {
		d.path.left = append(d.path.left, d.pool[0])
		d.pool = slices.Delete(d.pool, 0, 1)
		p.problem.Work += int64(len(d.pool))
		return p.limit() == worst
	}
	load := &d.chosen
	if cheaper := p.cheapestFit(load.Lots, p.scoreOf(offer)); cheaper >= 0 {
		offer, load = cheaper, &d.fitted
	}
	b := p.newBin(offer, load)
	times := min(p.repeats(b.load.Lots), p.types[p.offers[offer].binType].stock)
	for range times {
		p.add(&d.path, b)
	}
	p.problem.Work += 10 * int64(times)
	d.pool = p.without(d.pool[:0], d.pool, b.load.Lots, times)
	return true
}

// repeats returns how often a load is used at once: half as often as the pool allows, so that the last bins are still chosen with care.
func (p *Planner) repeats(load []fill.Lot) int {
	d, times := &p.diver, MaxUnits
	for _, lot := range load {
		d.taken[lot.Goods] = lot.Count
	}
	for _, lot := range d.pool {
		if taken := d.taken[lot.Goods]; taken > 0 {
			times = min(times, lot.Count/taken/2)
			d.taken[lot.Goods] = 0
		}
	}
	return max(times, 1)
}

// without appends to rest what stays of the lots when a load is taken from them so many times.
func (p *Planner) without(rest, lots, load []fill.Lot, times int) []fill.Lot {
	taken := p.diver.taken
	for _, lot := range load {
		taken[lot.Goods] = lot.Count * times
	}
	for _, lot := range lots {
		lot.Count -= taken[lot.Goods]
		taken[lot.Goods] = 0
		if lot.Count > 0 {
			rest = append(rest, lot)
		}
	}
	p.problem.Work += 5 * int64(len(lots))
	return rest
}

// chooseLoad fills each of the types, and returns the offer for the best load, which it puts in chosen. With no load, it returns -1.
func (p *Planner) chooseLoad(types uint64) int {
	d := &p.diver
	chosen, start, tried := -1, p.problem.Work, 0
	var bestWorth, bestPrice int64
	for types != 0 && (chosen < 0 || !p.overdue(start, fill.Units(d.chosen.Lots), tried)) {
		index := d.favourite
		if types>>index&1 == 0 {
			index = (bits.TrailingZeros64(bits.RotateLeft64(types, -d.cursor)) + d.cursor) % maxContainers
			d.cursor = index + 1
		}
		types &^= 1 << index
		offer := p.fillType(index)
		if offer < 0 {
			continue
		}
		tried++
		p.lookAhead(offer)
		worth, price := p.merit(offer)
		if chosen < 0 || wide.Product(uint64(bestWorth), uint64(price)).Less(wide.Product(uint64(worth), uint64(bestPrice))) {
			chosen, bestWorth, bestPrice = offer, worth, price
			d.load, d.chosen = d.chosen, d.load
		}
	}
	if chosen >= 0 {
		d.favourite = p.offers[chosen].binType
	}
	return chosen
}

// merit returns the fraction by which the load just made competes for the next bin.
func (p *Planner) merit(offer int) (worth, price int64) {
	d := &p.diver
	total := p.problem.Total(d.load.Lots)
	worth, price = total.Worth, p.offers[offer].price<<8
	if p.loadsByPriority(d.pool) {
		worth, price = p.fullness(offer, &total), 1<<8
	}
	if d.shaken {
		price += price >> 8 * int64(p.random.Below(1<<(4+p.random.Below(6))))
	}
	return worth, price
}

// lookAhead proposes the path with the load just made and one more bin, if one holds the rest.
func (p *Planner) lookAhead(offer int) {
	d := &p.diver
	d.rest = p.without(d.rest[:0], d.pool, d.load.Lots, 1)
	last, t := -1, &p.types[p.offers[offer].binType]
	if len(d.rest) > 0 {
		if fill.Units(d.rest) > lookAheadRatio*fill.Units(d.load.Lots)+lookAheadUnits {
			return
		}
		t.stock--
		last = p.cheapestFit(d.rest, p.limit().plus(p.scoreOf(offer), -1))
		t.stock++
		if last < 0 {
			return
		}
	}
	mark := len(d.path.bins)
	p.add(&d.path, p.newBin(offer, &d.load))
	if last >= 0 {
		p.add(&d.path, p.newBin(last, &d.fitted))
	}
	p.propose()
	for len(d.path.bins) > mark {
		p.remove(&d.path, len(d.path.bins)-1)
	}
}

// The rest is tried in one bin only if it has at most lookAheadRatio times the load's units, and lookAheadUnits more.
// Otherwise each small bin of a large order would cost a try at all the order.
const lookAheadRatio, lookAheadUnits = 4, 24

// fillType fills a bin of a type from the pool, into load, and returns the offer for its weight. With no load, it returns -1.
func (p *Planner) fillType(index int) int {
	d, t := &p.diver, &p.types[index]
	if t.stock == 0 {
		return -1
	}
	weight := p.problem.Goods[d.pool[0].Goods].Weight
	offer := t.bargain
	if d.shaken && len(p.order.Rates) > 1 {
		offer = p.randomOffer(index, weight)
	}
	if d.scarce || p.offers[offer].hold.Capacity < weight {
		offer = t.heaviest
	}
	p.ask(&p.offers[offer], p.lotsFor(offer), false, &d.load)
	if len(d.load.Lots) == 0 {
		return -1
	}
	weight = p.problem.Total(d.load.Lots).Weight
	p.problem.Work += 2 * int64(offer)
	return p.firstOffer(index, weight)
}

// firstOffer returns a type's offer for a load of this weight.
func (p *Planner) firstOffer(index int, weight int64) int {
	return slices.IndexFunc(p.offers, func(o offer) bool { return o.binType == index && o.above < weight && weight <= o.hold.Capacity })
}

// randomOffer returns one of a type's offers that take this weight.
func (p *Planner) randomOffer(index int, weight int64) (offer int) {
	seen := 0
	for i := range p.offers {
		if p.offers[i].binType == index && p.offers[i].hold.Capacity >= weight {
			seen++
			if p.random.Below(seen) == 0 {
				offer = i
			}
		}
	}
	p.problem.Work += 2 * int64(len(p.offers))
	return offer
}

// ampleLots is the number of lots beyond which a filler is offered only a sample, if that would still fill ampleBins bins.
const ampleLots, ampleBins = 256, 4

// lotsFor returns the lots of the pool that may share a bin of the offer with the first.
func (p *Planner) lotsFor(offer int) []fill.Lot {
	d, o, goods := &p.diver, &p.offers[offer], p.problem.Goods
	lots, group := d.offered[:0], goods[d.pool[0].Goods].Group
	for _, lot := range d.pool {
		g := &goods[lot.Goods]
		if p.sources[lot.Goods].types>>o.binType&1 != 0 && g.Group == group && g.Weight <= o.hold.Capacity {
			lots = append(lots, lot)
		}
	}
	d.offered = lots
	p.problem.Work += 5 * int64(len(d.pool))
	if len(lots) < 2*ampleLots || d.scarce {
		return lots
	}
	total := p.problem.Total(lots)
	bins := max(total.Weight/o.hold.Capacity, total.Volume/o.hold.MaxVolume, int64(total.Units/o.hold.MaxUnits))
	if bulk := p.types[o.binType].bulk; bulk > 0 {
		bins = max(bins, total.Bulk/bulk)
	}
	stride := max(1, int(min(int64(len(lots)/ampleLots), bins/ampleBins)))
	sample := lots[:0]
	for i := 0; i < len(lots); i += stride {
		sample = append(sample, lots[i])
	}
	return sample
}

package plan

import (
	"math/bits"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// mostCoverSteps bounds a search for covers. Where there are more, the lower bound would seldom be met anyway.
const mostCoverSteps = 400

// A cover is a choice of offers that might hold some lots: no sum or share proves that it cannot.
// If no cover scores less than a solution, the solution is the best, and that is the planner's lower bound.
type coverSearch struct {
	lots  []fill.Lot
	need  amounts
	limit score
	// counts is the number of bins of each type in the choice so far.
	counts [maxContainers]int
	// useful has a bit for each type in a cover that was found.
	useful uint64
	steps  int
	// reach is, for each offer, the best that it and the cheaper ones in stock can do.
	reach  []reach
	forced []fill.Lot
}

// amounts are weight, volume, bulk and units. Each stops at the largest int64.
type amounts [4]int64

type reach struct {
	types uint64
	// room[k] for cost[k] is the most of amount k for the money.
	room, cost amounts
}

func (p *Planner) roomOf(offer int) amounts {
	o := &p.offers[offer]
	room := amounts{o.hold.Capacity, o.hold.MaxVolume, fill.NoVolumeLimit, int64(o.hold.MaxUnits)}
	if p.order.hasSides() {
		room[2] = p.types[o.binType].bulk
	}
	return room
}

// usefulTypes returns a bit for each type that is in some cover of the lots, from the stock, with a score under limit.
func (p *Planner) usefulTypes(lots []fill.Lot, limit score) uint64 {
	c := &p.covers
	total := p.problem.Total(lots)
	c.lots, c.limit, c.useful, c.steps = lots, limit, 0, 0
	c.need = amounts{total.Weight, total.Volume, total.Bulk, int64(total.Units)}
	if p.problem.Scale > 0 {
		c.need[2] = max(total.Bulk-2*int64(total.Units), 0) // bulks are rounded
	}
	c.reach = c.reach[:0]
	best := reach{cost: amounts{1, 1, 1, 1}}
	for i := range p.offers {
		o := &p.offers[i]
		if !p.scoreOf(i).less(limit) {
			break
		}
		if p.types[o.binType].stock > 0 {
			best.types |= 1 << o.binType
			for k, room := range p.roomOf(i) {
				if !wide.Product(uint64(room), uint64(best.cost[k])).Less(wide.Product(uint64(best.room[k]), uint64(o.cost))) {
					best.room[k], best.cost[k] = room, o.cost
				}
			}
		}
		c.reach = append(c.reach, best)
	}
	p.problem.Work += 30 + 40*int64(len(c.reach))
	p.extendCover(len(c.reach)-1, score{}, amounts{}, 0)
	if c.steps > mostCoverSteps {
		return best.types
	}
	return c.useful
}

// extendCover tries each number of bins of an offer and the cheaper ones, beside a choice that has spent so much on so much room of these types.
func (p *Planner) extendCover(offer int, spent score, room amounts, types uint64) {
	c := &p.covers
	c.steps++
	if c.steps > mostCoverSteps || offer < 0 || !p.withinReach(&c.reach[offer], spent, &room, types) {
		return
	}
	index, each, eachRoom := p.offers[offer].binType, p.scoreOf(offer), p.roomOf(offer)
	most := min(int64(p.types[index].stock-c.counts[index]), c.need[3]-spent.bins)
	if each.cost > 0 {
		most = min(most, (c.limit.cost-spent.cost)/each.cost)
	}
	if spent.cost+each.cost*most == c.limit.cost && each.cost == 0 {
		most = min(most, c.limit.bins-spent.bins)
	}
	for count := int(most); count > 0 && c.steps <= mostCoverSteps; count-- {
		next := spent.plus(each, count)
		if !next.less(c.limit) {
			continue
		}
		nextRoom, nextTypes := room, types|1<<index
		for k := range room {
			nextRoom[k] = fill.AddTimes(room[k], eachRoom[k], count)
		}
		c.counts[index] += count
		if nextTypes&^c.useful != 0 && p.covered(&nextRoom, nextTypes) {
			c.useful |= nextTypes
		}
		p.extendCover(offer-1, next, nextRoom, nextTypes)
		c.counts[index] -= count
		if offer == 0 {
			return // fewer bins hold no more
		}
	}
	p.extendCover(offer-1, spent, room, types)
}

// withinReach reports whether the money that is left could buy the room and the types that are missing, and show a new type useful.
func (p *Planner) withinReach(r *reach, spent score, room *amounts, types uint64) bool {
	c := &p.covers
	p.problem.Work += 50
	if (types|r.types)&^c.useful == 0 {
		return false
	}
	money := uint64(c.limit.cost - spent.cost)
	for k, need := range c.need {
		if need > room[k] && wide.Product(money, uint64(r.room[k])).Less(wide.Product(uint64(need-room[k]), uint64(r.cost[k]))) {
			return false
		}
	}
	return p.sources[c.lots[0].Goods].types&(types|r.types) != 0
}

// covered reports whether the choice in counts is a cover. The lots that only one of its types holds must fit in that type's bins.
func (p *Planner) covered(room *amounts, types uint64) bool {
	c := &p.covers
	for k, need := range c.need {
		if need > room[k] {
			return false
		}
	}
	p.problem.Work += int64(len(c.lots) * (2 + 2*bits.OnesCount64(types)))
	c.steps += len(c.lots) / 16
	for _, lot := range c.lots {
		if p.sources[lot.Goods].types&types == 0 {
			return false
		}
	}
	for rest := types; rest != 0; rest &= rest - 1 {
		index := bits.TrailingZeros64(rest)
		c.forced = c.forced[:0]
		for _, lot := range c.lots {
			if p.sources[lot.Goods].types&types == 1<<index {
				c.forced = append(c.forced, lot)
			}
		}
		hold, count := &p.types[index].hold, c.counts[index]
		if p.problem.Total(c.forced).Weight > fill.AddTimes(0, hold.Capacity, count) || !p.problem.MayFit(hold, count, c.forced) {
			return false
		}
	}
	return true
}

package plan

import (
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// Work is counted in steps of about a nanosecond.
const (
	microsecond = 1000
	millisecond = 1000 * microsecond
)

const (
	// largeOrder is the number of units beyond which the work grows in proportion to them.
	largeOrder = 10_000
	// mostSearch is the most work of the search for an order up to largeOrder.
	mostSearch = 1000 * millisecond
	// mostLowering is the most work for the piles of an order of up to fewPallets units. Their search is mostly short, and their height is what shows.
	mostLowering, fewPallets = 800 * millisecond, 2000
	// mostEffort keeps a budget within 64 bits.
	mostEffort = 100_000
)

// A budget is the work that an order may have.
type budget struct {
	// search is for finding the bins, and finish for lowering their piles.
	search, finish int64
	// lowering is what finish may grow to, with work that the search did not need.
	lowering int64
	// haste is what a unit may take in a first solution, before fewer types are tried for each bin.
	haste int64
	// growth is how many times the work so far the next round of the search may take.
	growth int64
}

// budget grows steeply with the units at first, since a parcel must be quick and a lorry is worth a second.
func (p *Planner) budget() budget {
	units := int64(min(p.units, largeOrder))
	b := budget{growth: 1}
	switch {
	case !p.order.hasSides():
		b.search = max(min(10*microsecond*units*units, mostSearch), 5*microsecond*int64(p.units))
	case p.parcel:
		size := min((units+3*int64(len(p.lots)))/4, largeOrder) // equal units add little to the choices
		b.search = min(500*microsecond+100*microsecond*size+5*microsecond*size*size, mostSearch) * int64(max(p.units, largeOrder)) / largeOrder
		b.finish = 2 * microsecond * int64(p.units)
		if p.problem.Pallet {
			b.finish *= 8 // enough for one pile with the heavy units at the bottom
		}
	default:
		b.search = min(100*microsecond*units*units, mostSearch) * int64(max(p.units, largeOrder)) / largeOrder
		b.finish, b.growth = b.search/4, 64
		if p.problem.Pallet && units <= fewPallets {
			b.lowering = min(16*microsecond*units*units*units, mostLowering)
		}
	}
	b.haste = max(max(b.search, mostSearch)/4/int64(p.units), 8*microsecond)
	effort := min(max(p.order.Effort, 1), mostEffort)
	b.search, b.finish = min(fill.AddTimes(0, b.search, effort), 1<<60), min(fill.AddTimes(0, b.finish, effort), 1<<60)
	b.haste, b.lowering = b.haste*int64(effort), b.lowering*int64(effort)
	return b
}

// finishAfter returns the work for lowering piles, once the search has taken so much.
func (b *budget) finishAfter(searched int64) int64 { return max(b.finish, b.lowering-searched/2) }

const (
	// parcelUnits is the most small units in a parcel.
	parcelUnits = 60
	// Under the Kind Pallet, a parcel has at most tinyUnits, unless its types have cartonFloors different floors.
	tinyUnits, cartonFloors = 16, 3
	// Freight has at least freightUnits. Where bins cannot run out, it also has unitsInALot on average, and fills over freightBins.
	freightUnits, unitsInALot, freightBins = 24, 6, 3
)

// isParcel reports whether the order has the shape of a shop's, which must be quick. Otherwise a long search pays.
// A shop may have left the Kind at Pallet, and a container may be called a Carton.
func (p *Planner) isParcel() bool {
	switch p.order.Kind {
	case Carton:
		return p.smallUnits() <= parcelUnits && !p.isFreight()
	case Pallet:
		few := p.units <= tinyUnits || p.units <= parcelUnits && p.floors() >= cartonFloors
		return few && slices.ContainsFunc(p.order.Containers, isLow)
	case Vehicle:
	}
	return false
}

// isLow reports whether a container is no higher than it is wide, as most cartons are, and few pallets.
func isLow(c Container) bool { return c.Height <= min(c.Length, c.Width) }

// smallUnits counts those that are under a quarter as long as the longest type.
func (p *Planner) smallUnits() (small int) {
	var longest int64
	for i := range p.types {
		longest = max(longest, slices.Max(p.types[i].hold.Sides[:]))
	}
	for _, lot := range p.lots {
		if slices.Max(p.problem.Goods[lot.Goods].Turns[0][:]) < longest/4 {
			small += lot.Count
		}
	}
	return small
}

// isFreight reports whether large lots fill several of the largest type, or the units fill most of one and the types may run out.
func (p *Planner) isFreight() bool {
	if p.units < freightUnits {
		return false
	}
	var bulk, largest int64
	for _, lot := range p.lots {
		bulk += p.problem.Goods[lot.Goods].Bulk * int64(lot.Count)
	}
	unlimited := false
	for i := range p.types {
		largest, unlimited = max(largest, p.types[i].bulk), unlimited || p.types[i].stock >= p.units
	}
	if !unlimited {
		return bulk > largest-largest/4
	}
	return p.units >= unitsInALot*len(p.lots) && bulk > freightBins*largest
}

// floors counts the different floors among the types.
func (p *Planner) floors() int {
	floors := map[[2]int64]bool{}
	for _, c := range p.order.Containers {
		floors[[2]int64{max(c.Length, c.Width), min(c.Length, c.Width)}] = true
	}
	return len(floors)
}

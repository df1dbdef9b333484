package plan

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/pile"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A binType is a Container as the search sees it.
type binType struct {
	hold fill.Hold
	// swapped says that the hold's x is the container's y. The longer of the two is always
	// x, if the goods may turn, so that the way in which they are written does not matter.
	swapped bool
	// bulk is the hold's, and size the whole container's on a scale of its own, for comparing plans.
	bulk, size  int64
	dimensional int64
	// stock is how many bins of the type may still be used.
	stock int
	// bargain is the type's offer that is cheapest by weight, and heaviest the one that takes most.
	bargain, heaviest int
}

// An offer is a binType for the weights that have one rate.
type offer struct {
	binType int
	hold    fill.Hold
	// above is the weight up to which the type has other offers. A lighter load cannot have this one, even where the rates fall.
	above int64
	// cost is in a unit so coarse that the costs of a plan add up in an int64.
	cost int64
	// price is the cost in parts of the dearest, and at least 1.
	price int64
}

// A source says where some fill.Goods come from, and where they can go.
type source struct {
	// first and end bound the goods' lines in Planner.lines.
	first, end int
	// types has a bit for each binType that holds a unit.
	types uint64
	// worth is the goods' Worth while bins are not scarce, and share the part of a bin that gives that worth.
	worth, share int64
}

// prepare turns the order into goods, types and offers, in a canonical order, and returns a lot for each goods.
func (p *Planner) prepare() ([]fill.Lot, error) {
	o := p.order
	p.step = 0
	turnable := o.Kind != Vehicle
	p.units = 0
	for i := range o.Lines {
		line := &o.Lines[i]
		p.units += line.Quantity
		turnable = turnable && line.Up&AnyUp != 0
		if o.hasSides() {
			p.step = wide.GCD(wide.GCD(wide.GCD(line.Length, p.step), line.Width), line.Height)
		}
	}
	p.step = max(p.step, 1)
	p.problem = fill.Problem{
		Goods: p.problem.Goods[:0], MinSupport: o.MinSupport, Tolerance: o.Tolerance / p.step,
		Pallet: o.Kind == Pallet, Vehicle: o.Kind == Vehicle,
	}
	if o.Kind == Pallet && o.Balance {
		p.problem.Balance, p.problem.Tilt = true, o.Tilt
	}
	p.prepareTypes(turnable)
	lots := p.prepareGoods()
	p.prepareOffers(lots)
	return lots, p.findTypes()
}

func (p *Planner) prepareTypes(turnable bool) {
	o := p.order
	p.types = p.types[:0]
	for i := range o.Containers {
		c := &o.Containers[i]
		t := binType{dimensional: o.dimensionalWeight(c), stock: MaxUnits, swapped: turnable && c.Width > c.Length}
		if c.HasCount {
			t.stock = min(c.Count, MaxUnits)
		}
		t.hold = fill.Hold{Capacity: MaxAmount, MaxVolume: cmp.Or(c.MaxVolume, fill.NoVolumeLimit), MaxUnits: min(cmp.Or(o.MaxBinUnits, MaxUnits), MaxUnits)}
		if p.hasWeights() {
			t.hold.Capacity = cmp.Or(c.Capacity, MaxAmount)
		}
		for axis, side := range [3]int64{c.Length, c.Width, c.Height} {
			t.hold.Sides[axis] = max(side-2*o.Padding, 0) / p.step
		}
		if t.swapped {
			t.hold.Sides[0], t.hold.Sides[1] = t.hold.Sides[1], t.hold.Sides[0]
		}
		p.problem.Scale = max(p.problem.Scale, fill.ScaleFor(t.hold.Sides))
		p.types = append(p.types, t)
	}
	// Equal volumes stay equal, and usual ones exact, once the sides' common factor is out.
	var common int64
	for i := range o.Containers {
		for _, side := range sizeOf(&o.Containers[i]) {
			common = wide.GCD(side, common)
		}
	}
	var sizeScale fill.Scale
	var sizes [maxContainers][3]int64
	for i := range o.Containers {
		for axis, side := range sizeOf(&o.Containers[i]) {
			sizes[i][axis] = side / common
		}
		sizeScale = max(sizeScale, fill.ScaleFor(sizes[i]))
	}
	for i := range p.types {
		t := &p.types[i]
		t.bulk, t.size = p.problem.Scale.Bulk(t.hold.Sides), sizeScale.Bulk(sizes[i])
	}
}

// sizeOf returns three factors of a container's volume. With neither sides nor a MaxVolume, the Capacity stands for it.
func sizeOf(c *Container) [3]int64 {
	if c.Length > 0 {
		return [3]int64{c.Length, c.Width, c.Height}
	}
	return [3]int64{cmp.Or(c.MaxVolume, c.Capacity, MaxAmount), 1, 1}
}

func (p *Planner) hasWeights() bool { return p.order.Lines[0].Weight > 0 }

// A shape is all of a line that matters to a plan, but for its group.
type shape struct {
	// sides and up are the same however the line wrote sides that may change places.
	sides                             [3]int64
	up                                Sides
	weight, volume, maxLoad, priority int64
	stop                              int
}

func (p *Planner) shapeOf(l *Line) shape {
	s := shape{weight: l.Weight, volume: l.Volume, priority: l.Priority, maxLoad: -1}
	if !p.order.hasSides() {
		return s
	}
	if l.HasMaxLoad && (l.MaxLoad == 0 || p.hasWeights()) {
		s.maxLoad = l.MaxLoad
	}
	if p.order.Kind == Vehicle {
		s.stop = l.Stop
	}
	s.sides = [3]int64{l.Length / p.step, l.Width / p.step, l.Height / p.step}
	if l.Up&AnyUp == 0 {
		return s
	}
	written := s.sides
	slices.Sort(s.sides[:])
	for i, side := range written {
		if l.Up&(1<<i) != 0 {
			s.up |= 1 << slices.Index(s.sides[:], side)
		}
	}
	return s
}

func (s *shape) compare(o *shape) int {
	if s.weight != o.weight {
		return cmp.Compare(o.weight, s.weight)
	}
	return cmp.Or(slices.Compare(o.sides[:], s.sides[:]), cmp.Compare(o.volume, s.volume), cmp.Compare(o.priority, s.priority),
		cmp.Compare(s.up, o.up), cmp.Compare(s.maxLoad, o.maxLoad), cmp.Compare(s.stop, o.stop))
}

// appendTurns appends the extents that a unit may have, the lowest first.
func (s *shape) appendTurns(turns [][3]int64) [][3]int64 {
	if s.up == 0 {
		return append(turns, s.sides)
	}
	for i, others := range [3][2]int{{2, 1}, {2, 0}, {1, 0}} {
		if s.up&(1<<i) == 0 {
			continue
		}
		long, short := s.sides[others[0]], s.sides[others[1]]
		turns = append(turns, [3]int64{long, short, s.sides[i]})
		if long != short {
			turns = append(turns, [3]int64{short, long, s.sides[i]})
		}
	}
	return turns
}

// prepareGoods joins equal lines, and sorts them by group and shape.
func (p *Planner) prepareGoods() []fill.Lot {
	lines := p.order.Lines
	p.lines, p.shapes, p.sources, p.turns, p.lots = p.lines[:0], p.shapes[:0], p.sources[:0], p.turns[:0], p.lots[:0]
	var mostVolume, mostWeight int64
	for i := range lines {
		p.lines = append(p.lines, i)
		p.shapes = append(p.shapes, p.shapeOf(&lines[i]))
		mostVolume, mostWeight = max(mostVolume, lines[i].Volume), max(mostWeight, lines[i].Weight)
	}
	slices.SortFunc(p.lines, func(a, b int) int {
		return cmp.Or(strings.Compare(lines[a].Group, lines[b].Group), p.shapes[a].compare(&p.shapes[b]), a-b)
	})
	group := -1
	for at, i := range p.lines {
		newGroup := at == 0 || lines[i].Group != lines[p.lines[at-1]].Group
		if newGroup {
			group++
		}
		if newGroup || p.shapes[i] != p.shapes[p.lines[at-1]] {
			p.lots = append(p.lots, fill.Lot{Goods: len(p.sources)})
			p.sources = append(p.sources, source{first: at})
			p.problem.Goods = append(p.problem.Goods, p.goodsOf(&p.shapes[i], group, mostVolume, mostWeight))
		}
		p.sources[len(p.sources)-1].end = at + 1
		p.lots[len(p.lots)-1].Count += lines[i].Quantity
	}
	p.problem.Work += int64(len(lines)) * int64(150+20*bits.Len(uint(len(lines))))
	return p.lots
}

func (p *Planner) goodsOf(s *shape, group int, mostVolume, mostWeight int64) fill.Goods {
	g := fill.Goods{Weight: s.weight, Volume: s.volume, Priority: s.priority, Stop: s.stop, Group: group, MaxLoad: max(s.maxLoad, 0), HasMaxLoad: s.maxLoad >= 0}
	switch {
	case p.order.hasSides():
		first := len(p.turns)
		p.turns = s.appendTurns(p.turns)
		g.Turns, g.Slender = p.steadyTurns(slices.Clip(p.turns[first:]))
		g.Bulk = p.problem.Scale.Bulk(s.sides) & (1<<fill.BulkBits - 1) // only a unit that fits nowhere has more bits
	case mostVolume > 0:
		g.Bulk = s.volume >> max(bits.Len64(uint64(mostVolume))-fill.BulkBits, 0)
	default:
		g.Bulk = s.weight >> max(bits.Len64(uint64(mostWeight))-fill.BulkBits, 0)
	}
	g.Bulk = max(g.Bulk, 1)
	g.Worth = g.Bulk
	g.Weight = cmp.Or(g.Weight, g.Bulk)
	return g
}

// steadyTurns keeps the turns in which a unit stands the tilt alone. If no hold takes one of those, it keeps all, and the unit is slender.
func (p *Planner) steadyTurns(turns [][3]int64) (kept [][3]int64, slender bool) {
	rules := pile.Rules{Balance: p.problem.Balance, Tilt: p.problem.Tilt}
	tips := func(turn [3]int64) bool { return !rules.StandsAlone(turn[0], turn[1], turn[2]) }
	if !slices.ContainsFunc(turns, tips) {
		return turns, false
	}
	for _, turn := range turns {
		for t := range p.types {
			if !tips(turn) && p.types[t].hold.Contains(turn) {
				return slices.DeleteFunc(turns, tips), false
			}
		}
	}
	return turns, true
}

// prepareOffers lists each type at each of its rates that the goods can reach, the best first.
func (p *Planner) prepareOffers(lots []fill.Lot) {
	total := p.problem.Total(lots).Weight
	p.offers = p.offers[:0]
	for i := range p.types {
		t := &p.types[i]
		t.hold.Capacity = min(t.hold.Capacity, max(total, p.order.Containers[i].Capacity))
		t.hold.Capacity = p.addOffers(i, total)
	}
	var common, most int64
	for i := range p.offers {
		common, most = wide.GCD(p.offers[i].cost, common), max(most, p.offers[i].cost)
	}
	common = max(common, 1)
	shift := max(bits.Len64(uint64(most/common))+bits.Len(uint(p.units))-costBits, 0)
	for i := range p.offers {
		p.offers[i].cost = p.offers[i].cost / common >> shift
	}
	slices.SortStableFunc(p.offers, func(a, b offer) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(p.types[a.binType].size, p.types[b.binType].size))
	})
}

// costBits is the most bits in the cost of a plan.
const costBits = 60

// addOffers adds a type's offers for goods up to this weight, and returns the most that any of them takes.
func (p *Planner) addOffers(index int, weight int64) (capacity int64) {
	t, c := &p.types[index], &p.order.Containers[index]
	next := offer{binType: index, hold: t.hold, cost: c.Cost}
	if len(p.order.Rates) == 0 {
		p.offers = append(p.offers, next)
		return t.hold.Capacity
	}
	for _, rate := range p.order.Rates {
		room := rate.UpTo - c.Tare
		if rate.UpTo < t.dimensional || room < 0 || room == 0 && p.hasWeights() {
			continue
		}
		next.cost, next.above = c.Cost+rate.Cost, capacity
		if p.hasWeights() {
			next.hold.Capacity = min(t.hold.Capacity, room)
		}
		p.offers = append(p.offers, next)
		capacity = next.hold.Capacity
		if capacity >= min(t.hold.Capacity, weight) {
			break
		}
	}
	return capacity
}

// findTypes notes which types hold a unit of each goods, and fails if none does.
func (p *Planner) findTypes() error {
	first := len(p.order.Lines)
	for i := range p.sources {
		s := &p.sources[i]
		for t := range p.types {
			if p.holdsAlone(&p.types[t].hold, &p.problem.Goods[i]) {
				s.types |= 1 << t
			}
		}
		if s.types == 0 {
			first = min(first, p.lines[s.first])
		}
	}
	p.problem.Work += 10 * int64(len(p.sources)*len(p.types))
	if first < len(p.order.Lines) {
		return &TooLargeError{Line: first}
	}
	return nil
}

func (p *Planner) holdsAlone(h *fill.Hold, g *fill.Goods) bool {
	if g.Weight > h.Capacity || g.Volume > h.MaxVolume {
		return false
	}
	for _, turn := range g.Turns {
		if !h.Contains(turn) {
			continue
		}
		if !p.problem.Balance {
			return true
		}
		p.problem.Work += 100
		p.pile.Reset(p.problem.Rules(h))
		if p.pile.Allows(g.Box([3]int64{}, turn), &p.scratch) {
			return true
		}
	}
	return len(g.Turns) == 0
}

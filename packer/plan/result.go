package plan

import (
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
	"github.com/stowage/stowage/packer/plan/internal/trim"
)

// A dealer hands out the units of each goods to its lines, in their order.
type dealer struct {
	// next is, by goods, the place in Planner.lines of the line whose turn it is, and dealt how many units that line has.
	next, dealt []int
}

func (p *Planner) deal(goods int) Unit {
	d := &p.dealer
	line := p.lines[d.next[goods]]
	d.dealt[goods]++
	unit := Unit{Line: line, Number: d.dealt[goods]}
	if unit.Number == p.order.Lines[line].Quantity {
		d.next[goods]++
		d.dealt[goods] = 0
	}
	return unit
}

// result writes the bins in the order's own terms.
func (p *Planner) result(bins []*bin) Plan {
	d := &p.dealer
	d.next, d.dealt = d.next[:0], d.dealt[:0]
	for i := range p.sources {
		d.next = append(d.next, p.sources[i].first)
		d.dealt = append(d.dealt, 0)
	}
	plan := Plan{Bins: make([]Bin, len(bins)), Work: p.problem.Work}
	for i := range bins {
		plan.Bins[i] = p.binResult(bins[i])
	}
	for goods := range p.sources {
		dealt := d.dealt[goods]
		for _, line := range p.lines[d.next[goods]:p.sources[goods].end] {
			plan.LeftBehind = append(plan.LeftBehind, Remainder{line, p.order.Lines[line].Quantity - dealt})
			dealt = 0
		}
	}
	slices.SortFunc(plan.LeftBehind, func(a, b Remainder) int { return a.Line - b.Line })
	return plan
}

func (p *Planner) binResult(b *bin) Bin {
	index := p.offers[b.offer].binType
	out := Bin{Container: index, Units: make([]Unit, 0, fill.Units(b.load.Lots))}
	if !p.order.hasSides() {
		for _, lot := range b.load.Lots {
			for range lot.Count {
				out.Units = append(out.Units, p.deal(lot.Goods))
			}
		}
	}
	x, y := 0, 1
	if p.types[index].swapped {
		x, y = 1, 0
	}
	for _, u := range p.place(&b.load, index) {
		unit, padding := p.deal(u.Goods), p.order.Padding
		unit.X, unit.Y, unit.Z = padding+u.At[x], padding+u.At[y], padding+u.At[2]
		unit.Length, unit.Width, unit.Height = u.Size[x], u.Size[y], u.Size[2]
		out.Units = append(out.Units, unit)
	}
	for i := range out.Units {
		line := &p.order.Lines[out.Units[i].Line]
		out.Weight += line.Weight
		out.Volume = min(out.Volume+line.Volume, MaxAmount)
	}
	out.Charge, _ = p.order.charge(&p.order.Containers[index], out.Weight, p.types[index].dimensional)
	return out
}

// place lists the units of a load's blocks in the order's own lengths. It centres them in a vehicle and on a pallet, but leaves a parcel at its walls.
func (p *Planner) place(load *fill.Load, binType int) []trim.Unit {
	p.placed = p.placed[:0]
	stretch := func(v [3]int64) [3]int64 { return [3]int64{v[0] * p.step, v[1] * p.step, v[2] * p.step} }
	for i := range load.Blocks {
		block := &load.Blocks[i]
		g := &p.problem.Goods[block.Goods]
		for at := range block.Corners {
			p.placed = append(p.placed, trim.Unit{Goods: block.Goods, At: stretch(at), Size: stretch(block.Turn), Weight: g.Weight, Stop: g.Stop, HasMaxLoad: g.HasMaxLoad})
		}
	}
	c := &p.order.Containers[binType]
	deck := [2]int64{c.Length - 2*p.order.Padding, c.Width - 2*p.order.Padding}
	if p.types[binType].swapped {
		deck[0], deck[1] = deck[1], deck[0]
	}
	switch {
	case len(p.placed) == 0:
	case p.problem.Vehicle:
		trim.Centre(p.placed, deck[1])
	case p.problem.Pallet && !p.parcel:
		trim.CentreOnDeck(p.placed, deck, p.step)
	}
	return p.placed
}

package plan

import (
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/fill"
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
	for i := range b.load.Blocks {
		block := &b.load.Blocks[i]
		for at := range block.Corners {
			unit, padding := p.deal(block.Goods), p.order.Padding
			unit.X, unit.Y, unit.Z = padding+at[x]*p.step, padding+at[y]*p.step, padding+at[2]*p.step
			unit.Length, unit.Width, unit.Height = block.Turn[x]*p.step, block.Turn[y]*p.step, block.Turn[2]*p.step
			out.Units = append(out.Units, unit)
		}
	}
	for i := range out.Units {
		line := &p.order.Lines[out.Units[i].Line]
		out.Weight += line.Weight
		out.Volume = min(out.Volume+line.Volume, MaxAmount)
	}
	out.Charge, _ = p.order.charge(&p.order.Containers[index], out.Weight, p.types[index].dimensional)
	return out
}

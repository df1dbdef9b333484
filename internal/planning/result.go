package planning

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/packer/plan"
)

// result returns what the search found in the order's own terms.
func (j *job) result(found *plan.Plan) *Plan {
	result := &Plan{Bins: make([]Bin, len(found.Bins)), Work: found.Work}
	for i := range found.Bins {
		result.Bins[i] = j.bin(&found.Bins[i])
		result.Cost = min(result.Cost+result.Bins[i].Closing.Cost, event.MaxQuantity)
	}
	for _, left := range found.LeftBehind {
		line := &j.order.Lines[j.sorted[left.Line]]
		result.LeftBehind = append(result.LeftBehind, event.Remainder{ItemID: line.ItemID, Quantity: left.Quantity})
	}
	result.LowerBound = j.lowerBound(result.Bins)
	return result
}

func (j *job) bin(found *plan.Bin) Bin {
	t, count := &j.catalogue.Types[found.Container], len(found.Units)
	bin := Bin{Lines: make([]int, count)}
	e := &bin.Closing
	*e = event.BinClosed{
		OrderID: j.order.ID, Reason: event.Planned, Load: event.Quantity(found.Weight), Capacity: t.Capacity,
		Items: make([]event.BinItem, count),
	}
	if j.limitsVolume && t.MaxVolume > 0 {
		e.Volume, e.MaxVolume = event.Quantity(found.Volume), t.MaxVolume
	}
	for i, unit := range found.Units {
		bin.Lines[i] = j.sorted[unit.Line]
		line := &j.order.Lines[bin.Lines[i]]
		e.Group = line.Group
		e.Items[i] = event.BinItem{ItemID: line.UnitID(unit.Number), Size: line.Size}
		if e.MaxVolume > 0 {
			e.Items[i].Volume = line.Volume
		}
	}
	if j.hasSides {
		e.BinSides = &event.Sides{Length: t.Length, Width: t.Width, Height: t.Height}
		positions := make([]event.Position, count)
		for i, unit := range found.Units {
			positions[i] = event.Position{
				X: event.Quantity(unit.X), Y: event.Quantity(unit.Y), Z: event.Quantity(unit.Z),
				Length: event.Quantity(unit.Length), Width: event.Quantity(unit.Width), Height: event.Quantity(unit.Height),
			}
			e.Items[i].Position = &positions[i]
		}
		e.CentreOfGravity = packing.CentreOfGravity(e.Items, e.BinSides)
		if j.settings.Balances() {
			e.Tilt = new(j.settings.Tilt)
		}
	}
	j.catalogue.Bill(e, t, found.Charge)
	return bin
}

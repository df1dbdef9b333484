package packing

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/wide"
)

// CentreOfGravity returns that of a bin's items, to the nearest millionth, or nil if they have no positions.
// Each item's weight is at its centre. Items with no weights weigh in proportion to their volumes.
func CentreOfGravity(items []event.BinItem, bin *event.Sides) *event.Point {
	if bin == nil || len(items) == 0 {
		return nil
	}
	// Both a bin's load and a doubled coordinate fit 61 bits.
	var total uint64
	var moments [3]wide.Uint128
	for i := range items {
		p, weight := items[i].Position, items[i].Size
		if weight == 0 {
			weight = max(shareOfSpace(p, bin), 1)
		}
		total += uint64(weight)
		for axis, doubled := range [3]event.Quantity{2*p.X + p.Length, 2*p.Y + p.Width, 2*p.Z + p.Height} {
			moments[axis] = moments[axis].Plus(wide.Product(uint64(weight), uint64(doubled)))
		}
	}
	half := wide.Product(total, 1)
	along := func(axis int) event.Quantity { return event.Quantity(moments[axis].Plus(half).Over(2 * total)) }
	return &event.Point{X: along(0), Y: along(1), Z: along(2)}
}

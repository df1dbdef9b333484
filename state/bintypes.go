package state

import (
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/packing"
)

// completeClosing gives a closing its centre of gravity and, for streamed items, the cheapest type that holds them as they lie.
// A reset may close a bin that was filled under other settings, and that no type holds.
func (t *tenant) completeClosing(e *event.BinClosed) {
	if e.Reason == event.Emptied {
		return
	}
	if t.rules.packers.Level < level.OwnTypes && e.OrderID == "" {
		t.chooseBinTypeAtLevel2(e)
		return
	}
	e.CentreOfGravity = packing.CentreOfGravity(e.Items, e.BinSides)
	if e.OrderID == "" && (len(t.rules.BinTypes) > 0 || len(t.rules.Rates) > 0 || t.rules.DimDivisor > 0) {
		t.rules.catalogue.NameType(e)
	}
}

// countShipped adds a closed bin to the tenant's cost, and to the count of its type.
func (t *tenant) countShipped(e *event.BinClosed) {
	t.cost = min(t.cost+e.Cost, event.MaxQuantity)
	if e.BinType == "" || e.OrderID != "" && !t.hasBinType(e.BinType) { // an order may bring types of its own, without end
		return
	}
	i := slices.IndexFunc(t.binsByType, func(c BinTypeCount) bool { return c.Name == e.BinType })
	if i < 0 {
		i = len(t.binsByType)
		t.binsByType = append(t.binsByType, BinTypeCount{Name: strings.Clone(e.BinType)})
	}
	t.binsByType[i].Bins++
}

func (t *tenant) hasBinType(name string) bool {
	return slices.ContainsFunc(t.rules.BinTypes, func(has event.BinType) bool { return has.Name == name })
}

// forgetDroppedBinTypes keeps a tenant's counts to the types that it now has, which bounds them.
func (t *tenant) forgetDroppedBinTypes() {
	t.binsByType = slices.DeleteFunc(t.binsByType, func(c BinTypeCount) bool { return !t.hasBinType(c.Name) })
}

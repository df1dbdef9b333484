package state

import (
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/packing"
)

// chooseBinType names the cheapest type that holds a closing's items as they lie.
func (t *tenant) chooseBinType(e *event.BinClosed) {
	if len(t.rules.BinTypes) == 0 || e.Reason == event.Emptied {
		return
	}
	contents := packing.Contents{Weight: e.Load, Volume: e.Volume}
	for _, item := range e.Items {
		if item.Position != nil {
			contents.Include(item.Position)
		}
	}
	i := packing.CheapestType(t.rules.BinTypes, &contents)
	if i < 0 {
		return // a reset closes a bin that was filled under other settings
	}
	chosen := &t.rules.BinTypes[i]
	e.BinType, e.Cost = chosen.Name, chosen.Cost
}

func (t *tenant) countBinType(name string, cost event.Quantity) {
	t.cost = min(t.cost+cost, event.MaxQuantity)
	i := slices.IndexFunc(t.binsByType, func(c BinTypeCount) bool { return c.Name == name })
	if i < 0 {
		i, t.binsByType = len(t.binsByType), append(t.binsByType, BinTypeCount{Name: strings.Clone(name)})
	}
	t.binsByType[i].Bins++
}

// forgetDroppedBinTypes keeps a tenant's counts to the types that it now has, which bounds them.
func (t *tenant) forgetDroppedBinTypes() {
	t.binsByType = slices.DeleteFunc(t.binsByType, func(c BinTypeCount) bool {
		return !slices.ContainsFunc(t.rules.BinTypes, func(kept event.BinType) bool { return kept.Name == c.Name })
	})
}

package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/internal/packing"
)

func (s *State) convertFromLevel2(t *tenant) {
	s.rememberOpenItems(t)
	t.capClosedWeight()
	t.followsTilt = t.configured
	if t.rules.packers.Spatial {
		t.restorePackers() // their open piles keep the rules of level 2
	}
}

// readFromLevel2 reads the bins as levels 1 and 2 stored them, each as the JSON of its closing.
func (a *abandonedBins) readFromLevel2(r *codec.Reader) {
	for range r.Count() {
		e, _ := event.Parse([]byte(r.Text()))
		closing, ok := e.(*event.BinClosed)
		if !r.Require(ok, "a closing is damaged") {
			return
		}
		*a = append(*a, abandon(closing))
	}
}

// capClosedWeight holds the weight that is counted for the closed bins to what those bins can have held. When
// the second release raised a tenant from level 1, it left shares of volume in that total, which no cancel took out.
func (t *tenant) capClosedWeight() {
	if t.rules.MaxVolume == 0 {
		return
	}
	most := packing.Total{Bins: max(t.opened-int64(t.bins.open), 0)}
	for item := range t.openContents {
		most.Add(item.Size, int64(t.rules.Capacity))
	}
	if weight := &t.bound.Weight; weight.Bins > most.Bins || weight.Bins == most.Bins && weight.Rest > most.Rest {
		*weight = most
	}
}

// chooseBinTypeAtLevel2 names the cheapest type that holds a closing's items with no turn.
func (t *tenant) chooseBinTypeAtLevel2(e *event.BinClosed) {
	if len(t.rules.BinTypes) == 0 {
		return
	}
	contents := packing.ContentsOf(e.Items)
	contents.Weight, contents.Volume = e.Load, e.Volume
	if i := packing.CheapestTypeAtLevel2(t.rules.BinTypes, &contents); i >= 0 {
		e.BinType, e.Cost = t.rules.BinTypes[i].Name, t.rules.BinTypes[i].Cost
	}
}

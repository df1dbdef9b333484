package state

import "github.com/stowage/stowage/internal/packing"

func (s *State) convertFromLevel2(t *tenant) {
	s.rememberOpenItems(t)
	t.capClosedWeight()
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

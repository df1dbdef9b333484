package packing

import (
	"fmt"

	"github.com/stowage/stowage/event"
)

// exceededLimit returns the first limit of a bin type that the contents go over, or "" if it holds them.
func (c *Contents) exceededLimit(t *event.BinType) (name string, has, needs event.Quantity) {
	for _, limit := range [...]struct {
		name       string
		has, needs event.Quantity
	}{
		{"capacity", t.Capacity, c.Weight},
		{"max_volume", t.MaxVolume, c.Volume},
		{"length", t.Length, c.Extent.Length},
		{"width", t.Width, c.Extent.Width},
		{"height", t.Height, c.Extent.Height},
	} {
		if limit.has != 0 && limit.has < limit.needs {
			return limit.name, limit.has, limit.needs
		}
	}
	return "", 0, 0
}

// CheapestTypeAtLevel2 returns the index of the cheapest type that holds the contents unturned, and of equals the first.
// It returns -1 if none holds them.
func CheapestTypeAtLevel2(types []event.BinType, contents *Contents) int {
	best := -1
	for i := range types {
		if best >= 0 && types[i].Cost >= types[best].Cost {
			continue
		}
		if exceeded, _, _ := contents.exceededLimit(&types[i]); exceeded == "" {
			best = i
		}
	}
	return best
}

// CheckBinTypesAtLevel2 returns an error if there are bin types and none holds a full bin. It names the one with the most capacity.
func CheckBinTypesAtLevel2(s *event.Settings) error {
	types, full := s.BinTypes, fullBin(s)
	if len(types) == 0 || CheapestTypeAtLevel2(types, &full) >= 0 {
		return nil
	}
	largest := 0
	for i, t := range types {
		if most := types[largest].Capacity; most != 0 && (t.Capacity == 0 || t.Capacity > most) {
			largest = i
		}
	}
	name, has, needs := full.exceededLimit(&types[largest])
	return fmt.Errorf("bin_types has no type that holds a full bin: the largest is entry %d, %q, whose %s is %s. Raise that to the tenant's, %s, or leave it out",
		largest+1, types[largest].Name, name, has, needs)
}

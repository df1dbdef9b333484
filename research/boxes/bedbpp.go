package boxes

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/stowage/stowage/packer/space"
)

// ParseBedBPP returns the boxes of a BED-BPP file, by order and then in sequence. Sides are in millimetres and weights in kilograms.
func ParseBedBPP(data []byte) ([]space.Item, error) {
	type box struct {
		Length   float64 `json:"length/mm"`
		Width    float64 `json:"width/mm"`
		Height   float64 `json:"height/mm"`
		Weight   float64 `json:"weight/kg"`
		Sequence int     `json:"sequence"`
	}
	var orders map[string]struct {
		Boxes map[string]box `json:"item_sequence"`
	}
	if err := json.Unmarshal(data, &orders); err != nil {
		return nil, fmt.Errorf("not a BED-BPP file: %w", err)
	}
	millionths := func(v float64) int64 { return int64(math.Round(v * million)) }
	var items []space.Item
	for _, id := range slices.Sorted(maps.Keys(orders)) {
		for _, b := range slices.SortedFunc(maps.Values(orders[id].Boxes), func(a, b box) int { return a.Sequence - b.Sequence }) {
			items = append(items, space.Item{
				Length: millionths(b.Length), Width: millionths(b.Width), Height: millionths(b.Height), Weight: millionths(b.Weight),
			})
		}
	}
	return items, nil
}

package event_test

import (
	"testing"

	"github.com/stowage/stowage/event"
)

func TestSharesOfABinAndOfItsItems(t *testing.T) {
	slab := &event.Position{Length: 4, Width: 4, Height: 1}
	for _, example := range []struct {
		bin         event.BinClosed
		whole, last event.Shares
		fuller      event.Measure
	}{
		{
			event.BinClosed{Capacity: 8, Load: 6, Items: []event.BinItem{{Size: 4}, {Size: 2}}},
			event.Shares{0.75, 0},
			event.Shares{0.25, 0},
			event.BySize,
		},
		{
			event.BinClosed{Capacity: 8, Load: 2, MaxVolume: 4, Volume: 3, Items: []event.BinItem{{Size: 1, Volume: 1}, {Size: 1, Volume: 2}}},
			event.Shares{0.25, 0.75},
			event.Shares{0.125, 0.5},
			event.ByVolume,
		},
		{
			event.BinClosed{Capacity: 8, Load: 2, BinSides: &event.Sides{Length: 4, Width: 4, Height: 4}, Items: []event.BinItem{{Size: 1, Position: slab}, {Size: 1, Position: slab}}},
			event.Shares{0.25, 0.5},
			event.Shares{0.125, 0.25},
			event.ByVolume,
		},
	} {
		whole, last := example.bin.Shares(), example.bin.ItemShares(1)
		if whole != example.whole || last != example.last || whole.Fuller() != example.fuller || example.bin.Fill() != whole[example.fuller] {
			t.Errorf("%+v: got %v, and %v for the last item", example, whole, last)
		}
	}
}

package packing_test

import (
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/packing"
)

func TestATotalCarriesEachWholeBin(t *testing.T) {
	var sum packing.Total
	for _, step := range []struct{ amount, bins, rest int64 }{{4, 0, 4}, {6, 1, 0}, {10, 2, 0}, {-1, 1, 9}} {
		sum.Add(step.amount, 10)
		if sum.Bins != step.bins || sum.Rest != step.rest {
			t.Errorf("got %+v, want %+v", sum, step)
		}
	}
}

func TestABoundIsByTheMeasureThatNeedsMoreBins(t *testing.T) {
	for _, example := range []struct {
		container event.Container
		item      event.BinItem
		bins      int64 // for six such items
	}{
		{event.Container{Capacity: 10}, event.BinItem{Size: 4}, 3},
		{event.Container{Capacity: 10, MaxVolume: 3}, event.BinItem{Size: 4, Volume: 2}, 4},
		{event.Container{Capacity: 10, MaxVolume: 3}, event.BinItem{Size: 9, Volume: 2}, 6},
		{event.Container{Capacity: 10, Sides: &event.Sides{Length: 3, Width: 7, Height: 7}}, event.BinItem{Size: 1, Position: &event.Position{Length: 1, Width: 7, Height: 7}}, 2},
	} {
		var bound packing.Bound
		for _, sign := range []int64{1, 1, 1, 1, -1, 1, 1, 1} {
			bound.Add(&example.container, &example.item, sign)
		}
		if got := bound.Bins(); got != example.bins {
			t.Errorf("%+v: got %d bins", example, got)
		}
	}
}

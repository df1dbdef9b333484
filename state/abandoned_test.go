package state

import (
	"reflect"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
)

func TestAnAbandonedBinIsStoredWhole(t *testing.T) {
	position := &event.Position{X: 1, Y: 2, Z: 3, Length: 4, Width: 5, Height: 6}
	closings := []*event.BinClosed{
		{Tenant: "acme", BinID: 1, Group: "g", Reason: event.Reset, Load: 3, Capacity: 9, Volume: 2, MaxVolume: 8, OpenedAt: 7, Items: []event.BinItem{{ItemID: "a", Size: 3, Volume: 2}}},
		{Tenant: "other", OrderID: "o", BinID: 1, Reason: event.Reset, BinType: "box", Cost: 4, BinSides: &event.Sides{Length: 7, Width: 8, Height: 9}, Items: []event.BinItem{{ItemID: "b", Position: position}, {ItemID: "c"}}},
		{Tenant: "acme", BinID: 2, Group: "g", Reason: event.Emptied, Capacity: 9, MaxVolume: 8, Items: []event.BinItem{}},
	}
	var stored, restored abandonedBins
	for _, c := range closings {
		stored = append(stored, abandon(c))
	}
	r := codec.NewReader(string(stored.appendTo(nil)))
	restored.readFrom(&r)
	if err := r.Finish(); err != nil || len(restored) != len(closings) {
		t.Fatalf("%d bins, and %v", len(restored), err)
	}
	for i, want := range closings {
		if got := restored[i].closing(); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestAResetMakesATenantNoLarger(t *testing.T) {
	m := newMachine(t, 0, 1)
	m.config.Defaults.DedupeWindow = 0
	m.send(counter{}, `{"type":"configure","settings":{"max_open_bins":0}}`)
	for n := range 10_000 {
		m.send(counter{}, `{"item_id":"%0128d","group":"%0128d","size":0.6}`, n, 0)
	}
	counted, before := m.tenants[0].bytes(), len(m.AppendSnapshot(nil))
	m.Reset(slices.Values([]event.Event(nil)))
	if after := len(m.AppendSnapshot(nil)); after > before*11/10 {
		t.Errorf("the snapshot grows from %d bytes to %d", before, after)
	}
	m.restart()
	with := heapBytes()
	m.abandoned = nil
	if heap := with - heapBytes(); heap < before/2 || heap > counted/2 {
		t.Errorf("the abandoned bins take %d bytes, and the tenant was counted as %d", heap, counted)
	}
}

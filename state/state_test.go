package state

import (
	"bytes"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

func TestAStateThatStartsOverIsAsGoodAsNew(t *testing.T) {
	used := newMachine(t, 0, 1)
	for _, capacity := range []event.Quantity{event.Unit, event.Unit, 2 * event.Unit} {
		for at := level.First; at <= level.Newest; at++ {
			fresh := newMachineAt(t, at, 0, 1)
			config := fresh.Config()
			config.Defaults.Settings.Capacity, config.Defaults.Settings.MaxVolume = capacity, 3*event.Unit
			var err error
			if fresh.State, err = New(config); err != nil {
				t.Fatal(err)
			}
			if err := used.StartOver(config); err != nil {
				t.Fatal(err)
			}
			used.next = fresh.next
			for _, m := range []*machine{used, fresh} {
				m.send(counter{}, `{"item_id":"a","size":0.1,"volume":1}`)
			}
			if !bytes.Equal(used.AppendSnapshot(nil), fresh.AppendSnapshot(nil)) {
				t.Errorf("at level %d and capacity %v, the state differs from a new one", at, capacity)
			}
		}
	}
}

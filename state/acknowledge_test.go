package state

import (
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

var askingHeaders = []event.Header{{Key: event.AcknowledgeHeader, Value: "please"}}

func TestAClosingNamesTheClientsRecordFromLevel3(t *testing.T) {
	for at, want := range map[int][]int64{2: {-1, -1, -1}, 3: {1, 3, -1}} {
		m, out := newMachineAt(t, at, 0, 1), recorder{}
		m.send(&out, `{"type":"configure","settings":{"max_age":"1ms"}}`)
		m.send(&out, `{"item_id":"full","size":1}`)
		m.send(&out, `{"item_id":"flushed","size":0.5}`)
		m.send(&out, `{"type":"flush"}`)
		m.send(&out, `{"item_id":"aged","size":0.5}`)
		m.send(&out, "%s", m.TickRecord(10))
		m.send(&out, "%s", m.TickRecord(20))
		var got []int64
		for _, e := range out.events {
			if closing, ok := e.(*event.BinClosed); ok && closing.Source != nil {
				got = append(got, closing.Source.Offset)
			} else if ok {
				got = append(got, -1)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("at level %d the closings name the offsets %v, want %v", at, got, want)
		}
	}
}

func TestAForwardKeepsTheRequestForAnAcknowledgement(t *testing.T) {
	home := event.Home("acme", 2)
	command := event.Message{Key: "acme", Value: `{"type":"configure","settings":{"capacity":7}}`, Headers: askingHeaders}
	var sent, got recorder
	newMachine(t, 1-home, 2).feed(&sent, command)
	m := newMachine(t, home, 2)
	m.feed(&got, sent.forwards[0])
	m.feed(&got, sent.forwards[0])
	if len(got.events) != 1 {
		t.Fatalf("a forward and its repeat give %q", briefs(got.events))
	}
	answer := got.events[0].(*event.Acknowledged)
	if *answer.Source != (event.Source{Partition: 1 - home}) || answer.Settings.Capacity != 7*event.Unit {
		t.Errorf("got %s", answer.AppendJSON(nil))
	}

	sent = recorder{}
	newMachineAt(t, level.Acknowledgements-1, 1-home, 2).feed(&sent, command)
	if headers := sent.forwards[0].Headers; len(headers) != 1 {
		t.Errorf("below its level the forward has the headers %v", headers)
	}
}

func TestAfterAResetEachCommandThatAskedHasOneAnswer(t *testing.T) {
	log := []event.Message{
		{Key: "acme", Value: `{"type":"configure","settings":{"capacity":7}}`, Headers: askingHeaders},
		{Key: "acme", Value: `{"type":"flush"}`, Headers: askingHeaders},
		{Key: "acme", Value: `{"type":"close","bin_id":9}`, Headers: askingHeaders},
	}
	var published, got recorder
	old := newMachine(t, 0, 1)
	for _, message := range log {
		old.feed(&published, message)
	}
	m := newMachine(t, 0, 1)
	m.Reset(slices.Values(slices.Delete(published.events, 1, 2))) // the owner died before the flush's answer was written
	m.restart()
	for _, message := range log {
		m.feed(&got, message)
	}
	if want := []string{"flush acknowledged, 0 bins closed"}; !slices.Equal(briefs(got.events), want) {
		t.Errorf("got %q, want %q", briefs(got.events), want)
	}
	if capacity := m.byName["acme"].rules.Capacity; capacity != 7*event.Unit {
		t.Errorf("the acknowledged configure is lost: the capacity is %s", capacity)
	}
}

package state

import (
	"reflect"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

func TestATypedRecordGivesTheEventsOfItsJSON(t *testing.T) {
	for seed := range uint64(10) {
		typed, marshalled := newMachine(t, 0, 1), newMachine(t, 0, 1)
		var got, want recorder
		for _, message := range anyLog(seed, 400) {
			record, problem := event.Decode(&message, level.Newest)
			if problem != nil || record.Kind.IsOwn() {
				continue
			}
			value := string(record.AppendJSON(nil))
			again, problem := event.Decode(&event.Message{Key: record.Tenant, Value: value}, level.Newest)
			if problem != nil || !reflect.DeepEqual(again, record) {
				t.Fatalf("%+v is written as %s, and read as %+v, %v", record, value, again, problem)
			}
			typed.ApplyRecord(&record, &got)
			if err := marshalled.Apply(&event.Message{Offset: -1, Key: record.Tenant, Value: value}, &want); err != nil {
				t.Fatal(err)
			}
		}
		if len(got.events) < 300 || !reflect.DeepEqual(got.events, want.events) {
			t.Fatalf("seed %d: %d events of typed records differ from %d of their JSON", seed, len(got.events), len(want.events))
		}
	}
}

func TestABadTypedRecordIsRejected(t *testing.T) {
	for want, spoil := range map[string]func(*event.Record){
		"kind":                func(r *event.Record) { r.Kind = event.KindTick },
		"tenant is missing":   func(r *event.Record) { r.Tenant = "" },
		"item_id is missing":  func(r *event.Record) { r.ItemID = "" },
		"item_id is over":     func(r *event.Record) { r.ItemID = strings.Repeat("x", event.MaxNameBytes+1) },
		"group has a control": func(r *event.Record) { r.Group = "a\n" },
		"size":                func(r *event.Record) { r.Size = 0 },
		"volume":              func(r *event.Record) { r.Volume = -1 },
		"meta":                func(r *event.Record) { r.Meta = "{" },
		"bin_id":              func(r *event.Record) { r.Kind = event.KindClose },
		"width is missing":    func(r *event.Record) { r.Box.Width = 0 },
		"height":              func(r *event.Record) { r.Box.Height = -1 },
		"max_load":            func(r *event.Record) { r.Box.MaxLoad = new(event.MaxQuantity + 1) },
	} {
		m, out := newMachine(t, 0, 1), recorder{}
		m.send(&out, `{"type":"configure","settings":{"algorithm":"3d","max_open_bins":1,"length":1,"width":1,"height":1}}`)
		record := event.Record{Kind: event.KindItem, Tenant: "acme", ItemID: "a", Size: 1, Box: event.Box{Sides: event.Sides{Length: 1, Width: 1, Height: 1}}}
		spoil(&record)
		m.ApplyRecord(&record, &out)
		if got := briefs(out.events); len(got) != 1 || !strings.HasPrefix(got[0], "rejected") || !strings.Contains(got[0], want) {
			t.Errorf("got %q, want a rejection with %q", got, want)
		}
	}
}

package state

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/internal/level"
)

// sampleOf returns a snapshot that fills every part of today's format, and the messages that follow it.
func sampleOf(t *testing.T, reset bool) (snapshot, following []byte) {
	log := anyLog(7, 800)
	for i, settings := range []string{
		`"algorithm":"vector","max_volume":1.7,"bin_types":[{"name":"whole","cost":3},{"name":"small","cost":1.5,"capacity":0.5}]`,
		`"algorithm":"3d","max_volume":"off","max_open_bins":2,"max_items":50,"capacity":2.5,"length":0.4,"width":0.3,"height":1,"min_support":50`,
		`"algorithm":"best-fit","capacity":1,"max_volume":2.7`,
	} {
		tenant := []string{"acme", "bolt", "cole"}[i]
		log = slices.Concat(log[:520], slices.DeleteFunc(log[520:], func(m event.Message) bool { return m.Key == tenant && strings.Contains(m.Value, "configure") }))
		log[510+i] = event.Message{Key: tenant, Value: `{"type":"configure","settings":{` + settings + `}}`}
	}
	for i, at := range []int{301, 601, 618, 641} { // the third is cut short by the reset, and the last repeats the first
		log[at] = event.Message{Key: "dock", Value: strings.Replace(cutOrders[1], `"A"`, fmt.Sprint(i%3), 1), Time: 1}
	}
	log[201] = event.Message{Key: "dock", Value: cutOrders[0]}
	log[605] = event.Message{Key: "acme", Value: `{"type":"flush","group":"a"}`, Headers: []event.Header{{Key: event.AcknowledgeHeader, Value: "true"}}}
	for i := range len(log) / 4 {
		log[4*i].Headers = []event.Header{{Key: forwardHeader, Value: fmt.Sprint("pipe 3 ", i, " 1")}}
	}
	m := newMachine(t, 0, 1)
	for _, message := range log[:600] {
		m.feed(counter{}, message)
	}
	if reset {
		ahead, published := *m, recorder{}
		ahead.restart()
		var input []*event.Message
		for _, message := range log[600:620] {
			message.Offset = ahead.next
			input = append(input, &message)
			ahead.feed(&published, message)
		}
		lastOrder := slices.IndexFunc(published.events, func(e event.Event) bool {
			p, isPlacement := e.(*event.Placement)
			return isPlacement && p.OrderID == "2"
		})
		m.Reset(slices.Values(published.events[:lastOrder+2]))
		m.FinishOrders(slices.Values(input))
		m.Skip(5)
	}
	following, err := json.Marshal(log[600:660])
	if err != nil {
		t.Fatal(err)
	}
	return m.AppendSnapshot(nil), following
}

// TestEveryStoredVersionOpens must pass on these very files in every release: -update leaves them alone.
func TestEveryStoredVersionOpens(t *testing.T) {
	for _, name := range []string{"snapshot-v1", "snapshot-v1-reset", "snapshot-v2", "snapshot-v2-reset", "snapshot-v3", "snapshot-v3-reset"} {
		version, reset := strings.CutSuffix(name, "-reset")
		snapshot, following := sampleOf(t, reset)
		s, err := Restore(sample(t, name+".bin", snapshot))
		var log []event.Message
		if err = errors.Join(err, json.Unmarshal(sample(t, version+"-input.json", following), &log)); err != nil {
			t.Fatal(err)
		}
		m, out := machine{State: s, tb: t, next: 600}, recorder{}
		for _, message := range log {
			m.feed(&out, message)
		}
		var got []byte
		for _, e := range out.events {
			got = append(e.AppendJSON(got), '\n')
		}
		if !bytes.Equal(got, sample(t, name+".jsonl", got)) {
			t.Errorf("%s goes on with other events than it did:\n%s", name, got)
		}
	}
}

func TestAPackerFromALaterReleaseIsNewerAndNotDamage(t *testing.T) {
	for _, settings := range []string{`{}`, `{"algorithm":"vector","max_volume":1}`, `{"algorithm":"3d","max_open_bins":1,"length":1,"width":1,"height":1}`} {
		m := newMachine(t, 0, 1)
		m.send(counter{}, `{"type":"configure","settings":%s}`, settings)
		m.send(counter{}, `{"item_id":"a","size":0.5,"volume":0.5,"length":1,"width":1,"height":0.5}`)
		packed, snapshot := must(m.byName["acme"].groups.find("").packer.AppendBinary(nil)), m.AppendSnapshot(nil)
		snapshot[bytes.LastIndex(snapshot, packed)] = 99
		if _, err := Restore(snapshot); !errors.Is(err, ErrNewer) {
			t.Errorf("%s: %v", settings, err)
		}
	}
}

// sample reads a file of testdata. With -update, it first writes one that is missing.
func sample(t *testing.T, name string, current []byte) []byte {
	data, err := os.ReadFile("testdata/" + name)
	if errors.Is(err, os.ErrNotExist) && *update {
		data, err = current, os.WriteFile("testdata/"+name, current, 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRestoreRefusesALaterVersionAndAPart(t *testing.T) {
	if _, err := Restore([]byte{level.Newest + 1}); !errors.Is(err, ErrNewer) {
		t.Errorf("a later version: %v", err)
	}
	whole := sample(t, "snapshot-v1.bin", nil)
	for length := 0; length < len(whole); length += 7 {
		if _, err := Restore(whole[:length]); err == nil || errors.Is(err, ErrNewer) {
			t.Fatalf("the first %d bytes: %v", length, err)
		}
	}
}

func TestRestoreRefusesAStateThatContradictsItself(t *testing.T) {
	line := func(size, volume event.Quantity) event.BinItem {
		return event.BinItem{ItemID: "x", Size: size, Volume: volume}
	}
	holding := func(items ...event.BinItem) func(*State) {
		return func(s *State) { s.setItems(s.tenants[0], s.tenants[0].bins.oldest(), items) }
	}
	aged := func(older, newer event.Time) func(*State) {
		return func(s *State) {
			bins := &s.tenants[0].bins
			bins.oldest().agedFrom, bins.newest().agedFrom = older, newer
		}
	}
	stores := func(change func(*event.Settings)) func(*State) {
		return func(s *State) {
			r := s.tenants[0].rules
			change(&r.Settings)
			r.stored = codec.AppendSettings(nil, &r.Settings)
		}
	}
	const half = event.Unit / 2
	for _, c := range []struct {
		damage func(*State)
		want   string
	}{
		{holding(line(0, 1)), "does not fit"},
		{holding(line(half, 1), line(half+1, 1)), "does not fit"},
		{holding(line(1, half), line(1, half+1)), "does not fit"},
		{holding(line(half, 1), line(half, 1)), "its packer disagree"},
		{func(s *State) {
			stores(func(settings *event.Settings) { settings.MaxItems = 1 })(s)
			holding(line(1, 1), line(1, 1))(s)
		}, "does not fit"},
		{func(s *State) {
			groups := &s.tenants[0].groups
			groups.find("other").packer = groups.find("").packer
		}, "id is wrong"},
		{holding(), "items and room disagree"},
		{func(s *State) { s.tenants[0].lastBin = 0 }, "id is wrong"},
		{func(s *State) { s.tenants[0].bins.oldest().bytes = 1 }, "cut short"},
		{func(s *State) {
			for i := range maxGroups + maxIdle - 1 {
				s.tenants[0].groups.add(&group{name: fmt.Sprint(i), packer: must(s.tenants[0].rules.packers.New())})
			}
		}, "too many groups"},
		{stores(func(settings *event.Settings) { settings.MinRoom = event.Unit }), "min_room"},
		{aged(0, 5), "ages are out of order"},
		{aged(6, 5), "ages are out of order"},
		{func(s *State) { s.window.add(1, "y", use{bin: 1}, 10) }, "duplicate window is damaged"},
	} {
		m := newMachine(t, 0, 1)
		m.send(counter{}, `{"type":"configure","settings":{"max_volume":1}}`)
		m.send(counter{}, `{"item_id":"a","size":0.1,"volume":0.1}`)
		m.send(counter{}, `{"item_id":"b","size":0.1,"volume":0.1,"group":"other"}`)
		c.damage(m.State)
		if _, err := Restore(m.AppendSnapshot(nil)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	if _, err := Restore([]byte{0}); err == nil || !strings.Contains(err.Error(), "no version") {
		t.Errorf("version 0: %v", err)
	}
}

// FuzzRestore holds that whatever is restored can be packed with.
func FuzzRestore(f *testing.F) {
	for seed := range uint64(6) {
		m, log := anyStart(f, seed, 40+30*int(seed))
		for _, message := range log {
			m.feed(counter{}, message)
		}
		f.Add(m.AppendSnapshot(nil))
		m.Reset(slices.Values([]event.Event{&event.Rejected{Source: &event.Source{Offset: 3}}}))
		f.Add(m.AppendSnapshot(nil))
	}
	log := anyLog(9, 60)
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := Restore(data)
		if err != nil {
			return
		}
		m := machine{State: s, tb: t}
		for _, message := range log {
			m.feed(counter{}, message)
		}
		m.send(counter{}, `{"type":"flush"}`)
		for view := range m.Tenants(-1) {
			for _, b := range view.Bins {
				if b.Load > view.Settings.Capacity {
					t.Fatalf("%+v is over the capacity, %s", b, view.Settings.Capacity)
				}
			}
		}
	})
}

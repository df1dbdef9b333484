package state

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
)

// checkCounts holds what the state counts as it goes to a count made afresh. The limits and the ticks rely on it.
func (m *machine) checkCounts(when string) {
	var bins int64
	for _, t := range m.tenants {
		items, idle := 0, 0
		for b := range t.bins.all {
			bins, items = bins+1, items+int(b.count)
		}
		for _, g := range t.groups.sorted() {
			if g.packer.Len() == 0 {
				idle++
			}
		}
		if aging := t.rules.MaxAge > 0 && items > 0; t.openItems != items || t.groups.idle.Len() != idle || slices.Contains(m.schedule, t) != aging {
			m.tb.Fatalf("%s: %s has %d open items and %d idle groups, and is %+v", when, t.name, items, idle, t)
		}
	}
	if m.OpenBins() != bins {
		m.tb.Fatalf("%s: %d bins are open, and %d are counted", when, bins, m.OpenBins())
	}
}

// The view in Redis gets only the tenants that a message has changed, so one that is left out would stay stale.
func TestCountsAndChangedTenantsAreRightAfterEveryMessage(t *testing.T) {
	for seed := range uint64(4) {
		m, log := anyStart(t, seed, 500)
		view := map[string]Tenant{}
		update := func(since int64) {
			for tenant := range m.Tenants(since) {
				view[tenant.Name] = tenant
			}
		}
		for offset, message := range log {
			when := fmt.Sprintf("seed %d, offset %d", seed, offset)
			m.feed(counter{}, message)
			update(int64(offset))
			for tenant := range m.Tenants(-1) {
				if !reflect.DeepEqual(view[tenant.Name], tenant) {
					t.Fatalf("%s: %s has changed unmarked", when, tenant.Name)
				}
			}
			switch m.checkCounts(when); {
			case offset%100 == 99:
				m.Reset(slices.Values([]event.Event(nil)))
				m.checkCounts(when + ", after a reset")
				update(-1)
			case offset%20 == 0:
				m.restart()
			}
		}
	}
}

func TestASnapshotListsGroupsByName(t *testing.T) {
	m := newMachine(t, 0, 1)
	for i := range 50 {
		m.send(counter{}, `{"item_id":%d,"size":0.1,"group":"group-%02d"}`, i, i*7%50)
	}
	if names := regexp.MustCompile(`group-\d\d`).FindAllString(string(m.AppendSnapshot(nil)), -1); len(names) != 50 || !slices.IsSorted(names) {
		t.Errorf("the groups are %v", names)
	}
}

func TestASnapshotIsSizedOnce(t *testing.T) {
	m := newMachine(t, 0, 1)
	for i := range 3000 {
		m.send(counter{}, `{"tenant":"t%d","item_id":"parcel-%012d","size":0.6}`, i%100, i)
	}
	if data, estimate := m.AppendSnapshot(nil), m.snapshotBytes(); len(data) > estimate || estimate > len(data)*4/3 || cap(data) < estimate*9/8 {
		t.Errorf("%d bytes were estimated as %d, and got a buffer of %d", len(data), estimate, cap(data))
	}
}

func TestInASteadyStateItemsShareTheirAllocationsAndMemoryStaysBounded(t *testing.T) {
	const items = 2000
	m, out := newMachine(t, 0, 1), new(encoder)
	m.send(out, `{"item_id":"keeps the group open","size":0.9}`)
	messages := make([]event.Message, items)
	for i := range messages {
		messages[i] = event.Message{Key: "acme", Value: fmt.Sprintf(`{"item_id":"p-%d","size":0.5}`, i)}
	}
	allocations := testing.AllocsPerRun(3, func() {
		for i := range messages {
			if err := m.Apply(&messages[i], out); err != nil {
				t.Fatal(err)
			}
		}
	})
	if allocations > items/100 || m.scratch.text.Cap() > 4<<10 {
		t.Errorf("%d items take %v allocations, and leave %d bytes of text", items, allocations, m.scratch.text.Cap())
	}
	for i := range 100 {
		m.send(out, `{"item_id":%d,"size":0.9}`, i)
	}
	m.send(out, `{"type":"flush"}`)
	if bins := &m.byName["acme"].bins; cap(bins.entries) > 16 || cap(bins.manifests) > 512 {
		t.Errorf("a tenant with no open bin keeps memory for %d bins and %d bytes of manifests", cap(bins.entries), cap(bins.manifests))
	}
}

// A record's text shares its memory with the whole fetch, which an idle partition must not hold on to.
func TestAStateKeepsNoPartOfAMessage(t *testing.T) {
	m := newMachine(t, event.Home("acme", 2), 2)
	elsewhere := tenantAt(1 - m.config.Partition)
	for _, message := range []event.Message{{Key: "acme"}, {Key: "acme"}, {Key: elsewhere}} { // placed, rejected, forwarded
		message.Value, message.Headers = `{"item_id":"a","size":0.1}`, []event.Header{{Key: "traceparent", Value: "trace"}}
		m.feed(counter{}, message)
	}
	s := &m.scratch
	if kept := s.placement.ItemID + s.rejected.ItemID + s.forward.Value + s.forward.Headers[1].Value; kept != "" || m.step.message != nil {
		t.Errorf("it keeps %q and %v", kept, m.step.message)
	}
}

func TestUsageNamesTheFirstTenantWithTheMostOpenBins(t *testing.T) {
	m := newMachine(t, 0, 1)
	for i, tenant := range []string{"one", "two", "two", "also two", "also two"} {
		m.send(counter{}, `{"tenant":%q,"item_id":%d,"size":0.6}`, tenant, i)
	}
	m.send(counter{}, `{"tenant":"one","item_id":"closes its bin","size":1}`)
	m.send(counter{}, `{"tenant":"one","item_id":"joins a bin","size":0.35}`)
	m.send(counter{}, `{"type":"configure","settings":{"algorithm":"3d","length":2,"width":1,"height":1,"max_open_bins":1}}`)
	m.send(counter{}, `{"item_id":"a","size":0.1,"length":0.5,"width":1,"height":1}`)
	m.send(counter{}, `{"item_id":"b","size":0.1,"length":0.5,"width":1,"height":1}`)
	const idBytes = 7 + len("closes its bin") + len("joins a bin")
	want := Usage{
		Tenants: 4, OpenBins: 6, OpenItems: 8, Piles: 1, Boxes: 2, LargestTenant: "two", LargestOpenBins: 2,
		IDs: 9, WindowBytes: int64(idBytes + 9*(3+tailBytes) + cacheLine), // an entry has three short numbers and a tail, and the index has one bucket
	}
	for _, tenant := range m.tenants {
		want.TenantBytes += int64(tenant.bytes())
	}
	if got := m.Usage(); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

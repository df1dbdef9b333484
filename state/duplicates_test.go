package state

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
)

func TestABusyNeighbourLeavesAQuietTenantItsIds(t *testing.T) {
	m, seen := newMachine(t, 0, 1), counter{}
	m.send(seen, `{"item_id":"shipped","size":1}`)
	m.send(seen, `{"item_id":"p","size":0.1}`)
	for i := range 3 * m.config.Defaults.DedupeWindow {
		m.send(counter{}, `{"tenant":"busy","item_id":%d,"size":0.5}`, i)
	}
	m.restart()
	clear(seen)
	m.send(seen, `{"item_id":"shipped","size":1}`)
	m.send(seen, `{"item_id":"p","size":0.1}`)
	m.send(seen, `{"type":"cancel","item_id":"p"}`)
	seen.expect(t, "after the neighbour's items", counter{event.Duplicate: 2, "cancelled": 1, event.Emptied: 1})
}

func TestADuplicateNamesTheFirstRecord(t *testing.T) {
	m := newMachine(t, 0, 1)
	m.next = 41
	m.send(counter{}, `{"item_id":"p","size":0.1,"meta":{"a":1}}`)
	for value, differs := range map[string]bool{
		`{"size":"1e-1", "item_id":"p", "meta":{ "a": 1 }, "note":"x"}`: false,
		`{"item_id":"p","size":0.2,"meta":{"a":1}}`:                     true,
		`{"item_id":"p","size":0.1,"meta":{"a":2}}`:                     true,
		`{"item_id":"p","size":0.1,"meta":{"a":1},"group":"g"}`:         true,
		`{"item_id":"p","size":0.1,"meta":{"a":1},"length":1}`:          true,
	} {
		var out recorder
		m.restart()
		m.send(&out, "%s", value)
		if got := out.events[0].(*event.Rejected).First; !reflect.DeepEqual(got, &event.First{Offset: 41, Differs: differs}) {
			t.Errorf("%s gives %+v", value, got)
		}
	}
}

func TestAnOrdersIdIsApartFromItemsAndOutlastsNoBin(t *testing.T) {
	m, seen := newMachine(t, 0, 1), counter{}
	m.config.Defaults.DedupeWindow = 2
	m.send(seen, `{"item_id":"first","size":0.01}`)
	acme := m.byName["acme"]
	m.rememberOrder(acme, "A7", 5)
	m.send(seen, `{"item_id":"A7","size":0.01}`)
	m.restart()
	if first, found := m.firstOrder(m.byName["acme"], "A7"); !found || first.digest != 5 || seen[event.Duplicate] != 0 {
		t.Errorf("the order is %+v, %v, after %v", first, found, seen)
	}
	m.send(seen, `{"item_id":"b","size":0.01}`)
	if _, found := m.firstOrder(m.byName["acme"], "A7"); found {
		t.Error("the order's id outlasts the window, as if it were in the open bin 1")
	}
}

// TestIdsCountAsUsedAsTheManualSays sends for tenants of very unequal rates, who arrive one by one.
func TestIdsCountAsUsedAsTheManualSays(t *testing.T) {
	const limit, steps = 200, 6000
	for seed := range uint64(4) {
		r := rand.New(rand.NewPCG(seed, 1))
		m := newMachine(t, 0, 1)
		m.config.Defaults.DedupeWindow = limit
		var all [][2]string // each placement's tenant and id; the id is "" once cancelled
		for step := range steps {
			tenant := fmt.Sprint("t", r.IntN(1+r.IntN(1+r.IntN(1+step/300))))
			switch n := r.IntN(300); {
			case n == 0:
				m.send(counter{}, `{"type":"flush","tenant":%q}`, tenant)
			case n < 20 && len(all) > 0:
				seen, earlier := counter{}, &all[r.IntN(len(all))]
				m.send(seen, `{"type":"cancel","tenant":%q,"item_id":%q}`, earlier[0], earlier[1])
				if seen["cancelled"] == 1 {
					checkUnused(t, m, *earlier)
					earlier[1] = ""
				}
			default:
				m.send(counter{}, `{"tenant":%q,"item_id":"%d","size":0.%02d}`, tenant, step, 1+r.IntN(99))
				all = append(all, [2]string{tenant, fmt.Sprint(step)})
			}
			if step%97 == 0 {
				m.restart()
				checkUsed(t, m, all, limit)
			}
		}
	}
}

func checkUnused(t *testing.T, m *machine, cancelled [2]string) {
	if _, found := m.firstUse(m.byName[cancelled[0]], cancelled[1]); found {
		t.Fatalf("%q counts as used after its cancel", cancelled)
	}
}

func checkUsed(t *testing.T, m *machine, all [][2]string, limit int) {
	open := map[[2]string]bool{}
	for view := range m.Tenants(-1) {
		for _, b := range view.Bins {
			for _, item := range b.Items {
				open[[2]string{view.Name, item.ItemID}] = true
			}
		}
	}
	share, newer, used := max(limit/(2*len(m.tenants)), 10), map[string]int{}, 0
	for i, placed := range slices.Backward(all) {
		_, found := m.firstUse(m.byName[placed[0]], placed[1])
		promised := open[placed] || i >= len(all)-limit || newer[placed[0]] < share
		if promised && !found && placed[1] != "" {
			t.Fatalf("%q, number %d of %d, is forgotten", placed, i, len(all))
		}
		newer[placed[0]]++
		if found && !open[placed] {
			used++
		}
	}
	if most := 2*limit + 10*len(m.tenants); used > most {
		t.Fatalf("%d ids are kept, over the bound of %d", used, most)
	}
}

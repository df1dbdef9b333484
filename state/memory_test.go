package state

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

func heapBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// A growth is one way for a tenant to take memory.
type growth struct {
	name, settings string
	groups, items  int                              // items in each group
	fields         func(r *rand.Rand, i int) string // of a group's i-th item
	then           func(m *machine, g growth)       // if set, what follows the items
}

func anySize(least, most float64) func(*rand.Rand, int) string {
	return func(r *rand.Rand, _ int) string {
		return fmt.Sprintf(`"size":%.6f,"volume":%.6f`, least+r.Float64()*(most-least), least+r.Float64()*(most-least))
	}
}

func anyBox(least, most int) func(*rand.Rand, int) string {
	return func(r *rand.Rand, _ int) string {
		side := func() int { return least + r.IntN(most-least) }
		return fmt.Sprintf(`"size":0.0001,"length":%d,"width":%d,"height":%d`, side(), side(), side())
	}
}

// crossedRods lie in layers of 40, each on all those of the layer below.
func crossedRods(_ *rand.Rand, i int) string {
	return `"size":0.0001,"height":10,` + [...]string{`"length":1200,"width":30`, `"length":30,"width":1200`}[i/40%2]
}

func flushAll(m *machine, _ growth) { m.send(counter{}, `{"type":"flush"}`) }

// closeAllBut closes every bin but each n-th.
func closeAllBut(n int) func(*machine, growth) {
	return func(m *machine, _ growth) {
		for id := range int(m.tenants[0].lastBin) {
			if id%n != 0 {
				m.send(counter{}, `{"type":"close","bin_id":%d}`, id+1)
			}
		}
	}
}

func cancelAllButTheFirst(m *machine, g growth) {
	for n := g.groups*g.items - 1; n >= 0; n-- {
		if n%g.items != 0 {
			m.send(counter{}, `{"type":"cancel","item_id":"%0128d"}`, n)
		}
	}
}

const pallets = `"algorithm":"3d","length":1200,"width":1200,"height":1200,"max_open_bins":64`

var growths = []growth{
	{"one-item bins", `"max_open_bins":0`, 1, 20_000, anySize(0.6, 0.9), nil},
	{"crowded bins", `"max_open_bins":0`, 10, 2000, anySize(0.0001, 0.0002), nil},
	{"one-item groups", `"classes":100`, 5000, 1, anySize(0.1, 0.9), nil},
	{"many classes", `"classes":100`, 100, 120, anySize(0.001, 0.9), nil},
	{"hm after a burst", `"classes":100,"max_volume":3,"max_open_bins":0`, 40, 1000, anySize(0.6, 0.9), closeAllBut(1000)},
	{"adaptive", `"algorithm":"adaptive"`, 200, 40, anySize(0.01, 0.99), nil},
	{"idle adaptive", `"algorithm":"adaptive"`, 200, 40, anySize(0.01, 0.99), flushAll},
	{"vector", `"algorithm":"vector","max_volume":1`, 200, 70, anySize(0.001, 0.1), nil},
	{"idle vector", `"algorithm":"vector","max_volume":1`, 100, 300, anySize(0.001, 0.1), flushAll},
	{"vector's bins", `"algorithm":"vector","max_volume":1,"max_open_bins":0`, 1, 10_000, anySize(0.6, 0.9), nil},
	{"vector after a burst", `"algorithm":"vector","max_volume":1,"max_open_bins":0`, 40, 1000, anySize(0.6, 0.9), closeAllBut(1000)},
	{"cartons", pallets, 60, 30, anyBox(150, 450), nil},
	{"idle 3d", pallets, 100, 30, anyBox(900, 1000), flushAll},
	{"64 piles", pallets, 50, 64, anyBox(900, 1000), nil},
	{"1,000 boxes", pallets, 1, 1000, anyBox(40, 90), nil},
	{"crossed rods", pallets + `,"rotation":"none"`, 3, 300, crossedRods, nil},
	{"piles after cancels", pallets, 20, 100, anyBox(100, 200), cancelAllButTheFirst},
}

func TestTheCountOfBytesIsCloseToTheHeap(t *testing.T) {
	for _, g := range growths {
		m, r, out := newMachine(t, 0, 1), rand.New(rand.NewPCG(1, 2)), counter{}
		m.config.Defaults.DedupeWindow = 10
		m.send(out, `{"type":"configure","settings":{%s}}`, g.settings)
		for n := range g.groups * g.items {
			m.send(out, `{"item_id":"%0128d","group":"%d",%s}`, n, n/g.items, g.fields(r, n%g.items))
		}
		if out[""] != g.groups*g.items {
			t.Fatalf("%s: %v", g.name, out)
		}
		if g.then != nil {
			g.then(m, g)
		}
		kept := m.tenants[0]
		counted := kept.bytes()
		m.restart()
		if restored := m.tenants[0].bytes(); restored != counted {
			t.Errorf("%s: %d bytes are counted, but %d after a restore", g.name, counted, restored)
		}
		m.State = nil
		with := heapBytes()
		*kept = tenant{}
		heap := with - heapBytes()
		runtime.KeepAlive(kept)
		const slack = 64 << 10 // lists that a tenant has once
		if heap > counted*3/2+slack || heap < counted/3 {
			t.Errorf("%s: %d bytes are counted, and the heap has %d", g.name, counted, heap)
		}
	}
}

func TestTheLimitOnBytes(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	m.send(out, `{"type":"configure","settings":{"max_open_bins":0}}`)
	for n := 0; out[event.OpenLimit] == 0; n++ {
		m.send(out, `{"item_id":"%0128d","group":"%0128d","size":0.6}`, n, 0)
	}
	if open := m.OpenBins(); open != 453_430 || m.tenants[0].bins.oldest().id != 2 {
		t.Errorf("%d bins are open, from bin %d", open, m.tenants[0].bins.oldest().id)
	}
}

func TestIdleGroupsMakeWayBeforeBins(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	m.send(out, `{"type":"configure","settings":{"algorithm":"adaptive"}}`)
	for n := range 10 {
		m.send(out, `{"item_id":"idle-%d","group":"%d","size":1}`, n, n)
	}
	acme := m.tenants[0]
	m.maxTenantBytes = acme.bytes()
	for n := 0; out[event.OpenLimit] == 0; n++ {
		m.send(out, `{"item_id":%d,"size":0.600001}`, n)
		if acme.bytes() > m.maxTenantBytes || acme.groups.find("0") != nil {
			t.Fatalf("item %d leaves %d bytes of %d, in %d groups", n, acme.bytes(), m.maxTenantBytes, acme.groups.count())
		}
	}
	if acme.groups.idle.Len() > 0 {
		t.Errorf("a bin closed beside %d idle groups", acme.groups.idle.Len())
	}
}

func TestATenantThatAnUpgradeFindsAboveTheLimitOnlyStopsGrowing(t *testing.T) {
	m, out := newMachineAt(t, level.TenantBytes-1, 0, 1), counter{}
	m.maxTenantBytes = 10_000
	for n := range 500 {
		m.send(out, `{"item_id":%d,"size":0.6}`, 1000+n)
	}
	m.send(out, "%s", m.UpgradeRecord())
	out.expect(t, "up to the upgrade", counter{"": 500})
	for n := range 10 {
		m.send(out, `{"item_id":%d,"size":0.6}`, 2000+n)
	}
	out.expect(t, "after it", counter{"": 10, event.OpenLimit: 10})
}

func TestIDsOfClosedBinsDoNotPileUp(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	m.send(out, `{"type":"configure","settings":{"max_open_bins":0}}`)
	for n := range 30_000 {
		m.send(out, `{"item_id":%d,"size":0.0001}`, n)
	}
	for n := range 60_000 {
		m.send(out, `{"item_id":"%0128d","size":0.6,"group":"passing"}`, n)
	}
	m.send(out, `{"type":"flush","group":"passing"}`)
	if acme := m.tenants[0]; acme.older.open.bytes() > 2*acme.bytes() {
		t.Errorf("ids take %d bytes, and the tenant is counted as %d", acme.older.open.bytes(), acme.bytes())
	}
}

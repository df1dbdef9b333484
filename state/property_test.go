package state

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// anyRecord draws a record for the tenant, among them every kind and some bad ones.
func anyRecord(r *rand.Rand, tenant string) event.Message {
	value := fmt.Sprintf(`{"item_id":%d,"size":%.2f,"volume":%.1f,"group":%q}`, r.IntN(600), r.Float64()*1.02, r.Float64(), pick(r, "", "", "a", "b"))
	switch r.IntN(60) {
	case 0:
		value = fmt.Sprintf(`{"type":"flush","group":%q}`, pick(r, "", "a"))
	case 1:
		value = fmt.Sprintf(`{"type":"close","bin_id":%d}`, r.IntN(60))
	case 2:
		value = pick(r, "", "\x00\x01", `{"size":1}`, `{"type":"configure","settings":null}`)
	case 3, 4, 5:
		value = `{"type":"configure","settings":{` + pick(r,
			`"algorithm":"rhm"`, `"algorithm":"best-fit"`, `"algorithm":"adaptive"`, `"algorithm":"hm","classes":2`, `"capacity":2.5`,
			`"max_open_bins":4`, `"max_open_bins":0`, `"max_items":2`, `"max_items":50`, `"min_room":0.1`, `"min_room":0`,
			`"max_age":"20ms"`, `"max_age":"200ms"`, `"max_age":"off"`, `"max_volume":1.5`, `"max_volume":"off"`) + `}}`
	}
	return event.Message{Key: tenant, Value: value, Time: event.Time(r.Int64N(2e12))}
}

// anyNewerRecord is anyRecord with what level 2 adds. It draws from few ids, so that many cancels find their item.
func anyNewerRecord(r *rand.Rand, tenant string) event.Message {
	m := anyRecord(r, tenant)
	switch n := r.IntN(100); {
	case n < 20:
		m.Value = fmt.Sprintf(`{"type":"cancel","item_id":%d,"bin_id":%s}`, r.IntN(60), pick(r, "null", "null", "null", fmt.Sprint(1+r.IntN(30))))
	case n < 23:
		m.Value = `{"type":"configure","settings":{` + pick(r,
			`"algorithm":"vector","max_volume":1.7`, `"max_volume":2.999999,"capacity":1.000001`, `"max_volume":"off"`,
			`"algorithm":"3d","max_volume":"off","max_open_bins":2,"capacity":2.5,"length":0.4,"width":0.3,"height":1`,
			`"rotation":"any"`, `"balance":false,"min_support":0`, `"bin_types":"none"`,
			`"bin_types":[{"name":"whole","cost":3},{"name":"small","cost":1.5,"capacity":0.5,"max_volume":1,"height":0.3}]`) + `}}`
	case strings.HasPrefix(m.Value, `{"item_id"`):
		m.Value = fmt.Sprintf(`{"item_id":%d,"size":%.2f,"volume":%.1f,"group":%q,"length":0.%d,"width":0.%d,"height":0.%d}`,
			r.IntN(60)+pick(r, 0, 0, 100*r.IntN(50)), r.Float64()*pick(r, 0.3, 1.02), r.Float64(), pick(r, "", "", "", "a"), 1+r.IntN(4), 1+r.IntN(3), 1+r.IntN(3))
	}
	return m
}

// anyStart returns a new machine and its log. For odd seeds it is at an older level, and the log has an upgrade in its first half.
func anyStart(tb testing.TB, seed uint64, length int) (*machine, []event.Message) {
	log := anyLog(seed, length)
	if seed%2 == 0 {
		return newMachine(tb, 0, 1), log
	}
	m := newMachineAt(tb, level.First+int(seed/2)%(level.Newest-1), 0, 1)
	return m, slices.Insert(log, int(seed*37)%(length/2), event.Message{Value: string(m.UpgradeRecord())})
}

// anyLog draws the messages of three tenants, with ticks between them.
func anyLog(seed uint64, length int) []event.Message {
	r := rand.New(rand.NewPCG(seed, 0))
	var log []event.Message
	for ticks := 0; len(log) < length; {
		if log = append(log, anyNewerRecord(r, pick(r, "acme", "acme", "bolt", "cole"))); r.IntN(20) == 0 {
			ticks++
			log = append(log, event.Message{Time: 1, Value: fmt.Sprintf(`{"type":"tick","pipeline":"pipe","at":%d,"number":%d}`, len(log)+r.IntN(30), ticks)})
		}
	}
	return log
}

func TestARestoreAtAnyPointChangesNothing(t *testing.T) {
	for seed := range uint64(30) {
		straight, log := anyStart(t, seed, 500)
		restarted, _ := anyStart(t, seed, 500)
		var want, got recorder
		for i, message := range log {
			straight.feed(&want, message)
			if restarted.feed(&got, message); i%(1+int(seed)/3) == 0 {
				restarted.restart()
			}
			for n, tenant := range straight.tenants {
				if counted, restored := tenant.bytes(), restarted.tenants[n].bytes(); counted != restored {
					t.Fatalf("seed %d, message %d: %d bytes are counted, but %d after a restore", seed, i, counted, restored)
				}
			}
		}
		if !reflect.DeepEqual(got.events, want.events) || !bytes.Equal(restarted.AppendSnapshot(nil), straight.AppendSnapshot(nil)) {
			t.Fatalf("seed %d: the events or the last snapshot differ", seed)
		}
		if !reflect.DeepEqual(slices.Collect(restarted.Tenants(-1)), slices.Collect(straight.Tenants(-1))) {
			t.Fatalf("seed %d: the views differ", seed)
		}
	}
}

func TestOtherTenantsChangeNothing(t *testing.T) {
	for seed := range uint64(10) {
		together, log := anyStart(t, seed, 500)
		alone, _ := anyStart(t, seed, 500)
		var all, want recorder
		for _, message := range log {
			if together.feed(&all, message); message.Key == "acme" || message.Key == "" {
				alone.next = together.next - 1
				alone.feed(&want, message)
			}
		}
		if got := slices.DeleteFunc(all.events, func(e event.Event) bool { return e.Key() != "acme" }); !reflect.DeepEqual(got, want.events) {
			t.Fatalf("seed %d: acme's events depend on the other tenants", seed)
		}
	}
}

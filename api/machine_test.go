package api_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/state"
)

const now event.Time = 1_797_845_400_000

// machine is a real state machine, and what it has emitted.
type machine struct {
	*state.State

	t      *testing.T
	offset int64
	events []string

	// Both are optional.
	listener    partition.Listener
	afterRecord func(tenant string)
}

func newMachine(t *testing.T) *machine {
	t.Helper()
	s, err := state.New(state.Config{Pipeline: "p", Partitions: 1, Defaults: state.Defaults{Settings: event.DefaultSettings(), DedupeWindow: 1000}})
	must(t, err)
	return &machine{State: s, t: t}
}

func (m *machine) Emit(e event.Event) {
	m.events = append(m.events, string(e.AppendJSON(nil)))
	if m.listener != nil {
		m.listener.Emitted(e)
	}
}

func (*machine) Forward(int32, *event.Message) {}

var asking = []event.Header{{Key: event.AcknowledgeHeader, Value: "yes"}}

func (m *machine) send(tenant string, records ...string) {
	m.t.Helper()
	for _, record := range records {
		m.offset++
		must(m.t, m.Apply(&event.Message{Offset: m.offset, Time: now, Key: tenant, Value: record, Headers: asking}, m))
		if m.afterRecord != nil {
			m.afterRecord(tenant)
		}
	}
}

// everySetting returns settings for each algorithm and each rotation, with no setting left out.
func everySetting(t *testing.T) (all []event.Settings) {
	t.Helper()
	kinds := map[string]string{"any": "carton", "none": "vehicle", "upright": "pallet"}
	for _, name := range event.AlgorithmNames() {
		for _, rotation := range []string{"any", "none", "upright"} {
			settings := event.DefaultSettings()
			must(t, json.Unmarshal([]byte(`{"capacity":30,"max_volume":2,"max_open_bins":40,"max_items":5,"algorithm":"`+name+`",
				"bin_types":[{"name":"whole","cost":10},{"name":"half","cost":6,"capacity":15,"max_volume":1,"length":1,"width":2,"height":1,
				"count":9,"tare":1,"outer_length":2,"outer_width":3,"outer_height":2}],
				"bin_kind":"`+kinds[rotation]+`","tilt":5,"padding":0.1,"rates":[{"up_to":40,"cost":5}],"dim_divisor":5,
				"length":2,"width":2,"height":2,"rotation":"`+rotation+`","min_support":80,"tolerance":0.1,"balance":false}`), &settings))
			if algorithm.Named(name).Spatial {
				settings.MaxVolume = 0
			} else if rotation != "any" {
				continue
			}
			all = append(all, settings)
		}
	}
	return all
}

// pack gives each of everySetting a tenant, the first of which is "hm". Each cancels an item, and is left with open bins.
func (m *machine) pack() {
	random := rand.New(rand.NewPCG(1, 1))
	for _, settings := range everySetting(m.t) {
		tenant := strings.TrimSuffix(settings.Algorithm+"-"+settings.Rotation.String(), "-any")
		text, err := json.Marshal(settings)
		must(m.t, err)
		m.send(tenant, `{"type":"configure","settings":`+string(text)+`}`)
		const item = `{"item_id":%d,"size":%.2f,"volume":0.01,"length":1,"width":1,"height":1,"group":"<berlin>","meta":{"order":"A7"}}`
		for i := range 300 {
			m.send(tenant, fmt.Sprintf(item, i, 0.01+29*random.Float64()))
		}
		m.send(tenant, `{"type":"cancel","item_id":299}`)
	}
}

const configure3d = `{"type":"configure","settings":{"algorithm":"3d","capacity":10,"max_open_bins":1,"length":1,"width":1,"height":3}}`

// giveEveryReason closes a bin and rejects a record for each reason that there is. It ends with a reset.
func (m *machine) giveEveryReason() {
	m.send("acme", `{"item_id":"a","size":1}`, `{"item_id":"a","size":0.5}`, `{"item_id":"b","size":2}`, `{"item_id":"b","size":1e13}`,
		`{"item_id":"b"}`, "\xff", `{"item_id":"b","size":0.6}`, `{"type":"close","bin_id":2}`, `{"type":"close","bin_id":2}`,
		`{"type":"cancel","item_id":"b"}`, `{"type":"cancel","item_id":"c"}`, `{"item_id":"c","size":0.1}`, `{"type":"cancel","item_id":"c"}`,
		`{"type":"configure","settings":{"max_age":"1s","max_items":2}}`, `{"item_id":"c","size":0.1}`, `{"item_id":"d","size":0.1}`, `{"item_id":"e","size":0.1}`)
	const cube = `{"item_id":%q,"size":%d,"length":1,"width":1,"height":1}`
	m.send("pallets", configure3d, fmt.Sprintf(cube, "under", 1), fmt.Sprintf(cube, "over", 1), `{"type":"cancel","item_id":"under"}`, fmt.Sprintf(cube, "heavy", 9))
	m.send("", "", `{"item_id":"a","size":1}`, `{"tenant":"`+strings.Repeat("x", 129)+`"}`, string(m.TickRecord(now)))
	m.send("", string(m.TickRecord(now+5000)))
	const order = `{"type":"order","order_id":7,"meta":1,"settings":{"bin_types":[{"name":"only","cost":1,"count":1}]},"items":[{"item_id":"a","size":1,"quantity":2}]}`
	m.send("shop", order, order)
	m.send("turned", configure3d, `{"type":"configure","settings":{"width":2,"rotation":"none","bin_types":[{"name":"a","cost":1,"length":2,"width":1}]}}`,
		`{"item_id":"a","size":10,"length":1,"width":2,"height":1}`)
	m.send("hm", `{"type":"flush"}`)
	m.send("rhm", `{"type":"configure","settings":null}`)
	m.Reset(slices.Values([]event.Event{&event.Placement{Tenant: "shop", Seq: 9, OrderID: "cut", ItemID: "a", BinID: 9, Source: &event.Source{Partition: 1}}}))
	m.send("pallets", `{"type":"flush"}`)
	admitting := m.Config().Defaults
	admitting.ConfiguredOnly = true
	m.send("", string(m.DefaultsRecord(admitting)))
	m.send("misspelt", `{"item_id":"a","size":1}`)
}

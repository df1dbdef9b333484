package api_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/state"
)

// messages returns the schemas of what asyncapi.yaml says is on each topic.
func messages(t *testing.T) map[string][]schema {
	t.Helper()
	type reference struct {
		To string `yaml:"$ref"`
	}
	var document struct {
		Channels map[string]struct {
			Address  string
			Messages map[string]reference
		}
		Components struct {
			Messages map[string]struct{ Payload reference }
		}
	}
	readYAML(t, "asyncapi.yaml", &document)
	schemas := map[string][]schema{}
	for _, channel := range document.Channels {
		for _, message := range channel.Messages {
			payload := document.Components.Messages[strings.TrimPrefix(message.To, "#/components/messages/")].Payload
			schemas[channel.Address] = append(schemas[channel.Address], compile(t, payload.To))
		}
	}
	return schemas
}

var topics = config.TopicsFor("stowage")

// ofType returns the one of a topic's schemas that describes records or events of that type.
func ofType(t *testing.T, schemas []schema, name string) schema {
	t.Helper()
	i := slices.IndexFunc(schemas, func(s schema) bool { return s.Properties["type"].Validate(name) == nil })
	if i < 0 {
		t.Fatalf("asyncapi.yaml has no message of type %s on its topic", name)
	}
	return schemas[i]
}

func TestEventsAreAsDescribed(t *testing.T) {
	m := newMachine(t)
	m.pack()
	m.giveEveryReason()
	must(t, m.Apply(&event.Message{Offset: -1, Key: "as in stowage pack", Value: `{"item_id":"a","size":1}`}, m))

	schemas := messages(t)
	topicOf := map[string]string{
		"placement": topics.Placements, "cancelled": topics.Placements, "acknowledged": topics.Placements, "order_packed": topics.Placements,
		"bin_closed": topics.BinsClosed, "rejected": topics.Rejected,
	}
	for _, text := range m.events {
		var head struct{ Type string }
		must(t, json.Unmarshal([]byte(text), &head))
		ofType(t, schemas[topicOf[head.Type]], head.Type).check(t, text)
	}
	for _, topic := range topics.Outputs() {
		for _, s := range schemas[topic] {
			s.wantExact(t)
		}
	}
}

func TestTheConsumersOwnRecordsAreAsDescribed(t *testing.T) {
	m := newMachine(t)
	tick := compile(t, "schemas/tick.json")
	tick.check(t, string(m.TickRecord(now)))
	tick.wantExact(t)

	record := compile(t, "schemas/defaults.json")
	for _, settings := range everySetting(t) {
		record.check(t, string(m.DefaultsRecord(state.Defaults{Settings: settings, ConfiguredOnly: true})))
	}
	record.check(t, string(m.UpgradeRecord()))
	if first := `{"type":"defaults","pipeline":"p","rules":1}`; record.accepts(t, first) == nil {
		t.Errorf("%s fits the schema, though it has no settings and raises no level", first)
	}
	record.wantExact(t)
}

// Values to try in the fields of records, of which some are wrong.
var (
	names      = []string{`"a"`, `""`, `"東京 <b>"`, `"a\nb"`, `"a\u0085"`, `"` + strings.Repeat("x", 128) + `"`, `"` + strings.Repeat("x", 129) + `"`, "7", "1.5", "null", "true"}
	quantities = []string{"0.5", `"0.5"`, `".5"`, `"5e-1"`, "1e-9", "0", `"0"`, `"0.0e1"`, "-1", `"-1"`, "1e13", `"1,5"`, `""`, "null", "true", "[1]"}
	booleans   = []string{"true", "false", `"true"`, `"yes"`, "1", "null"}
)

// A client that checks its records against the schemas should get the state machine's verdict.
func TestSchemasAndStateMachineAgreeOnRecords(t *testing.T) {
	records := []string{`{}`, `[]`, `{"type":"pack"}`, `{"type":"flush"}`, `{"type":"close"}`, `{"type":"cancel"}`, `{"type":"configure"}`, `{"size":1}`, `{"item_id":"a"}`}
	vary := func(format string, values ...string) {
		for _, value := range values {
			records = append(records, fmt.Sprintf(format, value))
		}
	}
	vary(`{"item_id":%s,"size":0.5}`, names...)
	vary(`{"item_id":"a","size":0.5,"tenant":%s}`, names...)
	vary(`{"item_id":"a","size":0.5,"group":%s}`, names...)
	vary(`{"type":"flush","group":%s}`, names...)
	vary(`{"item_id":"a","size":%s}`, quantities...)
	vary(`{"item_id":"a","size":0.5,"volume":%s,"meta":[1],"other":2}`, quantities...)
	vary(`{"item_id":"a","size":0.5,"type":%s}`, `"item"`, `"Item"`, "null")
	vary(`{"type":"close","bin_id":%s}`, "1", "0", "1.5", "null")
	vary(`{"item_id":"a","size":0.5,%q:"ignored"}`, "length", "width", "height", "upright", "max_load")
	vary(`{"type":"cancel","item_id":%s}`, names...)
	vary(`{"type":"cancel","item_id":"first","bin_id":%s}`, "1", "0", "1.5", "null")
	vary(`{"type":"configure","settings":%s}`, "null", "{}", "[]", `{"colour":1}`)
	for _, name := range []string{"capacity", "min_room", "max_volume", "length", "width", "height", "tolerance"} {
		vary(`{"type":"configure","settings":{"`+name+`":%s}}`, append(quantities, `"off"`)...)
	}
	vary(`{"type":"configure","settings":{"algorithm":%s}}`, `"rhm"`, `"first-fit"`, "null")
	vary(`{"type":"configure","settings":{"classes":%s}}`, "0", "1", "100", "101", "2.5", "null")
	vary(`{"type":"configure","settings":{"max_items":%s}}`, "0", "1", "3000", "3001")
	vary(`{"type":"configure","settings":{"max_open_bins":%s}}`, "-1", "0", "2147483647", "2147483648")
	vary(`{"type":"configure","settings":{"max_age":%s}}`, `"off"`, `"0"`, `"1h30m"`, `"1.5s"`, `"1d"`, `"-1s"`, `"15"`, "15", "null")
	vary(`{"type":"configure","settings":{"rotation":%s}}`, `"upright"`, `"any"`, `"none"`, `"all"`, "0", "null")
	vary(`{"type":"configure","settings":{"min_support":%s}}`, "-1", "0", "100", "101", "0.5", "null")
	vary(`{"type":"configure","settings":{"balance":%s}}`, booleans...)
	vary(`{"type":"configure","settings":{"bin_types":%s}}`, `"none"`, `"off"`, "null", "[]", "{}", "[1]", `[{"name":"a"}]`, `[{"cost":1}]`, binTypes(32), binTypes(33))
	const secondType = `{"type":"configure","settings":{"bin_types":[{"name":"whole","cost":1},{`
	vary(secondType+`"cost":1,"name":%s}]}}`, append(names, `" "`)...)
	vary(secondType+`"name":"half","cost":%s}]}}`, quantities...)
	for _, name := range []string{"capacity", "max_volume", "length", "width", "height", "colour"} {
		vary(secondType+`"name":"half","cost":1,"`+name+`":%s}]}}`, quantities...)
	}
	wantSameVerdicts(t, messages(t)[topics.Items], `{"item_id":"first","size":0.1}`, records)
}

func binTypes(count int) string {
	var types []string
	for i := range count {
		types = append(types, fmt.Sprintf(`{"name":"type %d","cost":1}`, i))
	}
	return "[" + strings.Join(types, ",") + "]"
}

func TestSchemaAndStateMachineAgreeOnItemsFor3d(t *testing.T) {
	records := []string{`{"item_id":"a","size":1}`, `{"item_id":"a","length":1,"width":1,"height":1}`}
	for field, values := range map[string][]string{"length": quantities, "width": quantities, "height": quantities, "max_load": quantities, "upright": booleans} {
		for _, value := range values {
			item := map[string]any{"item_id": "a", "size": 1, "length": 1, "width": 1, "height": 1}
			item[field] = json.RawMessage(value)
			record, err := json.Marshal(item)
			must(t, err)
			records = append(records, string(record))
		}
	}
	wantSameVerdicts(t, []schema{compile(t, "schemas/item-3d.json")}, configure3d, records)
}

// wantSameVerdicts sends each record to a new machine after the first, and fails unless it is rejected just when it
// fits no schema. A cancel of an unknown item counts as accepted, since no schema can know the items.
func wantSameVerdicts(t *testing.T, schemas []schema, first string, records []string) {
	t.Helper()
	for _, record := range records {
		m := newMachine(t)
		m.send("acme", first, record)
		last := m.events[len(m.events)-1]
		described := slices.ContainsFunc(schemas, func(s schema) bool { return s.accepts(t, record) == nil })
		if rejected := strings.HasPrefix(last, `{"type":"rejected"`) && !strings.Contains(last, `"unknown_item"`); described == rejected {
			t.Errorf("%s: fits a schema: %t; the state machine's last event: %s", record, described, last)
		}
	}
}

func TestExamplesFitTheirSchemas(t *testing.T) {
	paths, err := filepath.Glob("schemas/*.json")
	must(t, err)
	var without []string
	for _, path := range paths {
		s := compile(t, filepath.ToSlash(path))
		for _, example := range s.Examples {
			if err := s.Validate(example); err != nil {
				t.Error(err)
			}
		}
		if len(s.Examples) == 0 {
			without = append(without, filepath.Base(path))
		}
	}
	if want := []string{"common.json", "defaults.json", "tick.json"}; !slices.Equal(without, want) {
		t.Errorf("%q have no example, want only %q, which describe no record or event of a user's", without, want)
	}
}

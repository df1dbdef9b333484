package api_test

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/avro"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	translation "github.com/stowage/stowage/internal/schema"
	"github.com/stowage/stowage/test/framing"
)

var clientRecords = []string{"item.json", "item-3d.json", "order.json", "configure.json", "flush.json", "close.json", "cancel.json"}

// part returns what a path of members leads to in a JSON schema, such as "order.json definitions line".
func part(t *testing.T, path string) (found any) {
	t.Helper()
	steps := strings.Fields(path)
	must(t, json.Unmarshal([]byte(framing.Shipped(t, "schemas/"+steps[0])), &found))
	for _, step := range steps[1:] {
		found = found.(map[string]any)[step]
	}
	return found
}

func noteAvroFields(node *avro.SchemaNode, fields map[string][]string) {
	for _, field := range node.Fields {
		fields[node.Name] = append(fields[node.Name], field.Name)
		noteAvroFields(&field.Type, fields)
	}
	for _, branch := range node.Branches {
		noteAvroFields(&branch, fields)
	}
	if node.Items != nil {
		noteAvroFields(node.Items, fields)
	}
}

func TestTheAvroAndProtobufSchemasHaveTheFieldsOfTheJSON(t *testing.T) {
	inAvro := map[string][]string{}
	noteAvroFields(avro.MustParse(framing.Shipped(t, "record.avsc")).Root(), inAvro)
	messages := framing.ProtobufFile(t, framing.Shipped(t, "record.proto")).Messages()
	objects := map[string][]string{
		"Record": clientRecords, "Line": {"order.json definitions line"}, "Settings": {"configure.json properties settings"},
		"BinType": {"configure.json definitions binType"}, "Rate": {"configure.json definitions rate"},
	}
	if messages.Len() != len(objects) || messages.Get(0).Name() != "Record" {
		t.Fatalf("record.proto has %v", messages)
	}
	for i := range messages.Len() {
		name, fields := string(messages.Get(i).Name()), messages.Get(i).Fields()
		inJSON := map[string]any{}
		for _, path := range objects[name] {
			maps.Copy(inJSON, part(t, path+" properties").(map[string]any))
		}
		var inProtobuf []string
		for j := range fields.Len() {
			inProtobuf = append(inProtobuf, string(fields.Get(j).Name()))
		}
		want := slices.Sorted(maps.Keys(inJSON))
		for file, got := range map[string][]string{"record.avsc": inAvro[name], "record.proto": inProtobuf} {
			slices.Sort(got)
			if !slices.Equal(got, want) {
				t.Errorf("%s in %s has %q, want %q", name, file, got, want)
			}
		}
	}
}

func TestEachExampleOfARecordComesThroughAvroAndProtobuf(t *testing.T) {
	for _, format := range []struct {
		name, file string
		encode     func(tb testing.TB, id uint32, schema, value string) string
	}{{translation.Avro, "record.avsc", framing.Avro}, {translation.Protobuf, "record.proto", framing.Protobuf}} {
		text := framing.Shipped(t, format.file)
		decoder, err := translation.Compile(translation.Source{Format: format.name, Text: text})
		must(t, err)
		for _, file := range clientRecords {
			for _, want := range part(t, file+" examples").([]any) {
				example, err := json.Marshal(want)
				must(t, err)
				translated, err := decoder.Translate(format.encode(t, 1, text, string(example)))
				must(t, err)
				var got map[string]any
				must(t, json.Unmarshal([]byte(translated), &got))
				if !reflect.DeepEqual(got, want) {
					t.Errorf("%s gives %s for %s", format.file, translated, example)
				}
			}
		}
	}
}

// A serializer fills in null for what it is not given, and in JSON null settings would undo all of a tenant's and close its bins.
func TestAConfigureInAvroThatLacksItsSettingsIsRejected(t *testing.T) {
	text := framing.Shipped(t, "record.avsc")
	decoder, err := translation.Compile(translation.Source{Format: translation.Avro, Text: text})
	must(t, err)
	m := event.Message{Key: "acme", Value: framing.Avro(t, 1, text, `{"type":"configure"}`)}
	translated, err := decoder.Translate(m.Value)
	must(t, err)
	m.Translation = &event.Translation{Key: m.Key, Value: translated}
	_, problem := event.Decode(&m, level.Newest)
	if problem == nil || problem.Reason != event.Invalid || !strings.Contains(problem.Message, "in JSON") {
		t.Errorf("%s has the problem %+v", translated, problem)
	}
}

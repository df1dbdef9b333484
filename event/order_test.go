package event

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/level"
)

func FuzzAnOrdersLinesAreReadAsEncodingJSONReadsThem(f *testing.F) {
	f.Add(`[{"item_id":"mug","quantity":3,"size":0.4,"up":["height"],"priority":-1,"stop":2},{"item_id":7,"size":"1"}]`)
	f.Add("[ {\"item\\u005fid\" : \"a\\\"]}\" ,\n\"meta\" : { \"\" : [ 1 , \"}\" ] } , \"size\" : 1e0 , \"\" : null } , [ ] , true ]")
	f.Add(`[{}]`)
	f.Fuzz(func(t *testing.T, list string) {
		value := `{"type":"order","order_id":1,"items":` + list + `}`
		r, problem := Decode(&Message{Key: "acme", Value: value}, level.Newest)
		if problem == nil {
			back, problem := Decode(&Message{Key: r.Tenant, Value: string(r.AppendJSON(nil))}, level.Newest)
			if r.Check() != nil || problem != nil || !reflect.DeepEqual(back.Order, r.Order) {
				t.Fatalf("%s is written as %s: %v, %v", value, r.AppendJSON(nil), r.Check(), problem)
			}
		}
		var entries []json.RawMessage
		if list = strings.TrimSpace(list); at(list, 0) != '[' || json.Unmarshal([]byte(list), &entries) != nil {
			return
		}
		for entry := range elements(list) {
			if len(entries) == 0 || entry != string(entries[0]) {
				t.Fatalf("%s has the element %s", list, entry)
			}
			entries = entries[1:]
			var want map[string]json.RawMessage
			if entry[0] != '{' || json.Unmarshal([]byte(entry), &want) != nil || strings.ToValidUTF8(entry, "") != entry {
				continue
			}
			got := map[string]json.RawMessage{}
			for name, raw := range members(entry) {
				got[name] = json.RawMessage(raw)
			}
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("%s has the members %s", entry, got)
			}
		}
		if len(entries) > 0 {
			t.Fatalf("%s loses %s", list, entries)
		}
	})
}

func TestOnlyAnOrderMayBeLong(t *testing.T) {
	padding := strings.Repeat(" ", MaxValueBytes)
	for value, want := range map[string]Reason{
		`{"item_id":"a","size":1,"tenant":"other"}` + padding:                                                 Limit,
		`{"type":"flush"}` + padding:                                                                          Limit,
		`{"schema":{},"payload":{"type":"order","order_id":1,"items":[{"item_id":1}]}}` + padding:             "",
		`{"type":"order","order_id":1,"items":[{"item_id":"` + strings.Repeat("x", 127) + `","quantity":2}]}`: Limit,
	} {
		var got Reason
		r, problem := Decode(&Message{Key: "acme", Value: value}, level.Newest)
		if problem != nil {
			got = problem.Reason
		}
		if got != want || r.Tenant != "acme" {
			t.Errorf("%.90s gives %+v for tenant %q", value, problem, r.Tenant)
		}
	}
}

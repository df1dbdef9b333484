package event

import (
	"encoding/base64"
	"reflect"
	"strings"
	"testing"

	"github.com/segmentio/kafka-go"

	"github.com/stowage/stowage/internal/level"
)

const parcel = `{"tenant":"acme","item_id":"p-1","size":12.5}`

func TestDecodeReadsEachClientsWrapping(t *testing.T) {
	want := Record{Kind: KindItem, Tenant: "acme", ItemID: "p-1", Size: 12_500_000}
	for name, value := range map[string]string{
		"plain":               parcel,
		"spaces":              " {\r\n\t\"tenant\" : \"acme\", \"item_id\": \"p-1\", \"size\": 12.5 } \n",
		"escapes":             `{"t\u0065nant":"\u0061cme","item_id":"p\u002d1","size":"12\u002e5"}`,
		"tenant from the key": `{"type":"item","tenant":null,"item_id":"p-1","size":"12.5","group":null,"volume":null,"meta":null}`,
		"other fields":        `{"item_id":"p-1","size":1.25e1,"Size":3,"schema":1,"payload":{},"specversion":"1.0","data":{},"traceparent":"x"}`,
		"byte-order mark":     "\ufeff" + parcel,
		"schema registry":     "\x00\x00\x00\x01\xf4" + parcel,
		"connect":             `{"schema":{"type":"struct","fields":[]},"payload":` + parcel + `}`,
		"connect, no schema":  `{"schema":null,"payload":` + parcel + `}`,
		"connect, a string":   `{"schema":{"type":"string"},"payload":"{\"item_id\":\"p-1\",\"size\":12.5}"}`,
		"cloud event":         `{"specversion":"1.0","type":"com.example.parcel","id":"9","data":` + parcel + `}`,
		"cloud event, base64": `{"specversion":"1.0","type":"x","data_base64":"` + base64.StdEncoding.EncodeToString([]byte(parcel)) + `"}`,
	} {
		if got, problem := Decode(&Message{Key: "acme", Value: value}, level.Newest); problem != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %+v", name, got, problem)
		}
	}
}

func TestDecodeReadsEachField(t *testing.T) {
	for value, want := range map[string]Record{
		`{"item_id":12345678901234567890123,"size":1}`: {Kind: KindItem, ItemID: "12345678901234567890123", Size: Unit},
		`{"item_id":"é","size":1,"volume":0,"group":"Köln","meta":{ "a" : "b c" }}`: {
			Kind: KindItem, ItemID: "é", Size: Unit, HasVolume: true, Group: "Köln", Meta: `{"a":"b c"}`,
		},
		`{"item_id":"\ufffd\ud83d\ude00","size":1}`: {Kind: KindItem, ItemID: "\ufffd😀", Size: Unit},
		`{"type":"flush","group":"berlin"}`:         {Kind: KindFlush, Group: "berlin"},
		`{"type":"close","bin_id":17}`:              {Kind: KindClose, BinID: 17},
		`{"type":"configure","settings":null}`:      {Kind: KindConfigure},
		`{"type":"configure","settings":{}}`:        {Kind: KindConfigure, Changes: []Change{}},
		`{"type":"configure","settings":{"max_age":null,"capacity":30,"algorithm":"rhm"}}`: {
			Kind: KindConfigure, Changes: []Change{{"algorithm", "rhm", false}, {"capacity", "30", false}, {"max_age", "null", true}},
		},
	} {
		want.Tenant = "k"
		if got, problem := Decode(&Message{Key: "k", Value: value}, level.Newest); problem != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %+v", value, got, problem)
		}
	}
}

func TestDecodeFindsTheTraceparent(t *testing.T) {
	structured := `{"specversion":"1.0","traceparent":"attribute","data":` + parcel + `}`
	for want, m := range map[string]Message{
		"header":    {Value: structured, Headers: []Header{{"ce_traceparent", "binary"}, {"traceparent", "header"}}},
		"binary":    {Value: "unreadable", Headers: []Header{{"ce_traceparent", "binary"}}},
		"attribute": {Value: structured},
		"":          {Value: parcel, Headers: []Header{{"traceparent", strings.Repeat("x", maxTraceparentBytes+1)}}},
	} {
		if got, _ := Decode(&m, level.Newest); got.Traceparent != want {
			t.Errorf("got %q, want %q", got.Traceparent, want)
		}
	}
}

var badRecords = []struct {
	value  string
	reason Reason
	says   string
}{
	{``, Malformed, "empty"},
	{`null`, Malformed, "not one object"},
	{`[` + parcel + `]`, Malformed, "not one object"},
	{parcel + parcel, Malformed, "after top-level value"},
	{`{"item_id":"a","size":NaN}`, Malformed, "cannot be read"},
	{`{"item_id":"a","size":01}`, Malformed, "cannot be read"},
	{"{\"item_id\":\"\xe9\",\"size\":1}", Malformed, "UTF-8"},
	{"\x00\x00\x00\x00\x07\x08acme\x06p-1\x00\x00\x48\x41", Malformed, "JSON is expected"},
	{"\n\x04acme\x12\x03p-1", Malformed, "Avro or Protobuf"},
	{`{"schema":null,"payload":null}`, Malformed, "inside the envelope"},
	{strings.Repeat("[", 60000), Limit, "nested"},
	{`{"type":"Item"}`, Invalid, `type "Item" is unknown`},
	{`{"size":1}`, Invalid, "item_id is missing: give each item"},
	{`{"order_id":"A7","items":[]}`, Invalid, "give the field type"},
	{`{"settings":{}}`, Invalid, "give the field type"},
	{"\x0a\x01a\x10\x01", Malformed, "five-byte prefix"},
	{`{"item_id":1.5,"size":1}`, Invalid, "string or an integer"},
	{`{"item_id":"a\n","size":1}`, Invalid, "control character"},
	{`{"item_id":"a\u009b","size":1}`, Invalid, "control character"},
	{`{"item_id":"\ud800","size":1}`, Invalid, "surrogate"},
	{`{"item_id":"a"}`, Invalid, "size is missing"},
	{`{"item_id":"a","size":0}`, Invalid, "more than zero"},
	{`{"item_id":"a","size":-1e999999999}`, Invalid, "more than zero"},
	{`{"item_id":"a","size":1e999999999}`, Limit, "limit of 1e12"},
	{`{"item_id":"a","size":"heavy"}`, Invalid, `size "heavy" is not a number`},
	{`{"item_id":"a","size":true}`, Invalid, "not a number"},
	{`{"item_id":"a","size":1,"volume":-1}`, Invalid, "volume"},
	{`{"item_id":"a","size":1,"group":7}`, Invalid, "must be a string"},
	{`{"item_id":"a","size":1,"tenant":7}`, Invalid, "must be a string"},
	{`{"type":"close"}`, Invalid, "bin_id is missing"},
	{`{"type":"close","bin_id":"first"}`, Invalid, "whole number"},
	{`{"type":"configure"}`, Invalid, "settings is missing: give an object"},
	{`{"type":"configure","settings":[]}`, Invalid, "settings must be an object"},
}

func TestDecodeNamesTheCause(t *testing.T) {
	for _, bad := range badRecords {
		if _, p := Decode(&Message{Key: "k", Value: bad.value}, level.Newest); p == nil || p.Reason != bad.reason || !strings.Contains(p.Message, bad.says) {
			t.Errorf("%.60q: %+v; want %s with %q", bad.value, p, bad.reason, bad.says)
		}
	}
	for key, says := range map[string]string{"": "tenant is missing", "\x00\x01": "control character", "\xff": "not UTF-8"} {
		if r, p := Decode(&Message{Key: key, Value: `{"item_id":"a","size":1}`}, level.Newest); p == nil || r.ItemID != "a" || !strings.Contains(p.Message, says) {
			t.Errorf("key %q: %+v, %+v; want %q", key, r, p, says)
		}
	}
}

func TestEachLimitIsExact(t *testing.T) {
	x := func(n int) string { return strings.Repeat("x", n) }
	with := func(member string) Message {
		return Message{Key: "k", Value: `{"item_id":"a","size":1,` + member + `}`}
	}
	for name, message := range map[string]func(over int) Message{
		"value": func(over int) Message { return with(`"x":"` + x(65536-31+over) + `"`) },
		"depth": func(over int) Message {
			return with(`"x":` + strings.Repeat("[", 31+over) + strings.Repeat("]", 31+over))
		},
		"meta":    func(over int) Message { return with(`"meta":{"a":"` + x(4096-8+over) + `"}`) },
		"tenant":  func(over int) Message { return with(`"tenant":"` + strings.Repeat("é", 64) + x(over) + `"`) },
		"item_id": func(over int) Message { return with(`"item_id":"` + x(128+over) + `"`) },
		"number":  func(over int) Message { return with(`"item_id":` + strings.Repeat("1", 128+over)) },
		"group":   func(over int) Message { return with(`"group":"` + x(128+over) + `"`) },
		"size":    func(over int) Message { return with(`"size":` + (MaxQuantity + Quantity(over)).String()) },
		"volume":  func(over int) Message { return with(`"volume":` + (MaxQuantity + Quantity(over)).String()) },
		"key":     func(over int) Message { return Message{Key: x(128 + over), Value: `{"item_id":"a","size":1}`} },
	} {
		if _, p := Decode(new(message(0)), level.Newest); p != nil {
			t.Errorf("%s at its limit: %+v", name, p)
		}
		if _, p := Decode(new(message(1)), level.Newest); p == nil || p.Reason != Limit {
			t.Errorf("%s over its limit: %+v", name, p)
		}
	}
}

// FuzzDecode holds the scanner to encoding/json, and any record to a short answer.
func FuzzDecode(f *testing.F) {
	f.Add(parcel)
	f.Add(`{"meta":{"a":[1,-2.5e+3,true,null,{"é":""}]},"size":1,"size":2 , "data":[]}`)
	for _, bad := range badRecords {
		f.Add(bad.value[:min(len(bad.value), 100)])
	}
	f.Fuzz(func(t *testing.T, value string) {
		var fast, plain fields
		if fast.scan(value) {
			if p := plain.parseAny(value); p != nil || fast != plain {
				t.Fatalf("scan gives %+v, and parseAny %+v, %+v", fast, plain, p)
			}
		}
		r, p := Decode(&Message{Key: "k", Value: value}, level.Newest)
		if p != nil && (len(p.Message) > 1000 || strings.ContainsFunc(p.Message, func(r rune) bool { return r < ' ' })) {
			t.Fatalf("the message is %q", p.Message)
		}
		if p == nil && r.Kind == KindItem && (r.Size <= 0 || r.ItemID == "" || r.Tenant == "") {
			t.Fatalf("%+v passed", r)
		}
	})
}

func FuzzHomeIsJavasPartition(f *testing.F) {
	for _, tenant := range []string{"a", "ab", "abc", "acme", "Côte d'Ivoire", "PLANT03"} {
		f.Add(tenant)
	}
	f.Fuzz(func(t *testing.T, tenant string) {
		partitions := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}
		want := kafka.Murmur2Balancer{Consistent: true}.Balance(kafka.Message{Key: []byte(tenant)}, partitions...)
		if got := Home(tenant, 12); int(got) != want {
			t.Fatalf("%q goes to %d, want %d", tenant, got, want)
		}
	})
}

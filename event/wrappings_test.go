package event

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/level"
)

const (
	plainItem  = `{"item_id":"p","size":12.5}`
	deletedRow = `{"item_id":"p","size":12.5,"__deleted":"true"}`
	gluePrefix = "\x03\x000123456789abcdef"
)

// connectSamples returns, by name, what Kafka Connect's converters wrote.
func connectSamples(tb testing.TB) map[string]string {
	data, err := os.ReadFile("testdata/connect/samples.tsv")
	if err != nil {
		tb.Fatal(err)
	}
	samples := map[string]string{}
	for line := range strings.Lines(string(data)) {
		name, encoded, _ := strings.Cut(strings.TrimSpace(line), "\t")
		sample, err := base64.StdEncoding.DecodeString(encoded)
		if err != nil {
			tb.Fatal(err)
		}
		samples[name] = string(sample)
	}
	return samples
}

func glueCompressed(text string) string {
	var b bytes.Buffer
	b.WriteString("\x03\x050123456789abcdef")
	w := zlib.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

func TestAKeyNamesTheTenantInsideIt(t *testing.T) {
	s := connectSamples(t)
	for want, keys := range map[string][]string{
		"acme": {
			s["key name"], s["key name, no schema"], s["key tenant"], s["key tenant, no schema"], s["key tenant, as text"], s["key tenant and id"],
			s["key glue"], s["key glue, zlib"], "\x00\x00\x00\x00\x07" + s["key name"], "\x00\x00\x00\x00\x07\"acme\"", `"\"acme\""`, `"\u0061cme"` + "\n",
		},
		"1001":   {"1001", `"1001"`, s["key number"], s["key number, no schema"], `{"tenant":1001}`},
		`"acme"`: {`{"tenant":"\"acme\""}`},
	} {
		for _, key := range keys {
			if r, p := Decode(&Message{Key: key, Value: plainItem}, level.Newest); p != nil || r.Tenant != want {
				t.Errorf("%q gives %q, %+v", key, r.Tenant, p)
			}
		}
	}
	for _, name := range []string{`"a" and "b"`, `"`, "[test]", "{acme}", "{3F2504E0-4F89-11D3-9A0C-0305E82C3301}", "Structures Ltd", "true", "nullarbor", "a=b"} {
		if r, p := Decode(&Message{Key: name, Value: plainItem}, level.Newest); p != nil || r.Tenant != name || !IsPlainKey(name) {
			t.Errorf("%q gives %q, %+v", name, r.Tenant, p)
		}
	}
}

func TestAKeyThatNamesNoTenantIsRejectedUnlessTheRecordNamesOne(t *testing.T) {
	s := connectSamples(t)
	for says, keys := range map[string][]string{
		`the key "{\"id\":1001}" looks like a row's primary key`: {
			s["key row"], s["key row, no schema"], gluePrefix + s["key row, no schema"], "\x00\x00\x00\x00\x07" + s["key row"], `"{\"id\":1001}"`,
		},
		"give tenant in the record": {
			s["key row, as text"], s["key tenant and id, as text"], "Struct{}", "{id=1001}", `[1001,"a"]`, "[B@1b6d3586", "{}", `{"id":10`, `{"tenant":null}`,
			strings.Repeat("[", 99) + strings.Repeat("]", 99),
			`{"schema":{"name":"` + connectDecimal + `","parameters":{"scale":"0"}},"payload":"A+k="}`,
		},
		"is binary":            {"\x00\x00\x00\x00\x07\x08acme", "\x00\x00\x00\x00\x072", "\x00\x00\x00\x00\x07 sixteen letters.", glueCompressed(`"` + strings.Repeat("a", MaxKeyBytes) + `"`)},
		"tenant is missing: g": {s["key null"], s["key null, no schema"], `""`, "Struct{tenant=}"},
		"over the limit":       {`"` + strings.Repeat("a", 129) + `"`, `"` + strings.Repeat("a", MaxKeyBytes) + `"`},
		"half a surrogate":     {`"\ud800"`},
		"control character":    {`"a\n"`},
	} {
		for _, key := range keys {
			if r, p := Decode(&Message{Key: key, Value: plainItem}, level.Newest); p == nil || r.Tenant != "" || r.ItemID != "p" || !strings.Contains(p.Message, says) {
				t.Errorf("%.80q gives %q, %+v", key, r.Tenant, p)
			}
			if r, p := Decode(&Message{Key: key, Value: `{"tenant":"acme","item_id":"p","size":1}`}, level.Newest); p != nil || r.Tenant != "acme" {
				t.Errorf("%.80q overrules the record: %q, %+v", key, r.Tenant, p)
			}
		}
	}
}

func TestBelowLevel3NothingMoreIsUnwrapped(t *testing.T) {
	s := connectSamples(t)
	for at := level.First; at < level.Wrappings; at++ {
		for _, key := range []string{`"acme"`, s["key name"], `{"id":1001}`, "Struct{id=1001}", "null"} {
			if r, p := Decode(&Message{Key: key, Value: plainItem}, at); p != nil || r.Tenant != key {
				t.Errorf("level %d: %q gives %q, %+v", at, key, r.Tenant, p)
			}
		}
		for name, want := range map[string]Reason{"plain": Invalid, "change c": Invalid, "glue": Malformed, "glue, zlib": Malformed} {
			if r, p := Decode(&Message{Key: "k", Value: s[name]}, at); p == nil || p.Reason != want || r.Tenant != "k" {
				t.Errorf("level %d: %s gives %q, %+v", at, name, r.Tenant, p)
			}
		}
		if _, p := Decode(&Message{Key: "k", Value: deletedRow}, at); p != nil {
			t.Errorf("level %d: a flattened deletion gives %+v", at, p)
		}
		if r, _ := Decode(&Message{Key: "k", Value: s["digits"]}, at); r.Size != 1234*Unit {
			t.Errorf("level %d reads %v", at, r.Size)
		}
	}
}

func TestAddressReachesATenantWhoseNameLooksWrapped(t *testing.T) {
	for _, tenant := range []string{"acme", `"acme"`, `{"id":1}`, "null"} {
		for _, value := range []string{plainItem, `{"type":"flush"}`, `{"schema":null,"payload":` + plainItem + `}`, "{}", "junk"} {
			key, addressed := Address(tenant, value)
			got, gotProblem := Decode(&Message{Key: key, Value: addressed}, level.Newest)
			want, wantProblem := Decode(&Message{Key: tenant, Value: value}, level.Wrappings-1)
			if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotProblem, wantProblem) {
				t.Errorf("%s with %s: %+v, %+v", key, addressed, got, gotProblem)
			}
		}
		key, addressed := Address(tenant, plainItem)
		if r, _ := Decode(&Message{Key: key, Value: addressed}, level.First); r.Tenant != tenant {
			t.Errorf("at level 1, %s goes to %s", tenant, r.Tenant)
		}
	}
}

func TestAWrappedValueIsReadLikeThePlainOne(t *testing.T) {
	s := connectSamples(t)
	const box = `{"item_id":1001,"size":12.5,"volume":0.04,"length":120,"width":80,"height":128,"max_load":0}`
	longOrder := `{"type":"order","order_id":1,"items":[` + plainItem + `],"note":"` + strings.Repeat("x", MaxValueBytes) + `"}`
	s["long order"] = glueCompressed(longOrder)
	s["all at once"] = glueCompressed(s["change c"])
	s["document"] = `{"op":"c","after":"{\"item_id\":\"p\",\"size\":12.5}"}`
	s["inserted tenant"] = `{"tenant":"acme","op":"c","after":{"tenant":"other","item_id":"p","size":12.5}}`
	s["meta"] = `{"schema":{"values":{"name":"` + connectDecimal + `","parameters":{"scale":"0"}}},"payload":{"item_id":"Bw==","size":"Bw==","meta":"Bw==","x":"?"}}`
	s["flattened"] = `{"item_id":"p","size":12.5,"__deleted":"false"}`
	s["flattened read"] = `{"item_id":"p","size":12.5,"__deleted":null,"__op":"r"}`
	s["own op"] = `{"item_id":"p","size":12.5,"op":"d","after":null}`
	for name, plain := range map[string]string{
		"item": box, "item, numeric": strings.Replace(box, "1001", `"1001"`, 1), "plain": plainItem, "variable": plainItem,
		"glue": plainItem, "glue, zlib": plainItem, "long order": longOrder, "all at once": plainItem, "own op": plainItem,
		"change c": plainItem, "change r": plainItem, "change of doubles, no schema": plainItem, "document": plainItem, "inserted tenant": plainItem,
		"flattened": plainItem, "flattened read": plainItem,
		"meta":      `{"item_id":7,"size":7,"meta":"Bw=="}`,
		"close":     `{"type":"close","bin_id":17}`,
		"configure": `{"type":"configure","settings":{"capacity":30.5,"max_items":20,"bin_types":[{"name":"half","cost":"6.25"}]}}`,
		"order":     `{"type":"order","order_id":7,"items":[{"item_id":"mug","quantity":3,"size":0.4,"priority":-2},{"item_id":"jug","size":1.5}]}`,
	} {
		key := "acme"
		if strings.HasPrefix(name, "change") {
			key = s["key row"]
		}
		want, wrong := Decode(&Message{Key: "acme", Value: plain}, level.Newest)
		if got, p := Decode(&Message{Key: key, Value: s[name]}, level.Newest); p != nil || wrong != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %+v, %+v", name, got, p)
		}
	}
}

func TestAWrappedValueThatIsRejectedNamesTheCure(t *testing.T) {
	s := connectSamples(t)
	decimal := func(field, scale, value string) string {
		return fmt.Sprintf(`{"schema":{"fields":[null,{"name":%q,"parameters":{"scale":%s},"field":%q}]},"payload":{"item_id":"p","size":1,%[3]q:%q}}`,
			connectDecimal, scale, field, value)
	}
	const cure = "decimal.format=NUMERIC, or Debezium's decimal.handling.mode=string"
	for _, c := range []struct {
		value, itemID string
		reason        Reason
		says          string
	}{
		{s["digits"], "p", Invalid, `size "-26588.24" must be more than zero`},
		{s["plain, no schema"], "p", Invalid, cure},
		{s["variable, no schema"], "p", Invalid, cure},
		{s["change c, no schema"], "p", Invalid, cure},
		{s["close, no schema"], "", Invalid, cure},
		{s["order, no schema"], "", Invalid, cure},
		{decimal("size", "null", "1234"), "p", Invalid, "a broken decimal"},
		{decimal("size", `"2"`, "12.5"), "p", Invalid, "a broken decimal"},
		{decimal("size", `"-2147483648"`, "AQ=="), "p", Limit, "1e2147483648"},
		{decimal("tenant", `"0"`, "A+k="), "p", Invalid, "tenant is a decimal"},
		{s["change u"], "p", Invalid, "cancel it and send it again"},
		{s["change u, no schema"], "p", Invalid, "skipped.operations"},
		{s["change d"], "p", Invalid, "cancels nothing"},
		{s["change t"], "", Invalid, `op "t" is not a new row`},
		{deletedRow, "p", Invalid, "cancels nothing"},
		{`{"schema":null,"payload":{"item_id":"p","size":1,"__deleted":true}}`, "p", Invalid, "cancels nothing"},
		{`{"item_id":"p","size":null,"__op":"d"}`, "p", Invalid, "cancels nothing"},
		{`{"item_id":"p","size":1,"__op":"u","__deleted":"false"}`, "p", Invalid, "a row's update"},
		{`{"type":"cancel","item_id":"p","__deleted":"true"}`, "p", Invalid, "a row's deletion"},
		{`{"type":"order","order_id":1,"items":[` + plainItem + `],"__deleted":"true"}`, "", Invalid, "a row's deletion"},
		{`{"op":"u","after":{"type":"flush"}}`, "", Invalid, "a row's update"},
		{`{"op":"c","after":{"type":"tick"}}`, "", Invalid, "cannot be tick"},
		{`{"op":"c","after":7}`, "", Malformed, "in the envelope's after"},
		{"", "", Malformed, "tombstones.on.delete"},
		{s["glue, zlib"][:30], "", Malformed, "zlib data is damaged"},
		{gluePrefix + "\x02p\x00", "", Malformed, "Avro"},
		{glueCompressed(plainItem + strings.Repeat(" ", MaxValueBytes)), "", Limit, "over the limit"},
		{glueCompressed(strings.Repeat(" ", 20<<20)), "", Limit, "over the limit"},
	} {
		if r, p := Decode(&Message{Key: "acme", Value: c.value}, level.Newest); p == nil || p.Reason != c.reason || r.ItemID != c.itemID || !strings.Contains(p.Message, c.says) {
			t.Errorf("%.200q gives %q, %+v", c.value, r.ItemID, p)
		}
	}
	r, _ := Decode(&Message{Key: "acme", Value: s["configure, no schema"]}, level.Newest)
	for _, change := range r.Changes {
		settings := DefaultSettings()
		if err := settings.Set(change.Name, change.Text); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%s: %v", change.Name, err)
		}
	}
}

func TestADecimalIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		unscaled, scale := random.Int64()>>random.IntN(64)*(1-2*random.Int64N(2)), random.IntN(140)-70
		data := new(big.Int).SetUint64(uint64(unscaled)).FillBytes(make([]byte, 8))
		text := scalar(decimalString(base64.StdEncoding.EncodeToString(data), fmt.Sprint(scale)))
		got, _ := new(big.Rat).SetString(text)
		want, _ := new(big.Rat).SetString(fmt.Sprintf("%de%d", unscaled, -scale))
		if got == nil || got.Cmp(want) != 0 {
			t.Fatalf("%d with the scale %d gives %s", unscaled, scale, text)
		}
	}
}

// FuzzAForwardHasOneHome holds that level 2 sends no forward of level 3 on: there it has the same tenant, or no home at all.
func FuzzAForwardHasOneHome(f *testing.F) {
	samples := connectSamples(f)
	for _, sample := range samples {
		f.Add(sample, plainItem)
		f.Add(`"acme"`, sample)
	}
	f.Add("k", `{"tenant":"a","op":"c","after":{"tenant":"b"}}`)
	f.Add("k", `{"op":"c","after":{"type":"parcel"}}`)
	f.Fuzz(func(t *testing.T, key, value string) {
		homeOf := func(r Record) string {
			if r.Kind == KindUnknown || r.Kind.IsOwn() {
				return ""
			}
			return r.Tenant
		}
		source, _ := Decode(&Message{Key: key, Value: value}, level.Wrappings)
		forward := Message{Key: source.Tenant, Value: value}
		same, _ := DecodeWith(&forward, level.Wrappings, ValueWrappings)
		lower, _ := Decode(&forward, level.Wrappings-1)
		if homeOf(same) != homeOf(source) || homeOf(lower) != "" && homeOf(lower) != homeOf(source) {
			t.Fatalf("the source finds %q, level 3 %q and level 2 %q", homeOf(source), homeOf(same), homeOf(lower))
		}
	})
}

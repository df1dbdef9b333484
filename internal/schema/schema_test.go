package schema

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/twmb/avro"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"pgregory.net/rapid"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/framing"
)

func long(n int64) string  { return string(binary.AppendVarint(nil, n)) }
func text(s string) string { return long(int64(len(s))) + s }

func avroRecord(fields string) Source {
	return Source{Format: Avro, Text: `{"type":"record","name":"R","namespace":"n","fields":[` + fields + `]}`}
}

func protoFile(body string, references ...Reference) Source {
	return Source{Format: Protobuf, Text: `syntax = "proto3"; ` + body, References: references}
}

func compile(tb testing.TB, source Source) Decoder {
	tb.Helper()
	d, err := Compile(source)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

type translation struct {
	name          string
	source        Source
	payload, want string
}

var linkedList = avroRecord(`{"name":"next","type":["null","R"]}`)

func avroTranslations() []translation {
	const decimal = `{"type":"bytes","logicalType":"decimal","precision":30,"scale":3}`
	return []translation{
		{"a string as a key", Source{Format: Avro, Text: `"string"`}, text("a\"\n"), `"a\"\u000a"`},
		{"floats", avroRecord(`{"name":"f","type":"float"},{"name":"d","type":"double"}`), "\xcd\xcc\xcc\x3d\x9a\x99\x99\x99\x99\x99\xb9\x3f", `{"f":0.1,"d":0.1}`},
		{"a whole double and NaN", avroRecord(`{"name":"d","type":"double"},{"name":"f","type":"float"}`), "\x00\x00\x00\x00\xd0\x12\x63\x41\x00\x00\xc0\x7f", `{"d":10000000,"f":"NaN"}`},
		{
			"decimals", avroRecord(`{"name":"a","type":` + decimal + `},{"name":"b","type":["null",` + decimal + `]},{"name":"c","type":{"type":"fixed","name":"F","size":2,"logicalType":"decimal","precision":4,"scale":2}},{"name":"d","type":"F"}`),
			text("\x30\xd4") + long(1) + text("\xff") + "\x00\x00\x03\xe8", `{"a":12.5,"b":-0.001,"c":0,"d":10}`,
		},
		{
			"decimals with their own scale", avroRecord(`{"name":"a","type":{"type":"bytes","logicalType":"big-decimal"}},{"name":"b","type":{"type":"record","name":"io.debezium.data.VariableScaleDecimal","fields":[{"name":"scale","type":"int"},{"name":"value","type":"bytes"}]}}`),
			text(text("\x7d")+long(-2)) + long(1) + text("\x7d"), `{"a":12500,"b":12.5}`,
		},
		{"nulls", avroRecord(`{"name":"group","type":["string","null"]},{"name":"settings","type":"null"},{"name":"meta","type":{"type":"record","name":"M","fields":[{"name":"a","type":"null"}]}}`), long(1), `{"meta":{"a":null}}`},
		{"a null setting is left out", avroRecord(`{"name":"settings","type":{"type":"record","name":"S","fields":[{"name":"capacity","type":["null","int"]},{"name":"tilt","type":["null","int"]}]}}`), long(0) + long(1) + long(0), `{"settings":{"tilt":0}}`},
		{"a null in a map takes the default", avroRecord(`{"name":"settings","type":{"type":"map","values":["null","int"]}}`), long(1) + text("tilt") + long(0) + long(0), `{"settings":{"tilt":null}}`},
		{"enums", avroRecord(`{"name":"algorithm","type":{"type":"enum","name":"Algorithm","symbols":["BEST_FIT","ALGORITHM_3D"]}},{"name":"up","type":"Algorithm"},{"name":"group","type":"Algorithm"}`), long(0) + long(1) + long(0), `{"algorithm":"best-fit","up":"3d","group":"BEST_FIT"}`},
		{"blocks with their sizes", Source{Format: Avro, Text: `{"type":"array","items":"boolean"}`}, long(-2) + long(2) + "\x01\x00" + long(1) + "\x01" + long(0), `[true,false,true]`},
		{"bytes and a UUID", avroRecord(`{"name":"b","type":"bytes"},{"name":"u","type":{"type":"fixed","name":"U","size":16,"logicalType":"uuid"}}`), text("\xff") + "0123456789abcdef", `{"b":"/w==","u":"30313233-3435-3637-3839-616263646566"}`},
		{"a default that does not fit", avroRecord(`{"name":"s","type":"string","default":null}`), text("x"), `{"s":"x"}`},
		{"recursion", linkedList, long(1) + long(1) + long(0), `{"next":{"next":{}}}`},
		{"one reference by two names, in its own namespace", Source{Format: Avro, Text: `{"type":"record","name":"a.O","fields":[{"name":"x","type":"E"},{"name":"y","type":"b.E"}]}`, References: []Reference{
			{"a.E", `{"type":"enum","name":"a.E","symbols":["A"]}`},
			{"E", `{"type":"enum","name":"a.E","symbols":["A"]}`},
			{"b.E", `{"type":"enum","name":"E","namespace":"b","symbols":["B"]}`},
		}}, long(0) + long(0), `{"x":"A","y":"B"}`},
		{"a union of references", Source{Format: Avro, Text: `["a.Line","b.Order"]`, References: []Reference{
			{"a.Line", `{"type":"record","name":"Line","namespace":"a","fields":[{"name":"n","type":"long"}]}`},
			{"b.Order", `{"type":"record","name":"b.Order","fields":[{"name":"items","type":{"type":"array","items":"a.Line"}}]}`},
		}}, long(1) + long(1) + long(math.MaxInt64) + long(0), `{"items":[{"n":9223372036854775807}]}`},
	}
}

// generatedDescriptor is what Confluent's Python serializer registers for the class that protoc makes of
// message M { string item_id = 1; optional double size = 2; map<string, string> meta = 3; }.
const generatedDescriptor = "CgdnLnByb3RvInkKAU0SDwoHaXRlbV9pZBgBIAEoCRIRCgRzaXplGAIgASgBSACIAQESGgoEbWV0YRgDIAMoCzIMLk0uTWV0YUVudHJ5" +
	"GisKCU1ldGFFbnRyeRILCgNrZXkYASABKAkSDQoFdmFsdWUYAiABKAk6AjgBQgcKBV9zaXplYgZwcm90bzM="

func protobufTranslations(tb testing.TB) []translation {
	fromJSON := func(name, body, value, want string) translation {
		source := protoFile(body)
		return translation{name, source, framing.Protobuf(tb, 1, source.Text, value)[event.RegistryPrefixBytes:], want}
	}
	nested := protoFile(`message A { string a = 1; } message B { message C {} message D { string d = 1; } }`)
	descriptor, err := proto.Marshal(protodesc.ToFileDescriptorProto(framing.ProtobufFile(tb, nested.Text)))
	if err != nil {
		tb.Fatal(err)
	}
	return []translation{
		fromJSON("numbers", `message M { float f = 1; double d = 2; sint64 s = 3; uint64 u = 4; }`, `{"f":0.1,"d":0.1,"s":-7,"u":"18446744073709551615"}`, `{"f":0.1,"d":0.1,"s":-7,"u":18446744073709551615}`),
		fromJSON("unset fields", `message M { string type = 1; double max_load = 2; optional double volume = 3; optional bool upright = 4; repeated string up = 5; }`, `{"volume":0}`, `{"volume":0}`),
		fromJSON("enums", `enum Type { TYPE_ORDER = 0; } enum BinKind { BIN_KIND_UNSPECIFIED = 0; BIN_KIND_CARTON = 1; } message M { Type type = 1; BinKind rotation = 2; BinKind bin_kind = 3; BinKind group = 4; BinKind other = 5; }`,
			`{"bin_kind":1,"group":1,"other":9}`, `{"type":"order","bin_kind":"carton","group":"BIN_KIND_CARTON","other":9}`),
		fromJSON("meta", `import "google/protobuf/struct.proto"; message M { google.protobuf.Struct meta = 1; map<int32,bool> m = 2; }`, `{"meta":{"z":[1001,null,{}],"type":"X"},"m":{"2":false,"1":true}}`, `{"meta":{"type":"X","z":[1001,null,{}]},"m":{"1":true,"2":false}}`),
		fromJSON("well-known types", `import "google/protobuf/wrappers.proto"; import "google/protobuf/duration.proto"; import "google/protobuf/timestamp.proto"; message M { google.protobuf.DoubleValue v = 1; google.protobuf.Duration max_age = 2; google.protobuf.Timestamp t = 3; }`,
			`{"v":0,"max_age":"90.5s","t":"2020-01-02T03:04:05Z"}`, `{"v":0,"max_age":"90.5s","t":"2020-01-02T03:04:05Z"}`),
		{"a default of proto2", Source{Format: Protobuf, Text: `syntax = "proto2"; message M { optional string type = 1 [default = "flush"]; optional double size = 2; }`}, "\x00", `{"type":"flush"}`},
		{"message indexes", nested, long(2) + long(1) + long(1) + "\x0a\x01x", `{"d":"x"}`},
		{"a field that the schema lacks", nested, "\x00\x0a\x01x\x10\x01", `{"a":"x"}`},
		{"a descriptor in base64", Source{Format: Protobuf, Text: base64.StdEncoding.EncodeToString(descriptor)}, "\x00\x0a\x01x", `{"a":"x"}`},
		{"a descriptor from protoc's generated code", Source{Format: Protobuf, Text: generatedDescriptor}, "\x00\x0a\x01x\x1a\x06\x0a\x01k\x12\x01v", `{"item_id":"x","meta":{"k":"v"}}`},
		{"a map as a registry prints it", protoFile(`package p; option java_package = "p"; message M { repeated .p.M.MetaEntry meta = 1; optional double volume = 2;
			message MetaEntry { option map_entry = true; string key = 1; string value = 2; } }`), "\x00\x0a\x06\x0a\x01k\x12\x01v\x11" + strings.Repeat("\x00", 8), `{"meta":{"k":"v"},"volume":0}`},
		{"a reference", protoFile(`import "shop/line.proto"; message O { repeated shop.Line items = 1; }`, Reference{"shop/line.proto", `syntax = "proto3"; package shop; message Line { string item_id = 1; }`}), "\x00\x0a\x03\x0a\x01x", `{"items":[{"item_id":"x"}]}`},
		{"types that a registry knows", protoFile(`import "confluent/type/decimal.proto"; import "confluent/meta.proto"; import "google/type/decimal.proto";
			message M { confluent.type.Decimal a = 1 [(confluent.field_meta) = { params: [{ key: "scale", value: "1" }] }]; google.type.Decimal b = 2; }`), "\x00\x0a\x05\x0a\x01\x7d\x18\x01\x12\x05\x0a\x032.5", `{"a":12.5,"b":"2.5"}`},
		{"the other imports that a serializer leaves out", protoFile(`import "confluent/types/decimal.proto"; import "confluent/type/variant.proto"; import "confluent/meta.proto"; import "google/type/localized_text.proto";
			message M { confluent.type.Decimal a = 1 [(confluent.field_meta) = { rules: [{ expr: "true" }] }]; google.type.LocalizedText b = 2; confluent.type.Variant c = 3; }`), "\x00\x0a\x05\x0a\x01\x7d\x18\x01\x12\x03\x0a\x01x", `{"a":12.5,"b":{"text":"x"}}`},
		{"a wrapper's name on a message that holds itself", protoFile(`package google.protobuf; message AValue { AValue v = 1; }`), "\x00", `{}`},
		{"a well-known name on another message", protoFile(`package google.protobuf; message Duration { string seconds = 1; }`), "\x00\x0a\x01x", `"0s"`},
	}
}

func TestTranslations(t *testing.T) {
	for _, c := range append(avroTranslations(), protobufTranslations(t)...) {
		t.Run(c.source.Format+" "+c.name, func(t *testing.T) {
			got, err := compile(t, c.source).Translate(framing.Prefixed(1, c.payload))
			if got != c.want || err != nil {
				t.Errorf("got %s, %v\nwant %s", got, err, c.want)
			}
		})
	}
}

// doubling returns a schema whose one value takes no bytes, and has two to the power of levels nulls.
func doubling(levels int) Source {
	text := `{"type":"record","name":"R0","fields":[{"name":"a","type":"null"}]}`
	for i := range levels {
		text = fmt.Sprintf(`{"type":"record","name":"R%d","fields":[{"name":"a","type":%s},{"name":"b","type":"R%d"}]}`, i+1, text, i)
	}
	return Source{Format: Avro, Text: text}
}

func TestWhatIsDamagedOrPastALimitIsRefused(t *testing.T) {
	str, nulls := Source{Format: Avro, Text: `"string"`}, Source{Format: Avro, Text: `{"type":"array","items":"null"}`}
	tree := protoFile(`message M { M m = 1; string s = 2; }`)
	nest := func(depth int) (message string) {
		for range depth {
			message = "\x0a" + string(binary.AppendUvarint(nil, uint64(len(message)))) + message
		}
		return "\x00" + message
	}
	for _, c := range []translation{
		{"a huge string", str, long(1 << 60), "damaged: it ends too soon"},
		{"a negative length", str, long(-1), "damaged"},
		{"bytes to spare", str, text("a") + "b", "damaged: it goes on"},
		{"no UTF-8", str, text("\xff"), "damaged: a string"},
		{"a long number", str, strings.Repeat("\xff", 11), "damaged: a number"},
		{"no such branch", linkedList, long(2), "damaged: it chooses"},
		{"a huge array", nulls, long(1 << 60), "over the limit of 524288 fields"},
		{"the lowest count", nulls, long(math.MinInt64), "over the limit of 524288 fields"},
		{"many blocks", nulls, strings.Repeat(long(1<<18), 1000), "over the limit of 524288 bytes"},
		{"a billion nulls", doubling(30), "", "over the limit"},
		{"deep Avro", linkedList, strings.Repeat(long(1), 100_000), "32 levels"},
		{"a huge scale", Source{Format: Avro, Text: `{"type":"bytes","logicalType":"big-decimal"}`}, text(text("\x01") + long(-1<<40)), "places in a decimal"},
		{"long as JSON", str, text(strings.Repeat("\x01", 100_000)), "bytes, as JSON"},
		{"no indexes", tree, "", "name no message"},
		{"no such message", tree, long(1) + long(1), "name no message"},
		{"a huge count of indexes", tree, long(1<<60) + long(0), "name no message"},
		{"a cut message", tree, "\x00\x12\x05a", "not a whole M"},
		{"deep Protobuf", tree, nest(33), "32 levels"},
		{"very deep Protobuf", tree, nest(2000), "32 levels"},
	} {
		_, err := compile(t, c.source).Translate(framing.Prefixed(1, c.payload))
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, ErrOverLimit) == strings.Contains(err.Error(), "damaged") {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
}

func TestASchemaThatCannotBeUsedSaysWhy(t *testing.T) {
	for want, source := range map[string]Source{
		"over the limit of 262144 bytes": {Format: Avro, Text: strings.Repeat(" ", MaxBytes) + `"int"`},
		"100 references":                 {Format: Avro, Text: `"int"`, References: make([]Reference, MaxReferences+1)},
		"Missing":                        avroRecord(`{"name":"a","type":"Missing"}`),
		"depth":                          {Format: Avro, Text: strings.Repeat("[", 100_000)},
		"the import other.proto":         protoFile(`import "other.proto";`),
		"nesting":                        protoFile(strings.Repeat("message M {", 5000) + strings.Repeat("}", 5000)),
		"cycle":                          protoFile(`import "a";`, Reference{"a", `import "b";`}, Reference{"b", `import "a";`}),
		"map":                            protoFile(`message M { repeated AEntry a = 1; message AEntry { option map_entry = true; } }`),
		"THRIFT":                         {Format: "THRIFT"},
	} {
		if _, err := Compile(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASchemaThatWouldCostFarMoreThanItsSizeIsRefused(t *testing.T) {
	name, half := strings.Repeat("n", maxNameBytes+1), strings.Repeat("n", maxNameBytes/2+1)
	var choices strings.Builder
	for i := range maxOneofFields + 1 {
		fmt.Fprintf(&choices, "int32 f%d = %d; ", i, i+1)
	}
	for source, want := range map[*Source]error{
		new(avroRecord(`{"name":"a","type":{"type":"enum","name":"` + name + `","symbols":["A"]}}`)):                           errLongName,
		new(avroRecord(`{"name":"a","type":["null",{"type":"fixed","name":"F","namespace":"` + name + `","size":1}]}`)):        errLongName,
		new(protoFile(`message ` + half + ` { message ` + half + ` {} }`)):                                                     errLongName,
		new(protoFile(`service ` + name + ` {}`)):                                                                              errLongName,
		new(protoFile(`import "a";`, Reference{"a", `syntax = "proto3"; package ` + half + `; enum ` + half + ` { A = 0; }`})): errLongName,
		new(protoFile(`message M { oneof o { ` + choices.String() + `} }`)):                                                    errWideOneof,
	} {
		if _, err := Compile(*source); !errors.Is(err, want) {
			t.Errorf("%.60s: got %v, want %v", source.Text, err, want)
		}
	}
}

func TestAChainOfReferencesCostsLittleMoreThanItsFirstLink(t *testing.T) {
	fields := `{"name":"f","type":"int"}`
	for i := range 200 {
		fields += fmt.Sprintf(`,{"name":"f%d","type":"int"}`, i)
	}
	allocations := func(links int) float64 {
		source := Source{Format: Avro, Text: fmt.Sprintf(`"R%d"`, links), References: []Reference{{"R0", `{"type":"record","name":"R0","fields":[` + fields + `]}`}}}
		for i := range links {
			source.References = append(source.References, Reference{Text: fmt.Sprintf(`{"type":"record","name":"R%d","fields":[{"name":"a","type":"R%d"}]}`, i+1, i)})
		}
		return testing.AllocsPerRun(1, func() { compile(t, source) })
	}
	if short, long := allocations(1), allocations(30); long > 3*short {
		t.Errorf("30 links take %.0f allocations, and one takes %.0f", long, short)
	}
}

func TestEachKnownImportCompiles(t *testing.T) {
	for _, folder := range []string{"confluent", "confluent/type", "confluent/types", "google/type"} {
		entries, err := knownImports.ReadDir("imports/" + folder)
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			if !entry.IsDir() {
				compile(t, protoFile(fmt.Sprintf("import %q;", folder+"/"+entry.Name())))
			}
		}
	}
}

func TestADecimalIsExact(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		scale := rapid.IntRange(0, 25).Draw(r, "scale")
		want := new(big.Rat).SetFrac(big.NewInt(rapid.Int64().Draw(r, "unscaled")), new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil))
		text := fmt.Sprintf(`{"type":"bytes","logicalType":"decimal","precision":38,"scale":%d}`, scale)
		encoded, err := avro.MustParse(text).Encode(want)
		if err != nil {
			r.Fatal(err)
		}
		translated, err := compile(t, Source{Format: Avro, Text: text}).Translate(framing.Prefixed(1, string(encoded)))
		got, _ := new(big.Rat).SetString(translated)
		if err != nil || !json.Valid([]byte(translated)) || got.Cmp(want) != 0 {
			r.Fatalf("got %s, %v, want %s", translated, err, want)
		}
	})
}

func FuzzATranslationIsBoundedJSONAndAlwaysTheSame(f *testing.F) {
	var decoders []Decoder
	for i, c := range append(avroTranslations(), protobufTranslations(f)...) {
		decoders = append(decoders, compile(f, c.source))
		f.Add(uint8(i), c.payload)
	}
	f.Fuzz(func(t *testing.T, which uint8, payload string) {
		decoder, framed := decoders[int(which)%len(decoders)], framing.Prefixed(1, payload)
		got, err := decoder.Translate(framed)
		again, errAgain := decoder.Translate(framed)
		if got != again || fmt.Sprint(err) != fmt.Sprint(errAgain) {
			t.Fatalf("first %q, %v, and then %q, %v", got, err, again, errAgain)
		}
		if err == nil && (!json.Valid([]byte(got)) || len(got) > event.MaxOrderBytes) {
			t.Fatalf("got %q", got)
		}
	})
}

func FuzzAnySchemaIsRefusedOrGivesJSON(f *testing.F) {
	for _, c := range append(avroTranslations(), protobufTranslations(f)...) {
		f.Add(c.source.Format == Avro, c.source.Text, c.payload)
	}
	f.Fuzz(func(t *testing.T, isAvro bool, schema, payload string) {
		source := Source{Format: Protobuf, Text: schema}
		if isAvro {
			source.Format = Avro
		}
		decoder, err := Compile(source)
		if err != nil {
			return
		}
		got, err := decoder.Translate(framing.Prefixed(1, payload))
		if err == nil && !json.Valid([]byte(got)) {
			t.Fatalf("got %q", got)
		}
	})
}

func BenchmarkAnItem(b *testing.B) {
	const item = `{"tenant":"acme","item_id":"p-1001","size":12.5,"group":"berlin"}`
	avsc, protobuf := framing.Shipped(b, "record.avsc"), framing.Shipped(b, "record.proto")
	for format, c := range map[string][2]string{Avro: {avsc, framing.Avro(b, 1, avsc, item)}, Protobuf: {protobuf, framing.Protobuf(b, 1, protobuf, item)}} {
		decoder := compile(b, Source{Format: format, Text: c[0]})
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				if _, err := decoder.Translate(c[1]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

package event

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"strings"
	"unicode/utf8"
)

const (
	maxDepth = 32

	null       = "null"
	whitespace = " \t\r\n"

	binaryValue = "the value is binary, perhaps Avro or Protobuf"
)

// fields holds the members of a JSON object that Stowage knows, each as raw JSON,
// and empty if the object lacks it. Names match by case, and the last of a name wins.
type fields struct {
	kind, tenant, itemID, size, group, volume, meta, binID, settings string

	length, width, height, upright, maxLoad string

	orderID, items string

	schema, payload                            string // Kafka Connect's envelope
	specVersion, data, dataBase64, traceparent string // a structured CloudEvent
	deleted, op                                string // Debezium's marks on a row that it has flattened

	flaw *Problem // of the wrapping, around a record that still tells whose it is
}

func (f *fields) set(name, raw string) {
	switch name {
	case "type":
		f.kind = raw
	case "tenant":
		f.tenant = raw
	case "item_id":
		f.itemID = raw
	case "size":
		f.size = raw
	case "group":
		f.group = raw
	case "volume":
		f.volume = raw
	case "meta":
		f.meta = raw
	case "bin_id":
		f.binID = raw
	case "settings":
		f.settings = raw
	default:
		f.setRare(name, raw)
	}
}

// setRare is apart from set, which keeps the search short for the usual names.
func (f *fields) setRare(name, raw string) {
	switch name {
	case "length":
		f.length = raw
	case "width":
		f.width = raw
	case "height":
		f.height = raw
	case "upright":
		f.upright = raw
	case "max_load":
		f.maxLoad = raw
	case "order_id":
		f.orderID = raw
	case "items":
		f.items = raw
	case "schema":
		f.schema = raw
	case "payload":
		f.payload = raw
	case "specversion":
		f.specVersion = raw
	case "data":
		f.data = raw
	case "data_base64":
		f.dataBase64 = raw
	case "traceparent":
		f.traceparent = raw
	case "__deleted":
		f.deleted = raw
	case "__op":
		f.op = raw
	}
}

// read finds the record in a message's value. After a problem, no field is set.
func (f *fields) read(value string, w Wrappings) *Problem {
	value, _ = cutRegistryPrefix(value)
	p := f.parse(value)
	if p != nil && w != BasicWrappings && strings.HasPrefix(p.Message, binaryValue) {
		p.Message += ". Avro and Protobuf are read only behind Confluent's five-byte prefix"
	}
	if p != nil {
		return p
	}
	if content, wrapped := f.unwrap(); wrapped {
		value, p = f.readContent(content, w)
	} else {
		f.traceparent = ""
	}
	if p != nil || w == BasicWrappings {
		return p
	}
	if f.itemID == "" && f.kind == "" {
		f.unwrapRow(value)
	}
	if f.deleted != "" || f.op != "" {
		f.flaw = cmp.Or(f.flattenedChangeProblem(), f.flaw)
	}
	return nil
}

// readContent replaces an envelope's fields with those of its content, which it returns with its decimals written out.
func (f *fields) readContent(content string, w Wrappings) (string, *Problem) {
	var flaw *Problem
	if w != BasicWrappings && f.schema != "" && content == f.payload {
		content, flaw = withDecimals(f.schema, f.payload)
	}
	trace := f.traceparent
	*f = fields{}
	p := f.parse(content)
	if p != nil {
		p.Message = "inside the envelope, " + p.Message
	}
	f.traceparent, f.flaw = trace, flaw
	return content, p
}

// unwrap returns what an envelope holds. An item that merely has fields of an
// envelope's names is not one.
func (f *fields) unwrap() (content string, wrapped bool) {
	switch {
	case f.itemID != "":
		return "", false
	case f.schema != "" && f.payload != "" && f.kind == "":
		return scalar(f.payload), true
	case f.specVersion != "" && f.data != "":
		return scalar(f.data), true
	case f.specVersion != "" && f.dataBase64 != "":
		decoded, _ := base64.StdEncoding.DecodeString(scalar(f.dataBase64)) // a part of an object is refused as JSON
		return string(decoded), true
	default:
		return "", false
	}
}

// parse sets the fields, which must be empty.
func (f *fields) parse(text string) *Problem {
	text = strings.TrimPrefix(text, "\ufeff")
	if f.scan(text) {
		return nil
	}
	*f = fields{}
	return f.parseAny(text)
}

// parseAny is the plain twin of scan. It reads any object, and explains what is not one.
func (f *fields) parseAny(text string) *Problem {
	const expected = `JSON is expected, such as {"item_id":"p-1","size":12.5}`
	trimmed := strings.TrimLeft(text, whitespace)
	switch {
	case trimmed == "":
		return NewProblem(Malformed, "the value is empty: %s", expected)
	case trimmed[0] == '{' && !utf8.ValidString(text):
		return NewProblem(Malformed, "the value is not UTF-8: JSON is expected, in that encoding")
	case !utf8.ValidString(text) || strings.ContainsFunc(text, isBinary):
		return NewProblem(Malformed, "%s: %s", binaryValue, expected)
	case (trimmed[0] == '{' || trimmed[0] == '[') && tooDeep(text):
		return NewProblem(Limit, "the value is nested over the limit of %d deep: flatten it", maxDepth)
	case trimmed[0] != '{':
		return NewProblem(Malformed, "the value is not one object: %s", expected)
	}
	var members map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &members); err != nil {
		return NewProblem(Malformed, "the value cannot be read (%v): %s", err, expected)
	}
	for name, raw := range members { // in any order, since each name has a field of its own
		f.set(name, string(raw))
	}
	return nil
}

func isBinary(r rune) bool { return r < ' ' && !strings.ContainsRune(whitespace, r) }

func tooDeep(text string) bool {
	for depth, i := 0, 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			i = stringEnd(text, i) - 1
		case '{', '[':
			if depth++; depth > maxDepth {
				return true
			}
		case '}', ']':
			depth--
		}
	}
	return false
}

// stringEnd returns the index after the string that opens at start, or the text's length.
func stringEnd(text string, start int) int {
	for i := start + 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return len(text)
}

func absent(raw string) bool   { return raw == "" || raw == null }
func isString(raw string) bool { return len(raw) >= 2 && raw[0] == '"' }

// scalar returns the text of a JSON string, and any other value as it is.
func scalar(raw string) string {
	if !isString(raw) {
		return raw
	}
	if strings.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1]
	}
	var text string
	_ = json.Unmarshal([]byte(raw), &text) // raw is valid JSON
	return text
}

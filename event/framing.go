package event

import (
	"encoding/json"
	"strings"

	"github.com/stowage/stowage/internal/level"
)

// RegistryPrefixBytes is the length of Confluent's framing: a zero, and the schema's id in four bytes.
const RegistryPrefixBytes = 5

// Translation is what a message in Avro or Protobuf says in JSON. It is read in place of the message's own key
// and value, from the level at which wrappings are. The consumer makes it, since that takes the schemas.
type Translation struct {
	Key, Value               string   // the message's own, where that needs no translation or has a problem
	KeyProblem, ValueProblem *Problem // why it has no translation
}

// SchemaID returns the id in a key's or value's prefix, if only that schema can tell what the rest means.
func SchemaID(text string) (id uint32, needed bool) {
	if len(text) < RegistryPrefixBytes || text[0] != 0 || isWholeJSON(text[RegistryPrefixBytes:]) {
		return 0, false
	}
	return prefixID(text), true
}

// ValueSchemaID is SchemaID for a value. No record is a JSON string, and Avro can look like one: a quote is 17,
// so a text of 17 bytes and then the number 17 have one at each end. Only a record that was encoded twice needs no schema.
func ValueSchemaID(value string) (id uint32, needed bool) {
	if len(value) > RegistryPrefixBytes && value[0] == 0 && value[RegistryPrefixBytes] == '"' && at(value, RegistryPrefixBytes+1) != '{' {
		return prefixID(value), true
	}
	return SchemaID(value)
}

func prefixID(text string) uint32 {
	return uint32(text[1])<<24 | uint32(text[2])<<16 | uint32(text[3])<<8 | uint32(text[4])
}

// isWholeJSON reports whether a text is an object, an array or a string. Bare digits may as well be Avro.
func isWholeJSON(text string) bool {
	text = strings.TrimPrefix(text, "\ufeff")
	start := skipSpace(text, 0)
	switch at(text, start) {
	case '{':
		return scanObject(text, start, 1, nil) == len(text) || json.Valid([]byte(text))
	case '"', '[':
		return start == 0 && json.Valid([]byte(text)) // in Avro, a space is the length of a string
	}
	return false
}

// NeedsKey reports whether the key names the tenant of a record with this value, at the newest level.
func NeedsKey(value string) bool {
	var f fields
	_ = f.readValue(value, level.Newest, AllWrappings) // a value that cannot be read leaves the tenant to the key
	return absent(f.tenant) || f.tenant == `""`
}

// ReadValue returns the value as a pipeline at the newest level reads it: its translation, if it has one.
func (m *Message) ReadValue() string {
	if m.Translation != nil {
		return m.Translation.Value
	}
	return m.Value
}

// readMessage is readValue for a message that may have a translation.
func (f *fields) readMessage(m *Message, at int, w Wrappings) *Problem {
	switch t := m.Translation; {
	case t == nil || w == BasicWrappings:
		return f.readValue(m.Value, at, w)
	case t.ValueProblem != nil:
		return t.ValueProblem
	default:
		return f.readValue(t.Value, at, w)
	}
}

// keyTenant is keyAsTenant for a message that may have a translation.
func (m *Message) keyTenant(w Wrappings) (string, *Problem) {
	switch t := m.Translation; {
	case t == nil || w != AllWrappings:
		return keyAsTenant(m.Key, w)
	case t.KeyProblem != nil:
		return "", t.KeyProblem
	default:
		return keyAsTenant(t.Key, w)
	}
}

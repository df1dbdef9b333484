package event

import (
	"encoding/json"
	"regexp"
	"strings"

	"github.com/stowage/stowage/internal/level"
)

// MaxKeyBytes is the size of the longest key that is unwrapped. One with Connect's schema has a few hundred bytes.
const MaxKeyBytes = 4 << 10

const (
	keyField     = "the key, which stands for the missing tenant,"
	structPrefix = "Struct{" // Connect's StringConverter writes a row as Struct{id=1001}
)

// printedObject matches what Java prints for a map or a byte array, and JSON that is cut short.
var printedObject = regexp.MustCompile(`^(\{\s*"|\{[\w.]+=.*\}$|\[B@[0-9a-f]+$)`)

// keyAsTenant returns the tenant of a record that names none.
func keyAsTenant(key string, w Wrappings) (string, *Problem) {
	if w == AllWrappings && mayBeWrapped(key) && len(key) <= MaxKeyBytes {
		return unwrapKey(key)
	}
	return plainKey(key)
}

func plainKey(key string) (string, *Problem) {
	if key == "" {
		return "", missingTenant()
	}
	return checkName(keyField, key)
}

// mayBeWrapped is false for the usual name.
func mayBeWrapped(key string) bool {
	switch at(key, 0) {
	case 0, glueVersion, '"', '{', '[':
		return true
	default:
		return key == null || strings.HasPrefix(key, structPrefix)
	}
}

func unwrapKey(key string) (string, *Problem) {
	text, framed := cutRegistryPrefix(key)
	if hasGlueHeader(key) {
		text, framed = glueContent(key, MaxKeyBytes)
		framed = framed && len(text) <= MaxKeyBytes
	}
	// Behind a prefix, bare text or digits may be Avro or Protobuf, whose first byte is no part of the name.
	isJSON := strings.IndexByte(`"{[`, at(text, 0)) >= 0 && json.Valid([]byte(text))
	if framed && isJSON {
		return tenantInText(text)
	}
	if key != "" && key[0] < ' ' {
		return "", fieldProblem(Invalid, keyField, "is binary, perhaps Avro or Protobuf, and has a control character: send it as text or JSON, or give tenant in the record")
	}
	return tenantInText(key)
}

// tenantInText takes off quotes and envelopes, as many as a chain of converters has put on.
func tenantInText(text string) (string, *Problem) {
	trimmed := strings.TrimRight(text, whitespace)
	isJSON := mayBeWrapped(text) && json.Valid([]byte(text))
	switch {
	case text == null:
		return "", missingTenant()
	case isJSON && tooDeep(text):
		return "", rowKey(text)
	case isJSON && text[0] == '"':
		if hasHalfSurrogate(trimmed, scalar(trimmed)) {
			return readName(keyField, trimmed)
		}
		return tenantInText(scalar(trimmed))
	case isJSON && text[0] == '{':
		return tenantInObject(trimmed)
	case strings.HasPrefix(text, structPrefix):
		return tenantInStruct(text)
	case isJSON, printedObject.MatchString(text):
		return "", rowKey(text)
	default:
		return plainKey(text)
	}
}

func tenantInObject(object string) (string, *Problem) {
	var f fields
	for name, raw := range members(object) {
		f.set(name, raw)
	}
	switch {
	case isString(f.tenant) && f.tenant != `""`:
		return readName("the key's tenant", f.tenant)
	case !absent(f.tenant) && f.tenant != `""`:
		return readID("the key's tenant", f.tenant)
	case f.schema == "" || f.payload == "":
		return "", rowKey(object)
	}
	payload, p := withDecimals(f.schema, f.payload)
	switch {
	case p != nil:
		return "", p
	case payload != f.payload && isString(payload): // a decimal, which is not a name
		return "", rowKey(payload)
	case mayBeWrapped(payload):
		return tenantInText(payload)
	default:
		return readID(keyField, payload)
	}
}

// tenantInStruct takes only a struct whose one field is the tenant. StringConverter escapes nothing,
// so among several fields the end of a name cannot be told.
func tenantInStruct(text string) (string, *Problem) {
	rest, named := strings.CutPrefix(text, structPrefix+"tenant=")
	name, closed := strings.CutSuffix(rest, "}")
	if !named || !closed || strings.Contains(name, "=") {
		return "", rowKey(text)
	}
	return plainKey(name)
}

func rowKey(key string) *Problem {
	return NewProblem(Invalid, "tenant is missing, and the key %s looks like a row's primary key, not a name: "+
		"give tenant in the record, as Connect's InsertField can, or make the tenant's name the key", quote(key))
}

// KeyProblem returns why a client's key names no tenant, or nil.
func KeyProblem(key string) *Problem {
	_, p := keyAsTenant(key, AllWrappings)
	return p
}

// IsPlainKey reports whether a tenant's name, sent as a key, is taken as it stands and not for a wrapping or a row's key.
func IsPlainKey(tenant string) bool {
	if !mayBeWrapped(tenant) {
		return true
	}
	name, _ := keyAsTenant(tenant, AllWrappings)
	return name == tenant
}

// Address returns the key and value with which a record reaches a tenant, unless the value names another.
// They are the tenant and the value as given, if [IsPlainKey].
func Address(tenant, value string) (key, addressed string) {
	if IsPlainKey(tenant) {
		return tenant, value
	}
	reaches := func(value string) bool {
		r, _ := Decode(&Message{Key: tenant, Value: value}, level.Newest)
		return r.Tenant == tenant
	}
	if _, p := plainKey(tenant); p != nil || reaches(value) {
		return tenant, value
	}
	member := string(appendString([]byte(`{"tenant":`), tenant))
	if rest, isObject := strings.CutPrefix(value, "{"); isObject && reaches(member+","+rest) {
		return tenant, member + "," + rest // every level reads this alike
	}
	return member + "}", value
}

package event

import (
	"compress/zlib"
	"io"
	"strings"

	"github.com/stowage/stowage/internal/level"
)

// Wrappings says which wrappings are taken off a message. They can change its tenant, and so its home.
// A forward is therefore read as its source partition read it, as far as the home's level allows.
type Wrappings uint8

// The sets of wrappings, each of which includes the one before.
const (
	BasicWrappings Wrappings = iota // a registry's prefix, and one envelope of Connect or CloudEvents
	ValueWrappings                  // also Glue's header, decimals and Debezium's envelope; the key is the tenant as it stands
	AllWrappings                    // also those of the key
)

// WrappingsAt returns what a partition at that level takes off a message that a client has written.
func WrappingsAt(at int) Wrappings {
	if at < level.Wrappings {
		return BasicWrappings
	}
	return AllWrappings
}

// ForwardWrappings returns what a partition at that level takes off a forward from one at sourceLevel.
// The source has put the tenant in the key, which is never unwrapped again.
func ForwardWrappings(at, sourceLevel int) Wrappings {
	return min(WrappingsAt(at), WrappingsAt(sourceLevel), ValueWrappings)
}

// cutRegistryPrefix takes off the zero and the schema's id with which Confluent's serializers start.
func cutRegistryPrefix(text string) (rest string, found bool) {
	if len(text) > RegistryPrefixBytes && text[0] == 0 {
		return text[RegistryPrefixBytes:], true
	}
	return text, false
}

// The header of AWS Glue's schema registry is a version, a compression, and the schema version's UUID.
const (
	glueHeaderBytes = 18
	glueVersion     = 3
	gluePlain       = 0
	glueZlib        = 5
)

func hasGlueHeader(text string) bool {
	return len(text) > glueHeaderBytes && text[0] == glueVersion && (text[1] == gluePlain || text[1] == glueZlib)
}

// glueContent returns what follows Glue's header. It inflates at most limit+1 bytes, so what is too long shows as such.
func glueContent(text string, limit int) (content string, ok bool) {
	if text[1] == gluePlain {
		return text[glueHeaderBytes:], true
	}
	inflater, err := zlib.NewReader(strings.NewReader(text[glueHeaderBytes:]))
	if err != nil {
		return "", false
	}
	inflated, err := io.ReadAll(io.LimitReader(inflater, int64(limit)+1))
	return string(inflated), err == nil
}

// readValue finds the record in a message's value, whatever its length.
func (f *fields) readValue(value string, at int, w Wrappings) *Problem {
	long := len(value) > MaxValueBytes
	switch {
	case w == BasicWrappings:
	case value == "":
		return NewProblem(Malformed, "the value is empty, like the tombstone of a deleted row, and cancels nothing: "+
			"send a record as JSON, or set Debezium's tombstones.on.delete=false")
	case hasGlueHeader(value) && len(value) <= MaxOrderBytes:
		content, ok := glueContent(value, MaxOrderBytes)
		if !ok {
			return NewProblem(Malformed, "the value has the header of AWS Glue, but its zlib data is damaged: send it again")
		}
		value, long = content, long || len(content) > MaxValueBytes
	}
	if long {
		return f.readLong(value, at, w)
	}
	return f.read(value, w)
}

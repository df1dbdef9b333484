// Package schema translates Avro and Protobuf, as Confluent's serializers write them, into the JSON of a record.
//
// A translation is a pure function of the schema and the bytes. It is part of a level's decisions, so it must never change.
package schema

import (
	"errors"
	"fmt"

	"github.com/stowage/stowage/event"
)

// The formats, by a registry's names for them.
const (
	Avro     = "AVRO"
	Protobuf = "PROTOBUF"
	JSON     = "JSON"
)

// The limits on a schema, with all that it refers to.
const (
	MaxBytes      = 256 << 10
	MaxReferences = 100

	// The libraries copy a scope's name for each name in it, and go through a oneof's fields each time that one is set.
	maxNameBytes, maxOneofFields = 512, 500
)

var (
	// ErrUnknown is wrapped by the error for a schema that is not to be had.
	ErrUnknown = errors.New("is unknown")
	// ErrOverLimit is wrapped by the error for a schema or a value that is too large, or nested too deep.
	ErrOverLimit = errors.New("is over the limit")
	// ErrTooLarge is the error for a schema over MaxBytes or MaxReferences.
	ErrTooLarge = fmt.Errorf("%w of %d bytes and %d references", ErrOverLimit, MaxBytes, MaxReferences)

	errLongName  = fmt.Errorf("%w of %d bytes in a type's full name", ErrOverLimit, maxNameBytes)
	errWideOneof = fmt.Errorf("%w of %d fields in a oneof", ErrOverLimit, maxOneofFields)
)

// Source is a schema's text, with all that it refers to.
type Source struct {
	Format     string      `json:"format"`
	Text       string      `json:"text"`
	References []Reference `json:"references,omitempty"` // each after those that it refers to
}

// Reference is a schema that another names: an Avro type, or a file that Protobuf imports.
type Reference struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Bytes returns the size that counts towards MaxBytes.
func (s *Source) Bytes() int {
	bytes := len(s.Text)
	for _, r := range s.References {
		bytes += len(r.Name) + len(r.Text)
	}
	return bytes
}

// Decoder translates what one schema has written. It is safe for concurrent use.
type Decoder struct {
	write func(out *writer, payload string) error // nil for JSON
}

// Compile returns a schema's decoder. The error goes on from the schema's name.
func Compile(source Source) (d Decoder, err error) {
	if source.Bytes() > MaxBytes || len(source.References) > MaxReferences {
		return d, ErrTooLarge
	}
	switch source.Format {
	case Avro:
		d.write, err = compileAvro(source)
	case Protobuf:
		d.write, err = compileProtobuf(source)
	case JSON:
	default:
		err = fmt.Errorf("its format is %q", source.Format)
	}
	for _, limit := range []error{errLongName, errWideOneof} {
		if errors.Is(err, limit) {
			return d, limit
		}
	}
	if err != nil {
		return d, fmt.Errorf("cannot be read (%.300q)", err.Error())
	}
	return d, nil
}

// Translate returns the JSON of a key or value that has the registry's prefix. Under a
// JSON schema it returns the text as it is. The error goes on from "the key" or "the value".
func (d Decoder) Translate(framed string) (string, error) {
	if d.write == nil {
		return framed, nil
	}
	out := writer{json: make([]byte, 0, 128+len(framed))}
	if err := d.write(&out, framed[event.RegistryPrefixBytes:]); err != nil {
		return "", err
	}
	if len(out.json) > event.MaxOrderBytes {
		return "", errTooLong
	}
	return string(out.json), nil
}

func damaged(how string) error { return errors.New("is damaged: " + how) }

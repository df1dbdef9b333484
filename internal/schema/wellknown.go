package schema

import (
	"math/big"
	"strings"
	"time"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// valueKinds is how many fields google.protobuf.Value has.
const valueKinds = 6

// wellKnown writes a message that stands for a plain value, and reports whether it is one.
// A schema may declare its own message under such a name, so no field is taken for granted.
func (w *writer) wellKnown(m protoreflect.Message, at place) (known bool, err error) {
	name, fields := string(m.Descriptor().FullName()), m.Descriptor().Fields()
	switch {
	case name == "google.protobuf.Value" && fields.Len() <= valueKinds:
		for i := range fields.Len() {
			if field := fields.Get(i); m.Has(field) {
				return true, w.field(field, m.Get(field), at)
			}
		}
		w.raw("null")
	case fields.Len() == 1 && isWrapper(name) && !isOneMessage(fields.Get(0)):
		return true, w.field(fields.Get(0), m.Get(fields.Get(0)), at)
	case name == "google.protobuf.Timestamp":
		moment := time.Unix(fieldOf[int64](m, "seconds"), int64(fieldOf[int32](m, "nanos")))
		return true, w.text(moment.UTC().Format(time.RFC3339Nano))
	case name == "google.protobuf.Duration":
		w.raw(`"` + withNanos(fieldOf[int64](m, "seconds"), fieldOf[int32](m, "nanos")) + `s"`)
	case name == "confluent.type.Decimal":
		return true, w.decimal(fieldOf[[]byte](m, "value"), int64(fieldOf[int32](m, "scale")))
	default:
		return false, nil
	}
	return true, nil
}

// isWrapper reports whether a message stands for its one field.
func isWrapper(name string) bool {
	short, standard := strings.CutPrefix(name, "google.protobuf.")
	return standard && (short == "Struct" || strings.HasSuffix(short, "Value")) || name == "google.type.Decimal"
}

// isOneMessage is false for the field of every true wrapper. A message that wrapped itself would have no end.
func isOneMessage(field protoreflect.FieldDescriptor) bool {
	return field.Message() != nil && field.Cardinality() != protoreflect.Repeated
}

// fieldOf returns a field's value, or zero if the message has no such field of that type.
func fieldOf[T any](m protoreflect.Message, name protoreflect.Name) (value T) {
	if field := m.Descriptor().Fields().ByName(name); field != nil {
		value, _ = m.Get(field).Interface().(T)
	}
	return value
}

func withNanos(seconds int64, nanos int32) string {
	sum := big.NewRat(int64(nanos), 1e9)
	sum.Add(sum, big.NewRat(seconds, 1))
	return strings.TrimSuffix(strings.TrimRight(sum.FloatString(9), "0"), ".")
}

package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// Framed is what of a message may be in Avro or Protobuf.
type Framed struct {
	Key, Value string
	// Source is where the client wrote the message. A forward has the value as it was sent,
	// and must be translated as it was there.
	Source    event.Source
	Forwarded bool
}

// MayBeFramed is false for nearly every message that needs no [event.Translation], and costs next to nothing.
func MayBeFramed(m *event.Message) bool {
	return m.Value != "" && m.Value[0] == 0 || m.Key != "" && m.Key[0] == 0 || m.Key == "" && m.Header(refusedKeyHeader) != ""
}

// FramedOf returns what to translate of a message in a partition of a pipeline's items topic, at the newest level.
// It reports false for a forward from a partition that did not read schemas yet.
func FramedOf(m *event.Message, pipeline string, partition int32) (Framed, bool) {
	from, forwarded := readOrigin(m, pipeline)
	if !forwarded {
		return Framed{Key: m.Key, Value: m.Value, Source: event.Source{Partition: partition, Offset: m.Offset}}, true
	}
	return Framed{Key: m.Header(refusedKeyHeader), Value: m.Value, Source: from.source, Forwarded: true}, from.level >= level.Schemas
}

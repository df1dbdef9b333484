package state

import (
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
)

// forwardHeader says where a forwarded record came from: "PIPELINE PARTITION OFFSET TIME".
const forwardHeader = "stowage-forward"

// marks holds, for each source partition, the offset after the highest one met.
type marks map[int32]int64

func (m marks) covers(source event.Source) bool {
	return source.Offset < m[source.Partition]
}

func (m marks) raise(source event.Source) {
	m[source.Partition] = max(m[source.Partition], source.Offset+1)
}

// home returns the partition that answers a record. One that names no tenant, or
// cannot be read, is answered where it lies if that partition has outputs.
func (s *State) home(r *event.Record) int32 {
	if r.Kind == event.KindUnknown || r.Kind.IsOwn() || r.Tenant == "" {
		return s.config.Partition % s.config.Partitions
	}
	return event.Home(r.Tenant, s.config.Partitions)
}

// forward passes a record on with only what its home reads. A key or value that is over its
// limit is cut, but to a length that the home still rejects.
func (s *State) forward(home int32, r *event.Record) {
	const keyBytes = 256
	m, f := s.step.message, &s.scratch.forward
	var buffer [128]byte
	origin := append(buffer[:0], s.config.Pipeline...)
	for _, n := range [...]int64{int64(s.config.Partition), m.Offset, int64(m.Time)} {
		origin = strconv.AppendInt(append(origin, ' '), n, 10)
	}
	f.Headers = append(f.Headers[:0], event.Header{Key: forwardHeader, Value: s.scratch.keep(origin)})
	if r.Traceparent != "" {
		f.Headers = append(f.Headers, event.Header{Key: "traceparent", Value: r.Traceparent})
	}
	if r.Acknowledge {
		f.Headers = append(f.Headers, event.Header{Key: event.AcknowledgeHeader, Value: "1"})
	}
	f.Key = r.Tenant
	if f.Key == "" {
		f.Key = m.Key[:min(len(m.Key), keyBytes)]
	}
	limit := event.MaxValueBytes
	if r.Kind == event.KindOrder {
		limit = event.MaxOrderBytes
	}
	f.Value = m.Value[:min(len(m.Value), limit+1)]
	s.step.out.Forward(home, f)
	clear(f.Headers)
	f.Key, f.Value = "", ""
}

// locate notes where and when the user's record was written. A source sends its
// forwards in order, each until it is acknowledged, so one at or below the highest
// offset from that source is a repeat.
func (s *State) locate(m *event.Message) (repeat bool) {
	if m.Offset < 0 {
		return false
	}
	source, time, forwarded := s.origin(m)
	if forwarded {
		repeat = s.forwarded.covers(source)
		s.forwarded.raise(source)
	} else {
		source, time = event.Source{Partition: s.config.Partition, Offset: m.Offset}, m.Time
	}
	s.scratch.source = source
	s.step.source, s.step.time = &s.scratch.source, min(max(time, 1), codec.LastTime)
	s.step.forwarded = forwarded
	return repeat
}

// origin reads the forward header, if the message has one of this pipeline's.
func (s *State) origin(m *event.Message) (source event.Source, time event.Time, ok bool) {
	pipeline, rest, _ := strings.Cut(m.Header(forwardHeader), " ")
	if pipeline == "" || pipeline != s.config.Pipeline {
		return source, 0, false
	}
	var numbers [3]int64
	for i, bits := range [...]int{32, 63, 64} {
		var field string
		var err error
		field, rest, _ = strings.Cut(rest, " ")
		if numbers[i], err = strconv.ParseInt(field, 10, bits); err != nil {
			return source, 0, false
		}
	}
	source = event.Source{Partition: int32(numbers[0]), Offset: numbers[1]}
	return source, event.Time(numbers[2]), source.Partition >= 0 && source.Offset >= 0
}

// keep returns the bytes as a string. Many share one allocation.
func (s *scratch) keep(data []byte) string {
	const blockBytes = 4 << 10
	if s.text.Cap()-s.text.Len() < len(data) {
		s.text.Reset()
		s.text.Grow(max(blockBytes, len(data)))
	}
	s.text.Write(data)
	return s.text.String()[s.text.Len()-len(data):]
}

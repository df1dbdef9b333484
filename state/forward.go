package state

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/internal/level"
)

const (
	// forwardHeader says where a forwarded record came from: "PIPELINE PARTITION OFFSET TIME", and from level 3 " LEVEL".
	forwardHeader = "stowage-forward"
	// refusedKeyHeader carries a key that named no tenant, for the rejection's message. As the
	// forward's key, it would be taken for a tenant's name.
	refusedKeyHeader = "stowage-refused-key"
)

// marks holds, for each source partition, the offset after the highest one met.
type marks map[int32]int64

func (m marks) covers(source event.Source) bool {
	return source.Offset < m[source.Partition]
}

func (m marks) raise(source event.Source) {
	m[source.Partition] = max(m[source.Partition], source.Offset+1)
}

// WrappingsOf returns what a partition at that level takes off a message of a pipeline's items topic, which may be a forward.
func WrappingsOf(m *event.Message, pipeline string, at int) event.Wrappings {
	if from, forwarded := readOrigin(m, pipeline); forwarded {
		return event.ForwardWrappings(at, from.level)
	}
	return event.WrappingsAt(at)
}

// explainRefusedKey returns the problem that the source found in a key, in place of the one that the key is missing.
func explainRefusedKey(problem *event.Problem, m *event.Message) *event.Problem {
	if problem == nil || problem.Cause != event.KeyProblem("").Cause {
		return problem
	}
	if t := m.Translation; t != nil {
		return cmp.Or(t.KeyProblem, event.KeyProblem(t.Key), problem)
	}
	return cmp.Or(event.KeyProblem(m.Header(refusedKeyHeader)), problem)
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
	m, f := s.step.message, &s.scratch.forward
	var buffer [128]byte
	origin := append(buffer[:0], s.config.Pipeline...)
	for _, n := range [...]int64{int64(s.config.Partition), m.Offset, int64(m.Time)} {
		origin = strconv.AppendInt(append(origin, ' '), n, 10)
	}
	if s.Level() >= level.Wrappings {
		origin = append(origin, ' ')
		origin = strconv.AppendInt(origin, int64(s.Level()), 10)
	}
	f.Headers = append(f.Headers[:0], event.Header{Key: forwardHeader, Value: s.scratch.keep(origin)})
	if r.Traceparent != "" {
		f.Headers = append(f.Headers, event.Header{Key: "traceparent", Value: r.Traceparent})
	}
	if r.Acknowledge {
		f.Headers = append(f.Headers, event.Header{Key: event.AcknowledgeHeader, Value: "1"})
	}
	const keyBytes = 256
	switch {
	case r.Tenant != "" || m.Key == "":
		f.Key = r.Tenant
	case s.Level() >= level.Wrappings:
		f.Headers = append(f.Headers, event.Header{Key: refusedKeyHeader, Value: m.Key[:min(len(m.Key), event.MaxKeyBytes+1)]})
	default:
		f.Key = m.Key[:min(len(m.Key), keyBytes)]
	}
	limit := event.MaxValueBytes
	if r.Kind == event.KindOrder || m.Translation != nil { // Avro may be longer than its JSON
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

// origin returns where and when a forward was first written, if the message is one of this pipeline's.
func (s *State) origin(m *event.Message) (source event.Source, time event.Time, ok bool) {
	from, ok := readOrigin(m, s.config.Pipeline)
	return from.source, from.time, ok
}

// forwardOrigin is what the forward header says.
type forwardOrigin struct {
	source event.Source
	time   event.Time
	level  int // of the source partition; 0 below level 3
}

func readOrigin(m *event.Message, pipeline string) (from forwardOrigin, ok bool) {
	if len(m.Headers) == 0 {
		return from, false
	}
	sender, rest, _ := strings.Cut(m.Header(forwardHeader), " ")
	if sender == "" || sender != pipeline {
		return from, false
	}
	var numbers [3]int64
	for i, bits := range [...]int{32, 63, 64} {
		var field string
		var err error
		field, rest, _ = strings.Cut(rest, " ")
		if numbers[i], err = strconv.ParseInt(field, 10, bits); err != nil {
			return from, false
		}
	}
	from.source, from.time = event.Source{Partition: int32(numbers[0]), Offset: numbers[1]}, event.Time(numbers[2])
	if field, _, _ := strings.Cut(rest, " "); field != "" {
		from.level, _ = strconv.Atoi(field) // what is no number counts as no level
	}
	return from, from.source.Partition >= 0 && from.source.Offset >= 0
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

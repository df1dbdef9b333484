package sim

import (
	"context"
	"encoding/binary"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/schema"
	"github.com/stowage/stowage/internal/service/ledger"
)

// The schemas' ids. The registry's servers disagree on whether the fickle ones have been issued.
const (
	envelopeID = iota + 8
	fickleEnvelopeID
	keyID
	fickleKeyID
)

// envelopeSchema lets any of the workload's records travel in Avro, as the payload of Connect's envelope.
const envelopeSchema = `{"type":"record","name":"E","fields":[{"name":"schema","type":"string"},{"name":"payload","type":"string"}]}`

func inAvro(id uint32, fields ...string) string {
	encoded := binary.BigEndian.AppendUint32([]byte{0}, id)
	for _, field := range fields {
		encoded = append(binary.AppendVarint(encoded, int64(len(field))), field...)
	}
	return string(encoded)
}

// frame puts a record's value, its key or both in Avro.
func (w *workload) frame(m *event.Message) {
	if w.chance(0.8) && strings.HasPrefix(m.Value, `{"`) && len(m.Value) < event.MaxValueBytes {
		m.Value = inAvro(pick[uint32](w.scheduler, envelopeID, fickleEnvelopeID), "", m.Value)
	}
	if w.chance(0.5) {
		m.Key = inAvro(pick[uint32](w.scheduler, keyID, fickleKeyID), m.Key)
	}
}

// Fetch is the schema registry's. A request for a schema meets the faults of one to the broker.
func (c *client) Fetch(ctx context.Context, id uint32) (source schema.Source, err error) {
	err = c.ask(ctx, func() error {
		switch fickle := id == fickleEnvelopeID || id == fickleKeyID; {
		case id < envelopeID || id > fickleKeyID || fickle && c.chance(0.6):
			c.stats.add("schema refused")
			return schema.ErrUnknown
		case id >= keyID:
			source = schema.Source{Format: schema.Avro, Text: `"string"`}
		default:
			source = schema.Source{Format: schema.Avro, Text: envelopeSchema}
		}
		c.stats.add("schema fetched")
		return nil
	})
	return source, err
}

// translator returns a message of a partition as it is read at a level, by the notes that the checkpoints topic has now.
type translator func(m *event.Message, partition int32, at int) *event.Message

// translatorFor takes the number of items topics that came before the one that is to be read.
func (w *world) translatorFor(input int) translator {
	schemas := ledger.NewSchemas(notesLog{w.topics[names.Checkpoints][0]}, names, w.genesis.Pipeline, "id-"+strconv.Itoa(input))
	if err := schemas.Update(context.Background()); err != nil {
		w.failf("the schema notes cannot be read: %v", err)
	}
	return func(m *event.Message, partition int32, at int) *event.Message {
		if at >= level.Schemas {
			m, _ = schemas.Translated(m, partition) // an epoch that ended early may have left none, and then no event either
		}
		return new(*m)
	}
}

// notesLog is a partition that the judge reads with no delay and no fault.
type notesLog struct{ *partitionLog }

func (l notesLog) Offsets(context.Context, kafka.Partition) (start, end int64, err error) {
	return 0, l.end(), nil
}

func (l notesLog) Scan(_ kafka.Partition, offset int64) kafka.Reader {
	chunk := kafka.Chunk{Next: l.end(), End: l.end()}
	for m := range l.committed(offset) {
		chunk.Records = append(chunk.Records, kafka.Record{Message: *m})
	}
	return &notesReader{chunk}
}

type notesReader struct{ chunk kafka.Chunk }

func (r *notesReader) Read(context.Context, time.Duration) (kafka.Chunk, error) {
	chunk := r.chunk
	r.chunk.Records = nil
	return chunk, nil
}

func (*notesReader) Close() {}

package find

import (
	"context"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/state"
)

// translator returns a message in Avro or Protobuf with its JSON, if the checkpoints topic has the schema and may be read.
type translator func(context.Context, *event.Message) *event.Message

// newTranslator returns a translator that reads the schemas when it first needs one.
func newTranslator(client *kafka.Client, topics config.Topics) translator {
	var schemas *ledger.Schemas
	tried := false
	return func(ctx context.Context, m *event.Message) *event.Message {
		if !tried && state.MayBeFramed(m) {
			tried = true
			genesis, err := ledger.RequireGenesis(ctx, client, topics)
			if err == nil {
				schemas, _ = ledger.ReadSchemas(ctx, client, topics, genesis) // what was read before a failure still counts
			}
		}
		if schemas != nil {
			m, _ = schemas.Translated(m, m.Partition)
		}
		return m
	}
}

// kindOf returns the kind of the record that was rejected.
func (translate translator) kindOf(ctx context.Context, r *event.Rejected) event.Kind {
	m := event.Message{Value: string(r.Original)}
	if r.Source != nil {
		m.Partition, m.Offset = r.Source.Partition, r.Source.Offset
	}
	record, _ := event.Decode(translate(ctx, &m), level.Newest)
	return record.Kind
}

package ledger

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"sync"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/schema"
)

// schemaKeyPrefix is followed by the pipeline, the schema's id and a nonce, so that no note replaces another.
const schemaKeyPrefix = "schema/"

// schemaNote says what a schema's id stands for. It has the schema, or else a refusal.
// Of the notes in partition 0 of the checkpoints topic, the first that applies to a record counts.
type schemaNote struct {
	ID      uint32         `json:"id"`
	Schema  *schema.Source `json:"schema,omitempty"`
	Refusal *refusal       `json:"refusal,omitempty"`
}

// notedID is what counts of the notes about one id: the first schema, and the refusals before it.
type notedID struct {
	refusals map[int32]refusals             // by partition
	decoder  func() (schema.Decoder, error) // nil until there is a schema
}

// Schemas has the schema notes that have been read, and translates records by them. It
// never asks a registry. It is safe for concurrent use, and holds no lock while it waits.
type Schemas struct {
	log      kafka.Scanner
	topics   config.Topics
	pipeline string
	itemsID  string

	mu         sync.RWMutex
	byID       map[uint32]notedID
	superseded map[string]int32 // the keys of refusals that may be deleted, with their partitions
	next       int64            // the offset of the first record that has not been read
}

// NewSchemas returns Schemas that have read no note yet, for the items topic with that id.
func NewSchemas(log kafka.Scanner, topics config.Topics, pipeline, itemsID string) *Schemas {
	return &Schemas{log: log, topics: topics, pipeline: pipeline, itemsID: itemsID, byID: map[uint32]notedID{}, superseded: map[string]int32{}}
}

// ReadSchemas returns the notes as they are now, for the present items topic.
func ReadSchemas(ctx context.Context, log Log, topics config.Topics, g Genesis) (*Schemas, error) {
	itemsID, err := log.TopicID(ctx, topics.Items)
	if err != nil {
		return nil, err
	}
	s := NewSchemas(log, topics, g.Pipeline, itemsID)
	return s, s.Update(ctx)
}

func (s *Schemas) keyPrefix() string { return schemaKeyPrefix + s.pipeline + "/" }

// Update takes in the notes that have been written since the last read.
func (s *Schemas) Update(ctx context.Context) error {
	s.mu.RLock()
	from, prefix := s.next, s.keyPrefix()
	s.mu.RUnlock()
	next, err := kafka.Walk(ctx, s.log, kafka.Partition{Topic: s.topics.Checkpoints}, from, kafka.NoLimit, func(record *kafka.Record) bool {
		if strings.HasPrefix(record.Key, prefix) {
			s.add(record)
		}
		return true
	})
	s.mu.Lock()
	s.next = max(s.next, next)
	s.mu.Unlock()
	if err != nil {
		return fmt.Errorf("read the schemas in %s: %w", s.topics.Checkpoints, err)
	}
	return nil
}

func (s *Schemas) add(record *kafka.Record) {
	var note schemaNote
	err := json.Unmarshal([]byte(record.Value), &note)
	s.mu.Lock()
	defer s.mu.Unlock()
	if record.Offset < s.next { // another Update has been here first
		return
	}
	s.next = record.Offset + 1
	if err != nil { // a tombstone
		delete(s.superseded, record.Key)
		return
	}
	noted := s.byID[note.ID]
	switch {
	case noted.decoder != nil:
	case note.Schema != nil:
		noted.decoder = sync.OnceValues(func() (schema.Decoder, error) { return schema.Compile(*note.Schema) })
	case note.Refusal != nil && note.Refusal.ItemsID == s.itemsID:
		if noted.refusals == nil {
			noted.refusals = map[int32]refusals{}
		}
		note.Refusal.key = strings.Clone(record.Key)
		noted.refusals[note.Refusal.Partition] = noted.refusals[note.Refusal.Partition].with(note.Refusal, s.superseded)
	}
	s.byID[note.ID] = noted
}

// lookup returns what the first note that applies has: a refusal or a decoder. Both are nil if none applies.
func (s *Schemas) lookup(id uint32, source event.Source) (*refusal, func() (schema.Decoder, error)) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	noted := s.byID[id]
	refused := noted.refusals[source.Partition].first(source.Offset)
	if refused != nil {
		return refused, nil
	}
	return nil, noted.decoder
}

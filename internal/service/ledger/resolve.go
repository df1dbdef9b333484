package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/schema"
)

// refusalDelay is how old a record must be before its id is refused. A registry's other servers learn a new id a moment
// after the one that issued it. The delay also keeps a stream of such records from costing a note each.
const refusalDelay = 500 * time.Millisecond

// Registry has the schemas that producers have registered.
type Registry interface {
	// Fetch's error wraps [schema.ErrUnknown] or [schema.ErrOverLimit] if asking again is of no use.
	Fetch(ctx context.Context, id uint32) (schema.Source, error)
}

// Resolve makes one attempt to end a lack. It reads the notes, and if none applies it asks the
// registry, which may be nil, writes a note, and reads the notes back. Another owner's may come first.
func (s *Schemas) Resolve(ctx context.Context, env *Env, registry Registry, lack *Lack) error {
	ended, err := s.ends(ctx, lack)
	if err != nil || ended {
		return err
	}
	note, err := s.ask(ctx, env, registry, lack)
	age := env.Runtime.Now().Sub(time.UnixMilli(int64(lack.written)))
	if err == nil && note.Refusal != nil && age.Abs() < refusalDelay {
		if err := env.Runtime.Sleep(ctx, refusalDelay-max(age, 0)); err != nil {
			return err
		}
		note, err = s.ask(ctx, env, registry, lack)
	}
	if err != nil {
		return err
	}
	if err := s.write(ctx, env, note, s.deletable(lack.source.Partition)); err != nil {
		return fmt.Errorf("store the schema in %s: %w", s.topics.Checkpoints, err)
	}
	ended, err = s.ends(ctx, lack)
	if err != nil || ended {
		return err
	}
	return errors.New("the schema's note cannot be read back yet")
}

// write appends a note, and a tombstone for each of the keys.
func (s *Schemas) write(ctx context.Context, env *Env, note schemaNote, deleted []string) error {
	value, err := json.Marshal(note)
	if err != nil {
		return err
	}
	var batch kafka.Batch
	batch.Add(fmt.Sprintf("%s%d/%x", s.keyPrefix(), note.ID, env.Runtime.Random()), value)
	for _, key := range deleted {
		batch.Add(key, nil)
	}
	_, err = env.Send(ctx, kafka.Partition{Topic: s.topics.Checkpoints}, &batch)
	return err
}

// ends reads the latest notes, and reports whether one of them ends the lack.
func (s *Schemas) ends(ctx context.Context, lack *Lack) (bool, error) {
	if err := s.Update(ctx); err != nil {
		return false, err
	}
	refused, compile := s.lookup(lack.ID, lack.source)
	if compile == nil {
		return refused != nil, nil
	}
	_, err := compile()
	if err != nil { // whoever stored the schema could read it, and may have answered the record
		return false, fmt.Errorf("the schema that is stored in %s %w: run the release that stored it, or a later one", s.topics.Checkpoints, err)
	}
	return true, nil
}

// ask returns the note to write. A refusal covers only the records that were in the log before the registry was asked.
// It covers them from the start, so that it supersedes the one before. That changes no answer, since an earlier note counts first.
func (s *Schemas) ask(ctx context.Context, env *Env, registry Registry, lack *Lack) (note schemaNote, err error) {
	from, end := lack.source.Offset, int64(0)
	if !lack.forwarded { // the source of a true forward has left a note, so this one's may be no partition at all
		from = 0
		_, end, err = env.Log.Offsets(ctx, kafka.Partition{Topic: s.topics.Items, Index: lack.source.Partition})
		if err != nil {
			return note, err
		}
	}
	refuse := func(why error, cure string) (schemaNote, error) {
		return schemaNote{ID: lack.ID, Refusal: &refusal{
			ItemsID: s.itemsID, Partition: lack.source.Partition, From: from, Before: max(end, lack.source.Offset+1),
			Reason: reasonOf(why), Why: why.Error() + ": " + cure,
		}}, nil
	}
	if registry == nil {
		return refuse(errors.New("cannot be looked up"), "set the consumer's SCHEMA_REGISTRY_URL, or send JSON")
	}
	source, err := registry.Fetch(ctx, lack.ID)
	switch {
	case errors.Is(err, schema.ErrUnknown):
		return refuse(err, "check that the producer uses the registry in SCHEMA_REGISTRY_URL")
	case errors.Is(err, schema.ErrOverLimit):
	case err != nil:
		env.Metrics.RegistryError()
		return note, err
	default:
		err = checkSchema(source)
	}
	if err != nil {
		return refuse(err, "send the record with another schema")
	}
	return schemaNote{ID: lack.ID, Schema: &source}, nil
}

// checkSchema returns why a schema cannot be used or stored, or nil.
func checkSchema(source schema.Source) error {
	encoded, err := json.Marshal(source)
	if err != nil || len(encoded) > 3*schema.MaxBytes { // with its escapes, it must still fit one batch
		return schema.ErrTooLarge
	}
	_, err = schema.Compile(source)
	return err
}

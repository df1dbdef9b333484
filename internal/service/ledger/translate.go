package ledger

import (
	"context"
	"errors"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/schema"
	"github.com/stowage/stowage/state"
)

// Lack is a record's need of a schema about which no note has been read.
type Lack struct {
	ID uint32

	source    event.Source
	forwarded bool
	written   event.Time
}

// Translated returns a message of a partition of the items topic, with the Translation that it needs at the newest level.
// If it lacks a note for that, it returns the message as it is. Once all the notes are read, a lack shows that no owner has applied the message.
//
// A translation goes into a copy. It may be far longer than the record, so a fetched chunk must not keep it alive.
func (s *Schemas) Translated(m *event.Message, partition int32) (*event.Message, *Lack) {
	if !state.MayBeFramed(m) {
		return m, nil
	}
	framed, translates := state.FramedOf(m, s.pipeline, partition)
	if !translates {
		return m, nil
	}
	t := event.Translation{Key: framed.Key, Value: framed.Value}
	lack := func(id uint32) *Lack { return &Lack{id, framed.Source, framed.Forwarded, m.Time} }
	valueID, valueFramed := event.ValueSchemaID(t.Value)
	if valueFramed {
		noted := s.translate("value", valueID, framed.Source, &t.Value, &t.ValueProblem)
		if !noted {
			return m, lack(valueID)
		}
	}
	keyID, keyFramed := event.SchemaID(t.Key)
	keyFramed = keyFramed && len(t.Key) <= event.MaxKeyBytes && event.NeedsKey(t.Value)
	if keyFramed {
		noted := s.translate("key", keyID, framed.Source, &t.Key, &t.KeyProblem)
		if !noted {
			return m, lack(keyID)
		}
	}
	if !valueFramed && !keyFramed {
		return m, nil
	}
	translated := *m
	translated.Translation = new(t)
	return &translated, nil
}

// TranslatedFresh is Translated that reads the latest notes if it lacks one.
func (s *Schemas) TranslatedFresh(ctx context.Context, m *event.Message, partition int32) (*event.Message, *Lack, error) {
	translated, lack := s.Translated(m, partition)
	if lack == nil {
		return translated, nil, nil
	}
	err := s.Update(ctx)
	translated, lack = s.Translated(m, partition)
	return translated, lack, err
}

// translate replaces a key or a value with its JSON, or sets its problem. It reports false if no note applies, or if this release cannot read the one that does.
func (s *Schemas) translate(part string, id uint32, source event.Source, text *string, problem **event.Problem) (noted bool) {
	if len(*text) > event.MaxOrderBytes { // it has been cut
		if !looksLikeJSON(*text) {
			*problem = event.NewProblem(event.Limit, "the %s of schema id %d is over the limit of %d bytes: send less in one record", part, id, event.MaxOrderBytes)
		}
		return true
	}
	refused, compile := s.lookup(id, source)
	switch {
	case refused != nil && looksLikeJSON(*text): // what is wrong with the JSON says more
	case refused != nil:
		*problem = event.NewProblem(refused.Reason, "the %s is Avro or Protobuf, and its schema id %d %s", part, id, refused.Why)
	case compile == nil:
		return false
	default:
		decoder, err := compile()
		if err != nil {
			return false
		}
		*text, *problem = translateWith(decoder, part, id, *text)
	}
	return true
}

func translateWith(decoder schema.Decoder, part string, id uint32, framed string) (string, *event.Problem) {
	text, err := decoder.Translate(framed)
	switch {
	case errors.Is(err, schema.ErrOverLimit):
		return framed, event.NewProblem(event.Limit, "the %s of schema id %d %v: send less in one record", part, id, err)
	case err != nil:
		return framed, event.NewProblem(event.Malformed, "the %s of schema id %d %v. Check that it was written with that schema", part, id, err)
	case part == "key" && len(text) > event.MaxKeyBytes:
		return framed, event.NewProblem(event.Limit, "the key of schema id %d is over the limit of %d bytes, as JSON: make the tenant's name the key", id, event.MaxKeyBytes)
	}
	return text, nil
}

func reasonOf(err error) event.Reason {
	if errors.Is(err, schema.ErrOverLimit) {
		return event.Limit
	}
	return event.Malformed
}

func looksLikeJSON(framed string) bool {
	text := framed[event.RegistryPrefixBytes:]
	text = text[:min(len(text), 64)]
	return strings.HasPrefix(text, `{"`) && !strings.ContainsFunc(text, func(r rune) bool { return r < '\t' })
}

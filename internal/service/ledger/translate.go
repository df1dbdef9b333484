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

// Translate sets the Translation of a message in a partition of the items topic, if it needs one at the newest level.
// If it lacks a note for that, it sets nothing. Once all the notes are read, a lack shows that no owner has applied the message.
func (s *Schemas) Translate(m *event.Message, partition int32) *Lack {
	if !state.MayBeFramed(m) {
		return nil
	}
	framed, translates := state.FramedOf(m, s.pipeline, partition)
	if !translates {
		return nil
	}
	t := event.Translation{Key: framed.Key, Value: framed.Value}
	lack := func(id uint32) *Lack { return &Lack{id, framed.Source, framed.Forwarded, m.Time} }
	valueID, valueFramed := event.SchemaID(t.Value)
	if valueFramed {
		noted := s.translate("value", valueID, framed.Source, &t.Value, &t.ValueProblem)
		if !noted {
			return lack(valueID)
		}
	}
	keyID, keyFramed := event.SchemaID(t.Key)
	keyFramed = keyFramed && len(t.Key) <= event.MaxKeyBytes && event.NeedsKey(t.Value)
	if keyFramed {
		noted := s.translate("key", keyID, framed.Source, &t.Key, &t.KeyProblem)
		if !noted {
			return lack(keyID)
		}
	}
	if valueFramed || keyFramed {
		m.Translation = new(t)
	}
	return nil
}

// TranslateFresh is Translate that reads the latest notes if it lacks one. It reports false if no owner has applied the message.
func (s *Schemas) TranslateFresh(ctx context.Context, m *event.Message, partition int32) (translated bool, err error) {
	lack := s.Translate(m, partition)
	if lack == nil {
		return true, nil
	}
	if err := s.Update(ctx); err != nil {
		return false, err
	}
	return s.Translate(m, partition) == nil, nil
}

// translate replaces a key or a value with its JSON, or sets its problem. It reports false if no note applies.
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
		*text, *problem = translateWith(compile, part, id, *text)
	}
	return true
}

func translateWith(compile func() (schema.Decoder, error), part string, id uint32, framed string) (string, *event.Problem) {
	decoder, err := compile()
	if err != nil {
		return framed, event.NewProblem(reasonOf(err), "the %s's schema id %d %v: register the schema anew", part, id, err)
	}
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

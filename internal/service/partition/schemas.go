package partition

import (
	"context"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// translated returns a message in Avro or Protobuf with its JSON, or else sets lack, and the turn must end before the message.
func (a *applier) translated(m *event.Message) *event.Message {
	if a.state.Level() >= level.Schemas {
		m, a.lack = a.env.Schemas.Translated(m, a.runner.index)
	}
	return m
}

// awaitSchema returns once the notes tell how to read the next record. The records behind that one wait, so that all keep their order.
func (s *session) awaitSchema(ctx context.Context) error {
	lack := s.applier.lack
	if lack == nil {
		return nil
	}
	retry := newRetry(s.runner, "cannot get a record's schema; trying again")
	for {
		s.runner.update(func(p *progress) {
			p.activity.step, p.activity.partition, p.activity.schemaID = lookingUp, s.runner.items(), lack.ID
		})
		err := s.env.Schemas.Resolve(ctx, &s.env.Env, s.env.Registry, lack)
		if err == nil {
			retry.succeeded()
			s.applier.lack = nil
			return nil
		}
		if err := retry.after(ctx, err); err != nil {
			return err
		}
		if !s.replaying {
			s.save(ctx) // the wait may be long, and queries should see what came before it
		}
	}
}

package partition

import (
	"context"
	"time"
)

// aheadFor is how long a busy partition applies ahead before it waits for all its acknowledgements.
// Only then can it report its position, write a tick or take a snapshot.
const aheadFor = 100 * time.Millisecond

// answer takes a turn and publishes its events. A busy partition goes
// on to take further turns, each while the one before is on its way.
func (s *session) answer(ctx context.Context) error {
	until := s.env.Runtime.Now().Add(aheadFor)
	if err := s.applier.turn(); err != nil {
		return err
	}
	if !s.busy() || s.env.Ahead == nil || !s.env.Ahead.TryAcquire(1) {
		return s.publish(ctx, nil)
	}
	defer s.env.Ahead.Release(1)
	// A read can wait for a new leader, and must not hold up a write for as long. The cause keeps the client from blaming the broker.
	reading, cancel := context.WithTimeoutCause(ctx, aheadFor, context.Canceled)
	defer cancel()
	return s.publish(ctx, func() error {
		if !s.busy() || !s.env.Runtime.Now().Before(until) {
			return nil
		}
		if s.applier.needsInput() {
			chunk, err := s.input.Read(reading, 0)
			if err != nil {
				return nil //nolint:nilerr // The next fetch meets the error again, if it lasts.
			}
			s.load(chunk)
		}
		return s.applier.turn()
	})
}

// busy reports whether applying ahead saves time: the partition has a backlog, or applying takes over half as long as
// sending. Otherwise it would cost time, since a record that comes just after the read ahead misses the next batch.
func (s *session) busy() bool {
	return s.applier.applied < s.end || 2*s.applier.took > s.outbox.sendTook
}

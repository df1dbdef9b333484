package partition

import (
	"context"
	"time"

	"github.com/stowage/stowage/internal/kafka"
)

// aheadFor is how long a busy partition applies ahead before it waits for all its acknowledgements.
// Only then can it report its position, write a tick or take a snapshot.
const aheadFor = 100 * time.Millisecond

// answer applies a chunk and publishes its events. After a large chunk, more input is likely
// to be there, so it also applies and publishes that, each chunk while the one before is on its way.
func (s *session) answer(ctx context.Context, chunk kafka.Chunk) error {
	until := s.env.Runtime.Now().Add(aheadFor)
	if err := s.apply(chunk); err != nil {
		return err
	}
	if len(chunk.Records) < s.env.AheadRecords || s.env.Ahead == nil || !s.env.Ahead.TryAcquire(1) {
		return s.publish(ctx, nil)
	}
	defer s.env.Ahead.Release(1)
	return s.publish(ctx, func() error {
		if !s.env.Runtime.Now().Before(until) {
			return nil
		}
		chunk, err := s.input.Read(ctx, 0)
		if err != nil {
			return nil //nolint:nilerr // The next fetch meets the error again, if it lasts.
		}
		return s.apply(chunk)
	})
}

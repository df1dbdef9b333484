package partition

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
)

// halt reports the fault, and returns nil once there is a snapshot later than the position at which
// it was met. A reset writes one. There may be one already, if this owner was paused while another went on.
func (r *Runner) halt(ctx context.Context, h *ledger.HaltError, at ledger.Position) error {
	const pollInterval = 2 * time.Second
	newest, err := ledger.Load(ctx, &r.env.Env, &r.genesis, r.index)
	if newest == nil {
		return err // the next recovery meets a real fault again
	}
	if ctx.Err() != nil || err == nil && newest.Rank().Compare(at.Rank()) > 0 {
		return ctx.Err()
	}
	// Loading may have waited long for Redis. A halt that was cured meanwhile would be a false alarm.
	found, from, _ := r.store.HasBeyond(ctx, newest.CheckpointsEnd, at.Rank()) // after an error, the polls below try again
	if found || ctx.Err() != nil {
		return ctx.Err()
	}
	next := at.Next
	if h.NewInput {
		next = h.InputStart
	}
	r.env.Logger.Error().Err(h).Str("cure", h.Cure(r.index)).Msg("partition halted")
	r.update(func(p *progress) {
		p.halt, p.haltedAt, p.ready = h, r.env.Runtime.Now(), true
		p.next, p.commit = next, kafka.Commit{Offset: next, Note: h.Note(at.Epoch)}
	})
	// The first poll comes at once, since this process may have been paused between the last look and the report.
	for {
		found, from, err = r.store.HasBeyond(ctx, from, at.Rank())
		if errors.Is(err, kafka.ErrTopicReplaced) { // after any other error, the next poll tries again
			return err
		}
		if found {
			r.env.Logger.Info().Msg("the halted partition has a new checkpoint")
			return nil
		}
		if err := r.env.Runtime.Sleep(ctx, pollInterval); err != nil {
			return err
		}
	}
}

package partition

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/stowage/stowage/internal/kafka"
)

const (
	noteFormat = "halted: epoch %d needs "
	resetNote  = "a reset"
)

// haltError is a fault that no retry mends: going on could repeat or change an answer.
type haltError struct {
	cause   error
	upgrade bool // an upgrade is the cure; otherwise a reset is

	newInput   bool  // the items topic was replaced
	inputStart int64 // the first offset of the new one
}

func (h *haltError) Error() string { return h.cause.Error() }
func (h *haltError) Unwrap() error { return h.cause }

func needsReset(format string, args ...any) error {
	return &haltError{cause: fmt.Errorf(format, args...)}
}

func needsUpgrade(cause error) error { return &haltError{cause: cause, upgrade: true} }

func (h *haltError) cure(index int32) string {
	if h.upgrade {
		return "upgrade this consumer; a reset would not help"
	}
	return fmt.Sprintf("run `stowage reset --partition %d`, which says what it gives up", index)
}

// note returns the text that the owner commits with the halted partition's offset. `stowage reset`
// refuses a partition without one.
func (h *haltError) note(epoch int16) string {
	needs := resetNote
	if h.upgrade {
		needs = "an upgrade"
	}
	return fmt.Sprintf(noteFormat+"%s: %.500s", epoch, needs, h)
}

// halt reports the fault, and returns nil once there is a snapshot later than the position at which
// it was met. A reset writes one. There may be one already, if this owner was paused while another went on.
func (r *Runner) halt(ctx context.Context, h *haltError, at position) error {
	const pollInterval = 2 * time.Second
	newest, err := load(ctx, &r.env, &r.genesis, r.index)
	if newest == nil {
		return err // the next recovery meets a real fault again
	}
	if ctx.Err() != nil || err == nil && newest.rank().compare(at.rank()) > 0 {
		return ctx.Err()
	}
	// Loading may have waited long for Redis. A halt that was cured meanwhile would be a false alarm.
	found, from, _ := r.store.hasBeyond(ctx, newest.checkpointsEnd, at.rank()) // after an error, the polls below try again
	if found || ctx.Err() != nil {
		return ctx.Err()
	}
	next := at.next
	if h.newInput {
		next = h.inputStart
	}
	r.env.Logger.Error().Err(h).Str("cure", h.cure(r.index)).Msg("partition halted")
	r.update(func(p *progress) {
		p.halt, p.haltedAt, p.ready = h, r.env.Runtime.Now(), true
		p.next, p.commit = next, kafka.Commit{Offset: next, Note: h.note(at.epoch)}
	})
	// The first poll comes at once, since this process may have been paused between the last look and the report.
	for {
		found, from, err = r.store.hasBeyond(ctx, from, at.rank())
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

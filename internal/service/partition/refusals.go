package partition

import (
	"errors"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
)

// replicationDelay is longer than a leader keeps an appended batch from readers with Kafka's default
// settings, while it waits for a follower. For that long it may rightly refuse what looks like the next batch.
const replicationDelay = time.Minute

// refusals tracks an unbroken run of attempts at one sequence that the broker refused as out of order.
type refusals struct {
	err          error // the latest; nil if the last attempt ended otherwise
	sequence     int32
	count        int
	since, until time.Time
}

// note takes the outcome of an attempt.
func (r *refusals) note(err error, sequence int32, sentAt time.Time) {
	const longestGap = 10 * time.Second // an owner that was paused has not seen the broker refuse all that time
	if !errors.Is(err, kafka.ErrSequence) {
		*r = refusals{}
		return
	}
	if r.err == nil || r.sequence != sequence || elapsed(r.until, sentAt) > longestGap {
		*r = refusals{sequence: sequence, since: sentAt}
	}
	r.err, r.count, r.until = err, r.count+1, sentAt
}

// checkRefusals returns a halt if the broker keeps refusing the batch that comes next. It must follow
// a rescan, which moves the sequence on if another owner has written that batch.
//
// A broker that has forgotten the producer may demand sequence 0. To start again from there would
// let two owners both append, so only a reset may do it.
func (o *outputWriter) checkRefusals() error {
	r := &o.refusals
	if r.err == nil || r.sequence != o.Sequence || len(o.ahead) > 0 {
		return nil
	}
	if r.count > 1 && errors.Is(r.err, kafka.ErrProducerForgotten) {
		return ledger.NeedsReset("%s does not take event number %d: %w", o.partition, o.Sequence, r.err)
	}
	if r.until.Sub(r.since) > replicationDelay {
		return ledger.NeedsReset("%s has refused event number %d for a minute, though it comes next. The broker seems to have forgotten the producer, "+
			"and to demand sequence 0: use Kafka 2.5 or later: %w", o.partition, o.Sequence, r.err)
	}
	return nil
}

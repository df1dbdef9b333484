package partition

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
)

// trustFor is how long after the cursor was confirmed a batch may be written without a rescan.
// A broker that has forgotten the producer accepts any sequence, so it could append a repeat. It
// forgets only after producer.id.expiration.ms without a write. So within a much shorter time,
// either no other owner has written, or the broker still checks the sequence.
const trustFor = time.Second

// outputWriter writes the pipeline's events to one output partition, each exactly once. A batch's
// sequence is the count of events before it, so the broker appends it only if it
// comes next. After any doubt about what the partition holds, the writer reads it.
type outputWriter struct {
	queue
	ledger.Cursor // after the last event that is known to be there

	env         *Env
	producerID  int64
	epoch       int16
	nextQueued  int32     // the sequence of the next event to be queued
	confirmedAt time.Time // when the cursor was last known to follow the pipeline's last event; zero if in doubt
	refusals    refusals

	appended *metrics.Tally // gets the tally of each batch that this writer has appended
	unsureAt []event.Time   // the first batch's timestamps in the attempts that may have appended it

	reader kafka.Reader   // open during a rescan
	ahead  []kafka.Record // published records that the replay has not reached yet
	start  int64          // of the partition, once retention is known to have passed the cursor
}

func (o *outputWriter) emit(e event.Event, value []byte, headers ...event.Header) {
	o.add(o.nextQueued == 0, e.Key(), value, headers...).tally.Count(e)
	o.nextQueued = ledger.SequenceAfter(o.nextQueued, 1)
}

func (o *outputWriter) needsRescan(now time.Time) bool {
	return o.confirmedAt.IsZero() || !o.empty() && elapsed(o.confirmedAt, now) > trustFor
}

// elapsed returns the larger of the monotonic and the wall-clock time between two moments. The
// monotonic clock stops while a machine is suspended, and the wall clock may be set back.
func elapsed(since, now time.Time) time.Duration {
	return max(now.Sub(since), now.Round(0).Sub(since.Round(0)))
}

func (o *outputWriter) write(now time.Time) kafka.Write {
	return o.seal(kafka.Producer{ID: o.producerID, Epoch: o.epoch, Sequence: o.Sequence}, now)
}

// noteResult moves the cursor past a batch that was appended where expected. Any other outcome calls for a rescan.
func (o *outputWriter) noteResult(w *kafka.Write, sentAt time.Time) {
	o.refusals.note(w.Err, o.Sequence, sentAt)
	if w.Err != nil || w.Offset != o.Offset {
		o.confirmedAt = time.Time{}
		if w.RepeatOf == 0 && !errors.Is(w.Err, kafka.ErrSequence) {
			o.unsureAt = append(o.unsureAt, w.Batch.Time())
		}
		return
	}
	if w.RepeatOf == 0 || slices.Contains(o.unsureAt, w.RepeatOf) {
		o.appended.Add(&o.batches[0].tally)
	}
	o.unsureAt = nil
	o.Offset += int64(w.Batch.Len())
	o.Sequence = ledger.SequenceAfter(o.Sequence, w.Batch.Len())
	o.confirmedAt = sentAt
	o.pop()
}

// rescan reads the output from the cursor, and drops from the queue what is already
// there. It stops at the end, where the cursor is confirmed, or at the first event
// that the replay has yet to reach.
func (o *outputWriter) rescan(ctx context.Context) error {
	o.confirmedAt = time.Time{}
	for {
		if err := o.match(); err != nil || len(o.ahead) > 0 {
			return err
		}
		if o.reader == nil {
			o.reader = o.env.Log.Scan(o.partition, max(o.Offset, o.start))
		}
		askedAt := o.env.Runtime.Now()
		chunk, err := o.reader.Read(ctx, 0)
		if err != nil {
			o.close()
			if errors.Is(err, kafka.ErrOutOfRange) {
				err = o.relocate(ctx, err)
			}
			if err != nil {
				return err
			}
			continue
		}
		o.ahead = chunk.Records
		if !chunk.AtEnd() {
			continue
		}
		o.close()
		if o.Offset < o.start {
			return ledger.NeedsReset("output was lost: retention deleted offsets %d to %d of %s, so nothing shows which events were published", o.Offset, o.start-1, o.partition)
		}
		o.Offset, o.confirmedAt = chunk.Next, askedAt
		return nil
	}
}

// relocate handles a read outside the partition. It returns nil if retention has moved the start, so that
// reading can go on from there, and a halt if the partition has lost its end.
func (o *outputWriter) relocate(ctx context.Context, cause error) error {
	switch start, end, err := o.env.Log.Offsets(ctx, o.partition); {
	case err != nil:
		return err
	case o.Offset > end:
		return ledger.NeedsReset("output was lost: %s ends at offset %d, and was written up to %d", o.partition, end, o.Offset)
	case start > max(o.Offset, o.start):
		o.start = start
		return nil
	default:
		return cause
	}
}

// match compares the published records with the queued events, and drops each pair, until either runs out.
func (o *outputWriter) match() error {
	for o.skipForeign(); len(o.ahead) > 0; o.skipForeign() {
		if epoch := o.ahead[0].Producer.Epoch; epoch < o.epoch {
			return ledger.NeedsReset("%s has an event of epoch %d at offset %d, after the reset to epoch %d: the broker did not fence off an old owner, "+
				"so stop all consumers but this one before the next reset", o.partition, epoch, o.ahead[0].Offset, o.epoch)
		} else if epoch > o.epoch {
			return ledger.NeedsReset("%s has an event of epoch %d at offset %d, where the snapshot has epoch %d", o.partition, epoch, o.ahead[0].Offset, o.epoch)
		}
		if o.empty() {
			return nil
		}
		replayed, n, own := o.batches[0].Records(), 0, slices.Contains(o.unsureAt, o.ahead[0].Time)
		for ; n < len(replayed) && len(o.ahead) > 0 && o.ahead[0].Producer.Epoch == o.epoch; n++ {
			if err := o.matchReplayed(replayed[n].Value); err != nil {
				return err
			}
			o.skipForeign()
		}
		o.unsureAt = nil
		if own && n == len(replayed) {
			o.appended.Add(&o.batches[0].tally)
		}
		o.skip(replayed, n)
	}
	return nil
}

func (o *outputWriter) skipForeign() {
	for len(o.ahead) > 0 && o.ahead[0].Producer.ID != o.producerID {
		o.ahead = o.ahead[1:]
	}
}

// matchReplayed moves the cursor past a replayed event, if that is what was published.
func (o *outputWriter) matchReplayed(replayed string) error {
	published := &o.ahead[0]
	switch missing := int64(ledger.SequenceAfter(published.Producer.Sequence, -int(o.Sequence))); {
	case missing > 0 && missing <= o.start-o.Offset:
		// Retention has deleted the event, but the next one's sequence shows that it was published.
		o.Offset++
	case missing > 0:
		return ledger.NeedsReset("%s has event number %d at offset %d, where number %d should be", o.partition, published.Producer.Sequence, published.Offset, o.Sequence)
	case published.Value != replayed && !sameDecision(published.Value, replayed):
		return differs(o.partition, published, describe(replayed))
	default:
		o.Offset, o.ahead = published.Offset+1, o.ahead[1:]
	}
	o.Sequence = ledger.SequenceAfter(o.Sequence, 1)
	return nil
}

func (o *outputWriter) close() {
	if o.reader != nil {
		o.reader.Close()
	}
	o.reader, o.ahead = nil, nil
}

func differs(p kafka.Partition, published *kafka.Record, replayed string) error {
	return ledger.NeedsReset("the replay differs from what was published: %s has %s at offset %d, and the replay gives %s",
		p, describe(published.Value), published.Offset, replayed)
}

// sameDecision reports whether two events stand for the same decision. It ignores messages and
// unknown fields, so that a later release may reword or add to an event that it replays.
func sameDecision(a, b string) bool {
	decision := describe(a)
	return decision != unreadable && decision == describe(b)
}

const unreadable = "something that is no event"

// describe returns the decision that an event stands for.
func describe(value string) string {
	e, _ := event.Parse([]byte(value))
	switch e := e.(type) {
	case *event.Placement:
		return fmt.Sprintf("item %q of %q (source %v) in bin %d as seq %d", e.ItemID, e.Tenant, e.Source, e.BinID, e.Seq) +
			detail(" at %v", e.Position) + detail(" for order %q", e.OrderID)
	case *event.Cancelled:
		return fmt.Sprintf("item %q of %q (source %v) taken out of bin %d as seq %d", e.ItemID, e.Tenant, e.Source, e.BinID, e.Seq)
	case *event.BinClosed:
		return fmt.Sprintf("bin %d of %q closed for %q as seq %d", e.BinID, e.Tenant, e.Reason, e.Seq) + detail(" in type %q", e.BinType)
	case *event.Acknowledged:
		return fmt.Sprintf("the %s of %q (source %v) acknowledged", e.Command, e.Tenant, e.Source)
	case *event.OrderPacked:
		return fmt.Sprintf("order %q of %q (source %v) packed into bins %v as seq %d", e.OrderID, e.Tenant, e.Source, e.BinIDs, e.Seq) +
			detail(", leaving %d lines behind", len(e.LeftBehind))
	case *event.Rejected:
		return fmt.Sprintf("item %q of %q (source %v) rejected as %q", e.ItemID, e.Tenant, e.Source, e.Reason)
	default:
		return unreadable
	}
}

// detail formats a value that only some events have.
func detail[T comparable](format string, value T) string {
	if value == *new(T) {
		return ""
	}
	return fmt.Sprintf(format, value)
}

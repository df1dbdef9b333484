package partition

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
)

// outbox queues the state's events and forwards, and writes them to Kafka.
type outbox struct {
	runner   *Runner
	env      *Env
	writers  []outputWriter // none for a partition that was added later
	forwards []queue        // by home
	risenAt  *int64         // the offset of the upgrade record, until its note is written

	pauses   pauseDetector
	value    []byte
	headers  []event.Header
	writes   []kafka.Write
	retry    retry
	appended metrics.Tally // the events that this runner has appended and not yet counted
	listener Listener      // nil for none
	oldest   time.Time     // the timestamp from which the next latency is measured
	sendTook time.Duration // the last attempt, with what was done meanwhile
}

func newOutbox(r *Runner, at ledger.Position, pauses pauseDetector) *outbox {
	env, g, index := &r.env, &r.genesis, r.index
	o := &outbox{runner: r, env: env, pauses: pauses, retry: newRetry(r, "cannot publish; trying again")}
	if env.NewListener != nil {
		o.listener = env.NewListener(index)
	}
	for home := range g.Partitions {
		o.forwards = append(o.forwards, queue{partition: kafka.Partition{Topic: env.Topics.Items, Index: home}, most: env.BatchRecords, spare: &spareForwards})
	}
	if index >= g.Partitions {
		return o
	}
	for i, topic := range env.Topics.Outputs() {
		o.writers = append(o.writers, outputWriter{
			queue:  queue{partition: kafka.Partition{Topic: topic, Index: index}, most: env.BatchRecords, spare: &spareBatches[i]},
			Cursor: at.Outputs[i], nextQueued: at.Outputs[i].Sequence, appended: &o.appended, env: env, producerID: g.ProducerID, epoch: at.Epoch,
		})
	}
	return o
}

// emit queues an event, and returns its size in bytes. applied is the offset for [ledger.AppliedHeader], or negative for none.
func (o *outbox) emit(e event.Event, applied int64) int {
	output, trace := ledger.OutputOf(e)
	if o.listener != nil {
		o.listener.Emitted(e)
	}
	o.value = e.AppendJSON(o.value[:0])
	o.headers = o.headers[:0]
	if trace != "" {
		o.headers = append(o.headers, event.Header{Key: "traceparent", Value: trace})
	}
	if applied >= 0 && output != ledger.Rejections {
		o.headers = append(o.headers, event.Header{Key: ledger.AppliedHeader, Value: strconv.FormatInt(applied, 10)})
	}
	o.writers[output].emit(e, o.value, o.headers...)
	clear(o.headers) // let go of the message's memory
	return len(o.value)
}

// forward queues a record for its home. It needs no sequence: the home drops repeats.
func (o *outbox) forward(home int32, m *event.Message) {
	o.value = append(o.value[:0], m.Value...)
	o.forwards[home].add(false, m.Key, o.value, m.Headers...)
}

// rise queues the note that the record at an offset has raised the partition. The note goes before all else.
func (o *outbox) rise(offset int64) { o.risenAt = &offset }

func (o *outbox) writeRise(ctx context.Context) error {
	if o.risenAt == nil {
		return nil
	}
	o.runner.begins(writing, kafka.Partition{Topic: o.env.Topics.Checkpoints})
	err := ledger.WriteRise(ctx, &o.env.Env, &o.runner.genesis, o.runner.index, *o.risenAt)
	if err == nil {
		o.risenAt = nil
	}
	return err
}

// publish returns nil once all that is queued is in Kafka. Otherwise it returns the context's error, a halt, or
// [kafka.ErrTopicReplaced]. passed reports whether the state has applied the record that causes an event.
// applyMore, if set, is called whenever the last queued batches are on their way. It may queue more, and its error is a halt.
func (o *outbox) publish(ctx context.Context, passed func(event.Event) bool, applyMore func() error) error {
	defer func() { o.countAppended(o.oldest) }()
	for {
		err := o.prepare(ctx, passed)
		if err == nil && o.pauses.wasPaused() {
			err = o.pauses.checkForReset(ctx)
			if err == nil {
				continue // what verify saw may be old by now
			}
		}
		if _, halted := errors.AsType[*ledger.HaltError](err); halted {
			return err
		}
		if err == nil {
			all := o.gather()
			if len(o.writes) == 0 {
				break
			}
			var halt error
			err = o.send(ctx, func() {
				if all && applyMore != nil {
					halt = applyMore()
				}
			})
			if errors.Is(err, kafka.ErrFenced) {
				halt = ledger.NeedsReset("a reset has fenced off this epoch, and has not finished: %w", err)
			}
			if halt != nil {
				return halt
			}
		}
		if err == nil {
			o.retry.succeeded()
		} else if err := o.retry.after(ctx, err); err != nil {
			return err
		}
	}
	if o.listener != nil {
		o.listener.Published()
	}
	return nil
}

// prepare does what must come before any event is sent.
func (o *outbox) prepare(ctx context.Context, passed func(event.Event) bool) error {
	if err := o.writeRise(ctx); err != nil {
		return err
	}
	return o.verify(ctx, passed)
}

// countAppended passes the events that this runner has appended to the metrics. Those that
// it found published were counted by the runner that wrote them.
func (o *outbox) countAppended(oldest time.Time) {
	if o.appended != (metrics.Tally{}) {
		o.env.Metrics.Published(&o.appended, o.env.Runtime.Now().Sub(oldest))
	}
}

// verify rescans each output whose end is not known for sure. It checks all three before anything is
// sent, because a replay that differs may be about to answer a record whose answer is in another output.
func (o *outbox) verify(ctx context.Context, passed func(event.Event) bool) error {
	for i := range o.writers {
		out := &o.writers[i]
		if !out.needsRescan(o.env.Runtime.Now()) {
			continue
		}
		o.runner.begins(comparing, out.partition)
		if err := out.rescan(ctx); err != nil {
			return err
		}
		if err := out.checkRefusals(); err != nil {
			return err
		}
		if len(out.ahead) == 0 {
			continue
		}
		if e, err := event.Parse([]byte(out.ahead[0].Value)); err != nil || passed(e) {
			return differs(out.partition, &out.ahead[0], "nothing there")
		}
	}
	return nil
}

// gather takes the first batch of each queue, events before forwards, and reports whether that is all.
func (o *outbox) gather() (all bool) {
	now, queued := o.env.Runtime.Now(), 0
	o.writes = o.writes[:0]
	for i := range o.writers {
		if out := &o.writers[i]; !out.empty() {
			o.writes, queued = append(o.writes, out.write(now)), queued+len(out.batches)
		}
	}
	for i := range o.forwards {
		if q := &o.forwards[i]; !q.empty() {
			o.writes, queued = append(o.writes, q.seal(kafka.NoProducer, now)), queued+len(q.batches)
		}
	}
	return len(o.writes) == queued
}

// send makes one attempt at what was gathered, and returns one of the errors: ErrFenced, if any write had that.
func (o *outbox) send(ctx context.Context, meanwhile func()) (failure error) {
	sentAt, oldest := o.env.Runtime.Now(), o.oldest
	o.runner.begins(writing, o.writes[0].Partition)
	o.env.Log.AppendWhile(ctx, o.writes, meanwhile)
	o.sendTook = o.env.Runtime.Now().Sub(sentAt)
	for i := range o.writes {
		w := &o.writes[i]
		if w.Err != nil && !errors.Is(failure, kafka.ErrFenced) {
			failure = w.Err
			o.runner.begins(writing, w.Partition)
		}
		if out := o.writerOf(w.Partition); out != nil {
			out.noteResult(w, sentAt)
		} else if w.Err == nil {
			o.forwards[w.Partition.Index].pop()
		}
	}
	clear(o.writes)
	if failure != nil {
		o.oldest = oldest
	} else if !o.oldest.Equal(oldest) { // later records were applied meanwhile
		o.countAppended(oldest)
	}
	return failure
}

func (o *outbox) writerOf(p kafka.Partition) *outputWriter {
	for i := range o.writers {
		if o.writers[i].partition == p {
			return &o.writers[i]
		}
	}
	return nil
}

func (o *outbox) cursors() (cursors [ledger.OutputCount]ledger.Cursor) {
	for i := range o.writers {
		cursors[i] = o.writers[i].Cursor
	}
	return cursors
}

// atEnd reports, after a publish, whether the replay has reached every event that the outputs hold.
func (o *outbox) atEnd() bool {
	for i := range o.writers {
		if len(o.writers[i].ahead) > 0 {
			return false
		}
	}
	return true
}

// requireRescan makes the next publish read each output to its end.
func (o *outbox) requireRescan() {
	for i := range o.writers {
		o.writers[i].confirmedAt = time.Time{}
	}
}

func (o *outbox) close() {
	for i := range o.writers {
		o.writers[i].close()
	}
}

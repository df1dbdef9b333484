package gateway

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/wait"
)

// errRefused is wrapped by the error for a record that is not in the log, and never will be.
var errRefused = errors.New("the record was refused")

// appendLog is the part of [kafka.Client] that an appender uses.
type appendLog interface {
	NewProducer(ctx context.Context) (kafka.Producer, error)
	Append(ctx context.Context, writes []kafka.Write)
}

// appender appends requests' records to one partition of the items topic, each at most once. It sets no
// timer: a batch takes whatever has queued up while the one before was on its way.
//
// It is an idempotent producer, so a batch whose reply was lost is sent again without a cancel or a flush
// acting twice. A batch that it gives up may yet be appended, so the next one is sent as a new producer.
type appender struct {
	log       appendLog
	partition kafka.Partition
	producer  kafka.Producer // only the goroutine that sends touches it

	mu      sync.Mutex
	queue   []*entry
	sending bool
}

// entry is a record in the queue or in a batch.
type entry struct {
	message  *event.Message
	deadline time.Time

	done   chan struct{} // closed once the outcome is set
	offset int64
	err    error
}

// append returns the record's offset. After an error other than errRefused, the record may be in the log, or may yet be. ctx must have a deadline.
func (a *appender) append(ctx context.Context, m *event.Message) (int64, error) {
	e := &entry{message: m, done: make(chan struct{})}
	e.deadline, _ = ctx.Deadline()
	a.mu.Lock()
	a.queue = append(a.queue, e)
	if !a.sending {
		a.sending = true
		go a.sendAll(context.WithoutCancel(ctx))
	}
	a.mu.Unlock()
	select {
	case <-e.done:
		return e.offset, e.err
	case <-ctx.Done():
		a.mu.Lock()
		defer a.mu.Unlock()
		a.queue = slices.DeleteFunc(a.queue, func(queued *entry) bool { return queued == e })
		return 0, ctx.Err()
	}
}

func (a *appender) sendAll(ctx context.Context) {
	var batch kafka.Batch
	for {
		entries := a.take(&batch)
		if len(entries) == 0 {
			return
		}
		last := slices.MaxFunc(entries, func(a, b *entry) int { return a.deadline.Compare(b.deadline) })
		first, err := a.send(ctx, &batch, last.deadline)
		if err != nil {
			a.producer = kafka.NoProducer
		}
		for i, e := range entries {
			e.offset, e.err = first+int64(i), err
			close(e.done)
		}
	}
}

// take fills the batch from the queue. If it takes nothing, the caller must stop sending.
func (a *appender) take(batch *kafka.Batch) []*entry {
	a.mu.Lock()
	defer a.mu.Unlock()
	batch.Reset()
	for _, e := range a.queue {
		key, value, headers := e.message.Key, []byte(e.message.Value), e.message.Headers
		if batch.Len() > 0 && !batch.Fits(key, value, headers...) {
			break
		}
		batch.Add(key, value, headers...)
	}
	entries := slices.Clone(a.queue[:batch.Len()])
	a.queue = slices.Delete(a.queue, 0, len(entries))
	a.sending = len(entries) > 0
	return entries
}

// send tries until the deadline, and returns the offset of the batch's first record.
func (a *appender) send(ctx context.Context, batch *kafka.Batch, deadline time.Time) (int64, error) {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	pauses := wait.Backoff{First: 10 * time.Millisecond, Longest: 250 * time.Millisecond}
	mayBeAppended := false
	for {
		offset, err := a.attempt(ctx, batch)
		refusesProducer := errors.Is(err, kafka.ErrSequence) || errors.Is(err, kafka.ErrFenced)
		switch {
		case isPermanent(err) && !mayBeAppended:
			return 0, fmt.Errorf("%w: %w", errRefused, err)
		case err == nil, isPermanent(err), refusesProducer && mayBeAppended:
			return offset, err
		case refusesProducer:
			a.producer = kafka.NoProducer
		case a.producer != kafka.NoProducer:
			mayBeAppended = true
		}
		if pauses.Sleep(ctx) != nil {
			return 0, err
		}
	}
}

func (a *appender) attempt(ctx context.Context, batch *kafka.Batch) (int64, error) {
	if a.producer == kafka.NoProducer {
		producer, err := a.log.NewProducer(ctx)
		if err != nil {
			return 0, err
		}
		a.producer = producer
	}
	batch.Seal(a.producer, time.Now())
	writes := []kafka.Write{{Partition: a.partition, Batch: batch}}
	a.log.Append(ctx, writes)
	if writes[0].Err == nil {
		a.producer.Sequence = ledger.SequenceAfter(a.producer.Sequence, batch.Len())
	}
	return writes[0].Offset, writes[0].Err
}

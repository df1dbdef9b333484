// Package send writes records to the items topic: those of a file, those drawn
// from a distribution, and commands. It can also wait for the answers, and sum them up.
package send

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/wait"
)

const (
	// maxHeldBytes bounds the records that wait to be written, over all partitions.
	maxHeldBytes = 8 << 20
	// startTimeout lets a consumer that was started a moment ago create the topic.
	startTimeout = 3 * time.Second
)

// Log is the part of a kafka.Client that a Sender uses.
type Log interface {
	Partitions(ctx context.Context, topic string) (int32, error)
	PinPresent(ctx context.Context, topic string) error
	NewProducer(ctx context.Context) (kafka.Producer, error)
	Append(ctx context.Context, writes []kafka.Write)
}

// Config says where a Sender writes, and whom it tells.
type Config struct {
	Log   Log
	Topic string
	// Timeout is how long a write is tried again before the sender gives up.
	Timeout time.Duration
	// OnRetry, if set, is told of a write's first failure.
	OnRetry func(error)
	// OnWritten, if set, is told of each batch that Kafka has acknowledged.
	OnWritten func(firstOffset int64, records int)
	// Sent, if set, notes each record and where Kafka put it, for [Answers.Await].
	// Each command then asks to be acknowledged.
	Sent *SentRecords
}

// Sender writes each record once, in order, to its tenant's home partition. It is
// an idempotent producer: a batch that is tried again keeps its sequence, so the
// broker drops a repeat. After an error it must not be used.
type Sender struct {
	config    Config
	queues    []partitionQueue // by partition
	heldBytes int
	written   int64
}

type partitionQueue struct {
	batch    kafka.Batch
	producer kafka.Producer // with the sequence of the batch's first record
}

// Connect finds the topic, and gets a producer id. If the topic is later deleted and made again, the
// sender's writes fail, because the records that it has written are gone.
func Connect(ctx context.Context, config Config) (*Sender, error) {
	var partitions int32
	err := retry(ctx, min(config.Timeout, startTimeout), nil, func(ctx context.Context) (err error) {
		err = config.Log.PinPresent(ctx, config.Topic)
		if err == nil {
			partitions, err = config.Log.Partitions(ctx, config.Topic)
		}
		return err
	})
	if errors.Is(err, kafka.ErrNoTopic) {
		return nil, fmt.Errorf("topic %s does not exist: start the consumer, which creates it, or check TOPIC_PREFIX", config.Topic)
	} else if err != nil {
		return nil, err
	}
	var producer kafka.Producer
	err = retry(ctx, config.Timeout, config.OnRetry, func(ctx context.Context) (err error) {
		producer, err = config.Log.NewProducer(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	s := &Sender{config: config, queues: make([]partitionQueue, partitions)}
	for i := range s.queues {
		s.queues[i].producer = producer
	}
	return s, nil
}

// Send holds a record for the next Sync, which it calls when it holds enough.
func (s *Sender) Send(ctx context.Context, tenant string, value []byte) error {
	return s.sendLine(ctx, 0, tenant, value)
}

// sendLine is Send for a record that is on a line of a file. The line of any other is 0.
func (s *Sender) sendLine(ctx context.Context, line int, tenant string, value []byte) error {
	partition := event.Home(tenant, int32(len(s.queues)))
	key := tenant
	if !event.IsPlainKey(tenant) {
		var addressed string
		key, addressed = event.Address(tenant, string(value))
		value = []byte(addressed)
	}
	var record event.Record
	if s.config.Sent != nil {
		record, _ = event.Decode(&event.Message{Key: key, Value: string(value)}, level.Newest) // a problem comes back as a rejection
	}
	var headers []event.Header
	if record.Kind.IsCommand() {
		headers = []event.Header{{Key: event.AcknowledgeHeader, Value: "yes"}}
	}
	batch := &s.queues[partition].batch
	if !batch.Fits(key, value, headers...) || s.heldBytes > maxHeldBytes {
		if err := s.Sync(ctx); err != nil {
			return err
		}
	}
	batch.Add(key, value, headers...)
	s.heldBytes += len(value)
	if s.config.Sent != nil {
		s.config.Sent.add(partition, line, tenant, &record)
	}
	return nil
}

// Sync returns once Kafka has acknowledged every record.
func (s *Sender) Sync(ctx context.Context) error {
	var writes []kafka.Write
	for i := range s.queues {
		if q := &s.queues[i]; q.batch.Len() > 0 {
			q.batch.Seal(q.producer, time.Now())
			writes = append(writes, kafka.Write{Partition: kafka.Partition{Topic: s.config.Topic, Index: int32(i)}, Batch: &q.batch})
		}
	}
	s.heldBytes = 0
	return retry(ctx, s.config.Timeout, s.config.OnRetry, func(ctx context.Context) (err error) {
		s.config.Log.Append(ctx, writes)
		failed := writes[:0]
		for _, w := range writes {
			if w.Err == nil {
				s.noteWritten(w)
				continue
			}
			failed = append(failed, w)
			if err == nil || isPermanent(w.Err) {
				err = w.Err
			}
		}
		writes = failed
		return err
	})
}

func (s *Sender) noteWritten(w kafka.Write) {
	q, records := &s.queues[w.Partition.Index], w.Batch.Len()
	q.producer.Sequence = (q.producer.Sequence + int32(records)) & math.MaxInt32 // as Kafka wraps it
	q.batch.Reset()
	s.written += int64(records)
	if s.config.Sent != nil {
		s.config.Sent.written(w.Partition.Index, w.Offset)
	}
	if s.config.OnWritten != nil {
		s.config.OnWritten(w.Offset, records)
	}
}

// Written returns how many records Kafka has acknowledged.
func (s *Sender) Written() int64 { return s.written }

// retry makes attempts until one succeeds, fails for good, or timeout runs out.
func retry(ctx context.Context, timeout time.Duration, onRetry func(error), attempt func(context.Context) error) error {
	deadline := time.Now().Add(timeout)
	backoff := wait.Backoff{First: 50 * time.Millisecond, Longest: time.Second}
	for {
		err := attempt(ctx)
		switch {
		case err != nil && ctx.Err() != nil:
			return ctx.Err()
		case err == nil || isPermanent(err) || time.Now().After(deadline):
			return err
		case !backoff.Retrying() && onRetry != nil:
			onRetry(err)
		}
		if err := backoff.Sleep(ctx); err != nil {
			return err
		}
	}
}

// isPermanent reports whether trying again is of no use. A sequence is refused if the
// broker has lost what it acknowledged, and a new one would hide that loss.
func isPermanent(err error) bool {
	return errors.Is(err, kafka.ErrDenied) || errors.Is(err, kafka.ErrSequence) || errors.Is(err, kafka.ErrFenced) || errors.Is(err, kafka.ErrTopicReplaced)
}

package consumer

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
)

// checkWrites tries on a scratch topic how the broker treats an idempotent producer.
func checkWrites(ctx context.Context, client *kafka.Client, cluster config.Kafka) (findings []Finding) {
	const subject = "compare-and-append"
	spec := topicSpec(cluster, cluster.Prefix+".check-"+strings.ToLower(rand.Text()[:8]), 1)
	if err := client.CanCreate(ctx, spec); errors.Is(err, kafka.ErrDenied) {
		return []Finding{{Subject: subject, Skipped: true, Detail: "it and the other trial writes need a scratch topic: " + err.Error()}}
	}
	t := trial{client: client, partition: kafka.Partition{Topic: spec.Name}}
	err := client.CreateTopics(ctx, spec)
	if err == nil {
		err = t.sequences(ctx)
	}
	findings = []Finding{{Subject: subject, Detail: "a repeat is written once; an overlap, a gap and a stale writer are refused", Err: err}}
	if err == nil {
		findings = append(findings, t.fencing(ctx), t.forgottenProducer(ctx), t.fullBatch(ctx))
	}
	if left := client.DeleteTopic(context.WithoutCancel(ctx), spec.Name); left != nil && !errors.Is(left, kafka.ErrNoTopic) {
		findings[0].Err = errors.Join(err, fmt.Errorf("delete the scratch topic %s yourself: %w", spec.Name, left))
	}
	return findings
}

// trial writes to a scratch partition.
type trial struct {
	client    *kafka.Client
	partition kafka.Partition
}

// send appends a batch of two records as that producer, at that epoch and sequence.
func (t trial) send(ctx context.Context, producer kafka.Producer, epoch int16, sequence int32) kafka.Write {
	var batch kafka.Batch
	batch.Add("", []byte("check"))
	batch.Add("", []byte("check"))
	batch.Seal(kafka.Producer{ID: producer.ID, Epoch: producer.Epoch + epoch, Sequence: sequence}, time.Now())
	return t.append(ctx, &batch)
}

func (t trial) append(ctx context.Context, batch *kafka.Batch) kafka.Write {
	writes := []kafka.Write{{Partition: t.partition, Batch: batch}}
	t.client.Append(ctx, writes)
	return writes[0]
}

type sequenceStep struct {
	name     string
	sequence int32
	appended bool
}

// sequences shows on the empty partition that the broker takes a batch only at the
// producer's next sequence.
func (t trial) sequences(ctx context.Context) error {
	producer, err := t.client.NewProducer(ctx)
	if err != nil {
		return err
	}
	const history = 7 // batches of two: more than the five that a broker remembers
	var steps []sequenceStep
	for i := range int32(history) {
		steps = append(steps, sequenceStep{"the next batch", 2 * i, true})
	}
	steps = slices.Concat(steps, []sequenceStep{
		{"an exact repeat", 2*history - 2, false},
		{"an overlap", 2*history - 1, false},
		{"a gap", 2*history + 1, false},
		{"a stale writer's batch", 0, false},
		{"the next batch", 2 * history, true},
	})
	var want int64
	for _, step := range steps {
		if step.appended {
			want += 2
		}
		if err := t.step(ctx, producer, step, want); err != nil {
			return err
		}
	}
	return nil
}

// step sends the step's batch, after which the partition must end at want.
func (t trial) step(ctx context.Context, producer kafka.Producer, s sequenceStep, want int64) error {
	const verdict = "this broker cannot keep Stowage's exactly-once promise"
	write := t.send(ctx, producer, 0, s.sequence)
	if write.Err != nil && (s.appended || !errors.Is(write.Err, kafka.ErrSequence)) {
		return fmt.Errorf("send %s: %w", s.name, write.Err)
	}
	_, end, err := t.client.Offsets(ctx, t.partition)
	switch {
	case err != nil:
		return err
	case end != want:
		return fmt.Errorf("after %s the partition holds %d records, not %d: %s", s.name, end, want, verdict)
	case write.Err == nil && write.Offset != int64(s.sequence):
		return fmt.Errorf("%s was acknowledged at offset %d, not %d: %s", s.name, write.Offset, s.sequence, verdict)
	case write.Err == nil && write.Offset+2 > want:
		return fmt.Errorf("%s was acknowledged, but not written: %s", s.name, verdict)
	}
	return nil
}

// fencing does what a reset does, and then writes as an owner from before it.
func (t trial) fencing(ctx context.Context) Finding {
	finding := Finding{Subject: "fencing", Detail: "after a write of a higher epoch, the lower one is refused"}
	producer, err := t.client.NewProducer(ctx)
	for epoch := int16(0); epoch < 2 && err == nil; epoch++ {
		err = t.send(ctx, producer, epoch, 0).Err
	}
	if err != nil {
		finding.Err = fmt.Errorf("raise a producer's epoch, as a reset does: %w", err)
		return finding
	}
	err = t.send(ctx, producer, 0, 2).Err
	if err == nil {
		finding.Err = errors.New("the broker took a batch of a lower epoch after one of a higher, so a reset does not fence an old owner: " +
			"stop all consumers before `stowage reset`, or use Apache Kafka")
	} else if !errors.Is(err, kafka.ErrFenced) && !errors.Is(err, kafka.ErrSequence) {
		finding.Err = fmt.Errorf("send a batch of a lower epoch: %w", err)
	}
	return finding
}

// forgottenProducer writes as a producer that the partition does not know, as an owner does
// after its output has been idle for longer than the broker remembers.
func (t trial) forgottenProducer(ctx context.Context) Finding {
	const sequence = 5
	producer, err := t.client.NewProducer(ctx)
	if err == nil {
		err = t.send(ctx, producer, 0, sequence).Err
	}
	if errors.Is(err, kafka.ErrSequence) {
		err = errors.New("the broker demands sequence 0 of a producer that it has forgotten, so a partition would halt once an output has been idle for long: " +
			"use Kafka 2.5 or later")
	}
	return Finding{Subject: "idle producer", Detail: "a producer that the broker has forgotten may go on above sequence 0", Err: err}
}

// fullBatch sends the largest batch that Stowage writes, of bytes that do not compress.
func (t trial) fullBatch(ctx context.Context) Finding {
	const framing = 80 // of the batch and its one record
	value := make([]byte, kafka.MaxBatchBytes-framing)
	_, _ = rand.Read(value) // it never fails
	var batch kafka.Batch
	batch.Add("", value)
	batch.Seal(kafka.NoProducer, time.Now())
	return Finding{Subject: "request size", Detail: "the broker takes the largest batch that Stowage writes", Err: t.append(ctx, &batch).Err}
}

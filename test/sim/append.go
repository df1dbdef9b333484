package sim

import (
	"context"
	"slices"
	"time"

	"github.com/stowage/stowage/internal/kafka"
)

// pendingWrite is a batch on its way to the broker, and its answer on the way back.
type pendingWrite struct {
	partition kafka.Partition
	records   []kafka.Record
	behind    *pendingWrite // the next write of the same Append to the same partition

	answered bool
	offset   int64
	err      error
}

func (c *client) Append(ctx context.Context, writes []kafka.Write) {
	c.AppendWhile(ctx, writes, func() {})
}

// AppendWhile sends the writes to different partitions side by side, and those to one partition in turn.
func (c *client) AppendWhile(ctx context.Context, writes []kafka.Write, meanwhile func()) {
	pending := make([]pendingWrite, len(writes))
	var first []*pendingWrite
	for i, w := range writes {
		if w.Batch.Len() == 0 || w.Batch.Size() > kafka.MaxBatchBytes {
			c.failf("%s sent a batch of %d records and %d bytes to %s", c.process.name, w.Batch.Len(), w.Batch.Size(), w.Partition)
			return
		}
		pending[i] = pendingWrite{partition: w.Partition, records: w.Batch.Records(), offset: -1, err: errConnection}
		c.checkRaise(&pending[i].records[0])
		last := i - 1
		for last >= 0 && writes[last].Partition != w.Partition {
			last--
		}
		if last < 0 {
			first = append(first, &pending[i])
		} else {
			pending[last].behind = &pending[i]
		}
	}
	waiting := ctx.Err() == nil
	for _, f := range first {
		c.launch(f, &waiting)
	}
	followed := c.followed
	meanwhile()
	if c.followed > followed {
		c.note("applied ahead")
	}
	_ = c.wait(ctx, 2*requestTimeout, func() bool { return !slices.ContainsFunc(pending, func(f pendingWrite) bool { return !f.answered }) })
	waiting = false
	for i, f := range pending {
		if writes[i].Batch.Len() != len(f.records) {
			c.failf("%s changed a batch on its way to %s", c.process.name, f.partition)
		}
		if writes[i].Offset, writes[i].Err = f.offset, f.err; !f.answered {
			writes[i].Offset, writes[i].Err = -1, errConnection
		}
	}
}

// launch sends a write, which a fault may lose or delay. It does nothing if the sender has died or stopped waiting.
func (c *client) launch(f *pendingWrite, waiting *bool) {
	if f == nil || !*waiting || c.process.dead {
		return
	}
	answer := func(delay time.Duration, offset int64, err error) {
		c.after(delay, func() {
			f.answered, f.offset, f.err = true, offset, err
			c.launch(f.behind, waiting)
		})
	}
	switch {
	case c.now < c.brokerBack && !c.reliable, c.hasFault(lostWrite):
		answer(c.upTo(requestTimeout), -1, errConnection)
	case c.hasFault(delayedWrite):
		answer(c.upTo(requestTimeout), -1, errConnection)
		c.after(c.upTo(pick(c.scheduler, time.Second, time.Minute, longestDelay)), func() {
			if o := c.owners[c.process]; o != nil && o.assignment.holder != o {
				c.note("write from an old owner")
			}
			_, _ = c.deliver(f)
		})
	case c.Sabotage == EarlyAcknowledgement && f.records[0].Producer.ID >= 0:
		c.acknowledgeEarly(f, answer)
	case c.Sabotage == LostForward && f.partition.Topic == names.Items && f.records[0].Key != "" && c.chance(0.1):
		answer(0, 0, nil)
	default:
		c.after(c.latency(), func() {
			if c.process.dead && c.chance(0.5) {
				return // it had not left yet
			}
			offset, err := c.deliver(f)
			if c.hasFault(lostAcknowledgement) {
				offset, err = -1, errConnection
			}
			answer(c.latency(), offset, err)
		})
	}
}

func (c *client) deliver(f *pendingWrite) (offset int64, err error) {
	l, err := c.find(f.partition)
	if err != nil {
		return -1, err
	}
	if c.now < l.refusesUntil {
		return -1, kafka.ErrTooLarge
	}
	producer := f.records[0].Producer
	end := l.end()
	if c.Sabotage == NoSequenceCheck {
		clear(l.producers)
	}
	offset, err = l.produce(f.records, c.began.Add(c.now))
	c.noteUpgradeStep(f.records[0].Key, f.records[0].Value)
	switch {
	case err != nil:
		c.note("batch refused")
	case offset < end:
		c.note("batch acknowledged again")
	case producer.ID >= 0 && following(producer.Sequence, len(f.records)) < producer.Sequence:
		c.note("sequence wrap")
	}
	if c.Trace != nil {
		c.tracef("%s writes %d to %s as %v: offset %d, %v; the first: %.40q %.150q",
			c.process.name, len(f.records), f.partition, producer, offset, err, f.records[0].Key, f.records[0].Value)
	}
	return offset, err
}

// acknowledgeEarly makes the loop behave as if it went on to its snapshot without waiting
// for the broker: it hears of success at once, while the batch waits in its process.
func (c *client) acknowledgeEarly(f *pendingWrite, answer func(time.Duration, int64, error)) {
	if c.unsent == nil {
		c.unsent = map[kafka.Partition][]*pendingWrite{}
	}
	offset := c.topics[f.partition.Topic][f.partition.Index].end()
	for _, earlier := range c.unsent[f.partition] {
		offset += int64(len(earlier.records))
	}
	c.unsent[f.partition] = append(c.unsent[f.partition], f)
	answer(time.Millisecond, offset, nil)
	c.after(2*time.Second, func() {
		oldest := c.unsent[f.partition][0]
		if c.unsent[f.partition] = c.unsent[f.partition][1:]; !c.process.dead {
			_, _ = c.deliver(oldest)
		}
	})
}

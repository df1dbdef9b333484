package sim

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
)

// recreate deletes a topic and makes it again, empty and with a new id. Kafka deletes a group's offsets with their topic.
func (w *world) recreate(topic string) {
	w.tracef("%s is deleted and made again", topic)
	w.deleted[topic] = append(w.deleted[topic], w.topics[topic])
	w.topics[topic] = nil
	for range w.deleted[topic][len(w.deleted[topic])-1] {
		w.topics[topic] = append(w.topics[topic], newPartitionLog())
	}
	if topic == names.Items {
		clear(w.commits)
	}
}

// history returns a partition's log in each topic that has had this name, oldest first.
func (w *world) history(topic string, index int32) (logs []*partitionLog) {
	for _, partitions := range append(slices.Clone(w.deleted[topic]), w.topics[topic]) {
		if int(index) < len(partitions) {
			logs = append(logs, partitions[index])
		}
	}
	return logs
}

// inputOf returns the log that a home partition read in an epoch, and whether that still exists.
func (w *world) inputOf(s *assignment, epoch int) (l *partitionLog, current bool) {
	logs, deleted := w.history(names.Items, s.index), s.inputsBefore(epoch)
	return logs[deleted], deleted == len(logs)-1
}

// inputsBefore returns how many items topics came before the one that an epoch reads.
func (s *assignment) inputsBefore(epoch int) int {
	if epoch == 0 {
		return 0
	}
	return s.inputs[epoch-1]
}

func (w *world) hasOldPins(o *owner) bool {
	return slices.ContainsFunc(append(names.Outputs(), names.Items), func(topic string) bool { return o.pins[topic] != w.topicID(topic) })
}

// replaceTopic deletes the items topic or an output and makes it again, with the owners running or stopped.
// Every partition that has offsets in it must halt, and goes on after a reset.
func (c *client) replaceTopic(ctx context.Context) {
	if c.genesis == nil {
		return
	}
	if c.chance(0.5) {
		c.note("topic replaced while running")
	} else {
		c.note("topic replaced while down")
		for _, s := range c.assignments {
			c.stopOwners(ctx, s)
		}
	}
	topic := pick(c.scheduler, names.Items, pick(c.scheduler, names.Outputs()...))
	if c.recreate(topic); c.chance(0.5) {
		c.note("topic missing for a while")
		c.missingUntil[topic] = c.now + c.upTo(30*time.Second)
	}
	if topic == names.Items {
		c.note("items topic replaced")
		for _, s := range c.assignments {
			s.lostBefore, s.unsure = 0, nil
			if s.newestFrom != math.MaxInt64 {
				s.newestFrom = 0
			}
		}
		c.send(c.random.IntN(60)) // often past the old offsets
	} else {
		c.note("output topic replaced")
		c.noteUnsure()
	}
	for _, s := range c.assignments {
		c.reset(ctx, s, s.index < c.genesis.Partitions)
	}
}

// noteUnsure marks the records after the group's offsets, and those forwarded there, as ones that may be answered twice.
func (w *world) noteUnsure() {
	for _, home := range w.assignments {
		for m := range w.topics[names.Items][home.index].committed(w.commits[home.index].Offset) {
			source, forwarded := w.forwardedFrom(m)
			if !forwarded {
				source = event.Source{Partition: home.index, Offset: m.Offset}
			}
			s := w.assignments[source.Partition]
			if s.unsure == nil {
				s.unsure = map[int64]bool{}
			}
			s.unsure[source.Offset] = true
		}
	}
}

// refuseWrites makes one of the five topics refuse every write for a while, as a lowered max.message.bytes does.
func (c *client) refuseWrites(ctx context.Context) {
	pause := c.upTo(30 * time.Second)
	for _, l := range c.topics[pick(c.scheduler, append(names.Outputs(), names.Items, names.Checkpoints)...)] {
		l.refusesUntil = c.now + pause
	}
	c.traffic(ctx)
	_ = c.Sleep(ctx, pause)
}

// demandSequenceZero makes an output forget the producer, and take it again only at sequence 0.
func (c *client) demandSequenceZero(ctx context.Context) {
	s := pick(c.scheduler, c.assignments...)
	if c.genesis == nil || s.index >= c.genesis.Partitions {
		return
	}
	// A broker forgets a producer only after every write has long arrived. settle releases the delayed ones, and they land in the sleep.
	c.settle(ctx)
	_ = c.Sleep(ctx, time.Millisecond)
	l := c.topics[names.Placements][s.index]
	clear(l.producers)
	l.unlessZero, c.faultsOff = pick(c.scheduler, kafka.ErrSequence, errors.Join(kafka.ErrSequence, kafka.ErrProducerForgotten)), false
	c.stopOwners(ctx, s)
	c.reset(ctx, s, false)
	c.stopOwners(ctx, s)
	l.unlessZero = nil
	c.startOwner(s)
}

// mirror replaces all five topics with copies, which have another producer id and shifted offsets. No owner may start on them.
func (c *client) mirror(ctx context.Context) {
	c.note("topics mirrored")
	for _, topic := range append(names.Outputs(), names.Items, names.Checkpoints) {
		originals := c.topics[topic]
		c.recreate(topic)
		for i, l := range c.topics[topic] {
			for range c.random.IntN(3) {
				l.start = l.add(kafka.Record{Producer: kafka.NoProducer}) + 1
			}
			for m := range originals[i].committed(originals[i].start) {
				l.add(kafka.Record{Message: *m, Producer: kafka.Producer{ID: 1 << 41}})
			}
		}
	}
	c.expectRefusal(ctx)
}

// expectRefusal starts an owner of each partition, which must refuse to run and write nothing.
func (c *client) expectRefusal(ctx context.Context) {
	before := c.written() + c.count(names.Checkpoints)
	for _, s := range c.assignments {
		c.startOwner(s)
		c.await(ctx, "a refusal to start", func() bool { return s.holder.refusal != nil })
		c.stopOwners(ctx, s)
	}
	if c.written()+c.count(names.Checkpoints) != before {
		c.failf("an owner wrote something before it refused to start")
	}
}

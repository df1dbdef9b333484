package sim

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"
	"time"

	"github.com/stowage/stowage/internal/kafka"
)

const (
	requestTimeout = 10 * time.Second
	// longestDelay bounds a write's time on its way. One that outlasts the broker's memory
	// of the producer is beyond the guarantee.
	longestDelay = 10 * time.Minute
)

var errConnection = errors.New("lost the connection")

// client is one process's Kafka client and runtime.
type client struct {
	*world

	process  *process
	skew     time.Duration     // of its clock
	reliable bool              // spared the network's faults
	pins     map[string]string // topic ids, by name
	mayRaise bool              // the group had no older replica when this process last asked
	followed int               // records that its followers have read

	unsent map[kafka.Partition][]*pendingWrite // under EarlyAcknowledgement
}

func (c *client) Now() time.Time { return c.began.Add(c.now + c.skew) }
func (c *client) Random() uint64 { return c.random.Uint64() }
func (c *client) Go(work func()) { c.spawn(c.process, work) }

func (c *client) Sleep(ctx context.Context, d time.Duration) error { return c.wait(ctx, d, nil) }

func (c *client) hasFault(f fault) bool { return !c.reliable && c.injects(f) }

func (c *client) latency() time.Duration {
	if c.hasFault(slowNetwork) {
		return c.upTo(2 * time.Second)
	}
	return c.brokerDelay
}

// ask makes a request that is safe to repeat. Anything may happen between the
// broker's answer and the caller's reading it.
func (c *client) ask(ctx context.Context, serve func() error) error {
	if err := c.Sleep(ctx, c.latency()); err != nil {
		return err
	}
	if c.now < c.brokerBack && !c.reliable || c.hasFault(failedRead) {
		return errConnection
	}
	answer := serve()
	if err := c.Sleep(ctx, c.latency()); err != nil {
		return err
	}
	return answer
}

// askAbout is ask for one partition.
func (c *client) askAbout(ctx context.Context, p kafka.Partition, serve func(*partitionLog) error) error {
	return c.ask(ctx, func() error {
		l, err := c.find(p)
		if err != nil {
			return err
		}
		return serve(l)
	})
}

// find returns a partition's log, unless its topic is pinned to another id.
func (c *client) find(p kafka.Partition) (*partitionLog, error) {
	if c.now < c.missingUntil[p.Topic] {
		return nil, fmt.Errorf("%s: %w", p, kafka.ErrNoTopic)
	}
	if pin := c.pins[p.Topic]; pin != "" && pin != c.topicID(p.Topic) {
		return nil, fmt.Errorf("%s: %w", p, kafka.ErrTopicReplaced)
	}
	if int(p.Index) >= len(c.topics[p.Topic]) {
		return nil, fmt.Errorf("%s: %w", p, kafka.ErrNoTopic)
	}
	return c.topics[p.Topic][p.Index], nil
}

func (w *world) topicID(topic string) string { return "id-" + strconv.Itoa(len(w.deleted[topic])) }

func (c *client) TopicID(ctx context.Context, topic string) (id string, err error) {
	err = c.ask(ctx, func() error {
		if c.now < c.missingUntil[topic] {
			return fmt.Errorf("%s: %w", topic, kafka.ErrNoTopic)
		}
		id = c.topicID(topic)
		return nil
	})
	return id, err
}

func (c *client) Pin(topic, id string) {
	if c.pins == nil {
		c.pins = map[string]string{}
	}
	c.pins[topic] = id
}

func (c *client) Offsets(ctx context.Context, p kafka.Partition) (start, end int64, err error) {
	err = c.askAbout(ctx, p, func(l *partitionLog) error {
		start, end = l.start, l.end()
		return nil
	})
	return start, end, err
}

func (c *client) Partitions(ctx context.Context, topic string) (count int32, err error) {
	err = c.askAbout(ctx, kafka.Partition{Topic: topic}, func(*partitionLog) error {
		count = int32(len(c.topics[topic]))
		return nil
	})
	return count, err
}

func (c *client) NewProducer(ctx context.Context) (producer kafka.Producer, err error) {
	err = c.ask(ctx, func() error {
		c.lastProducer++
		producer.ID = c.lastProducer
		return nil
	})
	return producer, err
}

func (c *client) Fence(ctx context.Context, p kafka.Partition, producer kafka.Producer) error {
	return c.askAbout(ctx, p, func(l *partitionLog) error {
		if c.NoFence {
			return kafka.ErrDenied
		}
		return l.fence(producer, c.began.Add(c.now))
	})
}

func (c *client) Committed(ctx context.Context, _, _ string) (commits map[int32]kafka.Commit, err error) {
	err = c.ask(ctx, func() error {
		commits = maps.Clone(c.commits)
		return nil
	})
	return commits, err
}

func (c *client) Follow(p kafka.Partition, offset int64) kafka.Reader {
	c.openReaders++
	return &reader{client: c, partition: p, next: offset, follows: true}
}

func (c *client) Scan(p kafka.Partition, offset int64) kafka.Reader {
	c.openReaders, c.scans = c.openReaders+1, c.scans+1
	return &reader{client: c, partition: p, next: offset}
}

type reader struct {
	*client

	partition kafka.Partition
	follows   bool
	next      int64
	records   []kafka.Record
}

func (r *reader) Read(ctx context.Context, wait time.Duration) (kafka.Chunk, error) {
	clear(r.records) // like the real reader, it overwrites the last chunk
	if r.follows && wait <= 0 {
		r.instantReads++
	}
	if logs := r.topics[r.partition.Topic]; r.follows && int(r.partition.Index) < len(logs) {
		l := logs[r.partition.Index]
		if l.readable(true) == r.next {
			_ = r.wait(ctx, wait, func() bool { return l.readable(true) != r.next })
		}
	}
	var chunk kafka.Chunk
	err := r.askAbout(ctx, r.partition, func(l *partitionLog) (err error) {
		limit := 1 + r.random.IntN(r.fetchLimit)
		if r.follows && r.hasFault(throttledRead) {
			limit = 0 // Follow then returns an empty chunk before the end. Scan waits for the records instead.
		}
		chunk, err = l.fetch(r.records[:0], r.next, limit, r.follows)
		return err
	})
	if err != nil {
		return kafka.Chunk{Next: r.next}, err
	}
	if r.records, r.next = chunk.Records, chunk.Next; r.follows {
		r.followed += len(chunk.Records)
	}
	return chunk, nil
}

func (r *reader) Close() { r.openReaders-- }

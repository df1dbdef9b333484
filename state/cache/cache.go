// Package cache keeps each partition's state in Redis, in two forms: a snapshot, from
// which a new owner starts quickly, and a view of the tenants, which answers queries.
//
// Kafka holds the truth, so Redis may be empty, stale or away at any time. Every write is
// one transaction: a writer that dies half way leaves nothing behind. All of a partition's
// keys share a Cluster slot, and expire a day after their owner last wrote or touched them.
package cache

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/internal/level"
)

const (
	// lifetime also tells a key's age: that is the lifetime less the time that the key has left,
	// which does not depend on the clocks of its writer and its reader.
	lifetime = 24 * time.Hour
	// attempts bounds the tries at a write that keeps meeting another owner's.
	attempts = 5

	markField = "mark"
)

// Cache is one pipeline's part of a Redis. It is safe for concurrent use.
type Cache struct {
	client    redis.UniversalClient
	namespace string

	// written maps a key to the Mark that this Cache last gave it. A key with an older
	// one has gone back in time, as after a failover to a replica that was behind.
	written sync.Map
	// reading holds the bytes of the bins that queries are reading, up to maxReadBytes.
	reading *semaphore.Weighted
}

// New returns a cache on a single server, a Sentinel's master or a Cluster. Pipelines that
// share a Redis need different namespaces; the consumer uses its checkpoints topic's name.
func New(client redis.UniversalClient, namespace string) *Cache {
	return &Cache{client: client, namespace: url.QueryEscape(namespace), reading: semaphore.NewWeighted(maxReadBytes)}
}

// keyPrefix has the release's newest level, so that no release meets another's format.
var keyPrefix = "stowage:v" + strconv.Itoa(level.Newest) + ":"

// key names one of a partition's keys. The braces choose the Cluster slot.
func (c *Cache) key(partition int32, kind string) string {
	return keyPrefix + "{" + c.namespace + ":" + strconv.Itoa(int(partition)) + "}:" + kind
}

// Mark says which state a snapshot or a view was taken from. Within a pipeline, the newer
// one has the higher Epoch, and then the higher Offset. Another pipeline's is always replaced.
type Mark struct {
	Pipeline   string
	Partitions int32 // how many the pipeline has
	Epoch      int16
	Offset     int64

	// A view also stores these, so that a reader can bring what it finds there up to date from Kafka.
	Outputs [3]int64 // in each output topic, the offset after the state's events
	Common  string   // see [state.State.Common]
}

const markLayout = "%q %d %d %d"

func (m Mark) text() string {
	return fmt.Sprintf(markLayout, m.Pipeline, m.Partitions, m.Epoch, m.Offset)
}

// parseMark gives the zero Mark, which belongs to no pipeline, for a missing or damaged text.
func parseMark(text string) (m Mark) {
	if _, err := fmt.Sscanf(text, markLayout, &m.Pipeline, &m.Partitions, &m.Epoch, &m.Offset); err != nil {
		return Mark{}
	}
	return m
}

func (m Mark) newerThan(other Mark) bool {
	return m.Pipeline == other.Pipeline && cmp.Or(cmp.Compare(m.Epoch, other.Epoch), cmp.Compare(m.Offset, other.Offset)) > 0
}

// absent reports whether err says that a key is missing or of another type. Either is just an empty cache.
func absent(err error) bool {
	return errors.Is(err, redis.Nil) || redis.HasErrorPrefix(err, "WRONGTYPE")
}

// failure returns the first error of the commands that says what is wrong with Redis itself.
func failure(commands ...redis.Cmder) error {
	for _, command := range commands {
		if err := command.Err(); err != nil && !absent(err) && !redis.IsExecAbortError(err) {
			return err
		}
	}
	return nil
}

// send sends the commands that queue makes in one round trip.
func send(ctx context.Context, pipeline redis.Pipeliner, queue func(redis.Pipeliner)) error {
	queue(pipeline)
	commands, err := pipeline.Exec(ctx)
	if cause := failure(commands...); cause != nil || absent(err) {
		return cause
	}
	return err
}

// transact is send, with Redis running the commands all at once or not at all.
func transact(ctx context.Context, client redis.Cmdable, queue func(redis.Pipeliner)) error {
	return send(ctx, client.TxPipeline(), queue)
}

// swap runs write with the mark of the hash at key, unless that is newer than mark. A
// transaction that write sends fails if the hash changed meanwhile, and swap starts again.
func (c *Cache) swap(ctx context.Context, key string, mark Mark, write func(tx *redis.Tx, stored Mark) error) (err error) {
	for range attempts {
		err = c.client.Watch(ctx, func(tx *redis.Tx) error {
			reply := tx.HGet(ctx, key, markField)
			stored := parseMark(reply.Val())
			if err := failure(reply); err != nil || stored.newerThan(mark) {
				return err
			}
			return write(tx, stored)
		}, key)
		if err == nil {
			c.written.Store(key, mark)
		}
		if !errors.Is(err, redis.TxFailedErr) {
			break
		}
	}
	return err
}

// current reports whether stored, the mark at key, is the pipeline's and has lost no write of ours.
func (c *Cache) current(key string, stored Mark, pipeline string) bool {
	value, _ := c.written.Load(key)
	written, _ := value.(Mark)
	return stored.Pipeline == pipeline && !written.newerThan(stored)
}

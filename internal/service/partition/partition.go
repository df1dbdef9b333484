// Package partition packs one partition of the items topic: it fetches records,
// applies them to the state, publishes each event exactly once, and keeps snapshots.
//
// Nothing here relies on being the only owner. Whoever runs a partition computes the
// same events, and the broker appends a batch only if it comes next.
//
// All I/O and time pass through [Log], [Cache] and [Runtime], and the code blocks
// nowhere else, so that a simulator can drive it from a seed.
package partition

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

// Log is the part of [kafka.Client] that a partition uses.
type Log interface {
	Follow(p kafka.Partition, offset int64) kafka.Reader
	Scan(p kafka.Partition, offset int64) kafka.Reader
	Append(ctx context.Context, writes []kafka.Write)
	AppendWhile(ctx context.Context, writes []kafka.Write, meanwhile func())
	Offsets(ctx context.Context, p kafka.Partition) (start, end int64, err error)
	Partitions(ctx context.Context, topic string) (int32, error)
	TopicID(ctx context.Context, topic string) (string, error)
	Pin(topic, id string)
	NewProducer(ctx context.Context) (kafka.Producer, error)
	Fence(ctx context.Context, p kafka.Partition, producer kafka.Producer) error
	Committed(ctx context.Context, group, topic string) (map[int32]kafka.Commit, error)
}

// Cache is the part of [cache.Cache] that a partition uses.
type Cache interface {
	Store(ctx context.Context, partition int32, mark cache.Mark, snapshot []byte) error
	Load(ctx context.Context, partition int32, pipeline string) ([]byte, error)
	StoreView(ctx context.Context, partition int32, mark cache.Mark, tenants []state.Tenant, whole bool) error
	Touch(ctx context.Context, partition int32, mark cache.Mark) (snapshot, view bool, err error)
}

// Runtime provides the clock, goroutines and random numbers.
type Runtime interface {
	Now() time.Time
	// Sleep returns after the duration, or with the context's error.
	Sleep(ctx context.Context, d time.Duration) error
	// Go runs work in the background.
	Go(work func())
	Random() uint64
}

// Listener hears a partition's events, on that partition's goroutine. It must not block.
type Listener interface {
	// Emitted gets each event before it is published, and again whenever it is replayed. The event is reused after the call.
	Emitted(e event.Event)
	// Published says that all the events so far are in Kafka.
	Published()
}

// Env is what all partitions of a replica share.
type Env struct {
	Log      Log
	Cache    Cache
	Runtime  Runtime // nil for the real one
	Topics   config.Topics
	TopicIDs TopicIDs // to which Log is pinned; [Begin] sets them
	Group    string
	Defaults state.Defaults
	Logger   zerolog.Logger
	Metrics  *metrics.Metrics
	// NewListener, if set, is called each time that a partition is recovered.
	NewListener func(partition int32) Listener
	// CacheWarnings, if set, thins out the warnings about Redis, which fails for all partitions at once.
	CacheWarnings zerolog.Sampler
	// LargeCopy, if set, is held by the one partition that is copying a large state to Redis, which bounds the
	// memory that copies take. Nobody waits for it.
	LargeCopy *sync.Mutex
	// Ahead, if set, lets so many partitions at a time apply records while their last batches are on
	// their way. Each then holds a second set of batches. Nobody waits for it.
	Ahead *semaphore.Weighted

	// A simulation sets these, so that it often meets cases that are rare in production. Zero is the product's value.
	CheckpointEvery time.Duration
	ChunkBytes      int   // of one record of a checkpoint
	BatchRecords    int   // in one batch of events or forwards
	FirstLevel      int   // at which a new pipeline starts
	FirstSequence   int32 // of a pipeline's first events; a simulation starts just before the wrap
}

func (e Env) withDefaults() Env {
	if e.Runtime == nil {
		e.Runtime = system{}
	}
	e.CheckpointEvery = cmp.Or(e.CheckpointEvery, 5*time.Minute)
	e.FirstLevel = cmp.Or(e.FirstLevel, level.Newest)
	e.ChunkBytes = cmp.Or(e.ChunkBytes, kafka.MaxBatchBytes-1024)
	e.BatchRecords = cmp.Or(e.BatchRecords, math.MaxInt32)
	return e
}

// within returns a random time in the last third of that interval from now. That spreads the partitions'
// snapshots: if all copied their state at once, they would pause together and need a buffer each.
func (e *Env) within(interval time.Duration) time.Time {
	return e.Runtime.Now().Add(interval - time.Duration(e.Runtime.Random()%uint64(interval/3+1)))
}

// send appends a batch with no sequence check, and returns its offset.
func (e *Env) send(ctx context.Context, p kafka.Partition, batch *kafka.Batch) (int64, error) {
	batch.Seal(kafka.NoProducer, e.Runtime.Now())
	writes := []kafka.Write{{Partition: p, Batch: batch}}
	e.Log.Append(ctx, writes)
	return writes[0].Offset, writes[0].Err
}

// sendOne is send for a single record.
func (e *Env) sendOne(ctx context.Context, p kafka.Partition, key string, value []byte) (int64, error) {
	var batch kafka.Batch
	batch.Add(key, value)
	return e.send(ctx, p, &batch)
}

// warning returns a warning that is throttled by the runtime's clock.
func (e *Env) warning(message string) wait.ThrottledWarning {
	return wait.ThrottledWarning{Logger: e.Logger, Message: message, Now: e.Runtime.Now}
}

// scan visits a partition's records from an offset to the end, or until visit
// returns false. It returns the offset that it reached.
func scan(ctx context.Context, log Log, p kafka.Partition, offset int64, visit func(*kafka.Record) bool) (int64, error) {
	start, _, err := log.Offsets(ctx, p)
	if err != nil {
		return offset, err
	}
	reader := log.Scan(p, max(offset, start))
	defer reader.Close()
	for {
		chunk, err := reader.Read(ctx, 0)
		if err != nil {
			return offset, err
		}
		for i := range chunk.Records {
			if !visit(&chunk.Records[i]) {
				return chunk.Records[i].Offset, nil
			}
		}
		if atEnd(chunk) {
			return chunk.Next, nil
		}
	}
}

// atEnd reports whether a scan's chunk is the leader's fresh answer that there are no more records.
func atEnd(chunk kafka.Chunk) bool { return len(chunk.Records) == 0 && chunk.Next >= chunk.End }

type system struct{}

func (system) Now() time.Time { return time.Now() }
func (system) Go(work func()) { go work() }
func (system) Random() uint64 { return rand.Uint64() }

func (system) Sleep(ctx context.Context, d time.Duration) error { return wait.Sleep(ctx, d) }

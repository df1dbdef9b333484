// Package ledger holds a pipeline's own records: its genesis, the notes of its upgrades and of its topics'
// ids, and each partition's checkpoints. The packing loop and the operator's commands both read and write them.
package ledger

import (
	"cmp"
	"context"
	"encoding/json"
	"math/rand/v2"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

// Log is the part of [kafka.Client] that the service uses on a pipeline.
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
	Members(ctx context.Context, group string) ([]kafka.Member, error)
	Describe(ctx context.Context, topic string) (kafka.TopicInfo, error)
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

// Env is where a pipeline's records are, and the means to reach them.
type Env struct {
	Log      Log
	Cache    Cache   // may be nil for [Load]
	Runtime  Runtime // nil for the real one
	Topics   config.Topics
	TopicIDs TopicIDs // to which Log is pinned; [Begin] sets them
	Group    string
	Defaults state.Defaults
	Logger   zerolog.Logger
	Metrics  *metrics.Metrics
	// CacheWarnings, if set, thins out the warnings about Redis, which fails for all partitions at once.
	CacheWarnings zerolog.Sampler

	// A simulation sets these, so that it often meets cases that are rare in production. Zero is the product's value.
	ChunkBytes    int   // of one record of a checkpoint
	FirstSequence int32 // of a pipeline's first events; a simulation starts just before the wrap
}

// WithDefaults returns the Env with the product's value in each field that may be left zero.
func (e Env) WithDefaults() Env {
	if e.Runtime == nil {
		e.Runtime = system{}
	}
	e.ChunkBytes = cmp.Or(e.ChunkBytes, kafka.MaxBatchBytes-1024)
	return e
}

// Send appends a batch with no sequence check, and returns its offset.
func (e *Env) Send(ctx context.Context, p kafka.Partition, batch *kafka.Batch) (int64, error) {
	batch.Seal(kafka.NoProducer, e.Runtime.Now())
	writes := []kafka.Write{{Partition: p, Batch: batch}}
	e.Log.Append(ctx, writes)
	return writes[0].Offset, writes[0].Err
}

// SendOne is send for a single record.
func (e *Env) SendOne(ctx context.Context, p kafka.Partition, key string, value []byte) (int64, error) {
	var batch kafka.Batch
	batch.Add(key, value)
	return e.Send(ctx, p, &batch)
}

// Warning returns a warning that is throttled by the runtime's clock.
func (e *Env) Warning(message string) wait.ThrottledWarning {
	return wait.ThrottledWarning{Logger: e.Logger, Message: message, Now: e.Runtime.Now}
}

// writeJSON appends a record about the whole pipeline to partition 0 of the checkpoints topic.
func (e *Env) writeJSON(ctx context.Context, key string, content any) error {
	value, err := json.Marshal(content)
	if err != nil {
		return err
	}
	_, err = e.SendOne(ctx, kafka.Partition{Topic: e.Topics.Checkpoints}, key, value)
	return err
}

type system struct{}

func (system) Now() time.Time { return time.Now() }
func (system) Go(work func()) { go work() }
func (system) Random() uint64 { return rand.Uint64() }

func (system) Sleep(ctx context.Context, d time.Duration) error { return wait.Sleep(ctx, d) }

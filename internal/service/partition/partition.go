// Package partition packs one partition of the items topic: it fetches records,
// applies them to the state, publishes each event exactly once, and keeps snapshots.
//
// Nothing here relies on being the only owner. Whoever runs a partition computes the
// same events, and the broker appends a batch only if it comes next.
//
// All I/O and time pass through [ledger.Log], [ledger.Cache] and [ledger.Runtime], and the code blocks
// nowhere else, so that a simulator can drive it from a seed.
package partition

import (
	"cmp"
	"math"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/ledger"
)

// Listener hears a partition's events, on that partition's goroutine. It must not block.
type Listener interface {
	// Emitted gets each event before it is published, and again whenever it is replayed. The event is reused after the call.
	Emitted(e event.Event)
	// Published says that all the events so far are in Kafka.
	Published()
}

// Env is what all partitions of a replica share.
type Env struct {
	ledger.Env

	// Risen, if set, reports whether the pipeline has reached the newest level.
	Risen func() bool
	// Registry, if set, is asked for the schemas that have no note yet.
	Registry ledger.Registry
	// Schemas, if set, saves each partition from reading the notes for itself.
	Schemas *ledger.Schemas
	// NewListener, if set, is called each time that a partition is recovered.
	NewListener func(partition int32) Listener
	// LargeCopy, if set, is held by the one partition that is copying a large state to Redis, which bounds the
	// memory that copies take. Nobody waits for it.
	LargeCopy *sync.Mutex
	// Ahead, if set, lets so many partitions at a time apply records while their last batches are on
	// their way. Each then holds a second set of batches. Nobody waits for it.
	Ahead *semaphore.Weighted

	// A simulation sets these, so that it often meets cases that are rare in production. Zero is the product's value.
	CheckpointEvery time.Duration
	BatchRecords    int // in one batch of events or forwards
	TurnBytes       int // of events, after which they are published even in the middle of a record
}

func (e Env) withDefaults() Env {
	e.Env = e.WithDefaults()
	e.CheckpointEvery = cmp.Or(e.CheckpointEvery, 5*time.Minute)
	e.BatchRecords = cmp.Or(e.BatchRecords, math.MaxInt32)
	e.TurnBytes = cmp.Or(e.TurnBytes, 8<<20) // above what a chunk of ordinary items gives
	return e
}

// within returns a random time in the last third of that interval from now. That spreads the partitions'
// snapshots: if all copied their state at once, they would pause together and need a buffer each.
func (e *Env) within(interval time.Duration) time.Time {
	return e.Runtime.Now().Add(interval - time.Duration(e.Runtime.Random()%uint64(interval/3+1)))
}

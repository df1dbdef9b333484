package recent

import (
	"context"
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

const (
	// After writing, the recorder pauses for pauseFactor times as long as that took, within
	// these limits. So a replica with very many busy tenants writes less often.
	minPause, maxPause = time.Second, 5 * time.Second
	pauseFactor        = 50

	writeTimeout = 5 * time.Second
	stopTimeout  = time.Second
)

// Recorder hears the events of a replica's partitions, and writes them to a Store in the background.
type Recorder struct {
	store *Store

	mu        sync.Mutex
	listeners map[int32]*listener // of each partition's latest recovery
}

// Record changes env so that its partitions tell the returned recorder of their events.
func Record(env *partition.Env, store *Store) *Recorder {
	r := &Recorder{store: store, listeners: map[int32]*listener{}}
	env.NewListener, env.Cache = r.newListener, markObserver{env.Cache, r}
	return r
}

func (r *Recorder) newListener(index int32) partition.Listener {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.listeners[index] = new(listener)
	return r.listeners[index]
}

// markObserver learns a partition's pipeline and epoch from the view that it stores after each recovery.
// Events alone do not tell them, and a seq or an offset means nothing without them.
type markObserver struct {
	ledger.Cache

	recorder *Recorder
}

func (o markObserver) StoreView(ctx context.Context, index int32, mark cache.Mark, tenants []state.Tenant, whole bool) error {
	if l := o.recorder.current()[index]; l != nil {
		l.mu.Lock()
		l.mark = mark
		l.mu.Unlock()
	}
	return o.Cache.StoreView(ctx, index, mark, tenants, whole)
}

func (r *Recorder) current() map[int32]*listener {
	r.mu.Lock()
	defer r.mu.Unlock()
	return maps.Clone(r.listeners)
}

// Run writes until ctx ends, and then once more. It logs no failure of Redis, since the cache does.
func (r *Recorder) Run(ctx context.Context) {
	for pause := minPause; wait.Sleep(ctx, pause) == nil; {
		began := time.Now()
		_ = r.Flush(ctx) // the events are kept for the next attempt
		pause = min(max(pauseFactor*time.Since(began), minPause), maxPause)
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer cancel()
	_ = r.Flush(last)
}

// Flush writes the events that have been published, and stops at the first failure.
// It must not be called beside Run or itself.
func (r *Recorder) Flush(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	for index, l := range r.current() {
		l.mu.Lock()
		l.published.moveTo(&l.unwritten)
		mark := l.mark
		l.mu.Unlock()
		// The first write is made even with no events, to replace what an earlier pipeline has left.
		if mark.Pipeline == "" || l.written && l.unwritten.empty() {
			continue
		}
		if err := r.store.write(ctx, index, mark, &l.unwritten); err != nil {
			return err
		}
		l.unwritten.clear()
		l.written = true
	}
	return nil
}

// listener passes one partition's events through three batches, so that the
// partition takes a lock only once for each publish, and never waits for Redis.
type listener struct {
	emitted batch // only the partition's goroutine uses it

	mu        sync.Mutex
	published batch
	mark      cache.Mark

	// Only Flush uses these.
	unwritten batch
	written   bool
}

func (l *listener) Emitted(e event.Event) {
	switch e := e.(type) {
	case *event.BinClosed:
		l.emitted.closings.of(e.Tenant).add(closingOf(e))
	case *event.OrderPacked:
		l.emitted.orders.of(e.Tenant).add(orderOf(e))
	case *event.Rejected:
		if e.Source == nil {
			return // a reset has given an order up with its items topic
		}
		l.emitted.rejections.of(strings.Clone(e.Tenant)).add(rejectionOf(e, time.Now()))
		l.emitted.sources.raise(e.Source.Partition, e.Source.Offset+1)
	case *event.Placement, *event.Cancelled, *event.Acknowledged:
	}
}

func (l *listener) Published() {
	if l.emitted.empty() {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.emitted.moveTo(&l.published)
}

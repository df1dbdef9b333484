package partition

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

// Redis is written about once a second, and less often as the state grows, so that
// copying it stays a small share of the work.
const (
	cacheInterval   = time.Second
	intervalPerByte = 2 * time.Microsecond   // of a snapshot
	intervalPerItem = 400 * time.Microsecond // of a view
	slowestView     = 30 * time.Second
	touchInterval   = 3 * time.Second

	// Partitions take turns to copy a state with so many open bins, or a snapshot of so many bytes.
	largeState, largeSnapshot = 20_000, 2 << 20

	cacheTimeout     = 30 * time.Second
	lastCacheTimeout = 500 * time.Millisecond
)

// cacher keeps a snapshot and a view in Redis. It writes in the background, so packing never waits for Redis.
type cacher struct {
	env        *Env
	index      int32
	mark       cache.Mark
	hasTenants bool

	snapshot, view copyState
	snapshotBytes  int  // of the last one that was taken or restored
	down           bool // the last call failed, so copy nothing until a touch succeeds
	huge           bool // see hugeStateBytes
	hugeCopy       bool // the job has a huge snapshot or view
	touchDue       time.Time
	behindSince    time.Time
	job            job[cacheResult]
	failure        wait.ThrottledWarning
}

// copyState tracks something that is taken from the state now and then, such as the snapshot or the view in Redis.
type copyState struct {
	next int64 // the input offset at which the copy was taken, or missing
	due  time.Time
}

const missing = -1

func (c *copyState) wanted(next int64, now time.Time) bool {
	return c.next != next && !now.Before(c.due)
}

// cacheResult has the input offsets of the copies that Redis holds after a call.
type cacheResult struct {
	snapshot, view int64
	err            error
}

func newCacher(env *Env, g *ledger.Genesis, index int32, recoveredBytes int) cacher {
	failure := env.Warning("cannot write to Redis; packing goes on, and the cache will refill by itself")
	failure.Logger = failure.Logger.Sample(env.CacheWarnings)
	return cacher{
		env: env, index: index, mark: cache.Mark{Pipeline: g.Pipeline, Partitions: g.Partitions}, hasTenants: index < g.Partitions,
		snapshot: copyState{next: missing}, view: copyState{next: missing},
		snapshotBytes: recoveredBytes, failure: failure,
	}
}

// startIfDue starts the writes that are due.
func (c *cacher) startIfDue(ctx context.Context, s ledger.Snapshot) {
	now := c.env.Runtime.Now()
	c.collect()
	if c.snapshot.next != s.Next && c.behindSince.IsZero() {
		c.behindSince = now
	}
	if c.job.running {
		return
	}
	var work func(context.Context) cacheResult
	withSnapshot, withView := c.snapshot.wanted(s.Next, now), c.hasTenants && c.view.wanted(s.Next, now)
	switch {
	case !c.down && (withSnapshot || withView):
		withSnapshot, withView, endTurn := c.takeTurn(s.State.OpenBins(), withSnapshot, withView)
		if !withSnapshot && !withView {
			return
		}
		work = c.store(s, withSnapshot, withView, endTurn)
	case !now.Before(c.touchDue) && (c.down || !c.hasTenants || c.view.next == s.Next):
		work = c.touch(s)
	default:
		return
	}
	c.touchDue = now.Add(touchInterval)
	c.job.start(c.env.Runtime, func() cacheResult {
		ctx, cancel := context.WithTimeout(ctx, cacheTimeout)
		defer cancel()
		return work(ctx)
	})
}

func (c *cacher) collect() {
	result := c.job.collect()
	if result == nil {
		return
	}
	dropCopy(c.hugeCopy)
	c.hugeCopy = false
	if result.snapshot > c.snapshot.next {
		c.behindSince = time.Time{}
	}
	c.snapshot.next, c.view.next = result.snapshot, result.view
	c.down = result.err != nil
	if c.down && !errors.Is(result.err, context.Canceled) {
		c.env.Metrics.CacheError()
		c.failure.Log(result.err)
	}
}

// finish brings Redis up to date at a stop, unless it would have to wait for its turn. It writes the
// snapshot only below the newest level, since otherwise the last checkpoint holds the same.
func (c *cacher) finish(ctx context.Context, s ledger.Snapshot) {
	c.collect()
	wantsSnapshot := s.State.Level() < level.Newest && c.snapshot.next != s.Next
	wantsView := c.hasTenants && c.view.next != s.Next
	if !wantsSnapshot && !wantsView {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, lastCacheTimeout)
	defer cancel()
	withSnapshot, withView, endTurn := c.takeTurn(s.State.OpenBins(), wantsSnapshot, wantsView)
	if withSnapshot || withView {
		c.store(s, withSnapshot, withView, endTurn)(ctx)
	}
}

// begin returns a snapshot's mark, and a result that says that the copies are unchanged.
func (c *cacher) begin(s ledger.Snapshot) (cache.Mark, cacheResult) {
	mark := c.mark
	mark.Epoch, mark.Offset = s.Epoch, s.Next
	return mark, cacheResult{snapshot: c.snapshot.next, view: c.view.next}
}

// takeTurn returns which of the wanted copies may be made now. A large one may not while another partition holds one.
func (c *cacher) takeTurn(openBins int64, wantsSnapshot, wantsView bool) (withSnapshot, withView bool, endTurn func()) {
	turn, manyBins := c.env.LargeCopy, openBins >= largeState || c.huge
	switch large := manyBins || wantsSnapshot && c.snapshotBytes >= largeSnapshot; {
	case turn == nil || !large:
		return wantsSnapshot, wantsView, func() {}
	case !turn.TryLock():
		return false, wantsView && !manyBins, func() {}
	case manyBins && wantsSnapshot && wantsView: // both are large, so take only the one that has waited longer
		snapshotFirst := c.snapshot.due.Before(c.view.due)
		return snapshotFirst, !snapshotFirst, turn.Unlock
	default:
		return wantsSnapshot, wantsView, turn.Unlock
	}
}

// store copies the state, and returns a function that writes the copies from any goroutine, and then ends the turn.
func (c *cacher) store(s ledger.Snapshot, withSnapshot, withView bool, endTurn func()) func(context.Context) cacheResult {
	var data []byte
	var tenants []state.Tenant
	release := func() {}
	if withSnapshot {
		data, release = s.Encode()
		c.snapshotBytes = len(data)
		c.snapshot.due = c.env.within(max(cacheInterval, time.Duration(len(data))*intervalPerByte))
	}
	if withView {
		tenants = slices.Collect(s.State.Tenants(c.view.next))
		c.view.due = c.env.within(min(max(cacheInterval, time.Duration(viewCost(tenants))*intervalPerItem), slowestView))
	}
	c.hugeCopy = c.huge && (len(data) >= hugeStateBytes || viewCost(tenants) >= hugeViewCost)
	redis, index := c.env.Cache, c.index
	mark, result := c.begin(s)
	if withView {
		mark.Common = s.State.Common()
		for i, output := range s.Outputs {
			mark.Outputs[i] = output.Offset
		}
	}
	return func(ctx context.Context) cacheResult {
		defer endTurn()
		defer release()
		if withView {
			result.err = redis.StoreView(ctx, index, mark, tenants, result.view == missing)
			result.view = mark.Offset
			if result.err != nil {
				result.view = missing
			}
			if errors.Is(result.err, cache.ErrNoView) {
				result.err = nil
			}
		}
		if withSnapshot && result.err == nil {
			result.err = redis.Store(ctx, index, mark, data)
			if result.err == nil {
				result.snapshot = mark.Offset
			}
		}
		return result
	}
}

// viewCost estimates the work of writing a view, in items. A tenant counts as ten.
func viewCost(tenants []state.Tenant) int {
	const tenantCost = 10
	cost := len(tenants) * tenantCost
	for i := range tenants {
		for j := range tenants[i].Bins {
			cost += len(tenants[i].Bins[j].Items)
		}
	}
	return cost
}

// touch returns a function that renews the copies' expiry in Redis, and finds out whether either has been lost.
func (c *cacher) touch(s ledger.Snapshot) func(context.Context) cacheResult {
	redis, index := c.env.Cache, c.index
	mark, result := c.begin(s)
	return func(ctx context.Context) cacheResult {
		snapshot, view, err := redis.Touch(ctx, index, mark)
		result.err = err
		if !snapshot {
			result.snapshot = missing
		}
		if !view {
			result.view = missing
		}
		return result
	}
}

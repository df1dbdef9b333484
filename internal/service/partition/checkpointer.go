package partition

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/wait"
)

const (
	// checkpointWork is the time spent on applying records after which a checkpoint is due, and so about the longest replay.
	checkpointWork = 2 * time.Second
	// workPerByte makes a state of over 10 MB wait for more work, so that its checkpoints take a small share of the time and the traffic.
	workPerByte = 200 * time.Nanosecond
)

// checkpointer keeps the durable copy of the state in Kafka up to date. Below the newest level it writes
// nothing, so that the last release can still take the pipeline back.
type checkpointer struct {
	env   *Env
	store ledger.Store
	known []ledger.CheckpointID // the checkpoints that this owner has seen or begun, complete or not
	saved ledger.Position
	level int // the state's, at the last call
	// converted is set while the checkpoint to be replaced is from before the rise.
	converted bool
	huge      bool // see hugeStateBytes

	work        time.Duration // on the records that no checkpoint covers, which a replay would have to do again
	bytes       int           // of the latest checkpoint or recovery
	due         time.Time
	behindSince time.Time
	job         job[checkpointResult]
	failure     wait.ThrottledWarning
}

type checkpointResult struct {
	at    ledger.Position
	known []ledger.CheckpointID
	err   error
}

// newCheckpointer counts the interval from the last checkpoint, not from now. Otherwise an owner
// that crashes again and again would never write one.
func newCheckpointer(env *Env, s ledger.Store, r *ledger.Recovery, now time.Time) checkpointer {
	return checkpointer{
		env: env, store: s, known: r.Known, saved: r.Checkpointed, level: r.State.Level(), converted: min(r.CheckpointVersion, r.State.Level()) < level.Newest,
		bytes:   r.Bytes,
		due:     now.Add(env.CheckpointEvery - max(now.Sub(r.CheckpointAt), 0)),
		failure: env.Warning("cannot write a checkpoint; trying again"),
	}
}

// startIfDue starts a checkpoint in the background if one is due, by time or by work, and the position has
// changed. It reports whether one was due.
func (c *checkpointer) startIfDue(ctx context.Context, s ledger.Snapshot) bool {
	const retryAfter = 10 * time.Second
	env := c.env
	now := env.Runtime.Now()
	if err := c.collect(); err != nil {
		c.failure.Log(err)
		c.due = now.Add(min(retryAfter, env.CheckpointEvery))
	}
	if s.State.Level() > c.level { // the sooner a checkpoint shows the new level, the sooner it stops an older release
		c.level, c.due = s.State.Level(), now
	}
	changed := s.Position != c.saved
	if changed && c.behindSince.IsZero() {
		c.behindSince = now
	}
	dueByWork := c.level == level.Newest && c.work >= max(checkpointWork, time.Duration(c.bytes)*workPerByte)
	if c.job.running || now.Before(c.due) && !dueByWork {
		return false
	}
	c.due, c.work = env.within(env.CheckpointEvery), 0
	if changed && c.level == level.Newest {
		work := c.prepare(s)
		c.job.start(env.Runtime, func() checkpointResult { return work(ctx) })
	}
	return true
}

// collect takes in the outcome of a write that has ended since the last call, and returns its error.
func (c *checkpointer) collect() error {
	result := c.job.collect()
	if result == nil {
		return nil
	}
	dropCopy(c.huge)
	c.known = result.known
	if result.err == nil {
		c.saved, c.behindSince, c.converted = result.at, time.Time{}, false
	}
	return result.err
}

// finish writes a last checkpoint and waits for it, unless the newest one is up to date.
func (c *checkpointer) finish(ctx context.Context, s ledger.Snapshot) error {
	_ = c.collect() // the write below is the next attempt
	if s.Position == c.saved || s.State.Level() < level.Newest {
		return nil
	}
	return c.prepare(s)(ctx).err
}

// prepare copies the state, and returns a function that writes the copy from any goroutine.
func (c *checkpointer) prepare(s ledger.Snapshot) func(context.Context) checkpointResult {
	if c.converted && c.huge {
		// CheckRestores would build a second state. So the earlier checkpoints are left to the next owner, whose recovery is that check.
		c.known, c.converted = nil, false
	}
	data, release := s.Encode()
	c.bytes = len(data)
	id := c.store.NewID(s.Position, data)
	c.known = append(c.known, id)
	store, converted := c.store, c.converted
	result := checkpointResult{at: s.Position, known: slices.Clone(c.known)}
	return func(ctx context.Context) checkpointResult {
		defer release()
		if converted {
			if err := store.CheckRestores(data); err != nil {
				result.err = fmt.Errorf("the upgraded state cannot be restored, so the earlier release's checkpoint is kept: %w", err)
				return result
			}
		}
		result.err = store.Write(ctx, id, data)
		if result.err == nil {
			result.known = store.Prune(ctx, result.known, id.Rank)
		}
		return result
	}
}

// dateBacklog finds out since when the last checkpoint has lacked a change. Below the newest level
// that may be long before this owner began. If the read fails, the age counts from now.
func (c *checkpointer) dateBacklog(ctx context.Context, items kafka.Partition, checkpointAt time.Time) {
	if c.level == level.Newest {
		return
	}
	_, _ = kafka.Walk(ctx, c.env.Log, items, c.saved.Next, kafka.NoLimit, func(first *kafka.Record) bool {
		written := time.UnixMilli(int64(first.Time))
		if written.Before(checkpointAt) { // a producer may have set the timestamp
			written = checkpointAt
		}
		if first.Time > 0 && written.Before(c.env.Runtime.Now()) {
			c.behindSince = written
		}
		return false
	})
}

package partition

import (
	"context"
	"slices"
	"time"

	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/wait"
)

// checkpointer keeps the durable copy of the state in Kafka up to date.
type checkpointer struct {
	env   *Env
	store ledger.Store
	known []ledger.CheckpointID // the checkpoints that this owner has seen or begun, complete or not
	saved ledger.Position
	level int // the state's, at the last call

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
		env: env, store: s, known: r.Known, saved: r.Checkpointed, level: r.State.Level(),
		due:     now.Add(env.CheckpointEvery - max(now.Sub(r.CheckpointAt), 0)),
		failure: env.warning("cannot write a checkpoint; trying again"),
	}
}

// startIfDue starts a checkpoint in the background if the interval has passed and the position has
// changed. It reports whether the interval had passed.
func (c *checkpointer) startIfDue(ctx context.Context, s ledger.Snapshot) bool {
	const retryAfter = 10 * time.Second
	env := c.env
	now := env.Runtime.Now()
	if result := c.job.collect(); result != nil {
		if c.known = result.known; result.err == nil {
			c.saved, c.behindSince = result.at, time.Time{}
		} else {
			c.failure.Log(result.err)
			c.due = now.Add(min(retryAfter, env.CheckpointEvery))
		}
	}
	if s.State.Level() > c.level { // the sooner a checkpoint shows the new level, the sooner it stops an older release
		c.level, c.due = s.State.Level(), now
	}
	changed := s.Position != c.saved
	if changed && c.behindSince.IsZero() {
		c.behindSince = now
	}
	if c.job.running || now.Before(c.due) {
		return false
	}
	c.due = env.within(env.CheckpointEvery)
	if changed {
		work := c.prepare(s)
		c.job.start(env.Runtime, func() checkpointResult { return work(ctx) })
	}
	return true
}

// finish writes a last checkpoint and waits for it, unless the newest one is up to date.
func (c *checkpointer) finish(ctx context.Context, s ledger.Snapshot) error {
	if result := c.job.collect(); result != nil && result.err == nil {
		c.saved = result.at
	}
	if s.Position == c.saved {
		return nil
	}
	return c.prepare(s)(ctx).err
}

// prepare copies the state, and returns a function that writes the copy from any goroutine.
func (c *checkpointer) prepare(s ledger.Snapshot) func(context.Context) checkpointResult {
	data, release := s.Encode()
	id := c.store.NewID(s.Position, data)
	c.known = append(c.known, id)
	store, result := c.store, checkpointResult{at: s.Position, known: slices.Clone(c.known)}
	return func(ctx context.Context) checkpointResult {
		defer release()
		if result.err = store.Write(ctx, id, data); result.err == nil {
			result.known = store.Prune(ctx, result.known, id.Rank)
		}
		return result
	}
}

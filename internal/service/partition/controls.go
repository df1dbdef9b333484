package partition

import (
	"context"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state"
)

const (
	tickSpacing     = 250 * time.Millisecond
	defaultsSpacing = time.Second // limits the writes while two owners with different defaults overlap
	// upgradeGrace is how long after the pipeline's rise a partition may take to meet its upgrade record.
	upgradeGrace = 3 * time.Second
)

// controls writes the owner's own records to its partition: ticks, its defaults, and an upgrade record that it has missed.
type controls struct {
	runner                  *Runner
	env                     *Env
	items                   kafka.Partition
	tick, defaults, upgrade control
	failure                 wait.ThrottledWarning
}

// control describes the last record of one kind that was written. The next is written only once that has been read back.
type control struct {
	after     int64 // the offset after it
	notBefore time.Time
}

func newControls(r *Runner) controls {
	return controls{runner: r, env: &r.env, items: r.items(), failure: r.env.Warning("cannot write a tick or the defaults; trying again")}
}

// write appends the defaults or a tick if the state needs one. The state has read the input up to next.
// It returns how long the caller may wait for input before it calls again.
func (c *controls) write(ctx context.Context, s *state.State, next int64) time.Duration {
	now := c.env.Runtime.Now()
	c.catchUpWithLevel(ctx, s, next, now)
	if !c.runner.temporary.Load() && !c.defaultsLogged(s, next) && !now.Before(c.defaults.notBefore) {
		c.defaults = control{c.append(ctx, s.DefaultsRecord(s.Attainable(c.env.Defaults))), now.Add(defaultsSpacing)}
		return 0
	}
	clock := event.Time(now.UnixMilli())
	due, needed := s.NextTick(clock)
	if !needed || next < c.tick.after {
		return idleWait
	}
	if pause := max(time.UnixMilli(int64(due)).Sub(now), c.tick.notBefore.Sub(now)); pause > 0 {
		return min(pause, idleWait)
	}
	c.tick = control{c.append(ctx, s.TickRecord(clock)), now.Add(tickSpacing)}
	return tickSpacing
}

// catchUpWithLevel appends an upgrade record if the pipeline has risen without this partition, which would otherwise never
// be checkpointed again. The partition may have been added during the upgrade, or reset past its record by the last release.
func (c *controls) catchUpWithLevel(ctx context.Context, s *state.State, next int64, now time.Time) {
	if s.Level() == level.Newest || c.env.Risen == nil || !c.env.Risen() {
		return
	}
	if c.upgrade.notBefore.IsZero() {
		c.upgrade.notBefore = now.Add(upgradeGrace)
	}
	if next >= c.upgrade.after && !now.Before(c.upgrade.notBefore) {
		c.upgrade = control{c.append(ctx, s.UpgradeRecord()), now.Add(upgradeGrace)}
	}
}

// defaultsLogged reports whether the environment's defaults will apply to items that are sent from now on.
func (c *controls) defaultsLogged(s *state.State, next int64) bool {
	config := s.Config()
	return config.Defaults.Equal(s.Attainable(c.env.Defaults)) || next < c.defaults.after || config.Partition >= config.Partitions
}

// append returns the offset after the record, or 0 if it may not have been written.
func (c *controls) append(ctx context.Context, value []byte) (after int64) {
	c.runner.begins(writing, c.items)
	offset, err := c.env.SendOne(ctx, c.items, "", value)
	if err == nil {
		return offset + 1
	}
	if ctx.Err() == nil {
		c.env.Metrics.TickError()
		c.failure.Log(err)
	}
	return 0
}

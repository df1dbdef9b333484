package ledger

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/state"
)

// loadTimeout bounds how long a slow Redis can hold up a recovery.
const loadTimeout = 1500 * time.Millisecond

// Recovery is the newest snapshot that can be read, with what the checkpointer needs to know of the stored checkpoints.
type Recovery struct {
	Snapshot

	From   string     // redis, kafka or genesis
	Bytes  int        // of the stored state; 0 from the genesis
	Topics TopicsNote // for the snapshot's epoch; zero if none is on record

	Known          []CheckpointID
	CheckpointsEnd int64
	Checkpointed   Position  // of the newest checkpoint that can be read, or the origin
	CheckpointAt   time.Time // zero if there is none
	// CheckpointVersion is that checkpoint's, or else the genesis's.
	CheckpointVersion int
}

// Load returns the snapshot to start from. If the newest checkpoint is from a later release, the
// error is a halt, and the result has that checkpoint's rank and no state.
func Load(ctx context.Context, env *Env, g *Genesis, index int32) (*Recovery, error) {
	store := NewStore(env, g, index)
	stored, err := store.read(ctx)
	if err != nil {
		return nil, err
	}
	r, err := restoreNewest(ctx, env, g, index, stored)
	if err != nil {
		return r, err
	}
	if r.Epoch > r.Checkpointed.Epoch { // Redis has a snapshot from after a reset that the read did not see
		if stored, err = store.read(ctx); err != nil {
			return nil, err
		}
	}
	r.Topics = stored.noteFor(g, index, r.Epoch)
	return r, nil
}

// restoreNewest restores the newest of the checkpoints, the snapshot in Redis and the partition's origin that is sound.
func restoreNewest(ctx context.Context, env *Env, g *Genesis, index int32, stored storeContents) (_ *Recovery, err error) {
	origin := g.Origin(index, env.FirstSequence)
	r := &Recovery{Snapshot: Snapshot{Position: origin}, From: "genesis", CheckpointsEnd: stored.end, Checkpointed: origin, CheckpointVersion: g.Level()}
	for _, c := range stored.checkpoints {
		r.Known = append(r.Known, c.id)
	}
	redis := fetchCached(ctx, env, g, index)
	for _, c := range stored.checkpoints {
		data := c.join()
		if data == nil {
			continue
		}
		s, err := openSnapshot(data)
		if err == nil && !redis.restoreIfAfter(s.Position, r) {
			r.Snapshot, err = s.restore(g.Pipeline, index)
			r.From, r.Bytes = "kafka", len(s.body)
		}
		if err == nil {
			r.Checkpointed, r.CheckpointAt, r.CheckpointVersion = s.Position, c.written, s.version
			return r, nil
		}
		if errors.Is(err, state.ErrNewer) {
			r.Position = Position{Epoch: c.id.Epoch, Next: c.id.Next, Outputs: [OutputCount]Cursor{{Offset: c.id.outputs}}}
			return r, NeedsUpgrade(err)
		}
		env.Logger.Warn().Err(err).Int64("offset", c.id.Next).Msg("passing over a damaged checkpoint")
	}
	if !redis.restoreIfAfter(origin, r) {
		r.Position, r.From, r.Bytes = origin, "genesis", 0
		r.State, err = firstState(ctx, env, g, index)
	}
	if errors.Is(err, state.ErrNewer) {
		return r, NeedsUpgrade(err)
	}
	return r, err
}

// cached is the snapshot from Redis. One that is missing or damaged is ignored, which only makes the replay longer.
type cached struct {
	stored // with no body if there is none to use

	env      *Env
	pipeline string
	index    int32
}

func fetchCached(ctx context.Context, env *Env, g *Genesis, index int32) *cached {
	ctx, cancel := context.WithTimeout(ctx, loadTimeout)
	defer cancel()
	c := &cached{env: env, pipeline: g.Pipeline, index: index}
	data, err := env.Cache.Load(ctx, index, g.Pipeline)
	if err == nil && data != nil {
		c.stored, err = openSnapshot(data)
	}
	c.discardOn(err)
	return c
}

// restoreIfAfter starts the recovery from this snapshot, if it is newer than that position and sound.
func (c *cached) restoreIfAfter(p Position, r *Recovery) bool {
	if c.body == nil || c.Rank().Compare(p.Rank()) <= 0 {
		return false
	}
	s, err := c.restore(c.pipeline, c.index)
	c.discardOn(err)
	if err == nil {
		r.Snapshot, r.From, r.Bytes = s, "redis", len(c.body)
	}
	return err == nil
}

func (c *cached) discardOn(err error) {
	if err != nil {
		c.body = nil
		c.env.Metrics.CacheError()
		logger := c.env.Logger.Sample(c.env.CacheWarnings)
		logger.Warn().Err(err).Msg("recovering without the snapshot in Redis")
	}
}

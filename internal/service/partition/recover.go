package partition

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/state"
)

// loadTimeout bounds how long a slow Redis can hold up a recovery.
const loadTimeout = 1500 * time.Millisecond

// recovery is the newest snapshot that can be read, with what the checkpointer needs to know of the stored checkpoints.
type recovery struct {
	snapshot

	from   string     // redis, kafka or genesis
	bytes  int        // of the stored state; 0 from the genesis
	topics topicsNote // for the snapshot's epoch; zero if none is on record

	known          []checkpointID
	checkpointsEnd int64
	checkpointed   position  // of the newest checkpoint that can be read, or the origin
	checkpointAt   time.Time // zero if there is none
}

// load returns the snapshot to start from. If the newest checkpoint is from a later release, the
// error is a halt, and the result has that checkpoint's rank and no state.
func load(ctx context.Context, env *Env, g *Genesis, index int32) (*recovery, error) {
	store := newCheckpointStore(env, g, index)
	stored, err := store.read(ctx)
	if err != nil {
		return nil, err
	}
	r, err := restoreNewest(ctx, env, g, index, stored)
	if err != nil {
		return r, err
	}
	if r.epoch > r.checkpointed.epoch { // Redis has a snapshot from after a reset that the read did not see
		if stored, err = store.read(ctx); err != nil {
			return nil, err
		}
	}
	r.topics = stored.noteFor(g, index, r.epoch)
	return r, nil
}

// restoreNewest restores the newest of the checkpoints, the snapshot in Redis and the partition's origin that is sound.
func restoreNewest(ctx context.Context, env *Env, g *Genesis, index int32, stored storeContents) (_ *recovery, err error) {
	origin := g.origin(index, env.FirstSequence)
	r := &recovery{snapshot: snapshot{position: origin}, from: "genesis", checkpointsEnd: stored.end, checkpointed: origin}
	for _, c := range stored.checkpoints {
		r.known = append(r.known, c.id)
	}
	redis := fetchCached(ctx, env, g, index)
	for _, c := range stored.checkpoints {
		data := c.join()
		if data == nil {
			continue
		}
		s, err := openSnapshot(data)
		if err == nil && !redis.restoreIfAfter(s.position, r) {
			r.snapshot, err = s.restore(g.Pipeline, index)
			r.from, r.bytes = "kafka", len(s.body)
		}
		if err == nil {
			r.checkpointed, r.checkpointAt = s.position, c.written
			return r, nil
		}
		if errors.Is(err, state.ErrNewer) {
			r.position = position{epoch: c.id.epoch, next: c.id.next, outputs: [outputCount]cursor{{offset: c.id.outputs}}}
			return r, needsUpgrade(err)
		}
		env.Logger.Warn().Err(err).Int64("offset", c.id.next).Msg("passing over a damaged checkpoint")
	}
	if !redis.restoreIfAfter(origin, r) {
		r.position, r.from, r.bytes = origin, "genesis", 0
		r.state, err = firstState(ctx, env, g, index)
	}
	if errors.Is(err, state.ErrNewer) {
		return r, needsUpgrade(err)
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
func (c *cached) restoreIfAfter(p position, r *recovery) bool {
	if c.body == nil || c.rank().compare(p.rank()) <= 0 {
		return false
	}
	s, err := c.restore(c.pipeline, c.index)
	if c.discardOn(err); err == nil {
		r.snapshot, r.from, r.bytes = s, "redis", len(c.body)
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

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
	// LevelUnknown is set for an added partition with no snapshot while an upgrade is unfinished. The upgrade may
	// have counted the partitions without this one, and then every later recovery starts it at the newest level.
	LevelUnknown bool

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
	store, fromRedis := NewStore(env, g, index), false
	for _, c := range stored.checkpoints {
		if !c.whole() {
			continue
		}
		// Redis comes first, so that the bytes of only one snapshot are held at a time.
		fromRedis = fromRedis || r.restoreCached(ctx, store, c.id.Rank)
		data, err := store.join(ctx, c)
		if err != nil {
			return nil, err
		}
		s, err := openSnapshot(data)
		if err == nil && !fromRedis {
			r.Snapshot, err = s.restore(g.Pipeline, index)
			r.From, r.Bytes = "kafka", len(s.body)
		}
		if err == nil {
			r.Checkpointed, r.CheckpointAt, r.CheckpointVersion = s.Position, c.written, s.version
			return r, nil
		}
		if errors.Is(err, state.ErrNewer) {
			r.Snapshot = Snapshot{Position: Position{Epoch: c.id.Epoch, Next: c.id.Next, Outputs: [OutputCount]Cursor{{Offset: c.id.outputs}}}}
			return r, NeedsUpgrade(err)
		}
		env.Logger.Warn().Err(err).Int64("offset", c.id.Next).Msg("passing over a damaged checkpoint")
	}
	fromRedis = fromRedis || r.restoreCached(ctx, store, origin.Rank())
	if !fromRedis {
		r.Position, r.From, r.Bytes = origin, "genesis", 0
		err = r.begin(ctx, env, g, index)
	}
	if errors.Is(err, state.ErrNewer) {
		return r, NeedsUpgrade(err)
	}
	return r, err
}

// restoreCached starts the recovery from the snapshot in Redis, if that ranks above after and is sound.
// One that is missing or damaged is ignored, which only makes the replay longer.
func (r *Recovery) restoreCached(ctx context.Context, store Store, after Rank) bool {
	cached, err := store.fetchCached(ctx)
	if err == nil && (cached.body == nil || cached.Rank().Compare(after) <= 0) {
		return false
	}
	var s Snapshot
	if err == nil {
		s, err = cached.restore(store.pipeline, store.index)
	}
	if err != nil {
		store.env.Metrics.CacheError()
		logger := store.env.Logger.Sample(store.env.CacheWarnings)
		logger.Warn().Err(err).Msg("recovering without the snapshot in Redis")
		return false
	}
	r.Snapshot, r.From, r.Bytes = s, "redis", len(cached.body)
	return true
}

// fetchCached returns the snapshot in Redis, with no body if there is none.
func (s Store) fetchCached(ctx context.Context) (stored, error) {
	if s.env.Cache == nil {
		return stored{}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, loadTimeout)
	defer cancel()
	data, err := s.env.Cache.Load(ctx, s.index, s.pipeline)
	if err != nil || data == nil {
		return stored{}, err
	}
	return openSnapshot(data)
}

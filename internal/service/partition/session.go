package partition

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
)

const (
	// idleWait is the longest wait for input. After it the loop writes any snapshot that is due.
	idleWait = time.Second
	// stopTimeout bounds the last publish and checkpoint.
	stopTimeout = 10 * time.Second
)

// session packs a partition from one recovery until a stop or a halt.
type session struct {
	runner *Runner
	env    *Env
	// The recovery's position advances after each publish. Between apply and publish its state is ahead of that.
	*ledger.Recovery

	began     time.Time
	replaying bool
	end       int64 // of the readable input, when last heard
	held      bool  // an open transaction lies at that end
	usage     copyState

	input        kafka.Reader
	fetching     retry
	applier      *applier
	outbox       *outbox
	controls     controls
	checkpointer checkpointer
	cacher       cacher
}

func newSession(r *Runner, recovered *ledger.Recovery, began time.Time) *session {
	env, store := &r.env, r.store
	out := newOutbox(r, recovered.Position, pauseDetector{env, store, recovered.CheckpointsEnd, recovered.Epoch, began})
	return &session{
		runner: r, env: env, Recovery: recovered, began: began, replaying: true, usage: copyState{next: missing},
		input:        env.Log.Follow(r.items(), recovered.Next),
		fetching:     newRetry(r, "cannot read the items; trying again"),
		applier:      newApplier(r, recovered.State, out, recovered.Next),
		outbox:       out,
		controls:     newControls(r),
		checkpointer: newCheckpointer(env, store, recovered, began),
		cacher:       newCacher(env, &r.genesis, r.index, recovered.Bytes),
	}
}

// run returns the context's error, a halt, or [kafka.ErrTopicReplaced].
func (s *session) run(ctx context.Context) error {
	s.runner.update(func(p *progress) { p.next, p.activity = s.Next, activity{step: reading, partition: s.runner.items()} })
	defer s.input.Close()
	defer s.outbox.close()
	s.noteStateBytes(s.State.Usage().TenantBytes)
	dropCopy(s.Bytes >= hugeStateBytes) // the snapshot that was restored
	defer s.applier.stop()
	s.checkpointer.dateBacklog(ctx, s.runner.items(), s.CheckpointAt)
	err := s.pack(ctx)
	if _, halted := errors.AsType[*ledger.HaltError](err); !halted {
		s.stop(ctx)
	}
	return err
}

func (s *session) pack(ctx context.Context) error {
	for wait := time.Duration(0); ; {
		if err := s.awaitSchema(ctx); err != nil {
			return err
		}
		if err := s.fetch(ctx, wait); err != nil {
			return err
		}
		if err := s.answer(ctx); err != nil {
			return err
		}
		wait = idleWait
		if s.caughtUp() {
			wait = s.controls.write(ctx, s.State, s.Next)
			s.save(ctx)
		}
		s.report()
	}
}

// fetch reads the next chunk, unless the last has records left.
func (s *session) fetch(ctx context.Context, wait time.Duration) error {
	if !s.applier.needsInput() {
		return ctx.Err()
	}
	for {
		chunk, err := s.input.Read(ctx, wait)
		if err == nil {
			s.fetching.succeeded()
			s.load(chunk)
			return nil
		}
		if errors.Is(err, kafka.ErrOutOfRange) {
			if lost := s.checkInput(ctx); lost != nil {
				return lost
			}
		}
		if err := s.fetching.after(ctx, err); err != nil {
			return err
		}
	}
}

func (s *session) load(chunk kafka.Chunk) {
	s.applier.load(chunk)
	s.end, s.held = chunk.End, chunk.HighWatermark > chunk.End
}

// checkInput returns a halt if the next record is gone for good.
func (s *session) checkInput(ctx context.Context) error {
	items := s.runner.items()
	start, end, err := s.env.Log.Offsets(ctx, items)
	if err == nil && s.Next < start {
		return ledger.NeedsReset("input was lost: retention deleted offsets %d to %d of %s, which no snapshot covers", s.Next, start-1, items)
	}
	if err == nil && s.Next > end {
		return ledger.NeedsReset("input was lost: %s ends at offset %d, and was read up to %d", items, end, s.Next)
	}
	return nil
}

// publish publishes what has been applied, and advances the position. A position lies between two
// records, so publish first finishes one that a turn has left unfinished, a part at a time.
func (s *session) publish(ctx context.Context, applyMore func() error) error {
	passed := func(e event.Event) bool { return s.State.Passed(e, s.applier.applied) }
	for {
		if err := s.outbox.publish(ctx, passed, applyMore); err != nil {
			return err
		}
		if !s.applier.midRecord {
			s.Next, s.Outputs = s.applier.applied, s.outbox.cursors()
			return nil
		}
		if err := ctx.Err(); err != nil { // a replay may get this far with no call to Kafka
			return err
		}
		if err := s.applier.turn(); err != nil {
			return err
		}
	}
}

// caughtUp reports whether the replay has passed all that earlier owners published.
func (s *session) caughtUp() bool {
	if s.replaying && (s.outbox.atEnd() || s.Next >= s.end) {
		s.replaying = false
		took := s.env.Runtime.Now().Sub(s.began)
		s.env.Metrics.Recovered(s.From, took)
		s.env.Logger.Info().Str("from", s.From).Int64("offset", s.Next).Dur("took_ms", took).Msg("partition recovered")
	}
	return !s.replaying
}

// save starts the writes that are due. They go on in the background.
func (s *session) save(ctx context.Context) {
	if s.runner.temporary.Load() {
		return
	}
	s.checkpointer.work += s.applier.takeWork()
	s.cacher.collect()
	if s.mayCheckpoint() && s.checkpointer.startIfDue(ctx, s.Snapshot) {
		// Move the cursors past other producers' records. If retention deleted those first, they would look like lost events.
		s.outbox.requireRescan()
	}
	if s.mayCache() {
		s.cacher.startIfDue(ctx, s.Snapshot)
	}
}

func (s *session) report() {
	next := reading
	if s.replaying {
		next = replaying
	} else if s.held && s.Next >= s.end {
		next = heldByTransaction
	}
	commit := kafka.Commit{Offset: s.Next}
	if s.State.Level() < level.Newest {
		commit.Note = ledger.AwaitsUpgradeNote()
	}
	s.countUsage()
	s.runner.update(func(p *progress) {
		p.ready = p.ready && p.halt == nil || !s.replaying && s.controls.defaultsLogged(s.State, s.Next)
		p.halt, p.next, p.commit = nil, s.Next, commit
		p.activity = activity{step: next, partition: s.runner.items()}
		p.openBins, p.level = s.State.OpenBins(), s.State.Level()
		p.uncachedSince, p.uncheckpointedSince = s.cacher.behindSince, s.checkpointer.behindSince
	})
}

// countUsage brings the runner's usage up to date, at most once in each idleWait, and only after a change.
func (s *session) countUsage() {
	if now := s.env.Runtime.Now(); s.usage.wanted(s.Next, now) {
		s.usage = copyState{next: s.Next, due: now.Add(idleWait)}
		usage := s.State.Usage()
		s.noteStateBytes(usage.TenantBytes)
		s.runner.update(func(p *progress) { p.usage = usage })
	}
}

// stop finishes what was being published, and saves the state. If it cannot, the
// next owner has more to replay.
func (s *session) stop(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer cancel()
	var err error
	if s.applier.applied != s.Next || s.applier.midRecord {
		err = s.publish(ctx, nil)
	}
	if err == nil && !s.runner.temporary.Load() {
		s.report()
		dropCopy(s.cacher.huge) // of a write that the stop has cut short
		err = s.checkpointer.finish(ctx, s.Snapshot)
		dropCopy(s.checkpointer.huge)
		s.cacher.finish(ctx, s.Snapshot)
	}
	if err != nil {
		s.env.Logger.Warn().Err(err).Msg("stopping without a last checkpoint; the next owner replays from an earlier one")
	}
}

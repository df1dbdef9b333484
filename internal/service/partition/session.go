package partition

import (
	"context"
	"errors"
	"slices"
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
	// prefetchRecords are enough to keep main memory busy, and few enough to stay in the nearest cache.
	prefetchRecords = 32
)

// session packs a partition from one recovery until a stop or a halt.
type session struct {
	runner *Runner
	env    *Env
	// The recovery's position advances after each publish. Between apply and publish its state is ahead of that.
	*ledger.Recovery

	began     time.Time
	replaying bool
	applied   int64         // the offset after the last record applied
	end       int64         // of the readable input, when last heard
	held      bool          // an open transaction lies at that end
	applyTook time.Duration // for the last chunk
	usage     copyState

	input        kafka.Reader
	fetching     retry
	outbox       *outbox
	controls     controls
	checkpointer checkpointer
	cacher       cacher
}

func newSession(r *Runner, recovered *ledger.Recovery, began time.Time) *session {
	env, store := &r.env, r.store
	return &session{
		runner: r, env: env, Recovery: recovered, began: began, replaying: true, applied: recovered.Next, usage: copyState{next: missing},
		input:        env.Log.Follow(r.items(), recovered.Next),
		fetching:     newRetry(r, "cannot read the items; trying again"),
		outbox:       newOutbox(r, recovered.Position, pauseDetector{env, store, recovered.CheckpointsEnd, recovered.Epoch, began}),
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
	s.checkpointer.dateBacklog(ctx, s.runner.items(), s.CheckpointAt)
	err := s.pack(ctx)
	if _, halted := errors.AsType[*ledger.HaltError](err); !halted {
		s.stop(ctx)
	}
	return err
}

func (s *session) pack(ctx context.Context) error {
	for wait := time.Duration(0); ; {
		chunk, err := s.fetch(ctx, wait)
		if err != nil {
			return err
		}
		if err := s.answer(ctx, chunk); err != nil {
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

func (s *session) fetch(ctx context.Context, wait time.Duration) (kafka.Chunk, error) {
	for {
		chunk, err := s.input.Read(ctx, wait)
		if err == nil {
			s.fetching.succeeded()
			return chunk, nil
		}
		if errors.Is(err, kafka.ErrOutOfRange) {
			if lost := s.checkInput(ctx); lost != nil {
				return chunk, lost
			}
		}
		if err := s.fetching.after(ctx, err); err != nil {
			return chunk, err
		}
	}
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

func (s *session) apply(chunk kafka.Chunk) error {
	began := s.env.Runtime.Now()
	s.State.PrefetchBins(len(chunk.Records))
	for records := range slices.Chunk(chunk.Records, prefetchRecords) {
		messages := make([]*event.Message, 0, prefetchRecords)
		for i := range records {
			messages = append(messages, &records[i].Message)
		}
		s.State.Prefetch(messages)
		for _, m := range messages {
			if err := s.State.Apply(m, s.outbox); err != nil {
				return ledger.NeedsUpgrade(err)
			}
		}
	}
	if len(chunk.Records) > 0 {
		s.outbox.oldest = time.UnixMilli(int64(chunk.Records[0].Time))
	}
	s.applied, s.end, s.held = chunk.Next, chunk.End, chunk.HighWatermark > chunk.End
	s.applyTook = s.env.Runtime.Now().Sub(began)
	return nil
}

func (s *session) publish(ctx context.Context, applyMore func() error) error {
	err := s.outbox.publish(ctx, func(e event.Event) bool { return s.State.Passed(e, s.applied) }, applyMore)
	if err == nil {
		s.Next, s.Outputs = s.applied, s.outbox.cursors()
	}
	return err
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
	if s.checkpointer.startIfDue(ctx, s.Snapshot) {
		// Move the cursors past other producers' records. If retention deleted those first, they would look like lost events.
		s.outbox.requireRescan()
	}
	s.cacher.startIfDue(ctx, s.Snapshot)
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
		s.runner.update(func(p *progress) { p.usage = usage })
	}
}

// stop finishes what was being published, and saves the state. If it cannot, the
// next owner has more to replay.
func (s *session) stop(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer cancel()
	var err error
	if s.applied != s.Next {
		err = s.publish(ctx, nil)
	}
	if err == nil && !s.runner.temporary.Load() {
		s.report()
		err = s.checkpointer.finish(ctx, s.Snapshot)
		s.cacher.finish(ctx, s.Snapshot)
	}
	if err != nil {
		s.env.Logger.Warn().Err(err).Msg("stopping without a last checkpoint; the next owner replays from an earlier one")
	}
}

package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/internal/service/status"
	"github.com/stowage/stowage/internal/wait"
)

const (
	// watermarkInterval is how often the member asks for its partitions' high watermarks.
	watermarkInterval = time.Second
	// answerTimeout is how long Kafka may take over such a question before it counts as out of reach.
	answerTimeout = 4 * time.Second
	// shortestStall is the shortest wait that the metric shows, and reportedStall the shortest that the log and the dashboard do.
	shortestStall, reportedStall = time.Second, 5 * time.Second
)

// backlog is what is known from outside a runner about the records that wait for it. The
// runner cannot tell, because whatever holds the records up may block the runner too.
type backlog struct {
	committed   int64 // the group's offset
	watermark   int64
	unreachable error // why the watermark could not be read the last time, or which topic is missing
	overQuota   error // which quota held the replica back at that time

	waitingSince time.Time // when records were first seen to wait at waitingAt; zero if none did
	waitingAt    int64
}

// answered returns the offset of the first record that has no answer. A runner that replays is behind the group's offset.
func (b *backlog) answered(s *partition.Status) int64 {
	if s.NewInput {
		return s.Next
	}
	return max(s.Next, b.committed)
}

// observe takes a watermark that was asked for at that time.
func (b *backlog) observe(s *partition.Status, mark kafka.Watermark, askedAt time.Time) {
	b.unreachable = mark.Err
	if mark.Err == nil {
		b.watermark = mark.Offset
	}
	switch answered := b.answered(s); {
	case mark.Err == nil && b.watermark <= answered:
		b.waitingSince = time.Time{}
	case b.waitingSince.IsZero() || answered != b.waitingAt:
		b.waitingSince, b.waitingAt = askedAt, answered
	}
}

// measure fills in the status's lag, and for how long no record has been answered though some wait or Kafka is out of reach.
func (b *backlog) measure(s *partition.Status, now time.Time) {
	answered := b.answered(s)
	s.Lag = max(b.watermark-answered, 0)
	if stalled := now.Sub(b.waitingSince); !b.waitingSince.IsZero() && answered == b.waitingAt && stalled >= shortestStall {
		s.Stalled = stalled
	}
}

// cause says what a stalled partition waits for.
func (b *backlog) cause(s *partition.Status) string {
	what, failure := s.WaitsFor()
	failure = cmp.Or(failure, b.unreachable, b.overQuota)
	if failure != nil {
		return fmt.Sprintf("waiting for %s: %v", what, failure)
	}
	return "waiting for " + what
}

// watchBacklogs keeps the owned partitions' backlogs up to date until ctx ends, and logs each stall and its end.
func (m *member) watchBacklogs(ctx context.Context) {
	warnings := map[int32]*wait.ThrottledWarning{} // of the partitions whose stall has been logged
	for wait.Sleep(ctx, watermarkInterval) == nil {
		warnings = m.logStalls(warnings) // first, because a frozen broker holds the question up
		askedAt := time.Now()
		asking, cancel := context.WithTimeout(ctx, answerTimeout)
		marks := m.client.HighWatermarks(asking, m.cluster.Topics.Items, m.view().indexes())
		cancel()
		if ctx.Err() != nil {
			return
		}
		m.noteWatermarks(marks, askedAt)
	}
}

func (m *member) noteWatermarks(marks map[int32]*kafka.Watermark, askedAt time.Time) {
	overQuota := m.client.OverQuota()
	m.mu.Lock()
	defer m.mu.Unlock()
	for index, mark := range marks {
		if o := m.owned[index]; o != nil {
			if errors.Is(mark.Err, context.DeadlineExceeded) {
				mark.Err = fmt.Errorf("no answer from Kafka in %v: %w", answerTimeout, mark.Err)
			}
			mark.Err = cmp.Or(m.fault, mark.Err)
			o.backlog.overQuota = overQuota
			o.backlog.observe(new(o.runner.Status()), *mark, askedAt)
		}
	}
}

func (m *member) noteCommitted(commits map[int32]kafka.Commit, pastEnd map[int32]bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for index, commit := range commits {
		if o := m.owned[index]; o != nil && !pastEnd[index] {
			o.backlog.committed = commit.Offset
		}
	}
}

// logStalls takes the warnings of the partitions that were stalled, and returns those of the ones that still are.
func (m *member) logStalls(before map[int32]*wait.ThrottledWarning) map[int32]*wait.ThrottledWarning {
	stalled := map[int32]*wait.ThrottledWarning{}
	for _, p := range m.view().partitions {
		warning := before[p.Index]
		logger := m.logger.With().Int32("partition", p.Index)
		switch {
		case p.Halted: // it has logged that itself
		case p.Stalled >= reportedStall:
			warning = cmp.Or(warning, &wait.ThrottledWarning{Message: "partition stalled"})
			warning.Logger = logger.Int64("lag", p.Lag).Int("seconds", int(p.Stalled.Seconds())).Logger()
			warning.Log(errors.New(p.backlog.cause(&p.Status)))
			stalled[p.Index] = warning
		case warning != nil:
			new(logger.Logger()).Info().Msg("partition is no longer stalled")
		}
	}
	return stalled
}

func (m *member) gauges() (gauges []metrics.Partition) {
	for _, p := range m.view().partitions {
		gauges = append(gauges, p.Partition)
	}
	return gauges
}

// stalledOrHalted returns the partitions that the dashboard warns of.
func (m *member) stalledOrHalted() (partitions []status.Partition) {
	for _, p := range m.view().partitions {
		if p.Halted {
			partitions = append(partitions, status.Partition{
				Index: p.Index, Halted: true, For: time.Since(p.HaltedAt), Waiting: p.Lag, Cause: p.HaltCause, Cure: p.HaltCure,
			})
		} else if p.Stalled >= reportedStall {
			partitions = append(partitions, status.Partition{Index: p.Index, For: p.Stalled, Waiting: p.Lag, Cause: p.backlog.cause(&p.Status)})
		}
	}
	return partitions
}

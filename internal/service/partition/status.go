package partition

import (
	"cmp"
	"fmt"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/state"
)

// Status is how a runner is doing. The runner does not know the lag or the length of a stall,
// since it may be blocked. Its owner works those out from Next and the high watermark.
type Status struct {
	metrics.Partition

	// Ready is set once the replay is over and the environment's defaults are in the
	// log, or the partition has halted.
	Ready bool
	// Next is an offset before which this runner has published the effects of all records, or found them published.
	Next int64
	// Commit is for the consumer group. Its offset is -1 until there is one.
	Commit kafka.Commit
	// NewInput is set while the partition is halted because the items topic was replaced.
	NewInput bool
	// HaltedAt, HaltCause and HaltCure are set while the partition is halted.
	HaltedAt            time.Time
	HaltCause, HaltCure string
	// Usage is up to about a second old.
	Usage state.Usage

	activity activity
	packing  *event.Message // the record that is being applied, if any
}

// CommitAfter returns what to commit, given the group's offset. A runner that replays from an old
// snapshot is behind that offset, which must not go back unless it is from another items topic.
func (s Status) CommitAfter(committed int64) kafka.Commit {
	if s.NewInput {
		return s.Commit
	}
	return kafka.Commit{Offset: max(s.Commit.Offset, committed), Note: s.Commit.Note}
}

// step is a part of a runner's work that can block.
type step int

const (
	loading step = iota
	reading
	heldByTransaction
	comparing
	writing
	replaying
	lookingUp
)

// activity is what a runner is waiting for.
type activity struct {
	step      step
	partition kafka.Partition // that the step is about
	schemaID  uint32          // that is being looked up
	failure   error           // of the last attempt; nil if that succeeded
}

// WaitsFor says in words what the runner is waiting for, and the last failure if it is retrying.
func (s Status) WaitsFor() (what string, failure error) {
	if m := s.packing; m != nil {
		record, _ := event.Decode(m, cmp.Or(s.Level, level.Newest))
		return fmt.Sprintf("the packing of offset %d, a record of tenant %q", m.Offset, record.Tenant), nil
	}
	if s.activity.step == lookingUp {
		return fmt.Sprintf("schema id %d, which the next record of %s needs", s.activity.schemaID, s.activity.partition), s.activity.failure
	}
	formats := [...]string{
		loading:           "its snapshot, from %s or Redis",
		reading:           "records from %s",
		heldByTransaction: "a producer to commit or abort its open transaction in %s",
		comparing:         "a read of %s, which shows what is published already",
		writing:           "Kafka to acknowledge a write to %s",
		replaying:         "the replay of %s since the last snapshot",
	}
	return fmt.Sprintf(formats[s.activity.step], s.activity.partition), s.activity.failure
}

// progress is what a runner's goroutine shares with Status.
type progress struct {
	ready    bool
	next     int64
	commit   kafka.Commit
	halt     *ledger.HaltError // nil unless halted
	haltedAt time.Time
	activity activity
	packing  bool // a turn is under way, whatever else the runner waits for
	openBins int64
	usage    state.Usage
	level    int
	// Since when Redis and the checkpoints have lacked a change; zero if they lack none.
	uncachedSince, uncheckpointedSince time.Time
}

// Status may be called from any goroutine.
func (r *Runner) Status() Status {
	r.mu.Lock()
	p := r.progress
	var packing *event.Message
	if m := r.packing.Load(); m != nil && p.packing {
		packing = new(*m)
	}
	r.mu.Unlock()
	age := func(since time.Time) time.Duration {
		if since.IsZero() {
			return 0
		}
		return r.env.Runtime.Now().Sub(since)
	}
	s := Status{Ready: p.ready, Next: p.next, Commit: p.commit, Usage: p.usage, activity: p.activity, packing: packing, Partition: metrics.Partition{
		Index: r.index, OpenBins: p.openBins, Level: p.level,
		SnapshotAge: age(p.uncachedSince), CheckpointAge: age(p.uncheckpointedSince),
	}}
	if p.halt != nil {
		s.Halted, s.HaltedAt, s.NewInput = true, p.haltedAt, p.halt.NewInput
		s.HaltCause, s.HaltCure = p.halt.Error(), p.halt.Cure(r.index)
	}
	return s
}

func (r *Runner) update(change func(*progress)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(&r.progress)
}

// begins notes a step that may block.
func (r *Runner) begins(next step, p kafka.Partition) {
	r.update(func(progress *progress) { progress.activity.step, progress.activity.partition = next, p })
}

// packs notes that a turn begins.
func (r *Runner) packs() { r.update(func(p *progress) { p.packing = true }) }

// hasPacked notes that the turn is over, after which its records may be overwritten.
func (r *Runner) hasPacked() {
	r.update(func(p *progress) { p.packing = false })
	r.packing.Store(nil)
}

// failed notes why the present step is being tried again, or with nil that it has succeeded.
func (r *Runner) failed(err error) { r.update(func(p *progress) { p.activity.failure = err }) }

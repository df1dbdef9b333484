package partition

import (
	"iter"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/state"
)

const (
	// turnTime is how long records are applied before their events are published. A record is never cut short by it.
	turnTime = 100 * time.Millisecond
	// prefetchRecords are enough to keep main memory busy, and few enough to stay in the nearest cache.
	// Cheap records share one reading of the clock among as many.
	prefetchRecords = 32
	// cheapBytes of Avro or Protobuf, with their JSON, are translated about as quickly as the clock is read.
	cheapBytes = 1 << 10
)

// applier applies the input to the state in turns, each of which is published before long. Where a turn
// ends changes no event, so it may go by the clock.
//
// One record can close a million bins, so a turn also ends in the middle of a record, once it has emitted
// [Env.TurnBytes]. For that the turns run as a coroutine, which never blocks. While midRecord is set, the
// state is good for [state.State.Passed] and for nothing else.
type applier struct {
	runner *Runner
	env    *Env
	state  *state.State
	outbox *outbox

	awaitsRise bool // the state is below the newest level

	chunk     kafka.Chunk // with only the records that are not yet applied in full
	applied   int64       // the offset of the first such record, or else the one after the chunk
	midRecord bool
	lack      *ledger.Lack  // what the first such record waits for, or nil
	took      time.Duration // the last turn
	work      time.Duration // all the turns, since takeWork

	resume  func() (error, bool)
	stop    func()
	yield   func(error) bool
	stopped bool
	emitted int  // bytes, in this turn
	paused  bool // the turn began in the middle of a record, and ends with that record
	costly  bool // the last record may have taken long
}

func newApplier(r *Runner, s *state.State, out *outbox, next int64) *applier {
	a := &applier{runner: r, env: &r.env, state: s, outbox: out, awaitsRise: s.Level() < level.Newest, applied: next}
	a.resume, a.stop = iter.Pull(func(yield func(error) bool) {
		a.yield = yield
		for more := true; more; {
			more = yield(a.applyRecords())
		}
	})
	return a
}

// needsInput reports whether the last chunk is applied. Until then the input must not be read, which would overwrite it.
func (a *applier) needsInput() bool { return len(a.chunk.Records) == 0 }

func (a *applier) load(chunk kafka.Chunk) {
	a.chunk = chunk
	a.state.PrefetchBins(len(chunk.Records))
}

// turn applies records until the chunk is used up or the turn is over. Its error is a halt.
func (a *applier) turn() error {
	if !a.needsInput() {
		a.outbox.oldest = time.UnixMilli(int64(a.chunk.Records[0].Time))
	}
	began := a.env.Runtime.Now()
	a.runner.packs()
	a.emitted = 0
	err, _ := a.resume()
	a.runner.hasPacked()
	a.took = a.env.Runtime.Now().Sub(began)
	a.work += a.took
	a.applied = a.chunk.Next
	if !a.needsInput() {
		a.applied = a.chunk.Records[0].Offset
	}
	return err
}

// takeWork returns the time that the turns have taken since the last call.
func (a *applier) takeWork() time.Duration {
	work := a.work
	a.work = 0
	return work
}

func (a *applier) applyRecords() error {
	a.paused = false
	until := a.env.Runtime.Now().Add(turnTime)
	overdue := func() bool { return !a.env.Runtime.Now().Before(until) }
	for !a.needsInput() {
		records := a.chunk.Records[:min(len(a.chunk.Records), prefetchRecords)]
		messages := make([]*event.Message, 0, prefetchRecords)
		for i := range records {
			messages = append(messages, &records[i].Message)
		}
		a.state.Prefetch(messages)
		for _, m := range messages {
			if state.MayBeFramed(m) {
				m = a.translated(m)
				if a.lack != nil {
					return nil
				}
			}
			a.runner.packing.Store(m)
			a.costly = m.Translation != nil && (m.Translation.ValueProblem != nil || len(m.Value)+len(m.Translation.Value) > cheapBytes)
			if err := a.state.Apply(m, a); err != nil {
				return ledger.NeedsUpgrade(err)
			}
			if a.awaitsRise && a.state.Level() == level.Newest {
				a.awaitsRise = false
				a.outbox.rise(a.chunk.Records[0].Offset)
			}
			a.chunk.Records = a.chunk.Records[1:]
			if a.paused || a.costly && overdue() {
				return nil
			}
		}
		if overdue() {
			break
		}
	}
	return nil
}

// Emit queues an event, and ends the turn if that has emitted enough.
func (a *applier) Emit(e event.Event) {
	if a.stopped {
		return
	}
	a.costly = a.costly || mayTakeLong(e)
	a.emitted += a.outbox.emit(e, a.untoldOffset(e))
	if a.emitted >= a.env.TurnBytes {
		a.midRecord, a.paused = true, true
		m := a.runner.packing.Load()
		a.stopped = !a.yield(nil)
		a.runner.packing.Store(m)
		a.midRecord = false
	}
}

// untoldOffset returns the offset of the record being applied, or -1 if the event needs no [ledger.AppliedHeader].
func (a *applier) untoldOffset(e event.Event) int64 {
	source := event.CauseOf(e)
	if source != nil && source.Partition == a.runner.index || a.state.Level() < level.Acknowledgements {
		return -1
	}
	return a.chunk.Records[0].Offset
}

// Forward queues a record for its home.
func (a *applier) Forward(home int32, m *event.Message) {
	if !a.stopped {
		a.outbox.forward(home, m)
	}
}

// mayTakeLong reports whether an event comes of a search, which takes far longer than to read the clock.
func mayTakeLong(e event.Event) bool {
	switch e := e.(type) {
	case *event.Placement:
		return e.Position != nil
	case *event.Cancelled, *event.OrderPacked:
		return true
	case *event.BinClosed, *event.Rejected, *event.Acknowledged:
	}
	return false
}

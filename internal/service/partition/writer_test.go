package partition

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/state"
)

func TestOnlyAnUnbrokenRunOfRefusalsOfTheNextBatchHalts(t *testing.T) {
	type attempt struct {
		err      error
		sequence int32
		second   int64
	}
	forgotten := errors.Join(kafka.ErrSequence, kafka.ErrProducerForgotten)
	var minute []attempt
	for second := int64(0); second <= 60; second += 10 {
		minute = append(minute, attempt{kafka.ErrSequence, 5, second})
	}
	for name, c := range map[string]struct {
		attempts []attempt
		ahead    int // events that a rescan has found beyond the replay
		halts    bool
	}{
		"one demand for sequence 0":    {attempts: []attempt{{forgotten, 5, 0}}},
		"two":                          {attempts: []attempt{{forgotten, 5, 0}, {forgotten, 5, 10}}, halts: true},
		"two, with a pause":            {attempts: []attempt{{forgotten, 5, 0}, {forgotten, 5, 11}}},
		"two, with another outcome":    {attempts: []attempt{{forgotten, 5, 0}, {kafka.ErrDenied, 5, 1}, {forgotten, 5, 2}}},
		"two, of different batches":    {attempts: []attempt{{forgotten, 4, 0}, {forgotten, 5, 1}}},
		"two, of an earlier batch":     {attempts: []attempt{{forgotten, 4, 0}, {forgotten, 4, 1}}},
		"two, after an earlier batch":  {attempts: []attempt{{forgotten, 4, 0}, {forgotten, 5, 1}, {forgotten, 5, 2}}, halts: true},
		"two, behind another's events": {attempts: []attempt{{forgotten, 5, 0}, {forgotten, 5, 1}}, ahead: 1},
		"refusals for just a minute":   {attempts: minute},
		"refusals for longer":          {attempts: slices.Concat(minute, []attempt{{kafka.ErrSequence, 5, 61}}), halts: true},
	} {
		o := outputWriter{Cursor: ledger.Cursor{Sequence: 5}, ahead: make([]kafka.Record, c.ahead)}
		for _, a := range c.attempts {
			o.refusals.note(a.err, a.sequence, time.Unix(a.second, 0))
		}
		if err := o.checkRefusals(); (err != nil) != c.halts {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestABatchThatIsPartlyPublishedKeepsAndCountsOnlyTheRest(t *testing.T) {
	o := outputWriter{queue: queue{most: 3, spare: new(sync.Pool)}, nextQueued: 1}
	var want metrics.Tally
	for i := range 6 {
		if i == 3 {
			o.skip(o.batches[0].Records(), 2)
			if o.batches[0].tally != (metrics.Tally{}) {
				t.Error("the batch was counted before it was sent, which slows a replay")
			}
		}
		e := &event.Rejected{Tenant: string(rune('a' + i)), Reason: event.Invalid}
		if o.emit(e, e.AppendJSON(nil)); i >= 2 && i < 5 {
			want.Count(e)
		}
	}
	for attempt := range 2 {
		if sent := o.write(time.Unix(1, 0)).Batch.Records(); len(sent) != 3 || sent[0].Key != "c" || o.batches[0].tally != want {
			t.Errorf("attempt %d sends %v, and counts %v", attempt, sent, o.batches[0].tally)
		}
	}
}

func TestEachPartOfADecisionIsCompared(t *testing.T) {
	placement := func(x event.Quantity) event.Event { return &event.Placement{Position: &event.Position{X: x}} }
	for _, pair := range [][2]event.Event{{placement(1), placement(2)}, {&event.BinClosed{BinType: "half"}, &event.BinClosed{BinType: "whole"}}} {
		if a, b := string(pair[0].AppendJSON(nil)), string(pair[1].AppendJSON(nil)); sameDecision(a, b) || !sameDecision(a, a) {
			t.Errorf("%s and %s", describe(a), describe(b))
		}
	}
}

func TestAViewCostsTenItemsForEachTenant(t *testing.T) {
	if got := viewCost([]state.Tenant{{}, {Bins: []state.Bin{{Items: make([]event.BinItem, 3)}}}}); got != 23 {
		t.Errorf("got %d", got)
	}
}

func TestOnlyAnAppendAtTheExpectedOffsetMovesTheCursor(t *testing.T) {
	now := time.UnixMilli(1000)
	for _, c := range []struct {
		outcome        kafka.Write
		moves, perhaps bool // perhaps: this attempt may have been the one that appended the batch
	}{
		{kafka.Write{Offset: 7}, true, false},
		{kafka.Write{Offset: 8}, false, true},
		{kafka.Write{Offset: 6, RepeatOf: 999}, false, false},
		{kafka.Write{Offset: -1, Err: kafka.ErrSequence}, false, false},
	} {
		o := outputWriter{queue: queue{most: 1, spare: new(sync.Pool)}, Cursor: ledger.Cursor{Offset: 7}, appended: new(metrics.Tally)}
		o.emit(&event.Rejected{Reason: event.Invalid}, []byte("{}"))
		c.outcome.Batch = o.write(now).Batch
		o.noteResult(&c.outcome, now)
		o.emit(&event.Rejected{Reason: event.Invalid}, []byte("{}"))
		if (o.Offset == 8) != c.moves || o.needsRescan(now.Add(trustFor)) == c.moves || (o.unsureAt != nil) != c.perhaps {
			t.Errorf("%+v leaves %+v", c, o)
		}
	}
}

func TestABatchIsCountedIfAnyOfThisOwnersAttemptsAppendedIt(t *testing.T) {
	e := &event.Rejected{Reason: event.Invalid}
	for how, learn := range map[string]func(*outputWriter, event.Time) error{
		"a repeat": func(o *outputWriter, appendedAt event.Time) error {
			o.noteResult(&kafka.Write{Batch: o.write(time.UnixMilli(3000)).Batch, RepeatOf: appendedAt}, time.Time{})
			return nil
		},
		"a rescan": func(o *outputWriter, appendedAt event.Time) error {
			o.ahead = []kafka.Record{{Message: event.Message{Time: appendedAt, Value: string(e.AppendJSON(nil))}}}
			return o.match()
		},
	} {
		for appendedAt, own := range map[event.Time]bool{1000: true, 1500: false, 2000: true} {
			o := outputWriter{queue: queue{most: 1, spare: new(sync.Pool)}, appended: new(metrics.Tally)}
			o.emit(e, e.AppendJSON(nil))
			for _, sentAt := range []time.Time{time.UnixMilli(1000), time.UnixMilli(2000)} {
				o.noteResult(&kafka.Write{Batch: o.write(sentAt).Batch, Err: context.DeadlineExceeded}, sentAt)
			}
			if err := learn(&o, appendedAt); err != nil || !o.empty() || o.unsureAt != nil || (*o.appended != metrics.Tally{}) != own {
				t.Errorf("%s that shows a batch of %d counts %v: %v", how, appendedAt, *o.appended, err)
			}
		}
	}
}

func TestOnlyAsManyEventsCanBeMissingAsRetentionHasDeleted(t *testing.T) {
	for next, want := range map[int32]bool{2: true, 3: false} {
		o := outputWriter{Cursor: ledger.Cursor{Offset: 5}, start: 7, ahead: []kafka.Record{{Producer: kafka.Producer{Sequence: next}}}}
		if err := o.matchReplayed(""); (err == nil) != want || want && o.Cursor != (ledger.Cursor{Offset: 6, Sequence: 1}) {
			t.Errorf("before event number %d: %v, and the cursor %v", next, err, o.Cursor)
		}
	}
}

// offsetsLog has one answer for Offsets.
type offsetsLog struct {
	ledger.Log

	start, end int64
	err        error
}

func (l offsetsLog) Offsets(context.Context, kafka.Partition) (start, end int64, err error) {
	return l.start, l.end, l.err
}

// A read can be out of range for a moment, as when a leader moves.
func TestAReadOutOfRangeIsTriedAgainUnlessTheOffsetsConfirmIt(t *testing.T) {
	for _, log := range []offsetsLog{{start: 5, end: 5}, {err: kafka.ErrDenied}} {
		r := NewRunner(Env{Env: ledger.Env{Log: log}}, ledger.Genesis{Partitions: 1}, 1)
		s := session{runner: r, env: &r.env, Recovery: &ledger.Recovery{Snapshot: ledger.Snapshot{Position: ledger.Position{Next: 5}}}}
		o := outputWriter{env: &r.env, Cursor: ledger.Cursor{Offset: 5}}
		input, output := s.checkInput(t.Context()), o.relocate(t.Context(), kafka.ErrOutOfRange)
		if _, halts := errors.AsType[*ledger.HaltError](output); input != nil || output == nil || halts {
			t.Errorf("%+v gives %v and %v", log, input, output)
		}
	}
}

func TestAllIsGatheredOnlyIfNoForwardIsLeft(t *testing.T) {
	o := outbox{env: &Env{Env: ledger.Env{}.WithDefaults()}, forwards: []queue{{most: 2, spare: new(sync.Pool)}}}
	for _, want := range []bool{true, false} { // the first batch has room, but has been sent
		if o.forward(0, new(event.Message)); o.gather() != want {
			t.Errorf("with %d batches, it has gathered all: %v", len(o.forwards[0].batches), !want)
		}
	}
}

func TestAnEventIsComparedByItsDecision(t *testing.T) {
	const published = `{"type":"rejected","tenant":"a","item_id":"1","reason":"invalid","message":"old","source":{"partition":0,"offset":5}}`
	for replayed, want := range map[string]bool{
		`{"type":"rejected","tenant":"a","item_id":"1","reason":"invalid","message":"new","source":{"partition":0,"offset":5},"more":1}`: true,
		`{"type":"rejected","tenant":"a","item_id":"1","reason":"limit","message":"old","source":{"partition":0,"offset":5}}`:            false,
		`{"type":"rejected","tenant":"a","item_id":"1","reason":"invalid","message":"old","source":{"partition":0,"offset":6}}`:          false,
		`{"type":"placement","tenant":"a","item_id":"1","source":{"partition":0,"offset":5}}`:                                            false,
	} {
		if sameDecision(published, replayed) != want {
			t.Errorf("%s: want %v", replayed, want)
		}
	}
	if sameDecision("one", "other") {
		t.Error("two values that are no events count as the same")
	}
}

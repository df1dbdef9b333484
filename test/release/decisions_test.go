package release

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/state"
)

const (
	streams       = 4
	partRecords   = 2000
	snapshotEvery = 500
)

// effects collects what today's state does, in the form of testdata/replay.
type effects []string

func (e *effects) Emit(published event.Event) { *e = append(*e, string(published.AppendJSON(nil))) }

func (e *effects) Forward(home int32, m *event.Message) {
	*e = append(*e, fmt.Sprintf("forward to %d: %q %q %q", home, m.Key, m.Value, m.Headers))
}

// goOn applies messages to a release's snapshot with today's code, which now and then goes through a snapshot of its own.
func goOn(t *testing.T, snapshot []byte, messages []event.Message) (got effects) {
	t.Helper()
	for part := range slices.Chunk(messages, snapshotEvery) {
		s, err := state.Restore(snapshot)
		must(t, err)
		for i := range part {
			must(t, s.Apply(&part[i], &got))
		}
		snapshot = s.AppendSnapshot(nil)
	}
	return got
}

// log returns the messages of a partition that the history's releases apply.
func (h history) log(s *stream, c stateConfig) []event.Message {
	s.laterNames = true
	past := s.log(c.Pipeline, 0, partRecords)
	if h.finished != h.began {
		s.raise(h.finished.Level)
		past = append(past, s.log(c.Pipeline, partRecords, snapshotEvery)...) // few, so that bins of the old level are still open
	}
	return past
}

func (s *stream) config(partition, partitions int32) stateConfig {
	return stateConfig{Pipeline: "pinned", Partition: partition, Partitions: partitions, Defaults: []byte("{" + s.defaults() + "}")}
}

func TestAReleasesSnapshotGetsThatReleasesDecisions(t *testing.T) {
	t.Parallel()
	for _, h := range histories {
		t.Run(h.name, func(t *testing.T) {
			t.Parallel()
			var all []string
			for seed := range uint64(streams) {
				s := newStream(seed, h.began.Level)
				c := s.config(0, 1)
				past := h.log(s, c)
				future := s.log(c.Pipeline, int64(len(past)), 2*partRecords)
				snapshot := h.replay(t, c, past).Snapshot
				want := replay(t, h.finished, job{Snapshot: snapshot, Messages: future}).Effects
				sameEffects(t, goOn(t, snapshot, future), want)
				all = append(all, want...)
			}
			requireVariety(t, strings.Join(all, "\n"), h.finished.Level)
		})
	}
}

// One owner may go on from a release's checkpoint, and another replay the log from its start. They must agree after the rise
// too, so the newest level may use nothing of the older records that the release did not store.
func TestTheRiseGivesTheSameEventsFromASnapshotAsFromTheStart(t *testing.T) {
	t.Parallel()
	for _, h := range histories {
		t.Run(h.name, func(t *testing.T) {
			s := newStream(7, h.began.Level)
			s.windows = []int{1000}
			c := s.config(0, 1)
			past := h.log(s, c)
			s.raise(level.Newest)
			risen := s.log(c.Pipeline, int64(len(past)), partRecords)
			for i, repeated := range past[len(past)-200:] { // a sender tries again across the rise
				if repeated.Key != "" && risen[1+i].Key != "" {
					risen[1+i].Key, risen[1+i].Value = repeated.Key, repeated.Value
				}
			}

			stored := h.replay(t, c, past)
			fromStart := goOn(t, replay(t, h.began, job{Config: &c}).Snapshot, slices.Concat(past, risen))
			sameEffects(t, fromStart, slices.Concat(stored.Effects, goOn(t, stored.Snapshot, risen)))
		})
	}
}

// A reset's checkpoint holds bins that the next message closes, and answers that must not be repeated. Each output
// has got to another place since the snapshot. Partition 2 was added later, and only forwards.
func TestAReleasesResetGoesOnThroughForwards(t *testing.T) {
	t.Parallel()
	for _, h := range histories {
		t.Run(h.name, func(t *testing.T) {
			t.Parallel()
			var all []string
			for partition := range int32(3) {
				s := newStream(uint64(partition), h.began.Level)
				c := s.config(partition, 2)
				past := h.log(s, c)
				future := s.log(c.Pipeline, int64(len(past)), 2*snapshotEvery)
				s.markForwarded(past, c.Pipeline, 2)
				s.markForwarded(future, c.Pipeline, 2)

				reset := job{Snapshot: h.replay(t, c, past).Snapshot, Skip: pick[int64](s, 0, 50)}
				published := replay(t, h.finished, job{Snapshot: reset.Snapshot, Messages: future[:snapshotEvery]}).Effects
				for _, types := range outputTypes {
					events := ofTypes(published, types)
					reset.Published = append(reset.Published, events[:s.IntN(len(events)+1)]...)
				}
				snapshot := replay(t, h.finished, reset).Snapshot
				want := replay(t, h.finished, job{Snapshot: snapshot, Messages: future}).Effects
				sameEffects(t, goOn(t, snapshot, future), want)
				all = append(all, want...)
			}
			contains(t, "the effects", strings.Join(all, "\n"), `"reason":"reset"`, `"source":{"partition":2,`, "forward to 0", "forward to 1")
		})
	}
}

// variety has, by the level that brought them, the values that the streams must meet in each field.
var variety = map[int]map[string][]string{
	1: {
		"algorithm": {"hm", "rhm", "best-fit", "adaptive"},
		"rule":      {"new", "mature", "companion", "class", "fit"},
		"reason": {
			"full", "max_items", "open_limit", "max_age", "flush", "manual", "reconfigured",
			"malformed", "invalid", "too_large", "duplicate", "unknown_bin", "limit",
		},
	},
	2: {
		"algorithm": {"vector", "3d"},
		"type":      {"cancelled"},
		"bin_type":  {"whole", "half"},
		"reason":    {"emptied", "too_late", "unknown_item", "blocked"},
	},
}

func requireVariety(t *testing.T, effects string, level int) {
	t.Helper()
	for since := 1; since <= level; since++ {
		for field, values := range variety[since] {
			for _, value := range values {
				if !strings.Contains(effects, `"`+field+`":"`+value+`"`) {
					t.Errorf("no event has the %s %q", field, value)
				}
			}
		}
	}
}

package partition

import (
	"context"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/state"
)

// keyLog notes the key of each record that is appended.
type keyLog struct {
	ledger.Log

	keys []string
}

func (l *keyLog) Append(_ context.Context, writes []kafka.Write) {
	for _, record := range writes[0].Batch.Records() {
		l.keys = append(l.keys, record.Key)
	}
}

// The state of another partition stands for one that a conversion has spoilt: a recovery would refuse either.
func TestAnEarlierReleasesCheckpointIsReplacedOnlyByOneThatRestores(t *testing.T) {
	g := ledger.Genesis{Version: level.Newest, Pipeline: "id", Partitions: 2, Defaults: state.Defaults{Settings: event.DefaultSettings()}}
	for stateOf, restores := range []bool{true, false} {
		s, err := g.NewState(int32(stateOf))
		if err != nil {
			t.Fatal(err)
		}
		var log keyLog
		env := Env{Env: ledger.Env{Log: &log}}.withDefaults()
		store := ledger.NewStore(&env.Env, &g, 0)
		recovered := ledger.Recovery{
			Snapshot: ledger.Snapshot{Position: ledger.Position{Next: 1}, State: s},
			Known:    []ledger.CheckpointID{store.NewID(ledger.Position{}, []byte("old"))}, CheckpointVersion: level.Newest - 1,
		}
		c := newCheckpointer(&env, store, &recovered, time.Now())
		err = c.finish(t.Context(), recovered.Snapshot)
		if restores && (err != nil || len(log.keys) != 2) || !restores && (err == nil || log.keys != nil) {
			t.Errorf("a state that restores (%v) gives %v, and writes %q", restores, err, log.keys)
		}
	}
}

func TestAHugeStateLeavesAnEarlierReleasesCheckpointToTheNextOwner(t *testing.T) {
	g := ledger.Genesis{Version: level.Newest, Pipeline: "id", Partitions: 1, Defaults: state.Defaults{Settings: event.DefaultSettings()}}
	s, err := g.NewState(0)
	if err != nil {
		t.Fatal(err)
	}
	// Two checkpoints are written, and the second deletes the first. Only an owner that has restored this release's deletes the old one too.
	for version, records := range map[int]int{level.Newest - 1: 3, level.Newest: 4} {
		var log keyLog
		env := Env{Env: ledger.Env{Log: &log}}.withDefaults()
		store := ledger.NewStore(&env.Env, &g, 0)
		recovered := ledger.Recovery{
			Snapshot: ledger.Snapshot{State: s},
			Known:    []ledger.CheckpointID{store.NewID(ledger.Position{}, []byte("old"))}, CheckpointVersion: version,
		}
		c := newCheckpointer(&env, store, &recovered, time.Now())
		c.huge = true
		for range 2 {
			recovered.Next++
			c.known = c.prepare(recovered.Snapshot)(t.Context()).known
		}
		if len(log.keys) != records {
			t.Errorf("after a recovery from version %d it writes %q", version, log.keys)
		}
	}
}

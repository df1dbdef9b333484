package ledger

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/state"
)

// batchLog notes the length of each batch, and refuses those whose first key is in refused.
type batchLog struct {
	Log

	lengths []int
	keys    []string // the first of each batch
	refused string
}

func (l *batchLog) Append(_ context.Context, writes []kafka.Write) {
	if records := writes[0].Batch.Records(); records[0].Key == l.refused {
		writes[0].Err = kafka.ErrDenied
	} else {
		l.lengths, l.keys = append(l.lengths, len(records)), append(l.keys, records[0].Key)
	}
}

func storeOn(log Log) Store {
	env := Env{Log: log, ChunkBytes: 4}.WithDefaults()
	return NewStore(&env, &Genesis{Partitions: 1}, 0)
}

func TestOnlyAWellFormedKeyOfThePartitionIsAChunk(t *testing.T) {
	for key, want := range map[string]bool{
		"checkpoint/0/1-2-3/ab/65536/0": true,
		"checkpoint/0/1-2-3/ab/65537/0": false,
		"checkpoint/1/1-2-3/ab/2/1":     false,
		"checkpoint/0/1-2-3/ab/2/2":     false,
		"checkpoint/0/1-2-3/ab/2/-1":    false,
		"checkpoint/0/1-2-3/ab/2/":      false,
	} {
		if _, _, got := storeOn(nil).parseKey(key); got != want {
			t.Errorf("%s: got %v", key, got)
		}
	}
}

func TestEachChunkIsABatchAndNoneIsEmpty(t *testing.T) {
	var log batchLog
	store, data := storeOn(&log), []byte("12345678")
	check(t, store.Write(t.Context(), store.NewID(Position{}, data), data))
	if !slices.Equal(log.lengths, []int{1, 1}) {
		t.Errorf("the batches have %v records", log.lengths)
	}
}

func TestPruningDeletesInBatchesAndRemembersWhatItCouldNotDelete(t *testing.T) {
	large, stuck, newest := CheckpointID{Rank{Next: 1}, 0, 1030}, CheckpointID{Rank{Next: 2}, 0, 1}, CheckpointID{Rank{Next: 3}, 0, 1}
	var log batchLog
	store := storeOn(&log)
	log.refused = store.key(stuck, 0)
	kept := store.Prune(t.Context(), []CheckpointID{large, stuck, newest}, newest.Rank)
	if !slices.Equal(kept, []CheckpointID{stuck, newest}) || !slices.Equal(log.lengths, []int{1024, 6}) {
		t.Errorf("it keeps %v, after batches of %v", kept, log.lengths)
	}
}

func TestOfTwoSnapshotsAtOneInputOffsetTheOneFurtherInTheOutputsIsNewer(t *testing.T) {
	if further := (Position{Outputs: [OutputCount]Cursor{closings: {Offset: 1}}}); further.Rank().Compare(Position{}.Rank()) <= 0 {
		t.Errorf("it has the rank %v", further.Rank())
	}
}

func TestASnapshotIsRestoredOnlyForItsOwnPipelineAndPartition(t *testing.T) {
	s, err := Genesis{Pipeline: "id", Partitions: 2, Defaults: state.Defaults{Settings: event.DefaultSettings()}}.NewState(1)
	check(t, err)
	for _, c := range []struct {
		pipeline string
		index    int32
		want     bool
	}{{"id", 1, true}, {"id", 0, false}, {"other", 1, false}} {
		if _, err := (stored{body: s.AppendSnapshot(nil)}).restore(c.pipeline, c.index); (err == nil) != c.want {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestANoteOverridesTheGenesisAndAnAddedPartitionHasNoIdsWithoutOne(t *testing.T) {
	g := &Genesis{Partitions: 1, TopicIDs: TopicIDs{Items: "genesis"}}
	noted := storeContents{notes: map[int16]TopicsNote{0: {IDs: TopicIDs{Items: "note"}}}}
	if home, added := noted.noteFor(g, 0, 0), (storeContents{}).noteFor(g, 1, 0); home.IDs.Items != "note" || added.IDs.Items != "" {
		t.Errorf("got %+v and %+v", home, added)
	}
	for _, value := range []string{"damaged", `{"outputs_from":[1,2,3,4]}`} {
		if _, _, ok := storeOn(nil).parseNote(&kafka.Record{Message: event.Message{Key: "topics//0/1", Value: value}}); ok {
			t.Errorf("%s is taken for a note", value)
		}
	}
}

func TestCompactionCannotReplaceATopicsNoteWithOneOfOtherIds(t *testing.T) {
	var log batchLog
	for _, items := range []string{"old", "new"} {
		check(t, storeOn(&log).WriteNote(t.Context(), 1, TopicsNote{IDs: TopicIDs{Items: items}}))
	}
	if log.keys[0] == log.keys[1] {
		t.Errorf("both have the key %s", log.keys[0])
	}
}

func TestALargeCheckpointIsHeldOnlyOnceItIsNeeded(t *testing.T) {
	p := newPipeline(t)
	p.env.ChunkBytes = 2
	store, data := NewStore(&p.env, &Genesis{Partitions: 1}, 0), []byte("abcdefghijklmnopqrstuvwxyz0123456789!")
	id := store.NewID(Position{}, data)
	for _, number := range rand.New(rand.NewPCG(1, 2)).Perm(id.chunks) { // compaction can leave repeats in any order
		p.append(p.env.Topics.Checkpoints, store.key(id, number), data[2*number:min(2*number+2, len(data))])
	}
	stored, err := store.read(t.Context())
	check(t, err)
	c := stored.checkpoints[0]
	if joined, err := store.join(t.Context(), c); err != nil || string(joined) != string(data) || c.chunks[0].value != "" {
		t.Errorf("got %q and %v, from %+v", joined, err, c.chunks)
	}
	c.from++ // as if compaction had taken a chunk between the two reads
	if _, err := store.join(t.Context(), c); err == nil {
		t.Error("a checkpoint that has lost a chunk is joined")
	}
}

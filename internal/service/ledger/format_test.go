package ledger

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/state"
)

type storedRecord struct {
	Key   string
	Value []byte
}

// sampleTopic returns the records of a checkpoints topic that a release wrote. These files never change.
func sampleTopic(tb testing.TB, name string) (records []storedRecord) {
	data, err := os.ReadFile("testdata/" + name)
	if err = errors.Join(err, json.Unmarshal(data, &records)); err != nil {
		tb.Fatal(err)
	}
	return records
}

// checkpointsV1 has a genesis, a deleted checkpoint, and one of three chunks.
func checkpointsV1(tb testing.TB) []storedRecord { return sampleTopic(tb, "checkpoints-v1.json") }

func TestVersion1Opens(t *testing.T) {
	p := newPipeline(t)
	for _, record := range checkpointsV1(t) {
		p.append(p.env.Topics.Checkpoints, record.Key, record.Value)
	}
	g, err := Begin(t.Context(), &p.env)
	check(t, err)
	r, err := Load(t.Context(), &p.env, &g, 0)
	check(t, err)
	want := Position{Next: 4, Outputs: [OutputCount]Cursor{placements: {3, 3}, Rejections: {1, 1}}}
	tenants := slices.Collect(r.State.Tenants(-1))
	if !g.Defaults.Equal(p.env.Defaults) || r.From != "kafka" || r.Position != want || len(r.Known) != 1 ||
		len(tenants) != 1 || len(tenants[0].Bins) != 3 || tenants[0].Bins[2].Items[0].ItemID != "c" {
		t.Errorf("got %+v, %+v and %+v", g, r, tenants)
	}
}

// Each pipeline has placed a, b and c, and cancelled b. The second began at level 1, and has the notes of its upgrade.
func TestVersion2Opens(t *testing.T) {
	for name, began := range map[string]int{"checkpoints-v2.json": 2, "checkpoints-v2-upgraded.json": 1} {
		p := newPipeline(t)
		for _, record := range sampleTopic(t, name) {
			p.append(p.env.Topics.Checkpoints, record.Key, record.Value)
		}
		g, err := RequireGenesis(t.Context(), p, p.env.Topics)
		check(t, err)
		levels, err := ReadLevels(t.Context(), p, p.env.Topics, g)
		check(t, err)
		r, err := Load(t.Context(), &p.env, &g, 0)
		check(t, err)
		want := Position{Next: int64(6 - began), Outputs: [OutputCount]Cursor{placements: {4, 4}, closings: {1, 1}}}
		tenants := slices.Collect(r.State.Tenants(-1))
		if g.Level() != began || levels.Reached != 2 || levels.StartOf(1) != 4-2*began || r.State.Level() != 2 || r.Position != want ||
			len(tenants) != 1 || tenants[0].Cancelled != 1 || len(tenants[0].Bins) != 2 {
			t.Errorf("%s gives %+v, %+v, %+v and %+v", name, g, levels, r, tenants)
		}
	}
}

func TestTheTopicsNoteOpens(t *testing.T) {
	p := newPipeline(t)
	p.append(p.env.Topics.Checkpoints, "topics/id/0/2",
		[]byte(`{"ids":{"items":"a","placements":"b","bins_closed":"c","rejected":"d","checkpoints":"e"},"outputs_from":[7,8,9],"new_input":true}`))
	var g Genesis
	check(t, json.Unmarshal([]byte(`{"pipeline":"id","partitions":1,"topic_ids":{"items":"first","checkpoints":"e"}}`), &g))
	stored, err := NewStore(&p.env, &g, 0).read(t.Context())
	check(t, err)
	for epoch, want := range []TopicsNote{
		{IDs: TopicIDs{Items: "first", Checkpoints: "e"}},
		{}, // a reset by the first release leaves no note
		{IDs: TopicIDs{"a", "b", "c", "d", "e"}, OutputsFrom: []int64{7, 8, 9}, NewInput: true},
	} {
		if got := stored.noteFor(&g, 0, int16(epoch)); !reflect.DeepEqual(got, want) {
			t.Errorf("epoch %d has %+v, want %+v", epoch, got, want)
		}
	}
}

func TestALaterGenesisIsRefused(t *testing.T) {
	p := newPipeline(t)
	p.append(p.env.Topics.Checkpoints, "genesis/x", fmt.Appendf(nil, `{"version":%d,"partitions":"of another shape"}`, level.Newest+1))
	if _, err := Begin(t.Context(), &p.env); !errors.Is(err, state.ErrNewer) || p.count(p.env.Topics.Checkpoints) != 1 {
		t.Errorf("got %v", err)
	}
}

// FuzzOpenSnapshot adds the checksum, to get past it, and then holds that it guards every byte.
func FuzzOpenSnapshot(f *testing.F) {
	records := checkpointsV1(f)
	var whole []byte
	for _, record := range records {
		if record.Key[:len("checkpoint/0/0-4")] == "checkpoint/0/0-4" {
			whole = append(whole, record.Value...)
		}
	}
	f.Add(whole[:len(whole)-checksumBytes], 30)
	f.Add([]byte{0, 1}, 0)
	f.Add([]byte{0, 2}, 5)
	f.Fuzz(func(t *testing.T, body []byte, at int) {
		data := binary.BigEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, castagnoli))
		if s, err := openSnapshot(data); err == nil {
			if _, err := s.restore("no such pipeline", -1); err == nil {
				t.Fatal("another pipeline's snapshot was restored")
			}
		}
		data[uint(at)%uint(len(data))]++
		if _, err := openSnapshot(data); err == nil || errors.Is(err, state.ErrNewer) {
			t.Fatalf("a damaged snapshot gives %v", err)
		}
	})
}

func TestTheFirstUpgradeThatIsDoneSaysWhereAnAddedPartitionStarts(t *testing.T) {
	p, g := newPipeline(t), Genesis{Version: 2, Pipeline: "id", Partitions: 1}
	for _, partitions := range []int32{2, 1} {
		check(t, WriteUpgradeNote(t.Context(), &p.env, &g, UpgradeNote{Level: 3, Done: true, Partitions: partitions}))
	}
	levels, err := ReadLevels(t.Context(), p, p.env.Topics, g)
	check(t, err)
	if levels.StartOf(1) != 0 || levels.StartOf(2) != 3 {
		t.Errorf("partition 1 starts at level %d, and partition 2 at %d", levels.StartOf(1), levels.StartOf(2))
	}
}

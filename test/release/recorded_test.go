package release

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// A recording is the five topics of a pipeline that the third release ran, by partition. It has every type of record, in
// JSON, Avro and Protobuf, with forwards. Its consumer was stopped halfway, so checkpoints lie in the middle of the input.
// The files never change.
type recording map[kafka.Partition][]event.Message

var recordedTopics = config.TopicsFor("stowage")

// readRecording reads a line for each record: its topic, partition, offset and time, and in quotes its key, value and headers.
func readRecording(t *testing.T, name string) recording {
	file, err := os.Open("testdata/" + name)
	must(t, err)
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	must(t, err)
	text, err := io.ReadAll(unzipped)
	must(t, err)
	r := recording{}
	for line := range strings.Lines(string(text)) {
		var topic string
		var m event.Message
		fields := strings.NewReader(strings.TrimSpace(line))
		_, err := fmt.Fscanf(fields, "%s %d %d %d %q %q", &topic, &m.Partition, &m.Offset, &m.Time, &m.Key, &m.Value)
		must(t, err)
		for fields.Len() > 0 {
			var header event.Header
			_, err := fmt.Fscanf(fields, " %q %q", &header.Key, &header.Value)
			must(t, err)
			m.Headers = append(m.Headers, header)
		}
		partition := kafka.Partition{Topic: topic, Index: m.Partition}
		r[partition] = append(r[partition], m)
	}
	return r
}

// ledgerOf returns a broker's checkpoints topic that has the recorded one's records.
func (r recording) ledgerOf(t *testing.T) *ledger.Env {
	stack := teststack.New(t)
	client := kafka.New(kafka.Config{Brokers: stack.Brokers})
	t.Cleanup(client.Close)
	env := ledger.Env{Log: client, Topics: config.TopicsFor(stack.Prefix), Logger: zerolog.Nop(), Metrics: metrics.New()}.WithDefaults()
	must(t, client.CreateTopics(t.Context(), kafka.TopicSpec{Name: env.Topics.Checkpoints, Partitions: pipeline.Partitions}))
	for index := range int32(pipeline.Partitions) {
		for _, m := range r[kafka.Partition{Topic: recordedTopics.Checkpoints, Index: index}] {
			var value []byte // nil for a tombstone
			value = append(value, m.Value...)
			_, err := env.SendOne(t.Context(), kafka.Partition{Topic: env.Topics.Checkpoints, Index: index}, m.Key, value)
			must(t, err)
		}
	}
	return &env
}

// outputs collects a replay's events by their output topic.
type outputs [ledger.OutputCount][]string

func (o *outputs) Emit(e event.Event) {
	output, _ := ledger.OutputOf(e)
	o[output] = append(o[output], string(e.AppendJSON(nil)))
}

func (*outputs) Forward(int32, *event.Message) {} // the recorded input has the forwards

// requireSameEvents applies a partition's input from a position on, and expects the events that were published after it.
func (r recording) requireSameEvents(t *testing.T, index int32, s *state.State, from ledger.Position, schemas *ledger.Schemas) {
	t.Helper()
	var got outputs
	for _, m := range r.since(recordedTopics.Items, index, from.Next) {
		translated, lack := schemas.Translated(&m, index)
		if lack != nil {
			t.Fatalf("schema id %d has no note", lack.ID)
		}
		must(t, s.Apply(translated, &got))
	}
	for output, topic := range recordedTopics.Outputs() {
		var want []string
		for _, m := range r.since(topic, index, from.Outputs[output].Offset) {
			want = append(want, m.Value)
		}
		sameEffects(t, got[output], want)
	}
}

func (r recording) since(topic string, index int32, offset int64) []event.Message {
	all := slices.Clone(r[kafka.Partition{Topic: topic, Index: index}])
	return slices.DeleteFunc(all, func(m event.Message) bool { return m.Offset < offset })
}

func TestARecordedPipelineReplaysToItsEvents(t *testing.T) {
	t.Parallel()
	for name, began := range map[string]int{"level-3.txt.gz": 3, "level-2-raised-to-3.txt.gz": 2} {
		t.Run(name, func(t *testing.T) {
			r := readRecording(t, name)
			env := r.ledgerOf(t)
			genesis, err := ledger.RequireGenesis(t.Context(), env.Log, env.Topics)
			must(t, err)
			env.TopicIDs = genesis.TopicIDs
			levels, err := ledger.ReadLevels(t.Context(), env.Log, env.Topics, genesis)
			must(t, err)
			if genesis.Level() != began || levels.Reached != 3 {
				t.Errorf("the pipeline began at level %d, and has reached %d", genesis.Level(), levels.Reached)
			}
			schemas := ledger.NewSchemas(env.Log, env.Topics, genesis.Pipeline, genesis.TopicIDs.Items)
			must(t, schemas.Update(t.Context()))

			for index := range genesis.Partitions {
				empty, err := genesis.NewState(index)
				must(t, err)
				r.requireSameEvents(t, index, empty, ledger.Position{}, schemas)

				recovery, err := ledger.Load(t.Context(), env, &genesis, index)
				must(t, err)
				if recovery.From != "kafka" || recovery.CheckpointVersion != 3 {
					t.Fatalf("partition %d starts from %s, version %d", index, recovery.From, recovery.CheckpointVersion)
				}
				r.requireSameEvents(t, index, recovery.State, recovery.Position, schemas)
				if began < 3 {
					r.requireRiseNote(t, env, &genesis, index)
				}
			}
		})
	}
}

func (r recording) requireRiseNote(t *testing.T, env *ledger.Env, genesis *ledger.Genesis, index int32) {
	t.Helper()
	noted, err := ledger.ReadRise(t.Context(), env, genesis, index)
	must(t, err)
	input := r.since(recordedTopics.Items, index, noted)
	if len(input) == 0 || !strings.Contains(input[0].Value, `"rules":3`) {
		t.Errorf("partition %d is noted to have risen at offset %d, which has no upgrade record", index, noted)
	}
}

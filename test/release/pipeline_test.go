package release

import (
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// The tests mostly wait, for a session to time out or a level to rise, so more run at once than there may be processors.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "6"); err != nil {
		panic(err)
	}
	m.Run()
}

// fixture is a pipeline with a history, and the stream that its users send.
type fixture struct {
	*pipeline.Pipeline

	t       *testing.T
	history history
	stream  *stream
	sender  *kgo.Client
}

// newFixture makes the test parallel, and returns a pipeline that has yet to begin.
func newFixture(t *testing.T, h history, env ...string) *fixture {
	t.Helper()
	t.Parallel()
	p := pipeline.New(t, teststack.New(t), append([]string{"PACK_CAPACITY=12"}, env...)...)
	sender := p.Client(kgo.RecordPartitioner(kgo.ManualPartitioner()))
	return &fixture{Pipeline: p, t: t, history: h, stream: newStream(1, h.began.Level), sender: sender}
}

// send sends the stream's next records, and does not wait for their answers. One in eight must be forwarded.
func (f *fixture) send(count int) {
	f.t.Helper()
	records := make([]*kgo.Record, count)
	for i := range records {
		tenant, value := f.stream.record()
		partition := event.Home(tenant, pipeline.Partitions)
		if i%8 == 7 {
			partition = (partition + 1) % pipeline.Partitions
		}
		records[i] = &kgo.Record{Key: []byte(tenant), Value: []byte(value), Partition: partition}
	}
	f.SendWith(f.sender, records...)
}

// runRelease runs one of a release's commands, which has to succeed.
func (f *fixture) runRelease(release teststack.Release, name string, args ...string) {
	f.t.Helper()
	result := f.RunProgram(release.Binary(f.t, name), args...)
	if result.Status != 0 {
		f.t.Fatalf("%s %q of %s: %+v", name, args, release, result)
	}
}

// isRise reports whether a message of the items topic raises the pipeline to the newest level.
func (f *fixture) isRise(m event.Message) bool {
	var record struct {
		Type, Pipeline string
		Rules          int
	}
	err := json.Unmarshal([]byte(m.Value), &record)
	return err == nil && record.Type == "defaults" && record.Pipeline != "" && record.Rules == level.Newest
}

// rises returns the records that raise the pipeline to the newest level.
func (f *fixture) rises() []event.Message {
	f.t.Helper()
	return slices.DeleteFunc(f.Messages(f.Topics.Items), func(m event.Message) bool { return !f.isRise(m) })
}

func (f *fixture) requireNoRise(when string) {
	f.t.Helper()
	if rises := f.rises(); len(rises) > 0 {
		f.t.Fatalf("the level rose %s: %+v", when, rises[0])
	}
}

// awaitRise waits until a replica runs the newest level, and every partition has its record.
func (f *fixture) awaitRise(replica *pipeline.Replica) {
	f.t.Helper()
	replica.AwaitMetric("stowage_pipeline_level", level.Newest)
	f.Await(func() error {
		rises := f.rises()
		for partition := range f.Ends(f.Topics.Items) {
			if !slices.ContainsFunc(rises, func(m event.Message) bool { return m.Partition == partition.Index }) {
				return fmt.Errorf("%s has no upgrade record", partition)
			}
		}
		return nil
	})
}

// verify stops the pipeline. It holds all events to today's replay, and those before the rise to the releases' own.
func (f *fixture) verify() {
	f.t.Helper()
	f.Settle()
	for _, tenant := range changingTenants {
		f.Send(pipeline.Flush(tenant)) // so that a last tick closes nothing
	}
	f.Verify()

	genesis := f.Genesis()
	defaults, err := json.Marshal(genesis.Defaults)
	must(f.t, err)
	var got, want []string
	for index := range genesis.Partitions {
		input := f.partition(f.Topics.Items, index)
		c := stateConfig{Pipeline: genesis.Pipeline, Partition: index, Partitions: genesis.Partitions, Defaults: defaults}
		replayed := f.history.replay(f.t, c, input)
		risen := replayed.Applied < len(input)
		if risen && !f.isRise(input[replayed.Applied]) {
			f.t.Fatalf("the release cannot apply %+v", input[replayed.Applied])
		}
		for i, types := range outputTypes {
			due, published := ofTypes(replayed.Effects, types), f.partition(f.Topics.Outputs()[i], index)
			if risen {
				published = published[:min(len(published), len(due))]
			}
			for _, m := range published {
				got = append(got, m.Value)
			}
			want = append(want, due...)
		}
	}
	sameEffects(f.t, got, want)
}

func (f *fixture) partition(topic string, index int32) []event.Message {
	f.t.Helper()
	return slices.DeleteFunc(f.Messages(topic), func(m event.Message) bool { return m.Partition != index })
}

// recovered reports whether a replica has recovered a partition from a place: redis, kafka or genesis.
func recovered(replica *pipeline.Replica, from string) bool {
	return replica.Metric(`stowage_recovery_seconds_count{from="`+from) > 0
}

func output(result pipeline.Result) string { return result.Stdout + result.Stderr }

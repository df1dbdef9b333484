package watch_test

import (
	"bufio"
	"context"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/tools/watch"
	"github.com/stowage/stowage/test/teststack"
)

type fixture struct {
	t      *testing.T
	client *kafka.Client
	topics config.Topics
}

func newFixture(t *testing.T) *fixture {
	stack := teststack.New(t)
	f := &fixture{t, kafka.New(kafka.Config{Brokers: stack.Brokers}), config.TopicsFor(stack.Prefix)}
	t.Cleanup(f.client.Close)
	for _, topic := range f.topics.Outputs() {
		if err := f.client.CreateTopics(t.Context(), kafka.TopicSpec{Name: topic, Partitions: 2}); err != nil {
			t.Fatal(err)
		}
	}
	return f
}

func (f *fixture) publish(topic string, value []byte) string {
	var batch kafka.Batch
	batch.Add("", value)
	batch.Seal(kafka.NoProducer, time.Now())
	writes := []kafka.Write{{Partition: kafka.Partition{Topic: topic, Index: 1}, Batch: &batch}}
	if f.client.Append(f.t.Context(), writes); writes[0].Err != nil {
		f.t.Fatal(writes[0].Err)
	}
	return string(value)
}

// expect compares what the topics hold with lines in any order.
func (f *fixture) expect(options watch.Options, want ...string) {
	f.t.Helper()
	var out strings.Builder
	options.FromBeginning, options.Exit, options.Started = true, true, func() {}
	if err := watch.Run(f.t.Context(), f.client, f.topics, &out, options); err != nil {
		f.t.Fatal(err)
	}
	got := strings.Split(strings.TrimSuffix(out.String(), "\n"), "\n")
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		f.t.Errorf("got\n%.2000s\nwant\n%.2000s", &out, strings.Join(want, "\n"))
	}
}

func placement(tenant, id string) []byte {
	return (&event.Placement{
		Tenant: tenant, Seq: 1, ItemID: id, Size: 12_500_000, Group: "berlin", BinID: 17, NewBin: true,
		Load: 12_500_000, Capacity: 30 * event.Unit, Time: 34_200_000,
	}).AppendJSON(nil)
}

func TestTable(t *testing.T) {
	f := newFixture(t)
	f.publish(f.topics.Placements, placement("acme", "p-1001"))
	f.publish(f.topics.Placements, []byte("not an event"))
	f.publish(f.topics.BinsClosed, (&event.BinClosed{
		Tenant: "東京", Seq: 2, BinID: 17, Reason: event.Flush, Load: event.Unit, Capacity: 2 * event.Unit, Items: make([]event.BinItem, 2),
	}).AppendJSON(nil))
	f.publish(f.topics.Rejected, (&event.Rejected{
		Tenant: "a-tenant-with-a-long-name", ItemID: "\x1b[2J", Reason: event.TooLarge, Message: "too\nbig",
	}).AppendJSON(nil))
	f.publish(f.topics.Placements, (&event.Acknowledged{Tenant: "東京", Command: "flush", BinsClosed: 1, Time: 34_200_000}).AppendJSON(nil))
	f.expect(watch.Options{},
		`09:30:00.000 東京                   done                                                     flush, which closed 1 bin`,
		`TIME (UTC)   TENANT         SEQ     EVENT     BIN    ITEM             SIZE     LOAD          NOTE`,
		`09:30:00.000 acme           1       placed    17     p-1001           12.5     12.5/30       new bin, for berlin`,
		`             東京           2       closed    17     2 items                   1/2           flush`,
		`             a-tenant-with-a-long-name  rejected     \x1b[2J                                 too_large: too\nbig`,
	)
}

func TestTableShowsCancellationsPositionsAndBinTypes(t *testing.T) {
	f := newFixture(t)
	const unit = event.Unit
	position := &event.Position{Y: 400 * unit, Z: unit / 2, Length: 600 * unit, Width: 400 * unit, Height: 270 * unit}
	f.publish(f.topics.Placements, (&event.Placement{
		Tenant: "acme", Seq: 1, ItemID: "a", Size: unit, BinID: 1, Load: unit, Capacity: 2 * unit, Position: position,
	}).AppendJSON(nil))
	f.publish(f.topics.Placements, (&event.Cancelled{
		Tenant: "acme", Seq: 2, ItemID: "a", Size: unit, Group: "berlin", BinID: 1, Capacity: 2 * unit,
	}).AppendJSON(nil))
	f.publish(f.topics.BinsClosed, (&event.BinClosed{
		Tenant: "acme", Seq: 3, BinID: 2, Reason: event.Flush, Load: unit, Capacity: 2 * unit, Items: make([]event.BinItem, 1), BinType: "half", Cost: 6 * unit,
	}).AppendJSON(nil))
	f.expect(watch.Options{},
		`TIME (UTC)   TENANT         SEQ     EVENT     BIN    ITEM             SIZE     LOAD          NOTE`,
		`             acme           1       placed    1      a                1        1/2           600 × 400 × 270 at x=0 y=400 z=0.5`,
		`             acme           2       cancelled 1      a                1        0/2           for berlin`,
		`             acme           3       closed    2      1 item                    1/2           flush, type half, cost 6`,
	)
}

func TestJSONIsWholeAndFiltered(t *testing.T) {
	f := newFixture(t)
	f.publish(f.topics.Placements, placement("other", "p-1"))
	small := f.publish(f.topics.Placements, placement("acme", "p-2"))
	large := f.publish(f.topics.Rejected, (&event.Rejected{Tenant: "acme", Original: make([]byte, event.MaxValueBytes)}).AppendJSON(nil))
	f.expect(watch.Options{JSON: true, Tenant: "acme"}, small, large)
}

func TestFollowsOnlyWhatIsNewUntilInterrupted(t *testing.T) {
	f := newFixture(t)
	f.publish(f.topics.Placements, placement("acme", "old"))
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	pipe, out := io.Pipe()
	started, done := make(chan struct{}), make(chan error, 1)
	go func() {
		done <- watch.Run(ctx, f.client, f.topics, out, watch.Options{JSON: true, Started: func() { close(started) }, Warn: func(error) {}})
		out.Close()
	}()
	select {
	case <-started:
	case err := <-done:
		t.Fatal(err)
	}
	want := f.publish(f.topics.Placements, placement("acme", "new")) + "\n"
	if got, err := bufio.NewReader(pipe).ReadString('\n'); got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	interrupt()
	if err := <-done; err != nil {
		t.Errorf("an interrupt is a clean stop, but Run returned %v", err)
	}
}

func TestMissingTopicNamesTheCure(t *testing.T) {
	f := newFixture(t)
	err := watch.Run(t.Context(), f.client, config.TopicsFor(f.topics.Items), io.Discard, watch.Options{})
	if err == nil || !strings.Contains(err.Error(), "TOPIC_PREFIX") {
		t.Errorf("got %v", err)
	}
}

package outputs

import (
	"errors"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/teststack"
)

func TestASubscriptionGetsItsTenantsEventsOfThisPipeline(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.publish(placements("acme", 1, 2)...)
	s := f.subscribeToAcme()
	defer s.Close()
	f.publish(placements("other", 1, 50)...)
	f.publishAs(kafka.NoProducer, placements("acme", 90, 90)...)
	f.publish(placements("acme", 3, 4)...)
	f.wantSeqs(s, 3, 4)
	f.publish(&event.BinClosed{Tenant: "acme", Seq: 5})
	f.wantSeqs(s, 5, 5)
	f.publish(&event.Rejected{Tenant: "acme"})
	f.wantSeqs(s, 0, 0)
}

func TestASubscriberThatFallsBehindLosesNothingAndHoldsNoMemory(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.recent.limit = 64 << 10
	stuck, lost, quick := f.subscribeToAcme(), f.subscribeToAcme(), f.subscribeToAcme()
	for first := int64(1); first < 5000; first += 100 {
		f.publish(append(placements("other", first, first+9), placements("acme", first, first+99)...)...)
		f.wantSeqs(quick, first, first+99)
	}
	if f.recent.bytes > f.recent.limit {
		t.Errorf("%d bytes are kept, over the limit of %d", f.recent.bytes, f.recent.limit)
	}
	f.wantSeqs(stuck, 1, 5000)
	f.expire(Placements)
	if _, err := lost.Next(f.patience()); !errors.Is(err, ErrOvertaken) {
		t.Errorf("behind retention, got %v", err)
	}
	for _, s := range []*Subscription{stuck, lost, quick} {
		s.Close()
	}
	if f.recent.bytes != 0 || f.recent.batches.Len() != 0 {
		t.Errorf("%d bytes are kept for nobody", f.recent.bytes)
	}
}

func TestAPartitionIsFollowedOnlyWhileItIsUsed(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.idleFor = time.Second
	followed := func() int {
		f.mu.Lock()
		defer f.mu.Unlock()
		return len(f.tails)
	}
	if followed() != 0 {
		t.Fatal("a partition is followed before any subscription")
	}
	f.subscribeToAcme().Close()
	f.await("the partition is let go", func() bool { return followed() == 0 })

	s := f.subscribeToAcme()
	defer s.Close()
	f.publish(placements("acme", 1, 1)...)
	f.wantSeqs(s, 1, 1)
	f.end()
	if _, err := s.Next(f.patience()); !errors.Is(err, ErrNotStarted) {
		t.Errorf("after the end, got %v", err)
	}
}

func TestASubscriptionAndAStreamRideOutARestartOfApacheKafka(t *testing.T) {
	t.Parallel()
	cluster := teststack.Kafka(t, teststack.KafkaOptions{})
	f := fixtureOn(t, cluster.Brokers, "restart")
	s := f.subscribeToAcme()
	defer s.Close()
	stream := f.stream("acme", 0)
	f.publish(placements("acme", 1, 3)...)
	cluster.Nodes[0].Kill()
	cluster.Nodes[0].Start()
	f.publish(placements("acme", 4, 6)...)
	f.producers[Placements].Epoch, f.producers[Placements].Sequence = f.Genesis.ProducerEpoch+1, 0
	check(t, f.owner.Fence(t.Context(), f.partition(0, Placements), f.producers[Placements]))
	f.publish(placements("acme", 7, 9)...)
	f.wantSeqs(s, 1, 9)
	f.wantStream(stream, seqs(1, 9)...)
	f.wantStream(f.stream("acme", 5), seqs(6, 9)...)
}

func TestEventOfIsNotMisledByUsersText(t *testing.T) {
	t.Parallel()
	const text = `,"seq":66,"source":{"partition":6,"offset":66}`
	meta, source := []byte(`{"a":1`+text+`}`), &event.Source{Partition: 3, Offset: 1290}
	for _, test := range []struct {
		event event.Event
		want  Event
	}{
		{&event.Placement{Tenant: text, Seq: 9, ItemID: text, Source: source, Meta: meta}, Event{Type: "placement", Seq: 9, Source: *source}},
		{&event.OrderPacked{Tenant: text, Seq: 9, OrderID: text, Source: source, Meta: meta}, Event{Type: "order_packed", Seq: 9, Source: *source}},
		{&event.Cancelled{Tenant: text, Seq: 9, Source: source}, Event{Type: "cancelled", Seq: 9, Source: *source}},
		{&event.BinClosed{Tenant: text, Seq: 9, Items: []event.BinItem{{ItemID: text}}}, Event{Type: "bin_closed", Seq: 9, Source: NoSource}},
		{&event.Acknowledged{Tenant: text, Settings: new(event.DefaultSettings()), Source: source}, Event{Type: "acknowledged", Source: *source}},
		{&event.Rejected{Message: text, Original: meta, Source: source, First: &event.First{Offset: 1}}, Event{Type: "rejected", Source: *source}},
	} {
		var r kafka.Record
		r.Value = string(test.event.AppendJSON(nil))
		test.want.JSON = r.Value
		if got := EventOf(Placements, &r); got != test.want {
			t.Errorf("got %+v, want %+v", got, test.want)
		}
	}
}

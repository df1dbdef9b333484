package outputs

import (
	"context"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/test/teststack"
)

// fixture is a pipeline of one partition, whose owner is the test.
type fixture struct {
	*Pipeline

	t         *testing.T
	admin     *kadm.Client
	owner     *kafka.Client
	producers [ledger.OutputCount]kafka.Producer
	end       func()
}

func newFixture(t *testing.T) *fixture {
	stack := teststack.New(t)
	return fixtureOn(t, stack.Brokers, stack.Prefix)
}

func fixtureOn(t *testing.T, brokers []string, prefix string) *fixture {
	client, err := kgo.NewClient(kgo.SeedBrokers(brokers...))
	check(t, err)
	t.Cleanup(client.Close)
	broker, topics := kafka.Config{Brokers: brokers}, config.TopicsFor(prefix)
	f := &fixture{t: t, admin: kadm.NewClient(client), owner: kafka.New(broker)}
	t.Cleanup(f.owner.Close)
	for _, topic := range append(topics.Outputs(), topics.Items, topics.Checkpoints) {
		check(t, f.owner.CreateTopics(t.Context(), kafka.TopicSpec{Name: topic, Partitions: 1}))
	}
	env := ledger.Env{Log: f.owner, Topics: topics}
	env.Defaults.Settings = event.DefaultSettings()
	genesis, err := ledger.Begin(t.Context(), &env)
	check(t, err)
	for i := range f.producers {
		f.producers[i] = kafka.Producer{ID: genesis.ProducerID, Epoch: genesis.ProducerEpoch}
	}
	follower := New(broker, topics, zerolog.Nop())
	f.end = follower.Begin(genesis, env.TopicIDs)
	t.Cleanup(f.end)
	f.Pipeline, err = follower.Pipeline()
	check(t, err)
	return f
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// patience is the context of a step that should end soon.
func (f *fixture) patience() context.Context {
	ctx, cancel := context.WithTimeout(f.t.Context(), time.Minute)
	f.t.Cleanup(cancel)
	return ctx
}

func (f *fixture) await(what string, done func() bool) {
	f.t.Helper()
	for ctx := f.patience(); !done(); time.Sleep(5 * time.Millisecond) {
		if ctx.Err() != nil {
			f.t.Fatal("still waiting until " + what)
		}
	}
}

// publish appends events of one output as one batch.
func (f *fixture) publish(events ...event.Event) {
	f.t.Helper()
	output, _ := ledger.OutputOf(events[0])
	f.publishAs(f.producers[output], events...)
	f.producers[output].Sequence += int32(len(events))
}

func (f *fixture) publishAs(producer kafka.Producer, events ...event.Event) {
	f.t.Helper()
	var batch kafka.Batch
	for _, e := range events {
		batch.Add(e.Key(), e.AppendJSON(nil))
	}
	batch.Seal(producer, time.Now())
	output, _ := ledger.OutputOf(events[0])
	writes := []kafka.Write{{Partition: f.partition(0, Output(output)), Batch: &batch}}
	f.await("the events are written", func() bool {
		f.owner.Append(f.t.Context(), writes)
		return writes[0].Err == nil
	})
}

// expire does what retention does to all that an output holds.
func (f *fixture) expire(output Output) {
	f.t.Helper()
	var offsets kadm.Offsets
	offsets.AddOffset(f.Topics.Outputs()[output], 0, -1, -1)
	deleted, err := f.admin.DeleteRecords(f.t.Context(), offsets)
	check(f.t, err)
	check(f.t, deleted.Error())
}

func (f *fixture) subscribeToAcme() *Subscription {
	f.t.Helper()
	s, err := f.Subscribe(f.patience(), "acme")
	check(f.t, err)
	return s
}

// placements returns a tenant's placements with the seqs from first to last.
func placements(tenant string, first, last int64) (events []event.Event) {
	for seq := first; seq <= last; seq++ {
		events = append(events, &event.Placement{Tenant: tenant, Seq: seq, Source: &event.Source{Offset: seq}})
	}
	return events
}

// wantSeqs reads from a subscription the seqs from first to last.
func (f *fixture) wantSeqs(s *Subscription, first, last int64) {
	f.t.Helper()
	for ctx := f.patience(); first <= last; {
		events, err := s.Next(ctx)
		check(f.t, err)
		for _, e := range events {
			if e.Seq != first || first > last {
				f.t.Fatalf("got %s, want seq %d of those up to %d", e.JSON, first, last)
			}
			first++
		}
	}
}

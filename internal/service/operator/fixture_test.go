package operator

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
	"github.com/stowage/stowage/test/teststack"
)

// These tests are about stored formats and resets. The simulator in test/sim has the faults.

// pipeline has one partition, no cache, and the runner's status in place of a group.
type pipeline struct {
	*kafka.Client

	t       *testing.T
	env     partition.Env
	genesis ledger.Genesis
	admin   *kadm.Client
	runner  *partition.Runner
	hideIDs bool // as a broker before Kafka 2.8 does
}

func newPipeline(t *testing.T) *pipeline {
	stack := teststack.New(t)
	client, err := kgo.NewClient(kgo.SeedBrokers(stack.Brokers...))
	check(t, err)
	t.Cleanup(client.Close)
	p := &pipeline{Client: kafka.New(kafka.Config{Brokers: stack.Brokers}), t: t, admin: kadm.NewClient(client)}
	t.Cleanup(p.Close)
	p.env.Env = ledger.Env{
		Log: p, Cache: noCache{}, Topics: config.TopicsFor(stack.Prefix), Logger: zerolog.Nop(), Metrics: metrics.New(),
		Defaults: state.Defaults{Settings: event.DefaultSettings(), DedupeWindow: 100},
	}.WithDefaults()
	for _, topic := range append(p.env.Topics.Outputs(), p.env.Topics.Items, p.env.Topics.Checkpoints) {
		check(t, p.CreateTopics(t.Context(), kafka.TopicSpec{Name: topic, Partitions: 1}))
	}
	return p
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (p *pipeline) Committed(context.Context, string, string) (map[int32]kafka.Commit, error) {
	if p.runner == nil {
		return map[int32]kafka.Commit{}, nil
	}
	return map[int32]kafka.Commit{0: p.runner.Status().Commit}, nil
}

func (p *pipeline) TopicID(ctx context.Context, topic string) (string, error) {
	if p.hideIDs {
		return "", nil
	}
	return p.Client.TopicID(ctx, topic)
}

// start runs the partition until stop is called.
func (p *pipeline) start() (stop func()) {
	var err error
	p.genesis, err = ledger.Begin(p.t.Context(), &p.env.Env)
	check(p.t, err)
	ctx, cancel := context.WithCancel(p.t.Context())
	runner, done := partition.NewRunner(p.env, p.genesis, 0), make(chan struct{})
	go func() {
		defer close(done)
		runner.Run(ctx)
	}()
	p.runner, stop = runner, func() { cancel(); <-done }
	p.t.Cleanup(stop)
	return stop
}

func (p *pipeline) await(what string, condition func(partition.Status) bool) {
	p.t.Helper()
	for deadline := time.Now().Add(teststack.Patience); !condition(p.runner.Status()); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("no %s: %+v", what, p.runner.Status())
		}
	}
}

func (p *pipeline) append(topic, key string, value []byte) int64 {
	var batch kafka.Batch
	batch.Add(key, value)
	offset, err := p.env.Send(p.t.Context(), kafka.Partition{Topic: topic}, &batch)
	check(p.t, err)
	return offset
}

// pack sends items of a bin each, and waits until they are answered.
func (p *pipeline) pack(ids ...string) {
	var last int64
	for _, id := range ids {
		last = p.append(p.env.Topics.Items, "acme", fmt.Appendf(nil, `{"item_id":%q,"size":0.6}`, id))
	}
	p.await("answer", func(s partition.Status) bool { return s.Commit.Offset > last })
}

func (p *pipeline) records(topic string) (records []event.Message) {
	_, err := kafka.Walk(p.t.Context(), p, kafka.Partition{Topic: topic}, 0, kafka.NoLimit, func(r *kafka.Record) bool {
		records = append(records, r.Message)
		return true
	})
	check(p.t, err)
	return records
}

// expire deletes a topic's records, as retention would.
func (p *pipeline) expire(topic string) {
	ends, err := p.admin.ListEndOffsets(p.t.Context(), topic)
	check(p.t, err)
	deleted, err := p.admin.DeleteRecords(p.t.Context(), ends.Offsets())
	check(p.t, err)
	check(p.t, deleted.Error())
}

type noCache struct{}

func (noCache) Store(context.Context, int32, cache.Mark, []byte) error { return nil }
func (noCache) Load(context.Context, int32, string) ([]byte, error)    { return nil, nil }

func (noCache) StoreView(context.Context, int32, cache.Mark, []state.Tenant, bool) error { return nil }

func (noCache) Touch(context.Context, int32, cache.Mark) (snapshot, view bool, err error) {
	return true, true, nil
}

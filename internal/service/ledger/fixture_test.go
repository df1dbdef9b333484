package ledger

import (
	"context"
	"testing"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/test/teststack"
)

// pipeline has the five topics, with one partition each, and nothing in Redis.
type pipeline struct {
	*kafka.Client

	t   *testing.T
	env Env
}

func newPipeline(t *testing.T) *pipeline {
	stack := teststack.New(t)
	p := &pipeline{Client: kafka.New(kafka.Config{Brokers: stack.Brokers}), t: t}
	t.Cleanup(p.Close)
	p.env = Env{
		Log: p, Cache: emptyCache{}, Topics: config.TopicsFor(stack.Prefix), Logger: zerolog.Nop(), Metrics: metrics.New(),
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

func (p *pipeline) append(topic, key string, value []byte) {
	_, err := p.env.SendOne(p.t.Context(), kafka.Partition{Topic: topic}, key, value)
	check(p.t, err)
}

func (p *pipeline) count(topic string) int64 {
	start, end, err := p.Offsets(p.t.Context(), kafka.Partition{Topic: topic})
	check(p.t, err)
	return end - start
}

type emptyCache struct{ Cache }

func (emptyCache) Load(context.Context, int32, string) ([]byte, error) { return nil, nil }

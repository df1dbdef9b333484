package consumer

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/gateway"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/operator"
	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state"
)

// serve runs the member until ctx ends, or until a fault that only an operator can mend. When a topic is replaced
// it stops every runner and starts again, so that no runner ever uses an offset of the old topic in the new one.
func serve(ctx context.Context, m *member, env partition.Env, follower *outputs.Follower, writes *gateway.Gateway, upgradeAfter time.Duration) error {
	topics := &topicSetup{client: m.client, cluster: m.cluster}
	for {
		genesis, rise, err := begin(ctx, topics, &env, upgradeAfter)
		if err == nil {
			topics.started = true
			endFollowing := follower.Begin(genesis, env.TopicIDs)
			pipeline, _ := follower.Pipeline() // there is one after Begin
			env.Schemas = pipeline.Schemas
			endWrites := writes.Begin(pipeline, rise.Risen)
			err = m.run(ctx, env, genesis, rise)
			endWrites()
			endFollowing()
		}
		if ctx.Err() != nil {
			return nil //nolint:nilerr // a stop that was asked for is no failure
		}
		if !errors.Is(err, kafka.ErrTopicReplaced) {
			return err
		}
		env.Logger.Error().Err(err).Msg("a topic has been replaced; starting again")
	}
}

// begin waits until the topics are ready, and returns the pipeline's genesis and what will raise its level. It sets env.TopicIDs.
func begin(ctx context.Context, topics *topicSetup, env *partition.Env, upgradeAfter time.Duration) (ledger.Genesis, *operator.Rise, error) {
	waiting := wait.ThrottledWarning{Logger: env.Logger, Message: "waiting for Kafka"}
	pauses := wait.Backoff{First: 50 * time.Millisecond, Longest: time.Second}
	for {
		var rise *operator.Rise
		genesis, err := tryBegin(ctx, topics, env)
		if err == nil {
			rise, err = operator.NewRise(ctx, env.Env, genesis, upgradeAfter)
		}
		if err == nil {
			logTopicWarnings(ctx, topics.client, env)
			logWaitingDefaults(env, genesis, rise.Levels().Reached)
		}
		if err == nil || isPermanent(err) || ctx.Err() != nil {
			return genesis, rise, err
		}
		waiting.Log(err)
		_ = pauses.Sleep(ctx) // the next attempt sees that the context has ended
	}
}

func tryBegin(ctx context.Context, topics *topicSetup, env *partition.Env) (genesis ledger.Genesis, err error) {
	client, cluster := topics.client, topics.cluster
	ledger.TopicIDs{}.Pin(client, cluster.Topics)
	if err := client.CheckGroup(ctx, groupConfig(cluster)); err != nil {
		return genesis, err
	}
	if err := topics.prepare(ctx); err != nil {
		return genesis, err
	}
	return ledger.Begin(ctx, &env.Env)
}

// logWaitingDefaults says so if the PACK_ variables need a higher level than the pipeline has reached.
func logWaitingDefaults(env *partition.Env, genesis ledger.Genesis, reached int) {
	s, err := genesis.NewState(0)
	if err != nil {
		return // each partition reports that
	}
	s.Upgrade(reached)
	if !s.Attainable(env.Defaults).Equal(env.Defaults) {
		env.Logger.Warn().Int("pipeline_level", reached).Msg("some PACK_ variables need a later level, or ADMIT_TENANTS does, and take effect once the pipeline has risen")
	}
}

func logTopicWarnings(ctx context.Context, client *kafka.Client, env *partition.Env) {
	warnings, err := TopicWarnings(ctx, client, env.Topics)
	if err != nil && ctx.Err() == nil {
		env.Logger.Warn().Err(err).Msg("cannot check the topics' settings; `consumer --check` tries again")
	}
	for _, risk := range warnings {
		env.Logger.Warn().Str("risk", risk).Msg("a setting in Kafka falls short of what the guarantees assume")
	}
}

// isPermanent reports whether trying again is of no use.
func isPermanent(err error) bool {
	return errors.Is(err, kafka.ErrDenied) || errors.As(err, new(unfitError)) ||
		errors.Is(err, state.ErrNewer) || errors.Is(err, ledger.ErrDamaged) || errors.Is(err, ledger.ErrWouldRepeat)
}

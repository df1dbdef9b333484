package consumer

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state"
)

// serve runs the member until ctx ends, or until a fault that only an operator can mend. When a topic is replaced
// it stops every runner and starts again, so that no runner ever uses an offset of the old topic in the new one.
func serve(ctx context.Context, m *member, env partition.Env) error {
	for {
		genesis, err := begin(ctx, m.client, m.cluster, &env)
		if err == nil {
			err = m.run(ctx, env, genesis)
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

// begin waits until the topics are ready, and returns the pipeline's genesis. It sets env.TopicIDs.
func begin(ctx context.Context, client *kafka.Client, cluster config.Kafka, env *partition.Env) (ledger.Genesis, error) {
	waiting := wait.ThrottledWarning{Logger: env.Logger, Message: "waiting for Kafka"}
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		genesis, err := tryBegin(ctx, client, cluster, env)
		if err == nil {
			logTopicWarnings(ctx, client, env)
		}
		if err == nil || isPermanent(err) || ctx.Err() != nil {
			return genesis, err
		}
		waiting.Log(err)
		_ = wait.Sleep(ctx, pause) // the next attempt sees that the context has ended
	}
}

func tryBegin(ctx context.Context, client *kafka.Client, cluster config.Kafka, env *partition.Env) (genesis ledger.Genesis, err error) {
	ledger.TopicIDs{}.Pin(client, cluster.Topics)
	if err := client.CheckGroup(ctx, groupConfig(cluster)); err != nil {
		return genesis, err
	}
	if err := CreateTopics(ctx, client, cluster); err != nil {
		return genesis, err
	}
	if genesis, err = ledger.Begin(ctx, &env.Env); err != nil {
		return genesis, err
	}
	return genesis, checkLevel(ctx, env, genesis)
}

// checkLevel reports the pipeline's level to the metrics.
func checkLevel(ctx context.Context, env *partition.Env, genesis ledger.Genesis) error {
	levels, err := ledger.ReadLevels(ctx, env.Log, env.Topics, genesis)
	if err != nil {
		return err
	}
	env.Metrics.ReachedLevel(levels.Reached)
	return nil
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

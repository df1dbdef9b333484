// Package consumer is the service: it prepares the topics, joins the group, and
// runs the partitions that it is given.
package consumer

import (
	"context"
	"runtime"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/gateway"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/internal/service/recent"
	"github.com/stowage/stowage/internal/service/status"
	"github.com/stowage/stowage/internal/service/web"
	"github.com/stowage/stowage/state/cache"
)

// Options are for programs that embed the service.
type Options struct {
	// OnReady, if set, is called once, when the service is first ready.
	OnReady func(httpAddr string)
}

// Run serves until ctx ends, and returns nil after a clean stop. It waits for as
// long as Kafka is away, but fails at the start on what only an operator can mend.
func Run(ctx context.Context, settings config.Consumer, logger zerolog.Logger, options Options) error {
	settings.Broker.Linger, settings.Broker.OneWideBatch = true, true
	client := kafka.New(settings.Broker)
	defer client.Close()
	redis, err := settings.Redis.Client()
	if err != nil {
		return err
	}
	defer redis.Close()
	heartbeats, err := settings.Redis.Client() // of their own, so that none waits behind a snapshot
	if err != nil {
		return err
	}
	defer heartbeats.Close()

	store, meter := cache.New(redis, settings.Topics.Checkpoints), metrics.New()
	cacheWarnings := &zerolog.BurstSampler{Burst: 1, Period: time.Minute}
	env := partition.Env{
		Env: ledger.Env{
			Log: client, Cache: store, Topics: settings.Topics, Group: settings.Group,
			Defaults: settings.Defaults, Logger: logger, Metrics: meter, CacheWarnings: cacheWarnings,
		},
		LargeCopy: new(sync.Mutex),
		Ahead:     semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0) - 1)), // which leaves a core to send the batches
	}
	if settings.Registry != nil {
		env.Registry = settings.Registry
	}
	recentEvents := recent.NewStore(redis, settings.Topics.Checkpoints)
	recorder := recent.Record(&env, recentEvents)
	member := newMember(client, settings.Kafka, failoverSettings{settings.FailoverAfter, heartbeats}, logger)
	meter.SetUpgradeAfter(settings.UpgradeAfter)
	meter.Watch(member.gauges)
	meter.WatchThrottling(client.Throttled)
	reporter := status.New(redis, settings.Topics.Checkpoints, member.stalledOrHalted)
	follower := outputs.New(settings.Broker, settings.Topics, logger)
	writes := new(gateway.Gateway)
	server, err := web.Listen(web.Config{
		Addr: settings.HTTPAddr, TLS: settings.HTTPTLS, Access: settings.Access, Dev: settings.Dev,
		Ready: member.ready, Metrics: meter.Handler(), Answered: meter.Answered, Logger: logger,
		Cache: store, Recent: recentEvents, Status: reporter, Outputs: follower, Gateway: writes,
		Defaults: settings.Defaults.Settings, Group: settings.Group,
	})
	if err != nil {
		return err
	}
	logger.Info().Strs("brokers", settings.Broker.Brokers).Str("items", settings.Topics.Items).
		Str("group", settings.Group).Str("http", server.Addr()).Msg("starting")

	// HTTP outlives the partitions, so that probes are answered during the stop. So does the recorder, to write their last events.
	serving, stopServing := context.WithCancel(context.WithoutCancel(ctx))
	defer stopServing()
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return server.Serve(serving) })
	tasks.Go(func() error { recorder.Run(serving); return nil })
	tasks.Go(func() error { reporter.Run(serving); return nil })
	tasks.Go(func() error { member.watchMemory(ctx); return nil })
	tasks.Go(func() error {
		if err := settings.Redis.Check(ctx); err != nil && ctx.Err() == nil {
			cacheWarnings.Sample(zerolog.WarnLevel) // this line is the minute's one
			logger.Warn().Err(err).Msg("packing goes on without Redis, but restarts are slower and queries fail")
		}
		return nil
	})
	tasks.Go(func() error {
		if member.awaitReady(ctx) {
			logger.Info().Msg("ready")
			if options.OnReady != nil {
				options.OnReady(server.Addr())
			}
		}
		return nil
	})
	tasks.Go(func() error {
		defer stopServing()
		return serve(ctx, member, env, follower, writes, settings.UpgradeAfter)
	})
	err = tasks.Wait()
	if err == nil {
		logger.Info().Msg("stopped")
	}
	return err
}

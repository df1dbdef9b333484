package main

import (
	"context"
	"errors"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/operator"
	"github.com/stowage/stowage/state/cache"
)

type resetCommand struct {
	Partition int32 `help:"The partition that has halted." placeholder:"P" required:""`
	Yes       bool  `help:"Go ahead. Without it, nothing is changed."`
}

func (*resetCommand) Help() string {
	return `Says what a reset would give up, and with --yes carries it out. The partition's open bins close, its tenants keep their settings, and packing goes on within seconds. If the items topic was deleted and made again, the new one is packed from its start. A partition that has not halted is refused.

A reset first raises the pipeline to the newest level. So while the group has a replica of an earlier release it is refused: run that release's reset.

Run it with the consumer's environment: it reads KAFKA_BROKERS, TOPIC_PREFIX, KAFKA_GROUP and REDIS_URL.

Example:

  stowage reset --partition 3 --yes`
}

func (c *resetCommand) Validate() error {
	if c.Partition < 0 {
		return errors.New("--partition counts from 0")
	}
	return nil
}

func (c *resetCommand) Run(ctx context.Context, s cli.Streams) error {
	settings, settingsErr := config.LoadConsumer(nil)
	logger, loggerErr := config.NewLogger(nil, s.Err)
	if err := errors.Join(settingsErr, loggerErr); err != nil {
		return err
	}
	redis, err := settings.Redis.Client()
	if err != nil {
		return err
	}
	defer redis.Close()
	client := kafka.New(settings.Broker)
	defer client.Close()

	plan, err := operator.PlanReset(ctx, ledger.Env{
		Log: client, Cache: cache.New(redis, settings.Topics.Checkpoints),
		Topics: settings.Topics, Group: settings.Group, Logger: logger, Metrics: metrics.New(),
	}, c.Partition)
	if err != nil {
		return err
	}
	cli.Printf(s.Err, "A reset of partition %d gives up this:\n", c.Partition)
	for _, loss := range plan.Losses() {
		cli.Printf(s.Err, "  - %s\n", cli.Printable(loss))
	}
	if !c.Yes {
		return errors.New("nothing was changed: run it again with --yes to go ahead")
	}
	if err := plan.Apply(ctx); err != nil {
		return err
	}
	if why := plan.Unfenced(); why != nil {
		cli.Printf(s.Err, "The outputs could not be fenced beforehand: %s.\n"+
			"If a replica was frozen when the partition halted, end it now. Should it wake and write, the partition halts again.\n", cli.Printable(why.Error()))
	}
	cli.Printf(s.Err, "Partition %d is reset. Its owner goes on within seconds.\n", c.Partition)
	return nil
}

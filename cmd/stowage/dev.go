package main

import (
	"context"
	"errors"
	"fmt"
	"syscall"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/tools/demo"
	"github.com/stowage/stowage/internal/tools/demo/embedded"
)

type devCommand struct {
	Sample    bool             `help:"Send a live stream of made-up items and orders, to see on the dashboard and at the station."`
	KafkaPort uint16           `default:"9092" placeholder:"PORT" help:"The broker's port (default 9092; 0 is any free one)."`
	RedisPort uint16           `default:"6379" placeholder:"PORT" help:"Redis's port (default 6379; 0 is any free one)."`
	HTTPAddr  string           `default:"127.0.0.1:8080" env:"HTTP_ADDR" help:"Where the dashboard listens."`
	Settings  cli.SettingFlags `embed:""`
}

func (*devCommand) Help() string {
	return `It runs a Kafka-protocol broker, a Redis and the consumer until you stop it. They listen on this machine only, and keep their data in memory. The settings are the defaults of every tenant.

Example:

  stowage dev --sample`
}

func (c *devCommand) Run(ctx context.Context, streams cli.Streams) error {
	environ := environment(append([]string{"TOPIC_", "PARTITIONS", "KAFKA_GROUP", "API_", "SCHEMA_REGISTRY_", "ADMIT_TENANTS", "LOG_"}, packingVariables...)...)
	environ["HTTP_ADDR"] = c.HTTPAddr
	local, err := loadLocal(ctx, environ, &c.Settings)
	if err == nil {
		err = c.Settings.Apply(local.Defaults.Settings.Set) // with no file, it refuses units
	}
	if err != nil {
		return err
	}
	if environ["LOG_LEVEL"] == "" {
		environ["LOG_LEVEL"] = "warn"
	}
	logger, err := config.NewLogger(environ, streams.Err)
	if err != nil {
		return err
	}
	local.Dev = true
	ports := embedded.Config{KafkaPort: int(c.KafkaPort), RedisPort: int(c.RedisPort)}
	err = demo.Run(ctx, ports, local, logger, func(ctx context.Context, stack *demo.Stack) error {
		c.welcome(streams, &stack.Config)
		if c.Sample {
			return stack.Feed(ctx)
		}
		<-ctx.Done()
		return ctx.Err()
	})
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return fmt.Errorf("%w\nStop what listens there, or choose another port with --kafka-port, --redis-port or --http-addr", err)
	case errors.Is(err, context.Canceled): // stopping is how it ends
		return nil
	default:
		return err
	}
}

func (c *devCommand) welcome(streams cli.Streams, running *config.Consumer) {
	cli.Printf(streams.Err, `Stowage is ready. Ctrl-C stops it, and drops its data.

  Dashboard      http://%s
  Station        http://%[1]s/station
  KAFKA_BROKERS  %s
  REDIS_URL      %s
  Items topic    %s

In another terminal, try:

`, running.HTTPAddr, running.Broker.Brokers[0], running.Redis.URL, running.Topics.Items)
	if c.KafkaPort != 9092 {
		cli.Printf(streams.Err, "  export KAFKA_BROKERS=%s\n", running.Broker.Brokers[0])
	}
	if !c.Sample {
		cli.Printf(streams.Err, "  producer generate DU2 --count 1000 --rate 50 --capacity %s &\n", running.Defaults.Settings.Capacity)
	}
	cli.Printf(streams.Err, "  stowage watch\n")
}

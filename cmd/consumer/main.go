// Command consumer is the Stowage service. It packs items from Kafka into bins.
package main

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/service/consumer"
)

const about = `Pack the items of a Kafka topic into bins, and publish where each one went.

Run several to share the partitions. The environment holds the settings; docs/configuration.md has them all.

  KAFKA_BROKERS   host:port, with commas between (localhost:9092)
  REDIS_URL       the cache for restarts and queries (redis://localhost:6379/0)
  TOPIC_PREFIX    reads PREFIX.items; writes .placements, .bins-closed, .rejected (stowage)
  PACK_CAPACITY   what a bin holds, unless its tenant says otherwise (1)
  PACK_ALGORITHM  hm, rhm, best-fit, adaptive, vector or 3d (hm)
  HTTP_ADDR       for probes, metrics and the dashboard (127.0.0.1:8080)

Example:

  KAFKA_BROKERS=kafka:9092 PACK_CAPACITY=30 consumer`

type command struct {
	Check bool `help:"Try the configuration, connections, topics and the broker's compare-and-append, then exit." xor:"mode"`
	Ready bool `help:"Ask the consumer on HTTP_ADDR whether it is ready, then exit."                              xor:"mode"`
}

func main() {
	cli.Program{Name: "consumer", About: about, Grammar: new(command)}.Main()
}

func (c *command) Run(ctx context.Context, streams cli.Streams) error {
	logger, loggerErr := config.NewLogger(nil, streams.Err)
	settings, err := config.LoadConsumer(nil)
	switch err = errors.Join(err, loggerErr); {
	case err != nil:
		return err
	case c.Ready:
		return consumer.Probe(ctx, settings.HTTPAddr, settings.HTTPTLS != nil)
	case c.Check:
		return check(ctx, streams, settings)
	}
	if os.Getenv("GOGC") == "" {
		go paceCollector()
	}
	if err := consumer.Run(ctx, settings, logger, consumer.Options{}); err != nil {
		for cause := range strings.SplitSeq(err.Error(), "\n") {
			logger.Error().Str("error", cause).Msg("cannot run")
		}
		return cli.ErrReported
	}
	return nil
}

// check prints a line for each finding.
func check(ctx context.Context, streams cli.Streams, settings config.Consumer) (failed error) {
	const line = "%-7s  %-18s  %s\n"
	cli.Printf(streams.Out, line, "ok", "configuration", "valid")
	for finding := range consumer.Check(ctx, settings) {
		verdict, details := "ok", finding.Detail
		switch {
		case finding.Err != nil:
			verdict, details, failed = "FAILED", finding.Err.Error(), cli.ErrReported
		case finding.Skipped:
			verdict = "skipped"
		case finding.Warning:
			verdict = "warning"
		}
		for detail := range strings.SplitSeq(details, "\n") {
			cli.Printf(streams.Out, line, verdict, finding.Subject, cli.Printable(detail))
		}
	}
	return failed
}

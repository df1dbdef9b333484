package main

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/tools/audit"
)

type auditCommand struct {
	JSON bool `help:"Print the report as JSON."`
}

func (*auditCommand) Help() string {
	return `Reads what retention has left of the topics, and checks that each item, each order, each cancel and each command that asked for one has one answer, that no bin is over its capacity or used after it closed, that manifests equal placements, that a closing names the right source, and that seq has no gap. Under 3d it checks each position too. It writes nothing, and the pipeline may be running. The exit status is 1 on a breach.

It finds the pipeline as the consumer does: by KAFKA_BROKERS, TOPIC_PREFIX and KAFKA_GROUP.

Example:

  KAFKA_BROKERS=kafka:9092 stowage audit`
}

func (c *auditCommand) Run(ctx context.Context, s cli.Streams) error {
	settings, err := config.LoadKafka(nil)
	if err != nil {
		return err
	}
	client := kafka.New(settings.Broker)
	defer client.Close()
	genesis, err := ledger.RequireGenesis(ctx, client, settings.Topics)
	if err != nil {
		return err
	}
	log, genesis, err := ledger.SinceReplacement(ctx, client, settings.Topics, genesis)
	if err != nil {
		return err
	}

	progress := cli.NewProgress(s.Err, "Reading records", -1)
	report, err := audit.Run(ctx, audit.Pipeline{Log: log, Topics: settings.Topics, Group: settings.Group, Genesis: genesis, Progress: progress.Add})
	progress.Close()
	if err != nil {
		return err
	}
	if c.JSON {
		err = json.NewEncoder(s.Out).Encode(report)
	} else {
		_, err = fmt.Fprint(s.Out, report)
	}
	if err == nil && report.BreachCount > 0 {
		return cli.ErrReported
	}
	return err
}

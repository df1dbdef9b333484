package main

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/tools/find"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

type findCommand struct {
	Item   string `arg:"" help:"The id of an item or an order."`
	Tenant string `default:"default" help:"The tenant."`
	JSON   bool   `help:"Print the answer as JSON."`
}

func (*findCommand) Help() string {
	return `Says which bin has the item and whether that has closed, or that the item was cancelled, or why it was rejected. For an order, it gives the bins and the cost. It reads what retention has left of the output topics. The exit status is 1 if they have no trace of the id.

It finds the pipeline as the consumer does: by KAFKA_BROKERS and TOPIC_PREFIX.

Example:

  stowage find --tenant acme p-1001`
}

func (c *findCommand) Run(ctx context.Context, s cli.Streams) error {
	if _, err := itemfile.Name("--tenant", c.Tenant); err != nil {
		return err
	}
	if _, err := itemfile.Name("the item's id", c.Item); err != nil {
		return err
	}
	settings, err := config.LoadKafka(nil)
	if err != nil {
		return err
	}
	client := kafka.New(settings.Broker)
	defer client.Close()
	progress := cli.NewProgress(s.Err, "Reading events", -1)
	result, err := find.Item(ctx, client, settings.Topics, c.Tenant, c.Item, progress.Add)
	progress.Close()
	switch {
	case err != nil:
	case c.JSON:
		err = json.NewEncoder(s.Out).Encode(result)
	default:
		_, err = fmt.Fprint(s.Out, result)
	}
	if err == nil && result.Status == find.Unknown {
		return cli.ErrReported
	}
	return err
}

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/send"
	"github.com/stowage/stowage/internal/tools/tenantfile"
	"github.com/stowage/stowage/internal/wait"
)

// applyFile prints how the pipeline differs from the file, and sends only that.
func (c *configureCommand) applyFile(ctx context.Context, streams cli.Streams) error {
	tenants, err := c.readFile(streams)
	if err != nil {
		return fmt.Errorf("nothing was changed, because %s cannot be used:\n%w", c.File, err)
	}
	differences, err := c.compare(ctx, streams, tenants)
	if err != nil {
		return fmt.Errorf("nothing was changed:\n%w", err)
	}
	for _, difference := range differences {
		difference.Write(streams.Out)
	}
	switch {
	case len(differences) == 0:
		cli.Linef(streams.Err, "Nothing to change in %s.", cli.Count(len(tenants), "tenant"))
		return nil
	case c.DryRun:
		cli.Linef(streams.Err, "Nothing was sent. Without --dry-run, %s would change.", cli.Count(len(differences), "tenant"))
		return nil
	}
	waiting := c.Target.Connection
	waiting.Wait = true
	return waiting.use(ctx, streams, 0, func(s *session) (sent, error) {
		if err := sendDifferences(ctx, s.Sender, differences); err != nil {
			return sent{}, fmt.Errorf("%w\nSome changes may have arrived: run this again to send the others", err)
		}
		return sent{what: "the changes of " + cli.Count(len(differences), "tenant")}, nil
	})
}

func sendDifferences(ctx context.Context, sender *send.Sender, differences []tenantfile.Difference) error {
	for _, d := range differences {
		if err := sender.Send(ctx, d.Tenant, send.Configure(d.Tenant, d.Wanted, d.Names()...)); err != nil {
			return err
		}
	}
	return sender.Sync(ctx)
}

func (c *configureCommand) readFile(streams cli.Streams) ([]tenantfile.Tenant, error) {
	if c.File == "-" {
		return tenantfile.Read(streams.In, c.tenantName)
	}
	file, err := os.Open(c.File)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return tenantfile.Read(file, c.tenantName)
}

func (c *configureCommand) tenantName(written string) (string, error) {
	composed, err := itemfile.Name("a tenant's name", written)
	if c.Target.Exact {
		return written, err
	}
	return composed, err
}

func (c *configureCommand) compare(ctx context.Context, streams cli.Streams, tenants []tenantfile.Tenant) ([]tenantfile.Difference, error) {
	settings, err := config.LoadKafka(nil)
	if err != nil {
		return nil, err
	}
	client := kafka.New(settings.Broker)
	defer client.Close()
	genesis, err := c.awaitPipeline(ctx, streams, client, settings.Topics)
	if err != nil {
		return nil, err
	}
	return tenantfile.Compare(ctx, client, settings.Topics, &genesis, tenants)
}

// awaitPipeline waits for a pipeline that is being deployed together with its file.
func (c *configureCommand) awaitPipeline(ctx context.Context, streams cli.Streams, client *kafka.Client, topics config.Topics) (ledger.Genesis, error) {
	timeout := c.Target.Connection.Timeout
	deadline, pauses := time.Now().Add(timeout), wait.Backoff{First: 100 * time.Millisecond, Longest: time.Second}
	for {
		genesis, err := ledger.RequireGenesis(ctx, client, topics)
		if err == nil || errors.Is(err, kafka.ErrDenied) || ctx.Err() != nil || time.Now().After(deadline) {
			return genesis, err
		}
		if !pauses.Retrying() {
			cli.Printf(streams.Err, "%s\nTrying again for up to %s.\n", cli.Printable(err.Error()), timeout)
		}
		_ = pauses.Sleep(ctx) // the next attempt sees that the context has ended
	}
}

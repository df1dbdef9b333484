package main

import (
	"context"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/find"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/send"
)

type flushCommand struct {
	Target target  `embed:""`
	Group  *string `placeholder:"NAME" help:"Close only this group's bins."`
}

func (*flushCommand) Help() string {
	return `Example:

  producer flush --tenant acme --group Berlin`
}

func (c *flushCommand) Run(ctx context.Context, streams cli.Streams) error {
	flush := command{repeatable: true, record: func(n find.Names) []byte { return send.Flush(n.Tenant, n.Group) }}
	if c.Group != nil { // an empty one, as from an unset variable, must not close every bin
		if _, err := itemfile.Name("--group", *c.Group); err != nil {
			return err
		}
		flush.group = *c.Group
	}
	return c.Target.send(ctx, streams, flush)
}

type closeCommand struct {
	Target target `embed:""`
	BinID  int64  `required:"" placeholder:"N" help:"The bin, as its placements name it."`
}

func (*closeCommand) Help() string {
	return `If the bin is not open, the consumer rejects the command, as --wait shows.

Example:

  producer close --tenant acme --bin-id 17`
}

func (c *closeCommand) Run(ctx context.Context, streams cli.Streams) error {
	if err := checkBinID(c.BinID); err != nil {
		return err
	}
	return c.Target.send(ctx, streams, command{record: func(n find.Names) []byte { return send.Close(n.Tenant, c.BinID) }})
}

type cancelCommand struct {
	Target target `embed:""`
	ItemID string `required:"" placeholder:"ID" help:"The item."`
	BinID  *int64 `placeholder:"N" help:"Its bin. Needed only if the pipeline has forgotten the id, as when DEDUPE_WINDOW is 0."`
}

func (*cancelCommand) Help() string {
	return `The item's room is freed, and its id may be sent again, which is how a weight is corrected. If its bin has closed, the consumer rejects the command, as --wait shows.

Example:

  producer cancel --tenant acme --item-id p-1001 --wait`
}

func (c *cancelCommand) Run(ctx context.Context, streams cli.Streams) error {
	var bin int64
	_, err := itemfile.Name("--item-id", c.ItemID)
	if err == nil && c.BinID != nil {
		bin, err = *c.BinID, checkBinID(*c.BinID)
	}
	if err != nil {
		return err
	}
	return c.Target.send(ctx, streams, command{itemID: c.ItemID, record: func(n find.Names) []byte { return send.Cancel(n.Tenant, n.ItemID, bin) }})
}

func checkBinID(id int64) error {
	if id < 1 {
		return cli.Usagef("--bin-id %d: bins count from 1", id)
	}
	return nil
}

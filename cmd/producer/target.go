package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/find"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

// target has the flags of a command for one tenant.
type target struct {
	Tenant     string     `default:"default" help:"The tenant."`
	Exact      bool       `help:"Send names with accents byte for byte as typed, without looking up how the items spell them."`
	Connection connection `embed:""`
}

// command is one record to send.
type command struct {
	group, itemID string // as typed
	record        func(find.Names) []byte
	// repeatable says that it is not rejected for a tenant with no items, so it can go to two spellings of a name.
	repeatable bool
}

func (t *target) send(ctx context.Context, streams cli.Streams, c command) error {
	if _, err := itemfile.Name("--tenant", t.Tenant); err != nil {
		return err
	}
	return t.Connection.use(ctx, streams, 0, func(s *session) (result sent, err error) {
		var values []string
		for _, names := range t.spellings(ctx, streams, s, c) {
			value := c.record(names)
			if err == nil {
				err = s.Send(ctx, names.Tenant, value)
			}
			result.tenant, values = names.Tenant, append(values, string(value))
		}
		if err == nil {
			err = s.Sync(ctx)
		}
		if err != nil {
			return result, fmt.Errorf("%w\nThe command may or may not have arrived", err)
		}
		result.what = strings.Join(values, " and ")
		return result, nil
	})
}

// spellings returns the names to send a command to: those that the items have, if it finds any.
// Otherwise they are composed, as those of a file are.
func (t *target) spellings(ctx context.Context, streams cli.Streams, s *session, c command) []find.Names {
	typed := find.Names{Tenant: t.Tenant, Group: c.group, ItemID: c.itemID}
	if t.Exact || !typed.HasOtherSpellings() {
		return []find.Names{typed}
	}
	spelled, found := find.Spelling(ctx, s.client, s.topics, typed)
	switch {
	case spelled != typed.Composed():
		cli.Printf(streams.Err, "Another client wrote these names without composing their accents, so the command spells them as it did.\n")
	case found || spelled == typed:
	case c.repeatable && max(len(typed.Tenant), len(typed.Group)) <= event.MaxNameBytes:
		cli.Printf(streams.Err, "No item shows how these names are spelled, so the command goes to them as typed and with their accents composed.\n")
		return []find.Names{typed, spelled}
	default:
		cli.Printf(streams.Err, "No item shows how these names are spelled, so their accents are composed. Give --exact to send them as typed.\n")
	}
	return []find.Names{spelled}
}

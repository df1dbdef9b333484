package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/send"
	"github.com/stowage/stowage/research/distribution"
)

type generateCommand struct {
	Set        string     `arg:"" help:"The distribution."`
	Count      int        `default:"10000" help:"How many items, over all tenants."`
	Seed       uint64     `default:"1" help:"The same seed and count give the same sizes."`
	Tenants    int        `default:"1" help:"How many tenants take the items in turn."`
	Tenant     string     `placeholder:"NAME" help:"The tenant (default: the set's name in lower case). Several are numbered: du2-1, du2-2 and so on."`
	Rate       float64    `placeholder:"N" help:"Items a second (default: as fast as Kafka takes them)."`
	Capacity   string     `default:"1" env:"PACK_CAPACITY" help:"The tenants' capacity, to which the sizes are scaled."`
	AsOrder    bool       `help:"Send the items as the lines of one order."`
	Connection connection `embed:""`
}

func (*generateCommand) Help() string {
	return `The sets are ` + strings.Join(distribution.Names(), ", ") + `. Each run has new ids, and no run changes a tenant's settings.

Example:

  producer generate DU2 --count 100000 --tenants 8 --rate 5000`
}

func (c *generateCommand) stream() (send.Stream, error) {
	set, err := distribution.Lookup(c.Set)
	if err != nil {
		return send.Stream{}, err
	}
	var settings event.Settings
	if err := settings.Set("capacity", cmp.Or(c.Capacity, "1")); err != nil {
		return send.Stream{}, fmt.Errorf("--capacity: %w", err)
	}
	tenant, err := itemfile.Name("--tenant", cmp.Or(c.Tenant, strings.ToLower(set.Name)))
	switch {
	case c.Count < 0:
		err = fmt.Errorf("--count %d: give 0 or more", c.Count)
	case c.Tenants < 1:
		err = fmt.Errorf("--tenants %d: give 1 or more", c.Tenants)
	case c.Rate < 0 || math.IsNaN(c.Rate):
		err = fmt.Errorf("--rate %v: give items a second, or 0 for no limit", c.Rate)
	case c.AsOrder && (c.Tenants > 1 || c.Rate > 0):
		err = errors.New("--as-order sends one record: leave out --tenants and --rate")
	case c.AsOrder && (c.Count < 1 || c.Count > event.MaxOrderUnits):
		err = fmt.Errorf("--count %d: an order has 1 to %d units", c.Count, event.MaxOrderUnits)
	case err == nil && c.Tenants > 1:
		_, err = itemfile.Name("--tenant", fmt.Sprint(tenant, "-", c.Tenants))
	}
	return send.Stream{Set: set, Count: c.Count, Seed: c.Seed, Capacity: settings.Capacity, Tenant: tenant, Tenants: c.Tenants, Rate: c.Rate}, err
}

func (c *generateCommand) Run(ctx context.Context, streams cli.Streams) error {
	stream, err := c.stream()
	if err != nil {
		return cli.Usagef("%w", err)
	}
	tenants, watched := "tenant "+stream.Tenant, stream.Tenant
	if c.Tenants > 1 {
		tenants, watched = fmt.Sprintf("tenants %s-1 to %[1]s-%d", stream.Tenant, c.Tenants), ""
	}
	if c.AsOrder {
		return c.Connection.use(ctx, streams, 0, func(s *session) (sent, error) {
			return sent{what: "an order of " + cli.Count(c.Count, "item") + " of " + tenants, tenant: watched}, s.GenerateOrder(ctx, stream)
		})
	}
	return c.Connection.use(ctx, streams, int64(c.Count), func(s *session) (sent, error) {
		if err := s.Generate(ctx, stream); err != nil {
			return sent{}, fmt.Errorf("%w, after at least %s", err, cli.Count(s.Written(), "item"))
		}
		return sent{what: fmt.Sprintf("%s of %s, sized for a capacity of %s,", cli.Count(c.Count, "item"), tenants, stream.Capacity), tenant: watched}, nil
	})
}

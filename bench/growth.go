package main

import (
	"context"

	"github.com/stowage/stowage/internal/cli"
)

// study varies one thing and adds a row for each value.
type study struct {
	name  string
	round func(context.Context, *table) error
}

// grow runs the studies, and prints a table for each study.
func (h *harness) grow(ctx context.Context) error {
	studies, err := choose(h.Only, []study{
		{"items", h.moreItems},
		{"tenants", h.moreTenants},
		{"bins", h.moreBins},
		{"3d", h.pallets},
		{"orders", h.wholeOrders},
		{"hot", h.hotTenant},
		{"long", h.longStream},
		{"recovery", h.recovery},
		{"failover", h.failover},
		{"footprint", footprint},
	}, func(s study) string { return s.name })
	if err != nil {
		return err
	}
	if err := h.prepare(ctx, wideCopy(usualWidth)); err != nil {
		return err
	}
	h.WarmUp *= 3
	for _, s := range studies {
		var results table
		for round := range h.Rounds {
			cli.Printf(h.Err, "%s, round %d\n", s.name, round+1)
			if err := s.round(ctx, &results); err != nil {
				return err
			}
		}
		if err := results.write(h.Out); err != nil {
			return err
		}
	}
	return nil
}

// backlog adds a row for a job, without its latency.
func (h *harness) backlog(ctx context.Context, j job, row string, results *table) error {
	c := stowage
	c.steady = false
	_, err := h.measure(ctx, c, j, row, results)
	return err
}

func (h *harness) moreItems(ctx context.Context, results *table) error {
	for _, times := range []int64{1, 10} {
		j := h.usualJob()
		j.items *= times
		if err := h.backlog(ctx, j, cli.Count(j.items, "item"), results); err != nil {
			return err
		}
	}
	return nil
}

func (h *harness) moreTenants(ctx context.Context, results *table) error {
	for _, tenants := range []int{1, 100, 10_000, 100_000} {
		j := h.usualJob()
		j.load = newLoad(tenants)
		if err := h.backlog(ctx, j, cli.Count(tenants, "tenant"), results); err != nil {
			return err
		}
	}
	return nil
}

// moreBins gives one tenant items of which nearly all open a bin, so that it stays at its limit.
func (h *harness) moreBins(ctx context.Context, results *table) error {
	for _, limit := range []int{1000, 1_000_000} {
		j := h.usualJob()
		j.load, j.maxOpenBins = newLoad(1), limit
		j.load.smallest = 500
		if err := h.backlog(ctx, j, cli.Count(limit, "open bin"), results); err != nil {
			return err
		}
	}
	return nil
}

// pallets has one tenant, and then one on each partition, pack cartons under 3d. They get a tenth of the items, and a hundredth of the warm-up.
func (h *harness) pallets(ctx context.Context, results *table) error {
	for _, tenants := range []int{1, partitions} {
		j := job{load: newCartonLoad(tenants), warmUp: h.WarmUp / 100, items: h.Items / 10, maxOpenBins: 4}
		if err := h.backlog(ctx, j, cli.Count(tenants, "tenant")+" under 3d", results); err != nil {
			return err
		}
	}
	return nil
}

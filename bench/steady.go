package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/stowage/stowage/internal/cli"
)

// checkpointInterval is the longest time between two checkpoints of a partition that is changing.
const checkpointInterval = 5 * time.Minute

// hotTenant measures the latency of quiet tenants, alone and while one sends ten times as much
// as they all do. The wide copy shows how much of the difference is the broker's.
func (h *harness) hotTenant(ctx context.Context, results *table) error {
	for _, c := range []program{stowage, wideCopy(usualWidth)} {
		j := h.usualJob()
		_, err := h.try(ctx, c, j, func(run *run) error {
			if _, err := run.reach(ctx, run.sent); err != nil {
				return err
			}
			alone, err := run.latency(ctx, steadyRate, h.Steady)
			if err != nil {
				return err
			}
			results.addDelays(c.name+": no hot tenant", alone)
			results.add(c.name+": no hot tenant", stolenSteady, run.stolen)
			// Both phases are whole thousands of records, so no repeat reaches back across this change.
			j.load.hot = 10
			beside, err := run.latency(ctx, steadyRate*(j.load.hot+1), h.Steady)
			if err != nil {
				return err
			}
			add := func(row string, wanted func(tenant int) bool) {
				results.addDelays(c.name+": "+row, slices.DeleteFunc(slices.Clone(beside), func(d delay) bool { return !wanted(d.tenant) }))
				results.add(c.name+": "+row, stolenSteady, run.stolen)
			}
			add("quiet, on other partitions", func(tenant int) bool { return tenant%partitions != 0 })
			add("quiet, on the hot partition", func(tenant int) bool { return tenant%partitions == 0 && tenant != 0 })
			add(fmt.Sprintf("hot, at %s a second", cli.Number(steadyRate*j.load.hot)), func(tenant int) bool { return tenant == 0 })
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// longStream measures latency until every partition has written a checkpoint, with full duplicate
// windows. The wide copy shows how much of the tail is the broker's and the machine's.
func (h *harness) longStream(ctx context.Context, results *table) error {
	for _, c := range []program{stowage, wideCopy(usualWidth)} {
		if _, err := h.try(ctx, c, h.usualJob(), func(run *run) error { return h.streamPastCheckpoints(ctx, run, c, results) }); err != nil {
			return err
		}
	}
	return nil
}

func (h *harness) streamPastCheckpoints(ctx context.Context, run *run, c program, results *table) error {
	if _, err := run.reach(ctx, run.sent); err != nil {
		return err
	}
	before, err := h.admin.ListEndOffsets(ctx, run.topics.Checkpoints)
	if err != nil {
		return err
	}
	delays, err := run.latency(ctx, steadyRate, checkpointInterval)
	if err != nil {
		return err
	}
	results.addDelays(c.name, delays)
	if results.add(c.name, stolenSteady, run.stolen); c.copies {
		return nil
	}
	after, err := h.admin.ListEndOffsets(ctx, run.topics.Checkpoints)
	for p, end := range after[run.topics.Checkpoints] {
		if end.Offset == before[run.topics.Checkpoints][p].Offset {
			err = errors.Join(err, fmt.Errorf("partition %d wrote no checkpoint", p))
		}
	}
	return err
}

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/stowage/stowage/internal/cli"
)

// usualWidth stands in for the bytes of Stowage's events for one item, if Stowage is not run.
const usualWidth = 400

// levelTrend is the highest trend at which a rate counts as level.
const levelTrend = 1.15

// compare runs the programs in turn, round after round, so that a slow spell of the machine hits them all.
func (h *harness) compare(ctx context.Context) error {
	all := []program{stowage, streams, plainCopy, wideCopy(usualWidth), kafkaGoCopy, streams10ms}
	if h.Baseline != "" {
		all = slices.Insert(all, 1, baseline)
	}
	programs, err := choose(h.Only, all, func(c program) string { return c.name })
	if err != nil {
		return err
	}
	if err := h.prepare(ctx, programs...); err != nil {
		return err
	}

	var results table
	for round := range h.Rounds {
		for i := range programs {
			c, began := programs[i], time.Now()
			width, err := h.measure(ctx, c, h.usualJob(), c.name, &results)
			if err != nil {
				return err
			}
			cli.Printf(h.Err, "round %d, %.0f s, %d bytes out an item, %s\n", round+1, time.Since(began).Seconds(), width, results.latest(c.name))
			wide := wideCopy(width)
			if at := slices.IndexFunc(programs, func(c program) bool { return c.name == wide.name }); at >= 0 && c.name == stowage.name {
				programs[at] = wide
			}
		}
	}
	if err := results.write(h.Out); err != nil {
		return err
	}
	if trend := results.median(streams.name, rateTrend); trend > levelTrend {
		cli.Printf(h.Err, "Kafka Streams was still gaining speed, by a factor of %.2f, so the ratios are too high: raise --warm-up\n", trend)
	}
	return h.writeRatios(&results)
}

func (h *harness) usualJob() job { return job{load: newLoad(100), warmUp: h.WarmUp, items: h.Items} }

// prepare builds the programs and Stowage, and warms the broker up, which would otherwise slow the first program.
func (h *harness) prepare(ctx context.Context, programs ...program) error {
	if !stowage.among(programs) {
		programs = append(programs, stowage)
	}
	for _, c := range programs {
		if err := c.build(h, ctx); err != nil {
			return err
		}
	}
	if h.Quick {
		return nil
	}
	cli.Printf(h.Err, "warming the broker up\n")
	if streams.among(programs) { // the broker's JIT compiles transactions and lz4
		short := streams
		short.latencyOnly = true
		if _, err := h.measure(ctx, short, h.usualJob(), "", new(table)); err != nil {
			return err
		}
	}
	// It also compiles the requests that the consumer and its limit send, in large batches and in small.
	for _, c := range []program{stowage, wideCopy(usualWidth)} {
		if c.among(programs) {
			if _, err := h.measure(ctx, c, h.usualJob(), "", new(table)); err != nil {
				return err
			}
		}
	}
	return nil
}

// measure adds one run to a row of the table: a backlog, then a steady stream.
func (h *harness) measure(ctx context.Context, c program, j job, row string, results *table) (width int64, err error) {
	if c.latencyOnly {
		j.warmUp, j.items = j.warmUp/4, j.items/4
	}
	return h.try(ctx, c, j, func(run *run) error {
		speed, err := run.throughput(ctx)
		if err != nil {
			return err
		}
		if !c.latencyOnly {
			results.addRate(row, speed)
			results.add(row, stolenBacklog, run.stolen)
		}
		if c.steady && h.Steady > 0 {
			delays, err := run.latency(ctx, steadyRate, h.Steady)
			if err != nil {
				return err
			}
			results.addDelays(row, delays)
			results.add(row, stolenSteady, run.stolen)
		}
		peak, err := run.process.peakMemory()
		if !c.latencyOnly {
			results.add(row, peakMemory, peak/mebibyte)
		}
		return err
	})
}

// writeRatios divides medians, so that higher is better for Stowage.
func (h *harness) writeRatios(results *table) error {
	over := func(other string, f figure) float64 {
		return results.median(stowage.name, f) / results.median(other, f)
	}
	var ratios table
	headline := map[string]float64{}
	for _, ratio := range []struct {
		name, key string
		value     float64
	}{
		{"Items a second, over Streams", "throughput_vs_streams", over(streams.name, itemsPerSecond)},
		{"Items per CPU-second, over Streams", "cpu_vs_streams", 1 / over(streams.name, cpuPerItem)},
		{"Streams' p99 over ours", "p99_vs_streams", 1 / over(streams.name, latency99)},
		{"Streams' p99 at a 10 ms commit interval over ours", "", 1 / over(streams10ms.name, latency99)},
		{"Streams' peak memory over ours", "memory_vs_streams", 1 / over(streams.name, peakMemory)},
		{"Items a second, over the copy", "throughput_vs_copy", over(plainCopy.name, itemsPerSecond)},
		{"Items a second, over the wide copy", "throughput_vs_wide_copy", over(wideCopy(0).name, itemsPerSecond)},
		{"The copy's p99 over ours", "p99_vs_copy", 1 / over(plainCopy.name, latency99)},
		{"Items a second, over the copy on kafka-go's reader", "", over(kafkaGoCopy.name, itemsPerSecond)},
		{"Items a second, over the baseline", "", over(baseline.name, itemsPerSecond)},
		{"Items per CPU-second, over the baseline", "", 1 / over(baseline.name, cpuPerItem)},
		{"The baseline's p99 over ours", "", 1 / over(baseline.name, latency99)},
	} {
		if !math.IsNaN(ratio.value) {
			ratios.add(ratio.name, "Ratio", ratio.value)
		}
		if ratio.key != "" {
			headline[ratio.key] = math.Floor(ratio.value*1000) / 1000
		}
	}
	if ratios.rows == nil {
		return nil
	}
	if err := ratios.write(h.Out); err != nil || !h.JSON {
		return err
	}
	line, err := json.Marshal(headline)
	if err == nil {
		_, err = fmt.Fprintf(h.Out, "\n%s\n", line)
	}
	return err
}

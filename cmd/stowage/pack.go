package main

import (
	"context"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack"
	"github.com/stowage/stowage/internal/tools/pack/loadlist"
	"github.com/stowage/stowage/internal/tools/pack/summary"
	"github.com/stowage/stowage/state"
)

type packCommand struct {
	File     string           `arg:"" help:"CSV, TSV, xlsx, JSON, JSON Lines or one number a line; - is standard input."`
	Lists    listFlags        `embed:""`
	Settings cli.SettingFlags `embed:""`
	Reading  itemfile.Flags   `embed:""`
}

func (*packCommand) Help() string {
	return `It decides as the service does, and closes every bin at the end. With --output it writes a loading list, by best-fit or vector unless an algorithm is named. Without it, it prints the placements, closed bins and rejections as JSON Lines. A row that cannot be read is a rejection.

Examples:

  stowage pack orders.xlsx --capacity 500 --largest-first --output plan.xlsx
  stowage pack parcels.csv --capacity 500 --group-column Destination > events.jsonl`
}

func (c *packCommand) Run(ctx context.Context, streams cli.Streams) error {
	environ := environment(packingVariables...)
	local, err := loadLocal(ctx, environ, &c.Settings)
	if err != nil {
		return err
	}
	settings := &local.Defaults.Settings
	outputs, err := c.Lists.outputs(c.File, streams.In)
	if err != nil {
		return err
	}
	choosesAlgorithm := len(outputs) > 0 && c.Settings.Algorithm == nil && !hasVariable(environ, "PACK_ALGORITHM")
	if choosesAlgorithm {
		settings.Algorithm = pack.AlgorithmForList(settings)
	}
	if len(outputs) > 0 && !hasVariable(environ, "DEDUPE_WINDOW") {
		local.Defaults.DedupeWindow = state.MaxDedupeWindow // a list keeps every row, which takes more than its id
	}
	reading, err := forPacking(settings, &c.Settings, streams)
	if err != nil {
		return err
	}
	if len(outputs) > 0 {
		reading = append(reading, itemfile.KeepCells())
	}
	file, err := itemfile.Open(ctx, c.File, streams.In, c.Reading, reading...)
	if err != nil {
		return err
	}
	defer file.Close()

	options := pack.Options{Defaults: local.Defaults, ChooseAlgorithm: choosesAlgorithm}
	var result *summary.Summary
	if len(outputs) > 0 {
		err = c.Lists.save(ctx, file, outputs, file.Items(), func(printed loadlist.Columns) (list *loadlist.List, err error) {
			options.Progress = cli.NewProgress(streams.Err, "Packing", file.Len())
			defer options.Progress.Close()
			list, result, err = loadlist.Pack(ctx, file, printed, options)
			return list, err
		})
	} else {
		options.Progress = progressBesideEvents(streams, "Packing", file.Len())
		result, err = pack.Print(ctx, file, options, streams.Out)
		options.Progress.Close()
	}
	if err != nil {
		return err
	}
	summary.WriteNotes(streams.Err, file)
	if settings.MaxAge != 0 {
		cli.Printf(streams.Err, "max_age closes nothing here, since pack has no clock: try it with stowage dev.\n")
	}
	if choosesAlgorithm {
		cli.Printf(streams.Err, "With no algorithm named, a loading list is packed by best-fit, or by vector under a max_volume.\n")
	}
	result.Write(streams.Err, local.Defaults, file)
	c.Lists.report(streams.Err)
	return nil
}

package main

import (
	"context"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack"
	"github.com/stowage/stowage/internal/tools/pack/loadlist"
	"github.com/stowage/stowage/internal/tools/pack/summary"
	"github.com/stowage/stowage/state"
)

type packCommand struct {
	File     string           `arg:"" help:"CSV, TSV, xlsx, JSON, JSON Lines or one number a line; - is standard input."`
	Output   []string         `short:"o" sep:"none" placeholder:"FILE" help:"Write a loading list instead of the events: .csv, .xlsx or .html. Repeat it for several."`
	Settings cli.SettingFlags `embed:""`
	Reading  itemfile.Flags   `embed:""`
}

func (*packCommand) Help() string {
	return `It decides as the service does, and closes every bin at the end. With --output it writes a loading list. Without it, it prints the placements, closed bins and rejections as JSON Lines. A row that cannot be read is a rejection.

Examples:

  stowage pack orders.xlsx --capacity 500 --algorithm best-fit --largest-first --output plan.xlsx
  stowage pack parcels.csv --capacity 500 --group-column Destination > events.jsonl`
}

func (c *packCommand) Run(ctx context.Context, streams cli.Streams) error {
	local, err := loadLocal(ctx, environment(packingVariables...), &c.Settings)
	if err != nil {
		return err
	}
	outputs := make([]*loadlist.Output, len(c.Output))
	for i, path := range c.Output {
		if outputs[i], err = loadlist.NewOutput(path, c.inputInfo(streams.In)); err != nil {
			return err
		}
	}
	options, err := forPacking(&local.Defaults.Settings, &c.Settings, streams)
	if err != nil {
		return err
	}
	if len(outputs) > 0 {
		options = append(options, itemfile.KeepCells())
	}
	file, err := itemfile.Open(ctx, c.File, streams.In, c.Reading, options...)
	if err != nil {
		return err
	}
	defer file.Close()

	var result *summary.Summary
	if len(outputs) > 0 {
		result, err = c.saveLists(ctx, file, local.Defaults, outputs, streams)
	} else {
		result, err = printEvents(ctx, file, local.Defaults, streams)
	}
	if err != nil {
		return err
	}
	summary.WriteNotes(streams.Err, file)
	if local.Defaults.Settings.MaxAge != 0 {
		cli.Printf(streams.Err, "max_age closes nothing here, since pack has no clock: try it with stowage dev.\n")
	}
	result.Write(streams.Err, local.Defaults, file)
	if len(outputs) > 0 {
		cli.Printf(streams.Err, "\nThe loading list is in %s.\n", cli.Printable(strings.Join(c.Output, ", ")))
	}
	return nil
}

// inputInfo identifies the file to pack, also where the shell has opened it as standard
// input. It returns nil if there is no such file.
func (c *packCommand) inputInfo(stdin io.Reader) (info fs.FileInfo) {
	if c.File != "-" {
		info, _ = os.Stat(c.File) // opening it will report the error
	} else if file, ok := stdin.(*os.File); ok {
		info, _ = file.Stat()
	}
	return info
}

func (c *packCommand) saveLists(ctx context.Context, file *itemfile.File, defaults state.Defaults, outputs []*loadlist.Output, streams cli.Streams) (*summary.Summary, error) {
	for _, output := range outputs {
		if err := output.CheckLength(file.Items()); err != nil {
			return nil, err
		}
	}
	progress := cli.NewProgress(streams.Err, "Packing", file.Len())
	list, err := loadlist.Pack(ctx, file, defaults, progress)
	progress.Close()
	if err != nil {
		return nil, err
	}
	for _, output := range outputs {
		if err := output.Save(ctx, list); err != nil {
			return nil, err
		}
	}
	return list.Summary, nil
}

func printEvents(ctx context.Context, file *itemfile.File, defaults state.Defaults, streams cli.Streams) (*summary.Summary, error) {
	total := file.Len()
	if cli.IsTerminal(streams.Out) {
		total = 0 // a bar would get mixed up with the events
	}
	progress := cli.NewProgress(streams.Err, "Packing", total)
	defer progress.Close()
	return pack.Print(ctx, file, defaults, streams.Out, progress)
}

package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/tools/compare"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

type compareCommand struct {
	Files      []string       `arg:"" name:"file" help:"Files of items, or - for standard input. No two files share a bin."`
	Algorithms []string       `placeholder:"NAME" help:"Run only these."`
	Format     compare.Format `placeholder:"FORMAT" help:"The files are published benchmarks: orlib or bpplib."`
	JSON       bool           `xor:"output" help:"Print JSON."`
	HTML       pageFlag       `xor:"output" help:"Print a page with charts, or save it if a name ending in .html follows."`

	Reading  itemfile.Flags   `embed:""`
	Settings cli.SettingFlags `embed:""`
}

func (*compareCommand) Help() string {
	return `Packs your items with each algorithm, best first, and says which setting to use. No closing limit applies
unless you give one, whatever the service's default. With --max-open-bins, --max-items or --min-room it
compares the service's algorithms under those limits.

With --max-volume it adds vector, beside two-dimensional First Fit and Best Fit. With a bin's sides it
compares 3d with deepest-bottom-left. With --bin-type it ranks by cost.

Algorithms: ` + strings.Join(compare.Algorithms(), ", ") + `.

Examples:

  stowage compare parcels.csv --capacity 30
  stowage compare parcels.csv --capacity 30 --max-open-bins 10 --html report.html
  stowage compare cartons.csv --capacity 500 --max-volume 1.8 --bin-type name=whole,cost=10 --bin-type name=half,cost=6,capacity=250,max_volume=0.9
  stowage compare cartons.csv --capacity 500 --length 1200 --width 800 --height 1800 --max-open-bins 2
  stowage compare binpack1.txt --format orlib --algorithms best-fit,adaptive --json`
}

func (c *compareCommand) Run(ctx context.Context, streams cli.Streams) error {
	if err := itemfile.ReadBinTypes(ctx, &c.Settings); err != nil {
		return err
	}
	comparison, input, err := c.plan()
	if err != nil {
		return err
	}
	workload, err := input.Read(ctx, c.Files, streams)
	if err != nil {
		return err
	}
	comparison.Settings = input.Defaults.Settings
	progress := cli.NewProgress(streams.Err, "Packing", int64(comparison.Steps(workload)))
	report, err := comparison.Run(ctx, workload, func() { progress.Add(1) })
	progress.Close()
	if err != nil {
		return err
	}

	for _, note := range report.Notes {
		cli.Printf(streams.Err, "%s\n", note)
	}
	switch {
	case c.JSON:
		err = report.WriteJSON(streams.Out)
	case c.HTML.wanted:
		err = c.writePage(report, streams)
	default:
		return report.WriteText(streams.Out)
	}
	if err == nil {
		cli.Printf(streams.Err, "%s", report.Advice())
	}
	return err
}

func (c *compareCommand) plan() (comparison compare.Comparison, input compare.Input, err error) {
	if c.Format != "" && c.Format != compare.ORLibrary && c.Format != compare.BPPLIB {
		return comparison, input, cli.Usagef("--format %q is unknown: use orlib or bpplib, or leave it out for your own files", c.Format)
	}
	if c.Format != "" && (c.Reading != itemfile.Flags{} || c.Settings.Capacity != nil || c.Settings.MaxVolume != nil) {
		return comparison, input, cli.Usagef("--format %s fixes the layout and the capacity: leave out --capacity, --max-volume and the flags for reading a file", c.Format)
	}
	local, err := config.LoadLocal(environment(packingVariables...))
	if err != nil {
		return comparison, input, err
	}
	settings := compare.Unlimited(local.Defaults.Settings)
	if err := c.Settings.ApplyIn(cli.Units{}, settings.Set); err != nil {
		return comparison, input, err
	}
	comparison = compare.Comparison{Settings: settings, Algorithms: c.Algorithms}
	// By itself, --algorithm 3d chooses the kind of comparison, and its baseline runs too.
	if c.Settings.Algorithm != nil && (settings.BinSides() == nil || len(c.Algorithms) > 0) {
		comparison.Algorithms = append(comparison.Algorithms, settings.Algorithm)
	}
	if c.Format != "" && comparison.Spatial() {
		return comparison, input, cli.Usagef("--format %s has no sides, which 3d needs: leave out the settings of 3d, or name the --algorithms to run", c.Format)
	}
	if err := comparison.Check(); err != nil {
		return comparison, input, cli.Usagef("%w", err)
	}
	local.Defaults.Settings = settings
	return comparison, compare.Input{Format: c.Format, Flags: c.Reading, Limits: &c.Settings, Defaults: local.Defaults, Spatial: comparison.Spatial()}, nil
}

func (c *compareCommand) writePage(report *compare.Report, streams cli.Streams) error {
	if c.HTML.path == "" {
		return report.WriteHTML(streams.Out, c.Files)
	}
	var page bytes.Buffer
	if err := report.WriteHTML(&page, c.Files); err != nil {
		return err
	}
	if err := os.WriteFile(c.HTML.path, page.Bytes(), 0o666); err != nil { //nolint:gosec // The umask decides, as with a redirection.
		return fmt.Errorf("--html: %w", err)
	}
	cli.Printf(streams.Err, "Wrote %s.\n", cli.Printable(c.HTML.path))
	return nil
}

// pageFlag is --html, with or without a path. It takes the next word only if that
// names a page, so that it never overwrites a file of items.
type pageFlag struct {
	wanted bool
	path   string
}

func (*pageFlag) IsBool() bool { return true }

func (f *pageFlag) Decode(ctx *kong.DecodeContext) error {
	f.wanted = true
	next := ctx.Scan.Peek()
	extension := strings.ToLower(filepath.Ext(next.String()))
	if next.Type == kong.FlagValueToken || next.IsValue() && (extension == ".html" || extension == ".htm") {
		return ctx.Scan.PopValueInto("path", &f.path)
	}
	return nil
}

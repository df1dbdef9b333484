package main

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/research/distribution"
	"github.com/stowage/stowage/research/paper"
)

type paperCommand struct {
	Runs       int      `default:"3" help:"Sequences of each set; the paper has 1000."`
	Length     int      `default:"1000000" help:"Items in each sequence."`
	Seed       uint64   `default:"1" help:"Seed of the first run; each later run takes the next."`
	Sets       []string `placeholder:"SET" help:"Run only these sets."`
	Algorithms []string `placeholder:"NAME" help:"Run only these algorithms: any one-dimensional ones that 'stowage compare --help' lists."`
	JSON       bool     `help:"Print JSON, with mean bins and standard errors."`
	Charts     string   `placeholder:"DIR" help:"Also write excess.svg and waste.svg there."`
}

func (*paperCommand) Help() string {
	return `Packs the 14 distributions of Kamali and López-Ortiz with every algorithm, on all cores, and measures
how waste grows with the number of items. A run of a million items takes a few minutes of processor time.

Sets: ` + strings.Join(distribution.Names(), ", ") + `.

Examples:

  stowage paper --runs 1 --length 50000
  stowage paper --sets NORMAL,DU3 --algorithms hm,hmm,best-fit --charts charts`
}

func (c *paperCommand) Run(ctx context.Context, streams cli.Streams) error {
	experiment := paper.Experiment{Runs: c.Runs, Length: c.Length, Seed: c.Seed, Sets: c.Sets, Algorithms: c.Algorithms}
	if err := experiment.Check(); err != nil {
		return cli.Usagef("%w", err)
	}
	if c.Charts != "" { // fail before the long part
		if err := os.MkdirAll(c.Charts, 0o750); err != nil {
			return fmt.Errorf("--charts: %w", err)
		}
	}

	progress := cli.NewProgress(streams.Err, "Packing", int64(experiment.Steps()))
	findings, err := experiment.Run(ctx, func() { progress.Add(1) })
	progress.Close()
	if err != nil {
		return err
	}

	write := findings.WriteText
	if c.JSON {
		write = findings.WriteJSON
	}
	if err := write(streams.Out); err != nil || c.Charts == "" {
		return err
	}
	paths, err := findings.WriteCharts(c.Charts)
	if err != nil {
		return fmt.Errorf("--charts: %w", err)
	}
	cli.Printf(streams.Err, "Wrote %s.\n", cli.Printable(strings.Join(paths, " and ")))
	return nil
}

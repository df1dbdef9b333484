package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/tools/demo"
	"github.com/stowage/stowage/internal/tools/demo/embedded"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

type demoCommand struct {
	File        string           `arg:"" optional:"" help:"A file of items, as for pack (default: a sample of parcels, or of cartons under vector and 3d)."`
	PrintSample bool             `help:"Print the sample as CSV, and do nothing else."`
	Settings    cli.SettingFlags `embed:""`
	Reading     itemfile.Flags   `embed:""`
}

func (*demoCommand) Help() string {
	return `It starts a Kafka-protocol broker, a Redis and the consumer inside this process, sends the items, closes every bin, and shows the result. It needs nothing installed, and leaves nothing behind.

Examples:

  stowage demo
  stowage demo --algorithm 3d
  stowage demo orders.xlsx --capacity 30 --tenant-column Plant`
}

func (c *demoCommand) Run(ctx context.Context, streams cli.Streams) error {
	environ := environment(packingVariables...)
	sample, sampleSettings := demo.SampleFor(*cmp.Or(c.Settings.Algorithm, new(environ["PACK_ALGORITHM"])))
	if c.PrintSample {
		_, err := streams.Out.Write(sample)
		return err
	}
	environ["PARTITIONS"], environ["HTTP_ADDR"] = "1", "127.0.0.1:0"
	if c.File == "" {
		maps.Copy(environ, sampleSettings)
	}
	local, err := loadLocal(ctx, environ, &c.Settings)
	if err != nil {
		return err
	}
	logger, err := config.NewLogger(environment("LOG_"), streams.Err)
	if err != nil {
		return err
	}
	if len(environment("LOG_LEVEL")) == 0 {
		logger = logger.Level(zerolog.ErrorLevel)
	}
	options, err := forPacking(&local.Defaults.Settings, &c.Settings, streams)
	if err != nil {
		return err
	}
	file, err := c.open(ctx, streams, sample, options)
	if err != nil {
		return err
	}
	defer file.Close()

	var result *summary.Summary
	err = demo.Run(ctx, embedded.Config{}, local, logger, func(ctx context.Context, stack *demo.Stack) (err error) {
		settings := &local.Defaults.Settings
		cli.Printf(streams.Err, "Started a broker, Redis and the consumer: %s, into bins of %s.\n", settings.Algorithm, describeBin(settings))
		result, err = stack.PackFile(ctx, file, streams.Err)
		return err
	})
	if err != nil {
		return err
	}
	summary.WriteNotes(streams.Err, file)
	result.DrawBins(streams.Out, cli.HasColor(streams.Out))
	result.Write(streams.Err, local.Defaults, file)
	return nil
}

func (c *demoCommand) open(ctx context.Context, streams cli.Streams, sample []byte, options []itemfile.Option) (*itemfile.File, error) {
	if c.File != "" {
		return itemfile.Open(ctx, c.File, streams.In, c.Reading, options...)
	}
	return itemfile.OpenBytes(ctx, "Sample freight", sample, demo.SampleFlags(c.Reading), options...)
}

// describeBin gives a bin's limits, such as "500 and a volume of 1.8".
func describeBin(settings *event.Settings) string {
	switch sides := settings.BinSides(); {
	case sides != nil:
		return fmt.Sprintf("%s and sides of %s × %s × %s", settings.Capacity, sides.Length, sides.Width, sides.Height)
	case settings.MaxVolume > 0:
		return fmt.Sprintf("%s and a volume of %s", settings.Capacity, settings.MaxVolume)
	default:
		return settings.Capacity.String()
	}
}

package compare

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
	"github.com/stowage/stowage/internal/tools/pack/summary"
	"github.com/stowage/stowage/state"
)

// Input says how to read the files of a comparison.
type Input struct {
	Format   Format // empty for a user's own files, which the other fields are for
	Flags    itemfile.Flags
	Limits   *cli.SettingFlags // Read converts those that have a unit to the first file's, in Defaults
	Defaults state.Defaults
	Spatial  bool // read the items' sides, for bins with the sides of the Defaults
}

// Read reads each file, or standard input for "-". It says on the error stream
// how it read them, and which rows it left out.
func (in *Input) Read(ctx context.Context, paths []string, streams cli.Streams) (*Workload, error) {
	workload := new(Workload)
	for _, path := range paths {
		var rejected summary.Causes
		read := in.readItems
		if in.Format != "" {
			read = in.readBenchmark
		}
		if err := read(ctx, workload, path, streams, rejected.Add); err != nil {
			return nil, err
		}
		workload.rejected += rejected.Total
		if rejected.Total > 0 {
			cli.Printf(streams.Err, "%s: %s rejected, and left out:\n", displayName(path), cli.Number(rejected.Total))
			rejected.Write(streams.Err)
		}
	}
	return workload, nil
}

func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return cli.Printable(path)
}

func (in *Input) readItems(ctx context.Context, w *Workload, path string, streams cli.Streams, reject Rejections) error {
	if format := benchmarkFormat(path); format != "" {
		cli.Printf(streams.Err, "%s: it is laid out as a benchmark; if it is one, give --format %s.\n", displayName(path), format)
	}
	needs := itemfile.NeedsOf(in.Defaults.Settings)
	needs.Sides = in.Spatial
	file, err := itemfile.Open(ctx, path, streams.In, in.Flags, itemfile.For(needs), itemfile.Within(&in.Defaults.Settings, in.Limits), itemfile.Asking(streams))
	if err != nil {
		return err
	}
	if given, _ := in.Limits.Units(); given != (cli.Units{}) { // the other files are converted too
		in.Flags.Unit, in.Flags.LengthUnit = file.UnitName(measure.Weight), file.UnitName(measure.Length)
	}
	defer file.Close()
	tooLarge := false
	err = in.readRecords(ctx, w, file, func(line int, problem event.Problem) {
		tooLarge = tooLarge || problem.Reason == event.TooLarge
		reject(line, problem)
	})
	summary.WriteNotes(streams.Err, file)
	if tooLarge && in.Defaults.Settings.Capacity == event.Unit {
		cli.Printf(streams.Err, "The capacity is 1 unless you say what a bin holds, with --capacity.\n")
	}
	return err
}

func (in *Input) readBenchmark(ctx context.Context, w *Workload, path string, streams cli.Streams, reject Rejections) error {
	source := streams.In
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		source = file
	}
	done := make(chan error, 1) // a read from a terminal or a pipe cannot be interrupted
	go func() { done <- w.ReadBenchmark(source, in.Format, reject) }()
	select {
	case err := <-done:
		if err != nil {
			return fmt.Errorf("%s: %w", displayName(path), err)
		}
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// benchmarkFormat returns the format that a regular file is wholly in, if any.
// Read as a list of sizes, such a file's counts and capacity would be items.
func benchmarkFormat(path string) Format {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	for _, format := range []Format{ORLibrary, BPPLIB} {
		var trial Workload
		if trial.ReadBenchmark(io.NewSectionReader(file, 0, math.MaxInt64), format, func(int, event.Problem) {}) == nil && trial.Items() > 0 {
			return format
		}
	}
	return ""
}

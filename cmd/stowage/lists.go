package main

import (
	"context"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack/loadlist"
)

// listFlags are those with which pack and plan write loading lists.
type listFlags struct {
	Output  []string `short:"o" sep:"none" placeholder:"FILE" help:"Write a loading list instead of the events: .csv, .xlsx or .html. Repeat it for several."`
	Columns []string `placeholder:"COLUMN" help:"Which of the file's columns a loading list has: names or numbers from 1, or none."`
}

// outputs checks the paths before any work is done.
func (f *listFlags) outputs(input string, stdin io.Reader) (outputs []*loadlist.Output, err error) {
	if f.Columns != nil && f.Output == nil {
		return nil, cli.Usagef("--columns chooses the columns of a loading list: give --output too")
	}
	for _, path := range f.Output {
		output, err := loadlist.NewOutput(path, inputInfo(input, stdin))
		if err != nil {
			return nil, err
		}
		outputs = append(outputs, output)
	}
	return outputs, nil
}

// inputInfo identifies the file to read, also where the shell has opened it as standard
// input. It returns nil if there is no such file.
func inputInfo(path string, stdin io.Reader) (info fs.FileInfo) {
	if path != "-" {
		info, _ = os.Stat(path) // opening it will report the error
	} else if file, ok := stdin.(*os.File); ok {
		info, _ = file.Stat()
	}
	return info
}

// save makes a list of so many items and writes it to each output. What can be refused is refused before the list is made.
func (f *listFlags) save(ctx context.Context, file *itemfile.File, outputs []*loadlist.Output, items int64, makeList func(loadlist.Columns) (*loadlist.List, error)) error {
	printed, err := loadlist.ChooseColumns(file, f.Columns)
	if err != nil {
		return err
	}
	for _, output := range outputs {
		if err := output.CheckLength(items); err != nil {
			return err
		}
	}
	list, err := makeList(printed)
	if err != nil {
		return err
	}
	for _, output := range outputs {
		if err := output.Save(ctx, list); err != nil {
			return err
		}
	}
	return nil
}

func (f *listFlags) report(w io.Writer) {
	if len(f.Output) > 0 {
		cli.Printf(w, "\nThe loading list is in %s.\n", cli.Printable(strings.Join(f.Output, ", ")))
	}
}

// progressBesideEvents starts a bar, unless it would get mixed up with the events on a terminal.
func progressBesideEvents(streams cli.Streams, label string, total int64) *cli.Progress {
	if cli.IsTerminal(streams.Out) {
		total = 0
	}
	return cli.NewProgress(streams.Err, label, total)
}

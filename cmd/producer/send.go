package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/orderfile"
	"github.com/stowage/stowage/internal/tools/pack/summary"
	"github.com/stowage/stowage/internal/tools/send"
)

// usualDedupeWindow is the default of DEDUPE_WINDOW. The consumer's own is not known here.
const usualDedupeWindow = 250_000

type sendCommand struct {
	File        string              `arg:"" help:"CSV, TSV, xlsx, JSON, JSON Lines or one number a line; - is standard input."`
	SkipInvalid bool                `help:"Send the other rows if some cannot be read."`
	Flush       bool                `help:"Afterwards, close all open bins of the file's tenants."`
	Batch       string              `placeholder:"NAME" help:"Rows with no ids are told apart by their cells and this name (default: the file's name). Give a new one to place equal rows again."`
	Connection  connection          `embed:""`
	Orders      itemfile.OrderFlags `embed:""`
	Reading     itemfile.Flags      `embed:""`
}

func (*sendCommand) Help() string {
	return `A file is checked whole first: if a row cannot be read, nothing is sent. A pipe is sent as it arrives, up to the first such row. Items carry their sides and volumes if the file has them. Sizes that are zero or too large are sent, and come back rejected. Sending a file again, within the duplicate window, places nothing twice.

With --order-column, the rows of each order are sent as one record, and a pipe is read to its end first.

Examples:

  producer send parcels.csv --tenant acme --group-column Destination --wait
  producer send orders.xlsx --tenant acme --order-column Order --wait`
}

func (c *sendCommand) Run(ctx context.Context, streams cli.Streams) error {
	options := []itemfile.Option{itemfile.For(itemfile.Needs{Unknown: true}), itemfile.Asking(streams)}
	asOrders := c.Orders.OrderColumn != ""
	switch {
	case asOrders:
		options = append(options, itemfile.AsOrders(c.Orders))
	case c.Orders != itemfile.OrderFlags{}:
		return cli.Usagef("only an order's lines have a priority, a stop or sides that may be up: give --order-column too")
	case !isRegularFile(streams.In):
		options = append(options, itemfile.Stream())
	}
	file, err := itemfile.Open(ctx, c.File, streams.In, c.Reading, options...)
	if err != nil {
		return err
	}
	defer file.Close()
	if asOrders {
		orders, err := orderfile.Read(ctx, file, c.Orders)
		if err != nil {
			return err
		}
		return c.sendWhole(ctx, streams, file, orders, orders.Notes()...)
	}
	file.QualifyIDs(c.batch())
	if file.Streaming() {
		return c.sendStream(ctx, streams, file)
	}
	return c.sendWhole(ctx, streams, file, file)
}

// batch returns the name that keeps this file's rows apart from equal rows of other files. Standard input has none.
func (c *sendCommand) batch() string {
	if c.Batch != "" || c.File == "-" {
		return c.Batch
	}
	return filepath.Base(c.File)
}

// isRegularFile reports whether standard input is redirected from a file, which can be checked whole.
func isRegularFile(in io.Reader) bool {
	file, ok := in.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

func (c *sendCommand) sendWhole(ctx context.Context, streams cli.Streams, file *itemfile.File, source send.Source, notes ...string) error {
	contents, err := send.Inspect(ctx, source)
	if err != nil {
		return err
	}
	summary.WriteNotes(streams.Err, file, notes...)
	if bad := contents.BadRows.Total; bad > 0 {
		noun := "row"
		if c.Orders.OrderColumn != "" {
			noun = "order"
		}
		cli.Printf(streams.Err, "%s cannot be read:\n", cli.Count(bad, noun))
		contents.BadRows.Write(streams.Err)
		if !c.SkipInvalid {
			return fmt.Errorf("nothing was sent: correct %s, or give --skip-invalid to send the other %ss", file.Name(), noun)
		}
	}
	records := contents.Items + contents.Orders + contents.Commands + int64(len(c.toFlush(contents)))
	return c.Connection.use(ctx, streams, records, func(s *session) (sent, error) {
		err := s.SendFile(ctx, source, c.toFlush(contents))
		if err == nil && s.Written() != records {
			err = fmt.Errorf("%s changed while it was sent", file.Name())
		}
		if err != nil {
			return sent{}, fmt.Errorf("%w\nKafka acknowledged %s of %s, and may have more. %s", err,
				cli.Number(s.Written()), cli.Count(records, "record"), c.sendingAgain(file, contents))
		}
		return c.describe(file, contents), nil
	})
}

func (c *sendCommand) sendStream(ctx context.Context, streams cli.Streams, file *itemfile.File) error {
	summary.WriteNotes(streams.Err, file)
	written := file.Notes()
	return c.Connection.use(ctx, streams, 0, func(s *session) (sent, error) {
		contents := new(send.Contents)
		err := s.SendStream(ctx, file, contents, func(row *itemfile.Record) error {
			if !c.SkipInvalid {
				return fmt.Errorf("line %d cannot be read: %s\nNothing from that line on was sent. Give --skip-invalid to pass over such rows", row.Line, row.Problem.Message)
			}
			cli.Printf(streams.Err, "Skipped line %d: %s\n", row.Line, cli.Printable(row.Problem.Message))
			return nil
		})
		for _, note := range file.Notes() {
			if !slices.Contains(written, note) {
				cli.Printf(streams.Err, "  %s\n", note)
			}
		}
		if err == nil {
			err = s.SendFlushes(ctx, c.toFlush(contents))
		}
		if err != nil {
			return sent{}, fmt.Errorf("%w\nKafka acknowledged %s. %s", err, cli.Count(s.Written(), "record"), c.sendingAgain(file, contents))
		}
		return c.describe(file, contents), nil
	})
}

func (c *sendCommand) toFlush(contents *send.Contents) []string {
	if !c.Flush {
		return nil
	}
	return contents.Tenants
}

func (c *sendCommand) describe(file *itemfile.File, contents *send.Contents) sent {
	goods := cli.Count(contents.Items, "item")
	switch {
	case contents.Orders == 0:
	case contents.Items == 0:
		goods = cli.Count(contents.Orders, "order")
	default:
		goods += " and " + cli.Count(contents.Orders, "order")
	}
	s := sent{what: goods + " of " + cli.Count(len(contents.Tenants), "tenant")}
	if commands := contents.Commands + int64(len(c.toFlush(contents))); commands > 0 {
		s.what += " and " + cli.Count(commands, "command")
	}
	if len(contents.Tenants) == 1 {
		s.tenant = contents.Tenants[0]
	}
	switch {
	case contents.Items == 0: // no flag changes an order's id, and the rejection gives the cure
	case file.HasIDs():
		s.cureForDuplicates = summary.CureForRepeatedIDs + " For a file that was sent before, that would place every row again."
	default:
		s.cureForDuplicates = "A row with no id is placed once for each file name. If these rows are new items, give --batch a new name."
	}
	if contents.Items+contents.Orders > usualDedupeWindow {
		s.warning = c.sendingAgain(file, contents)
	}
	return s
}

// sendingAgain says what a second run would do.
func (c *sendCommand) sendingAgain(file *itemfile.File, contents *send.Contents) string {
	switch {
	case contents.Items > 0 && c.batch() == "" && !file.HasIDs():
		return "These items have no ids, so sending them again would place them again."
	case contents.Items+contents.Orders > usualDedupeWindow:
		return "Sending this file again may place its items twice, unless the consumer's DEDUPE_WINDOW is above their number."
	case contents.Commands > 0:
		return "If you send the file again, what was placed comes back as a duplicate, but its commands run again."
	default:
		return "Send the file again: what was placed comes back as a duplicate."
	}
}

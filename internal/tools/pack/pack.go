// Package pack runs a file through the state machine, with no broker.
package pack

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack/summary"
	"github.com/stowage/stowage/state"
)

// Listener is given each event, with the record that caused it. Both are reused once
// it returns. An error ends the run.
type Listener func(*Source, event.Event) error

// Source is the record that is being answered.
type Source struct {
	itemfile.Record

	machine *state.State
}

// Settings returns those under which an item or an order is placed.
func (s *Source) Settings() event.Settings {
	settings, _ := s.machine.SettingsFor(&s.Record.Record) // an order whose own settings are wrong is not placed
	return settings
}

// Options say how a file is packed.
type Options struct {
	Defaults state.Defaults
	// ChooseAlgorithm says that the defaults have [AlgorithmForList], which no user named.
	ChooseAlgorithm bool
	// Progress is moved on by one for each record.
	Progress *cli.Progress
}

// Print is Run with the events written as JSON Lines.
func Print(ctx context.Context, file *itemfile.File, options Options, w io.Writer) (*summary.Summary, error) {
	lines := bufio.NewWriterSize(w, 64<<10)
	result, err := Run(ctx, file, options, func(_ *Source, e event.Event) error {
		_, err := lines.Write(append(e.AppendJSON(lines.AvailableBuffer()), '\n'))
		return err
	})
	// Flushing after a failed run leaves the last line whole. It also returns any earlier write's error.
	if err := lines.Flush(); err != nil {
		return nil, fmt.Errorf("cannot write the events: %w", err)
	}
	return result, err
}

// Run packs a file, and then flushes every tenant.
func Run(ctx context.Context, file *itemfile.File, options Options, listen Listener) (*summary.Summary, error) {
	machine, err := state.New(state.Config{Partitions: 1, Defaults: options.Defaults})
	if err != nil {
		return nil, err
	}
	out := &output{listen: listen, summary: summary.New()}
	if options.ChooseAlgorithm {
		out.chooser = &algorithmChooser{named: map[string]bool{}}
	}
	const progressStep = 4096
	read := 0
	for record, err := range file.Records(ctx) {
		// The reader does not look at ctx while it yields records that it has sorted.
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if err := out.answer(machine, record); err != nil {
			return nil, err
		}
		read++
		if read%progressStep == 0 {
			options.Progress.Add(progressStep)
		}
	}
	out.source = Source{itemfile.Record{Command: true}, machine}
	for tenant := range machine.Tenants(-1) {
		machine.ApplyRecord(&event.Record{Kind: event.KindFlush, Tenant: tenant.Name}, out)
	}
	if out.err != nil {
		return nil, out.err
	}
	return out.summary, nil
}

// output passes the state machine's events to the summary and the listener.
type output struct {
	listen  Listener
	err     error // the listener's first
	summary *summary.Summary
	source  Source

	chooser  *algorithmChooser // nil if the user has named the algorithm
	rejected bool              // set by each rejection
}

func (o *output) answer(machine *state.State, record itemfile.Record) error {
	o.source = Source{record, machine}
	var err error
	switch {
	case record.Problem != nil:
		o.Emit(Unreadable(&record))
	case record.Kind == event.KindConfigure && o.chooser != nil:
		err = o.chooser.apply(machine, record, o)
	default:
		err = record.Apply(machine, o)
	}
	if err != nil {
		return fmt.Errorf("line %d: %w", record.Line, err)
	}
	return o.err
}

// Unreadable returns the rejection of a record that has a Problem.
func Unreadable(record *itemfile.Record) *event.Rejected {
	return &event.Rejected{
		Tenant: record.Tenant, OrderID: record.OrderID(), ItemID: record.ItemID,
		Reason: record.Problem.Reason, Message: record.Problem.Message, Cause: record.Problem.Cause,
		Original: []byte(record.Raw[:min(len(record.Raw), event.MaxValueBytes)]),
	}
}

func (o *output) Emit(e event.Event) {
	if _, ok := e.(*event.Rejected); ok {
		o.rejected = true
	}
	o.summary.Add(e, o.source.Line, o.source.Command)
	if o.err == nil {
		o.err = o.listen(&o.source, e)
	}
}

// Forward is never called, since the one partition is every tenant's home.
func (*output) Forward(int32, *event.Message) {}

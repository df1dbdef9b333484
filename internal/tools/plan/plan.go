// Package plan plans a file's orders on all cores, with no broker. The state machine then
// records each plan in the file's order, so the events are the service's whatever the number of cores.
package plan

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/planning"
	"github.com/stowage/stowage/internal/tools/orderfile"
	"github.com/stowage/stowage/internal/tools/pack"
	"github.com/stowage/stowage/state"
)

// Options say how a file is planned.
type Options struct {
	Defaults state.Defaults
	Effort   int
	// TableBinUnits is the most units in a bin of a table, unless a configure record changes max_items. 0 is no limit.
	TableBinUnits int
	// Progress is moved on by one for each unit.
	Progress *cli.Progress
}

// Job is an entry of the file, and what planning made of it.
type Job struct {
	*orderfile.Entry

	Settings event.Settings // that the order was planned with
	Plan     *planning.Plan // nil unless the entry is an order that has one

	binUnits int            // the most in a bin, if the order is a table's; 0 is no limit
	refusal  *event.Problem // of the order's settings, or by the planner
	done     chan struct{}  // nil unless the job goes to a planner
}

// Listener is given each event, with the job that caused it. The event is reused once it returns. An error ends the run.
type Listener func(*Job, event.Event) error

// Print is Run with the events written as JSON Lines.
func Print(ctx context.Context, orders *orderfile.Orders, options Options, w io.Writer) (*Summary, error) {
	lines := bufio.NewWriterSize(w, 64<<10)
	result, err := Run(ctx, orders, options, func(_ *Job, e event.Event) error {
		_, err := lines.Write(append(e.AppendJSON(lines.AvailableBuffer()), '\n'))
		return err
	})
	// Flushing after a failed run leaves the last line whole. It also returns any earlier write's error.
	if err := lines.Flush(); err != nil {
		return nil, fmt.Errorf("cannot write the events: %w", err)
	}
	return result, err
}

// Run carries out a file's entries. If ctx ends, it returns at once, and the orders in hand are planned to their end in the background.
func Run(ctx context.Context, orders *orderfile.Orders, options Options, listen Listener) (*Summary, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	machine, err := state.New(state.Config{Partitions: 1, Defaults: options.Defaults})
	if err != nil {
		return nil, err
	}
	jobs, err := planAhead(ctx, orders.Entries, options)
	if err != nil {
		return nil, err
	}
	out := &output{listen: listen, summary: newSummary(orders.Named)}
	for job := range jobs {
		if err := job.await(ctx); err != nil {
			return nil, err
		}
		if err := out.answer(machine, job); err != nil {
			return nil, err
		}
	}
	return out.summary, ctx.Err()
}

// output passes the state machine's events to the summary and the listener.
type output struct {
	listen  Listener
	err     error // the listener's first
	summary *Summary
	job     *Job // the one being answered
}

func (o *output) answer(machine *state.State, job *Job) error {
	o.job = job
	switch {
	case job.Problem != nil:
		o.Emit(pack.Unreadable(&job.Record))
	case job.Kind == event.KindOrder:
		machine.ApplyPlanned(&job.Record.Record, job.Plan, job.refusal, o)
	default:
		if err := job.Apply(machine, o); err != nil {
			return fmt.Errorf("line %d: %w", job.Line, err)
		}
	}
	return o.err
}

func (o *output) Emit(e event.Event) {
	if rejected, ok := e.(*event.Rejected); ok && o.job.Kind == event.KindOrder {
		asSent, value := *rejected, o.job.Value()
		asSent.Original = value[:min(len(value), event.MaxValueBytes)]
		e = &asSent
	}
	o.summary.add(o.job, e)
	if o.err == nil {
		o.err = o.listen(o.job, e)
	}
}

// Forward is never called, since the one partition is every tenant's home.
func (*output) Forward(int32, *event.Message) {}

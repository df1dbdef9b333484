package compare

import (
	"context"
	"fmt"
	"strconv"
	"sync"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

// A stream is items that may share bins, and the cancels among them, in the order in which they arrive.
type stream struct {
	container event.Container
	entries   []entry
	cancels   int
}

// An entry is an item, or the cancel of one. It is an [event.Record] in a fraction of the memory.
type entry struct {
	size, volume event.Quantity
	box          *event.Box // in a comparison of 3d
	id           int32      // two items share one only if the earlier has been cancelled
	cancel       bool
}

// An outcome is what one algorithm made of a stream, or of several.
type outcome struct {
	bins, lowerBound int     // without the bins that cancels emptied, and the items that they took out
	filled           float64 // how many bins the items that stayed would fill
	mostOpen         int     // at once, within one stream
	mostItems        int     // in one bin
	refusedCancels   int
	cost             event.Quantity
	binsByType       []state.BinTypeCount // a type may be listed several times
}

func (o *outcome) add(other *outcome) {
	o.bins += other.bins
	o.lowerBound += other.lowerBound
	o.filled += other.filled
	o.mostOpen = max(o.mostOpen, other.mostOpen)
	o.mostItems = max(o.mostItems, other.mostItems)
	o.refusedCancels += other.refusedCancels
	o.cost = min(o.cost+other.cost, event.MaxQuantity)
	o.binsByType = append(o.binsByType, other.binsByType...)
}

// machines has state machines to use again. Making one takes longer than packing a short stream.
var machines = sync.Pool{New: func() any { return new(state.State) }}

// pack gives the stream to an empty state machine, as one tenant's, and then flushes the tenant.
// The configuration must have the stream's limits.
func (s *stream) pack(ctx context.Context, config state.Config) (outcome, error) {
	if s.cancels > 0 { // a cancel finds its item through the window, and nothing else needs the ids
		config.Defaults.DedupeWindow = state.MaxDedupeWindow
	}
	machine := machines.Get().(*state.State)
	defer machines.Put(machine)
	if err := machine.StartOver(config); err != nil {
		return outcome{}, err
	}
	var counts tally
	record := event.Record{Tenant: "stream", ItemID: "item", HasVolume: true}
	for i, next := range s.entries {
		if i%256 == 0 && ctx.Err() != nil {
			return outcome{}, ctx.Err()
		}
		record.Kind, record.Size, record.Volume = event.KindItem, next.size, next.volume
		if next.cancel {
			record.Kind = event.KindCancel
		}
		if next.box != nil {
			record.Box = *next.box
		}
		if s.cancels > 0 {
			record.ItemID = strconv.Itoa(int(next.id))
		}
		machine.ApplyRecord(&record, &counts)
	}
	machine.ApplyRecord(&event.Record{Kind: event.KindFlush, Tenant: record.Tenant}, &counts)

	result := counts.outcome
	for tenant := range machine.Tenants(-1) {
		result.bins, result.lowerBound = int(tenant.BinsClosed), int(tenant.LowerBound)
		result.cost, result.binsByType = tenant.Cost, tenant.BinsByType
	}
	result.filled = counts.shares[counts.shares.Fuller()]
	if s.container.Sides != nil {
		result.filled = counts.shares[event.ByVolume]
	}
	return result, counts.err
}

// A tally takes from one stream's events the figures that the state machine does not keep.
type tally struct {
	outcome

	open   int
	shares event.Shares // summed over the closed bins
	err    error
}

func (t *tally) Emit(e event.Event) {
	switch e := e.(type) {
	case *event.Placement:
		if e.NewBin {
			t.open++
			t.mostOpen = max(t.mostOpen, t.open)
		}
	case *event.BinClosed:
		t.open--
		t.mostItems = max(t.mostItems, len(e.Items))
		t.shares = t.shares.Plus(e.Shares())
	case *event.Rejected:
		// A duplicate was sent again after a cancel that this algorithm refused.
		if e.Reason == event.TooLate || e.Reason == event.Blocked {
			t.refusedCancels++
		} else if e.Reason != event.Duplicate {
			t.err = fmt.Errorf("a record that was read without fault is rejected: %s", e.Message)
		}
	case *event.Cancelled, *event.Acknowledged, *event.OrderPacked:
	}
}

// Forward is never called, since the state machine has one partition.
func (*tally) Forward(int32, *event.Message) {}

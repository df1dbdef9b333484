package orderfile

import (
	"context"
	"fmt"
	"iter"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

// Records yields each entry as a record for the items topic. An order of rows that is past the service's limits has a Problem.
func (o *Orders) Records(context.Context) iter.Seq2[itemfile.Record, error] {
	return func(yield func(itemfile.Record, error) bool) {
		for _, entry := range o.Entries {
			if !yield(entry.toSend(), nil) {
				return
			}
		}
	}
}

func (e *Entry) toSend() itemfile.Record {
	record := e.Record
	if e.Rows == nil {
		return record
	}
	if record.Problem == nil {
		record.Raw = string(record.Value())
		if e.Units() > event.MaxOrderUnits || len(record.Raw) > event.MaxOrderBytes {
			record.Problem = event.NewProblem(event.Limit, "it is over the limit of %d units and %d KiB: split it, or use stowage plan", event.MaxOrderUnits, event.MaxOrderBytes>>10)
		}
	}
	if record.Problem != nil {
		named := *record.Problem
		record.Line, named.Message = e.Blame(named.Message)
		named.Message = fmt.Sprintf("order %s: %s", e.OrderID(), named.Message)
		record.Problem = &named
	}
	return record
}

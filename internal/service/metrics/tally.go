package metrics

import (
	"slices"

	"github.com/stowage/stowage/event"
)

var (
	closingReasons = [...]event.Reason{
		event.Full, event.OpenLimit, event.MaxItems, event.MaxAge, event.Flush, event.Manual, event.Reconfigured, event.Reset, event.Emptied,
		event.Planned,
	}
	rejectionReasons = [...]event.Reason{
		event.Malformed, event.Invalid, event.TooLarge, event.Duplicate, event.UnknownBin, event.Limit,
		event.TooLate, event.UnknownItem, event.Blocked, event.Interrupted, event.UnknownTenant,
	}
	// fillBounds are closer together near 1, where most bins of a good packing are.
	fillBounds = [...]float64{0.1, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1}
)

// Tally counts one partition's events until they are published, so that counting
// needs no lock and a replay counts nothing twice. The zero value is empty.
type Tally struct {
	placed, cancelled, opened uint64
	orders, leftBehind        uint64
	closed                    [len(closingReasons)]uint64
	rejected                  [len(rejectionReasons)]uint64
	fills                     [len(fillBounds)]uint64 // closed bins, by the first bound that their fill is within
	fillSum                   float64
}

// Count adds an event.
func (t *Tally) Count(e event.Event) {
	switch e := e.(type) {
	case *event.Placement:
		t.placed++
		if e.NewBin {
			t.opened++
		}
	case *event.Cancelled:
		t.cancelled++
	case *event.OrderPacked:
		t.orders++
		for _, left := range e.LeftBehind {
			t.leftBehind += uint64(left.Quantity)
		}
	case *event.Acknowledged:
	case *event.BinClosed:
		countReason(t.closed[:], closingReasons[:], e.Reason)
		if e.Reason != event.Emptied {
			t.countFill(e.Fill())
		}
	case *event.Rejected:
		countReason(t.rejected[:], rejectionReasons[:], e.Reason)
	}
}

func (t *Tally) countFill(fill float64) {
	bucket := len(fillBounds) - 1
	for bucket > 0 && fill <= fillBounds[bucket-1] {
		bucket--
	}
	t.fills[bucket]++
	t.fillSum += fill
}

func countReason(counts []uint64, reasons []event.Reason, reason event.Reason) {
	if i := slices.Index(reasons, reason); i >= 0 {
		counts[i]++
	}
}

// Add adds the events of another tally.
func (t *Tally) Add(other *Tally) {
	t.placed += other.placed
	t.cancelled += other.cancelled
	t.opened += other.opened
	t.orders += other.orders
	t.leftBehind += other.leftBehind
	t.fillSum += other.fillSum
	addEach(t.closed[:], other.closed[:])
	addEach(t.rejected[:], other.rejected[:])
	addEach(t.fills[:], other.fills[:])
}

func addEach(sums, counts []uint64) {
	for i, count := range counts {
		sums[i] += count
	}
}

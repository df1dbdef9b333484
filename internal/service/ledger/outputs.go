package ledger

import (
	"math"

	"github.com/stowage/stowage/event"
)

// The outputs, in the order of config.Topics.Outputs.
const (
	placements = iota
	closings
	Rejections
	OutputCount
)

// AppliedHeader has the offset, in the partition's own input, of the record that was being applied when a placement or a closing
// was emitted. From level 3 each event on those two topics has it, unless its source is in that partition and so tells as much.
const AppliedHeader = "stowage-applied"

// OutputOf returns an event's output, and the traceparent that goes with it.
func OutputOf(e event.Event) (output int, traceparent string) {
	switch e := e.(type) {
	case *event.Placement:
		return placements, e.Traceparent
	case *event.Cancelled:
		return placements, e.Traceparent
	case *event.Acknowledged:
		return placements, e.Traceparent
	case *event.OrderPacked:
		return placements, e.Traceparent
	case *event.Rejected:
		return Rejections, e.Traceparent
	case *event.BinClosed:
	}
	return closings, ""
}

// SequenceAfter wraps as Kafka does, from 2³¹ − 1 to 0.
func SequenceAfter(sequence int32, n int) int32 { return (sequence + int32(n)) & math.MaxInt32 }

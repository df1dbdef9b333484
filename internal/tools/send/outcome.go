package send

import (
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

// Outcome is what a pipeline made of a sender's records.
type Outcome struct {
	answers int64 // of every type

	placed, cancelled  int64
	orders, leftBehind int64 // packed, and the units for which they had no bin
	lastCancellation   *event.Cancelled
	bins               map[binKey]bool // that took an item, and that no cancel emptied

	rejected       int64
	causes         summary.Causes  // of the rejections that have a line
	lineless       []event.Problem // the other rejections
	tooLargeTenant string          // the first one with an item that was too large
	hasDuplicates  bool

	configured  int64 // configure records that were carried out
	flushed     bool  // a flush that is on no line of a file was carried out
	idleFlushes []int // the lines of the other flushes that closed no bin

	closings      []closing // of the records' tenants; once concluded, those to report
	closingsDue   int64     // how many the acknowledgements and the orders' answers have announced, less those that were read
	closerUnknown bool      // another sender's command may have caused one of the closings

	concluded  bool
	unanswered int64
}

type binKey struct {
	tenant string
	id     int64
}

// closing is a bin_closed event without its manifest.
type closing struct {
	binKey

	group, binType       string
	reason               event.Reason
	cost                 event.Quantity
	hasSource, commanded bool
}

// add counts an event, unless it answers another sender's record.
func (o *Outcome) add(e event.Event, sent *SentRecords) {
	if c, ok := e.(*event.BinClosed); ok {
		o.addClosing(c, sent.at(c.Source))
		return
	}
	record := sent.at(event.SourceOf(e))
	if record == nil || record.answered {
		return
	}
	record.answered = true
	o.answers++
	if o.bins == nil {
		o.bins = map[binKey]bool{}
	}
	switch e := e.(type) {
	case *event.Placement:
		o.placed++
		o.bins[binKey{e.Tenant, e.BinID}] = true
	case *event.Cancelled:
		o.cancelled++
		o.lastCancellation = e
		if e.Load == 0 {
			delete(o.bins, binKey{e.Tenant, e.BinID})
		}
	case *event.Acknowledged:
		o.closingsDue += e.BinsClosed
		o.addCommand(*record, e.BinsClosed > 0)
	case *event.Rejected:
		o.addRejection(int(record.line), e)
	case *event.OrderPacked:
		o.orders++
		o.closingsDue += int64(len(e.BinIDs))
		for _, left := range e.LeftBehind {
			o.leftBehind += int64(left.Quantity)
		}
	case *event.BinClosed: // it answers no record
	}
}

// addClosing notes a closing. The cause is nil unless it is one of the sender's records.
func (o *Outcome) addClosing(c *event.BinClosed, cause *sentRecord) {
	commanded := cause != nil && (cause.kind.IsCommand() || cause.kind == event.KindOrder)
	if commanded {
		o.closingsDue--
	}
	o.closings = append(o.closings, closing{binKey{c.Tenant, c.BinID}, c.Group, c.BinType, c.Reason, c.Cost, c.Source != nil, commanded})
}

// addCommand counts a command that was carried out.
func (o *Outcome) addCommand(command sentRecord, closedAny bool) {
	switch {
	case command.kind == event.KindConfigure:
		o.configured++
	case command.kind == event.KindFlush && command.line == 0:
		o.flushed = true
	case command.kind == event.KindFlush && !closedAny:
		o.idleFlushes = append(o.idleFlushes, int(command.line))
	}
}

func (o *Outcome) addRejection(line int, r *event.Rejected) {
	o.rejected++
	problem := event.Problem{Reason: r.Reason, Message: r.Message, Cause: CauseOf(r)}
	if r.OrderID != "" && r.Reason != event.Duplicate { // whose message names the order already
		problem.Message = "order " + r.OrderID + ": " + r.Message
	}
	if line == 0 {
		o.lineless = append(o.lineless, problem)
	} else {
		o.causes.Add(line, problem)
	}
	if r.OrderID != "" {
		return // the cures below are for items
	}
	if r.Reason == event.TooLarge && o.tooLargeTenant == "" {
		o.tooLargeTenant = r.Tenant
	}
	o.hasDuplicates = o.hasDuplicates || r.Reason == event.Duplicate
}

// CauseOf returns the cause of a rejection that was read from its topic, where causes are not published. It decodes
// the record again, so it returns "" if the fault lay in the tenant's settings or bins, and not in the record alone.
func CauseOf(r *event.Rejected) string {
	_, problem := event.DecodeWith(&event.Message{Key: r.Tenant, Value: string(r.Original)}, level.Newest, event.ValueWrappings)
	if problem == nil || r.OrderID != "" && len(r.Original) == event.MaxValueBytes { // a long order is cut
		return ""
	}
	return problem.Cause
}

// isWhole reports whether the events show by themselves that none is missing from the report. With commands
// among items they cannot: the report then has the bins that the items filled, which no answer announces.
func (o *Outcome) isWhole(sent *SentRecords) bool {
	return o.answers == sent.records && o.closingsDue == 0 && !sent.isMixed()
}

// conclude is called once all the events are in, with the level at which the pipeline began.
func (o *Outcome) conclude(sent *SentRecords, firstLevel int) {
	if firstLevel < level.Acknowledgements {
		o.addUnacknowledged(sent)
	}
	o.concluded = true
	o.unanswered = sent.records - o.answers
	slices.Sort(o.idleFlushes)
	o.closings = slices.DeleteFunc(o.closings, func(c closing) bool {
		reported := c.commanded || sent.commands > 0 && o.bins[c.binKey]
		return !reported
	})
}

// Failed reports whether a record was rejected or lost, a unit was left behind, or a flush did nothing. A flush that only
// follows a file's items does not count, since those may have filled their bins.
func (o *Outcome) Failed() bool {
	return o.rejected > 0 || o.unanswered > 0 || o.leftBehind > 0 || len(o.idleFlushes) > 0 || o.flushedNothing()
}

func (o *Outcome) flushedNothing() bool {
	return o.concluded && o.flushed && o.placed+o.orders+o.cancelled+o.rejected == 0 && len(o.closings) == 0
}

package send

import (
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

// Outcome is what a pipeline made of a sender's records.
type Outcome struct {
	placed, cancelled int64
	lastCancellation  *event.Cancelled
	bins              map[binKey]bool // that took an item, and that no cancel emptied

	rejected       int64
	causes         summary.Causes    // of the rejections that have a line
	lineless       []*event.Rejected // the other rejections
	tooLargeTenant string            // the first one whose capacity of 1 was too small
	hasDuplicates  bool

	closings []closing // of the records' tenants; once concluded, those of the bins used or closed by a command

	// Set by conclude.
	hasCommands bool  // if so, no closing can be missing
	configured  int64 // configure records that were carried out
	flushed     bool  // a flush was sent
	idleFlushes []int // the lines of those that closed no bin
	unanswered  int64
}

type binKey struct {
	tenant string
	id     int64
}

// closing is a bin_closed event without its manifest.
type closing struct {
	binKey

	group, binType string
	reason         event.Reason
	cost           event.Quantity
	time           event.Time
}

func (o *Outcome) answers() int64 { return o.placed + o.cancelled + o.rejected }

// add counts an event, unless it answers another sender's record.
func (o *Outcome) add(e event.Event, sent *SentRecords) {
	if c, ok := e.(*event.BinClosed); ok {
		o.closings = append(o.closings, closing{binKey{c.Tenant, c.BinID}, c.Group, c.BinType, c.Reason, c.Cost, c.ClosedAt})
		return
	}
	record := sent.at(event.SourceOf(e))
	if record == nil || record.answered {
		return
	}
	record.answered = true
	if o.bins == nil {
		o.bins = map[binKey]bool{}
	}
	switch e := e.(type) {
	case *event.Placement:
		o.placed++
		o.bins[binKey{e.Tenant, e.BinID}] = true
	case *event.Cancelled:
		if o.cancelled, o.lastCancellation = o.cancelled+1, e; e.Load == 0 {
			delete(o.bins, binKey{e.Tenant, e.BinID})
		}
	case *event.Rejected:
		o.addRejection(int(record.line), e)
	case *event.BinClosed: // it answers no record
	}
}

func (o *Outcome) addRejection(line int, r *event.Rejected) {
	if o.rejected++; line == 0 {
		o.lineless = append(o.lineless, r)
	} else {
		o.causes.Add(line, event.Problem{Reason: r.Reason, Message: r.Message})
	}
	if r.Reason == event.TooLarge && strings.HasSuffix(r.Message, "capacity, 1") && o.tooLargeTenant == "" {
		o.tooLargeTenant = r.Tenant
	}
	o.hasDuplicates = o.hasDuplicates || r.Reason == event.Duplicate
}

// conclude is called once all the events are in. It works out what the commands did.
func (o *Outcome) conclude(sent *SentRecords) {
	type moment struct {
		tenant string
		time   event.Time
	}
	closedAt := map[moment][]*closing{}
	for i, c := range o.closings {
		closedAt[moment{c.tenant, c.time}] = append(closedAt[moment{c.tenant, c.time}], &o.closings[i])
	}
	commanded := map[binKey]bool{}
	for _, p := range sent.partitions {
		for _, record := range p.records {
			if !record.answered && !record.kind.IsCommand() {
				o.unanswered++
			}
		}
		for _, command := range p.commands {
			o.hasCommands = true
			if record := p.records[command.index]; !record.answered {
				o.addCommand(&command.Record, int(record.line), closedAt[moment{command.Tenant, command.time}], commanded)
			}
		}
	}
	slices.Sort(o.idleFlushes)
	o.closings = slices.DeleteFunc(o.closings, func(c closing) bool { return !commanded[c.binKey] && !o.bins[c.binKey] })
}

// addCommand counts a command that was carried out, and notes in commanded which of its tenant's closings at its time it caused.
func (o *Outcome) addCommand(command *event.Record, line int, closings []*closing, commanded map[binKey]bool) {
	closedAny := false
	for _, c := range closings {
		if c.mayComeOf(command) {
			commanded[c.binKey], closedAny = true, true
		}
	}
	switch kind := command.Kind; {
	case kind == event.KindConfigure:
		o.configured++
	case kind == event.KindFlush && line == 0:
		o.flushed = true
	case kind == event.KindFlush && !closedAny:
		o.idleFlushes = append(o.idleFlushes, line)
	}
}

func (c *closing) mayComeOf(command *event.Record) bool {
	kind := command.Kind
	if c.reason == event.Flush {
		return kind == event.KindFlush && (command.Group == "" || command.Group == c.group)
	}
	if c.reason == event.Manual {
		return kind == event.KindClose && command.BinID == c.id
	}
	return kind == event.KindConfigure && slices.Contains([]event.Reason{event.Reconfigured, event.Full, event.MaxItems, event.OpenLimit}, c.reason)
}

// Failed reports whether a record was rejected or lost, or a flush did nothing. A flush that only
// follows a file's items does not count, since those may have filled their bins.
func (o *Outcome) Failed() bool {
	return o.rejected > 0 || o.unanswered > 0 || len(o.idleFlushes) > 0 || o.flushedNothing()
}

func (o *Outcome) flushedNothing() bool { return o.flushed && o.answers() == 0 && len(o.closings) == 0 }

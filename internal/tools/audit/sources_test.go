package audit_test

import (
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/audit"
)

const flush = `{"type":"flush"}`

// ask sends a command that asks to be acknowledged.
func (p *pipeline) ask(to kafka.Partition, command string) {
	p.apply(to, event.Message{Key: "acme", Value: command, Headers: []event.Header{{Key: event.AcknowledgeHeader, Value: "1"}}})
}

func acknowledgement(offset int, change func(*event.Acknowledged)) func(*pipeline) {
	return func(p *pipeline) { edit(p, placements, offset, change) }
}

// newAskingPipeline has these records, each with its answer at the same offset of the placements topic:
//
//	offset   0  1  2  3      4      5  6          7
//	record   a  b  c  close  flush  d  configure  flush
//	closes   1        2      3         4
//
// The first flush is forwarded. Then come a close that is rejected, and a flush that does not ask.
func newAskingPipeline(t *testing.T) *pipeline {
	p := newEmptyPipeline(t, level.Newest)
	p.send(items, item("a", 10), item("b", 6), item("c", 6))
	p.ask(items, `{"type":"close","bin_id":2}`)
	p.ask(itemsAway, flush)
	p.send(items, item("d", 1))
	p.ask(items, `{"type":"configure","settings":{"capacity":20}}`)
	p.ask(items, flush)
	p.ask(items, `{"type":"close","bin_id":2}`)
	p.send(items, flush)
	return p
}

func TestCatchesEachBreachOfAnAcknowledgementOrASource(t *testing.T) {
	names := func(closingOffset int, sourceOffset int64) func(*pipeline) {
		return closing(closingOffset, func(e *event.BinClosed) { e.Source = &event.Source{Partition: home, Offset: sourceOffset} })
	}
	for _, test := range []struct {
		name   string
		want   audit.Kind
		tamper func(*pipeline)
	}{
		{"an acknowledgement is lost", audit.Unanswered, func(p *pipeline) { p.remove(placements, 3) }},
		{"a forwarded command's is lost", audit.Unanswered, func(p *pipeline) { p.remove(placements, 4) }},
		{"the forward is lost", audit.Unanswered, func(p *pipeline) { p.remove(placements, 4); p.remove(items, 4) }},
		{"the forward drops the request", audit.Unanswered, func(p *pipeline) {
			p.remove(placements, 4)
			p.records[items][4].Headers = p.records[items][4].Headers[:1]
		}},
		{"a command's rejection is lost", audit.Unanswered, func(p *pipeline) { p.remove(rejections, 0) }},
		{"an acknowledgement is repeated", audit.AnsweredTwice, func(p *pipeline) { p.repeat(placements, 7) }},
		{"a rejected command is acknowledged", audit.AnsweredTwice, acknowledgement(7, func(e *event.Acknowledged) { e.Source.Offset = 8 })},
		{"the command did not ask", audit.WrongAnswer, acknowledgement(7, func(e *event.Acknowledged) { e.Source.Offset = 9 })},
		{"the pipeline is at level 2", audit.WrongAnswer, func(p *pipeline) { p.genesis.Version = 2 }},
		{"other commands are named", audit.WrongAnswer, func(p *pipeline) { // two, since fingerprints may collide
			acknowledgement(3, func(e *event.Acknowledged) { e.Command = "flush" })(p)
			acknowledgement(7, func(e *event.Acknowledged) { e.Command = "configure" })(p)
		}},
		{"bins_closed is too high", audit.WrongAnswer, acknowledgement(7, func(e *event.Acknowledged) { e.BinsClosed++ })},
		{"bins_closed is too low", audit.WrongAnswer, acknowledgement(4, func(e *event.Acknowledged) { e.BinsClosed-- })},
		{"a closing names another flush", audit.WrongAnswer, names(2, 9)},
		{"a full bin names another item", audit.WrongSource, names(0, 2)},
		{"a flushed bin names the item before", audit.WrongSource, names(2, 2)},
		{"a closing names a rejected close", audit.WrongSource, names(1, 8)},
		{"a reconfigured bin names a flush", audit.WrongSource, names(3, 9)},
		{"a closing names no record", audit.WrongSource, names(0, 99)},
		{"a flushed bin has no source", audit.WrongSource, closing(2, func(e *event.BinClosed) { e.Source = nil })},
		{"an aged bin has a source", audit.WrongSource, closing(0, func(e *event.BinClosed) { e.Reason = event.MaxAge })},
	} {
		t.Run(test.name, func(t *testing.T) {
			p := newAskingPipeline(t)
			test.tamper(p)
			p.mustFind(test.want, "")
		})
	}
}

func TestAcknowledgementsRaiseNoFalseAlarm(t *testing.T) {
	p := newAskingPipeline(t)
	if got := p.audit(); got.Items != 4 || got.Acknowledgements != 4 || got.BinsClosed != 4 {
		t.Errorf("got %+v", got)
	}
	p.mustPassEveryCut()

	p = newAskingPipeline(t)
	p.commits[home] = kafka.Commit{Offset: 3}
	p.remove(closings, 1, 2, 3)
	p.remove(placements, 7)
	p.mustReport(audit.Report{Waiting: 1})
}

func TestACommandMustBeAcknowledgedOnlyOnceItsHomeHasRisen(t *testing.T) {
	p := newEmptyPipeline(t, 2)
	p.send(items, item("a", 1))
	p.ask(items, flush)
	p.upgrade(itemsAway)
	p.ask(itemsAway, flush)
	p.upgrade(items)
	p.ask(itemsAway, flush)
	p.mustReport(audit.Report{})
	p.remove(placements, 1)
	p.mustFind(audit.Unanswered, "")
}

package audit_test

import (
	"fmt"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/audit"
)

var rejectionsAway = kafka.Partition{Topic: topics.Rejected, Index: away}

func cancel(id string) string { return fmt.Sprintf(`{"type":"cancel","item_id":%q}`, id) }

func cancellationOfA(change func(*event.Cancelled)) func(*pipeline) {
	return func(p *pipeline) { edit(p, placements, 2, change) }
}

// newCancellingPipeline has these events on the placements topic, and then rejects a cancel that comes too late:
//
//	offset   0  1  2   3  4  5           6
//	item     a  b  -a  a  c  -c          d
//	in bin   1  1  1   1  2  2, emptied  1, full
//
// The cancel of c is forwarded.
func newCancellingPipeline(t *testing.T) *pipeline {
	p := newEmptyPipeline(t, level.Newest)
	p.send(items, item("a", 4), item("b", 4), cancel("a"), item("a", 5), item("c", 7))
	p.send(itemsAway, cancel("c"))
	p.send(items, item("d", 1), cancel("b"))
	return p
}

func TestCatchesEachBreachOfACancel(t *testing.T) {
	for _, test := range []struct {
		name   string
		want   audit.Kind
		tamper func(*pipeline)
	}{
		{"a cancellation is lost", audit.Unanswered, func(p *pipeline) { p.remove(placements, 2) }},
		{"a cancellation's seq is missing", audit.SeqGap, func(p *pipeline) { p.remove(placements, 2) }},
		{"a cancel's forward is lost", audit.Unanswered, func(p *pipeline) { p.remove(placements, 5); p.remove(items, 5) }},
		{"a cancel's rejection is lost", audit.Unanswered, func(p *pipeline) { p.remove(rejections, 0) }},
		{"a cancellation is repeated", audit.AnsweredTwice, func(p *pipeline) { p.repeat(placements, 2) }},
		{"other items were to be cancelled", audit.WrongAnswer, func(p *pipeline) { // two, since fingerprints may collide
			p.records[items][2].Value, p.records[itemsAway][0].Value = cancel("b"), cancel("b")
		}},
		{"the pipeline is at level 1", audit.WrongAnswer, func(p *pipeline) { p.genesis.Version = level.First }},
		{"the item is not in the bin", audit.WrongCancel, cancellationOfA(func(e *event.Cancelled) { e.ItemID = "z" })},
		{"the item had another size", audit.WrongCancel, cancellationOfA(func(e *event.Cancelled) { e.Size-- })},
		{"the load keeps the item", audit.WrongLoad, cancellationOfA(func(e *event.Cancelled) { e.Load += e.Size })},
		{"the group is another", audit.MixedGroups, cancellationOfA(func(e *event.Cancelled) { e.Group = "paris" })},
		{"the bin never opened", audit.WrongBin, cancellationOfA(func(e *event.Cancelled) { e.BinID = 9 })},
		{"the bin has closed", audit.UsedAfterClose, closing(0, func(e *event.BinClosed) { e.BinID, e.Seq = 1, 2 })},
		{"the manifest keeps the item", audit.WrongManifest, closing(1, func(e *event.BinClosed) { e.Items[0].ItemID, e.Items[1].ItemID = "a", "b" })},
		{"an emptied bin closes for another reason", audit.WrongManifest, closing(0, func(e *event.BinClosed) { e.Reason = event.Flush })},
		{"a bin with items closes as emptied", audit.WrongManifest, closing(1, func(e *event.BinClosed) { e.Reason = event.Emptied })},
		{"an emptied bin stays open", audit.UsedAfterClose, func(p *pipeline) {
			p.remove(closings, 0)
			edit(p, placements, 6, func(e *event.Placement) { e.BinID = 2 })
		}},
	} {
		t.Run(test.name, func(t *testing.T) {
			p := newCancellingPipeline(t)
			test.tamper(p)
			p.mustFind(test.want, "")
		})
	}
}

func TestCancelsRaiseNoFalseAlarmWhereverRetentionCuts(t *testing.T) {
	p := newCancellingPipeline(t)
	if got := p.audit(); got.Items != 8 || got.Placements != 5 || got.Cancellations != 2 || got.Rejections != 1 {
		t.Errorf("got %+v", got)
	}
	p.mustPassEveryCut()
}

// mustPassEveryCut audits the pipeline with each combination of beginnings deleted.
func (p *pipeline) mustPassEveryCut() {
	p.t.Helper()
	for p.starts[items] = range p.end(items) + 1 {
		for p.starts[placements] = range p.end(placements) + 1 {
			for p.starts[closings] = range p.end(closings) + 1 {
				for p.starts[rejections] = range p.end(rejections) + 1 {
					if report := p.audit(); report.BreachCount > 0 {
						p.t.Fatalf("with the starts %v:\n%s", p.starts, report)
					}
				}
			}
		}
	}
}

func TestACancelAtLevel1IsAnsweredWhereItLies(t *testing.T) {
	for _, test := range []struct {
		name   string
		want   audit.Report
		change func(*pipeline)
	}{
		{"it is rejected", audit.Report{}, func(*pipeline) {}},
		{"its rejection lags behind the home's answers", audit.Report{Waiting: 1}, func(p *pipeline) {
			p.remove(rejectionsAway, 0)
			p.commits[away] = kafka.Commit{Offset: 1}
		}},
		{"retention took its rejection", audit.Report{Expired: 1}, func(p *pipeline) { p.starts[rejectionsAway] = 1 }},
		{"the sender's partition is upgraded first", audit.Report{}, func(p *pipeline) {
			p.upgrade(itemsAway)
			p.send(itemsAway, cancel("h"))
			p.upgrade(items)
			p.send(itemsAway, cancel("h"))
			if got := p.audit(); got.Cancellations != 1 {
				p.t.Errorf("got %+v", got)
			}
		}},
	} {
		t.Run(test.name, func(t *testing.T) {
			p := newPipeline(t)
			p.send(itemsAway, cancel("g"), item("h", 1), item("z", 11))
			test.change(p)
			p.mustReport(test.want)
		})
	}
	p := newPipeline(t)
	p.send(itemsAway, cancel("g"))
	p.remove(rejectionsAway, 0)
	p.mustFind(audit.Unanswered, "")
}

func (p *pipeline) upgrade(of kafka.Partition) {
	p.apply(of, event.Message{Value: string(p.states[of.Index].UpgradeRecord())})
}

func TestAnUpgradeRecordHasNoAnswer(t *testing.T) {
	p := newPipeline(t)
	p.upgrade(items)
	p.mustReport(audit.Report{})
	edit(p, rejections, 1, func(r *event.Rejected) { r.Source.Offset = p.end(items) - 1 })
	p.mustFind(audit.WrongAnswer, "upgrade record")
}

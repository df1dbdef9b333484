package audit_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/audit"
)

const anOrder = `{"type":"order","order_id":"A","settings":{"padding":1,"bin_types":[{"name":"box","cost":2,"count":2,"length":3,"width":3,"height":4}]},` +
	`"items":[{"item_id":"a","quantity":5,"size":1,"length":1,"width":1,"height":1}]}`

// newOrdersPipeline packs an order into two bins of two units, and leaves one behind. An item, a duplicate
// and a forwarded order with no weights follow.
func newOrdersPipeline(t *testing.T) *pipeline {
	p := newEmptyPipeline(t, level.Newest)
	p.send(items, anOrder, item("a", 1), anOrder)
	p.send(itemsAway, strings.NewReplacer(`"A"`, `"B"`, `"size":1,`, "").Replace(anOrder))
	return p
}

func TestCatchesEachBreachOfAnOrder(t *testing.T) {
	answer := func(change func(*event.OrderPacked)) func(*pipeline) {
		return func(p *pipeline) { edit(p, placements, 4, change) }
	}
	sent := func(old, changed string) func(*pipeline) {
		return func(p *pipeline) { p.records[items][0].Value = strings.Replace(anOrder, old, changed, 1) }
	}
	for _, test := range []struct {
		name   string
		want   audit.Kind
		tamper func(*pipeline)
	}{
		{"the answer is lost", audit.Unanswered, func(p *pipeline) { p.remove(placements, 4) }},
		{"the answer is repeated", audit.AnsweredTwice, func(p *pipeline) { p.repeat(placements, 10) }},
		{"a closing is lost", audit.SeqGap, func(p *pipeline) { p.remove(closings, 3) }},
		{"a unit is missing", audit.WrongOrder, sent(`"quantity":5`, `"quantity":6`)},
		{"a unit has other sides", audit.WrongOrder, sent(`"height":1}`, `"height":2}`)},
		{"the record is another order", audit.WrongOrder, sent(`"A"`, `"C"`)},
		{"nothing is said to be left", audit.WrongOrder, answer(func(e *event.OrderPacked) { e.LeftBehind = nil })},
		{"a stranger is left", audit.WrongOrder, answer(func(e *event.OrderPacked) {
			e.LeftBehind = append(e.LeftBehind, event.Remainder{ItemID: "z", Quantity: 1})
		})},
		{"a bin is not listed", audit.WrongOrder, answer(func(e *event.OrderPacked) { e.BinIDs = e.BinIDs[:1] })},
		{"the cost is another", audit.WrongOrder, answer(func(e *event.OrderPacked) { e.Cost++ })},
		{"its bin closes as a streamed one", audit.WrongOrder, closing(0, func(e *event.BinClosed) { e.Reason = event.Full })},
		{"two units overlap", audit.WrongPosition, placement(1, func(e *event.Placement) { e.Position.Z-- })},
		{"a unit is in the padding", audit.WrongPosition, sent(`"padding":1`, `"padding":1.1`)},
		{"a unit has a wrong side up", audit.WrongRotation, func(p *pipeline) {
			p.send(items, `{"type":"order","order_id":"U","settings":{"length":9,"width":9,"height":9},"items":[{"item_id":"a","length":3,"width":2,"height":1,"up":["width"]}]}`)
			last := &p.records[items][len(p.records[items])-1]
			last.Value = strings.Replace(last.Value, `["width"]`, `["height"]`, 1)
		}},
		{"a unit floats", audit.Unsupported, placement(1, func(e *event.Placement) { e.Position.Z++ })},
		{"a unit has no source", audit.WrongSource, placement(1, func(e *event.Placement) { e.Source = nil })},
	} {
		t.Run(test.name, func(t *testing.T) {
			p := newOrdersPipeline(t)
			test.tamper(p)
			p.mustFind(test.want, "")
		})
	}
}

func TestOrdersRaiseNoFalseAlarmWhereverRetentionCuts(t *testing.T) {
	p := newOrdersPipeline(t)
	p.mustReport(audit.Report{Orders: 2})
	p.mustPassEveryCut()
}

func TestAnOrderThatAResetFinishesOrGivesUpRaisesNoAlarm(t *testing.T) {
	for cut := range 2 * 6 * 3 {
		recordIsLost, keptPlacements, keptClosings := cut%2 == 0, cut/2%6, cut/12
		p := newEmptyPipeline(t, level.Newest)
		p.send(items, anOrder)
		p.records[placements], p.records[closings] = p.records[placements][:keptPlacements], p.records[closings][:keptClosings]
		var published []event.Event
		for _, record := range slices.Concat(p.records[placements], p.records[closings]) {
			e, _ := event.Parse([]byte(record.Value))
			published = append(published, e)
		}
		p.states[home] = newEmptyPipeline(t, level.Newest).states[home]
		p.states[home].Reset(slices.Values(published))
		p.epoch++
		if recordIsLost {
			p.starts[items] = 1
		} else {
			order := &p.records[items][0].Message
			p.states[home].FinishOrders(slices.Values([]*event.Message{order}))
			if err := p.states[home].Apply(order, p); err != nil {
				t.Fatal(err)
			}
		}
		p.send(items, item("a", 1), `{"type":"flush"}`)
		if report := p.audit(); report.BreachCount > 0 {
			t.Errorf("with %d placements and %d closings, and the record lost %v: %v", keptPlacements, keptClosings, recordIsLost, report)
		}
	}
}

// A reset finishes orders by tenant, so a later order's answer can come before the rest of one whose first unit is deleted.
func TestAnOrderThatAResetFinishesAfterAnotherMayHaveLostItsFirstUnits(t *testing.T) {
	earlierName := "0"
	for event.Home(earlierName, partitions) != home {
		earlierName += "0"
	}
	p := newEmptyPipeline(t, level.Newest)
	p.send(items, anOrder, strings.Replace(anOrder, "{", `{"tenant":"`+earlierName+`",`, 1))
	p.records[placements] = p.records[placements][:2]
	var published []event.Event
	for _, record := range slices.Concat(p.records[placements], p.records[closings]) {
		e, _ := event.Parse([]byte(record.Value))
		published = append(published, e)
	}
	orders := []*event.Message{&p.records[items][0].Message, &p.records[items][1].Message}
	p.states[home] = newEmptyPipeline(t, level.Newest).states[home]
	p.states[home].Reset(slices.Values(published))
	p.states[home].FinishOrders(slices.Values(orders))
	p.epoch++
	p.send(items, item("a", 1))
	p.starts[placements] = 2
	if report := p.audit(); report.BreachCount > 0 || report.Orders != 2 {
		t.Error(report)
	}
}

package state

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
)

// cutOrders are two orders of two bins each. The second has no weights.
var cutOrders = []string{
	`{"type":"configure","settings":{"bin_types":[{"name":"box","cost":2,"capacity":2,"length":2,"width":1,"height":1}]}}`,
	`{"type":"order","order_id":"A","meta":7,"items":[{"item_id":"a","quantity":3,"size":1,"length":1,"width":1,"height":1,"meta":8}]}`,
	`{"type":"order","order_id":"B","items":[{"item_id":"a","quantity":2,"length":2,"width":1,"height":1}]}`,
}

func messagesOf(values []string) (messages []*event.Message) {
	for i, value := range values {
		messages = append(messages, &event.Message{Offset: int64(i), Key: "acme", Time: 1, Value: value, Headers: []event.Header{{Key: "traceparent", Value: "00-1"}}})
	}
	return messages
}

// topics holds events as they are published.
type topics struct{ placements, closings, rejections []event.Event }

func (o *topics) add(events []event.Event) {
	for _, e := range events {
		switch e.(type) {
		case *event.BinClosed:
			o.closings = append(o.closings, e)
		case *event.Rejected:
			o.rejections = append(o.rejections, e)
		default:
			o.placements = append(o.placements, e)
		}
	}
}

func (o *topics) cut(placements, closings int) *topics {
	return &topics{placements: slices.Clone(o.placements[:placements]), closings: slices.Clone(o.closings[:closings])}
}

func (o *topics) all() []event.Event { return slices.Concat(o.placements, o.closings, o.rejections) }

func (o *topics) String() string {
	var text strings.Builder
	for _, e := range o.all() {
		fmt.Fprintf(&text, "%s %s\n", e.AppendJSON(nil), traceparentOf(e))
	}
	return text.String()
}

// goOn applies messages to a restored copy of the machine, and then a flush, which draws out what a reset has left.
func (m *machine) goOn(messages []*event.Message) []event.Event {
	m.restart()
	var out recorder
	for _, message := range messages {
		m.next = message.Offset
		m.feed(&out, *message)
	}
	m.next = 100
	m.send(&out, `{"type":"flush"}`)
	return out.events
}

// everyCut calls test with all the events of cutOrders, and each part of them that a dying owner can have published.
func everyCut(t *testing.T, test func(t *testing.T, whole, published *topics)) {
	whole := new(topics)
	whole.add(newMachine(t, 0, 1).goOn(messagesOf(cutOrders)))
	if len(whole.placements) != 7 || len(whole.closings) != 4 {
		t.Fatalf("the orders give\n%s", whole)
	}
	for placements := range len(whole.placements) + 1 {
		for closings := range len(whole.closings) + 1 {
			t.Run(fmt.Sprint(placements, "+", closings), func(t *testing.T) { test(t, whole, whole.cut(placements, closings)) })
		}
	}
}

func TestAResetFinishesAnOrderWhereverItWasCut(t *testing.T) {
	input := messagesOf(cutOrders)
	everyCut(t, func(t *testing.T, whole, published *topics) {
		m := newMachine(t, 0, 1)
		m.Reset(slices.Values(published.all()))
		m.FinishOrders(slices.Values(input))
		published.add(m.goOn(input))
		if published.String() != whole.String() {
			t.Errorf("got\n%s\nwant\n%s", published, whole)
		}
		if v := m.byName["acme"].view(); v.Seq != 11 || v.Items != 5 || v.BinsClosed != 4 || v.Cost != 8*event.Unit || v.LowerBound > 4 {
			t.Errorf("the tenant is %+v", v)
		}
		again := counter{}
		m.send(again, "%s", cutOrders[1])
		if again[event.Duplicate] != 1 {
			t.Errorf("sent again, the first order gives %v", again)
		}
	})
}

// An owner that has applied nothing since the reset may find that another has published what the reset left.
func TestWhatAResetOwesIsNotPassedBeforeItIsEmitted(t *testing.T) {
	input := messagesOf(cutOrders)
	everyCut(t, func(t *testing.T, _, published *topics) {
		m := newMachine(t, 0, 1)
		m.Reset(slices.Values(published.all()))
		m.FinishOrders(slices.Values(input))
		owed, next := slices.Clone(m.owed), int64(len(input))
		for _, e := range owed {
			if m.Passed(e, next) {
				t.Errorf("%s is passed before it is emitted", brief(e))
			}
		}
		m.goOn(nil)
		for _, e := range owed {
			if !m.Passed(e, next) {
				t.Errorf("%s is not passed after it was emitted", brief(e))
			}
		}
	})
}

func TestASecondResetPublishesOnlyWhatTheFirstStillOwes(t *testing.T) {
	input := messagesOf(cutOrders)
	everyCut(t, func(t *testing.T, whole, published *topics) {
		m := newMachine(t, 0, 1)
		if len(published.placements) == 0 {
			return
		}
		m.Reset(slices.Values(whole.cut(1, 0).all()))
		m.FinishOrders(slices.Values(input))
		m.restart()
		m.Reset(slices.Values(published.all()[1:]))
		m.FinishOrders(slices.Values(input))
		published.add(m.goOn(input))
		if published.String() != whole.String() || m.byName["acme"].placed != 5 {
			t.Errorf("%d units are counted, and the events are\n%s\nwant\n%s", m.byName["acme"].placed, published, whole)
		}
	})
}

func TestAResetGivesUpAnOrderThatItCannotPlanAgain(t *testing.T) {
	otherCapacity := messagesOf(cutOrders)
	otherCapacity[0].Value = strings.Replace(cutOrders[0], `"capacity":2`, `"capacity":5`, 1) // which moves no unit
	for name, input := range map[string][]*event.Message{
		"the records are lost": nil, "the settings are lost": messagesOf(cutOrders)[1:], "a change of capacity is lost": otherCapacity,
	} {
		t.Run(name, func(t *testing.T) {
			everyCut(t, func(t *testing.T, _, published *topics) {
				begun := map[string]bool{}
				for _, e := range published.all() {
					begun[keyOf(e).orderID] = true
				}
				m := newMachine(t, 0, 1)
				m.Reset(slices.Values(published.all()))
				if finished := m.FinishOrders(slices.Values(input)); finished.Orders > 0 {
					t.Errorf("it has finished %+v", finished)
				}
				published.add(m.goOn(input))
				wantOneAnswerAndNoOpenBin(t, published, begun)
			})
		})
	}
}

func wantOneAnswerAndNoOpenBin(t *testing.T, published *topics, orders map[string]bool) {
	t.Helper()
	answers, closings, seqs := map[string]int{}, map[int64]int{}, map[int64]int{}
	for _, e := range published.all() {
		d, id := decisionOf(e)
		seqs[d.seq]++
		if event.SourceOf(e) != nil {
			answers[id]++
		}
		if c, ok := e.(*event.BinClosed); ok && (c.Reason == event.Planned || c.Reason == event.Reset) && c.OrderID != "" {
			closings[c.BinID]++
		}
	}
	for _, e := range published.all() {
		if d, id := decisionOf(e); orders[id] && answers[id] != 1 || d.seq > 0 && (closings[d.bin] != 1 || seqs[d.seq] != 1) {
			t.Fatalf("%s lacks its one answer, closing or seq, among\n%s", e.AppendJSON(nil), published)
		}
	}
}

func TestAnOrderWhoseAnswerMayHaveLeftNoTraceIsNotRejected(t *testing.T) {
	whole := new(topics)
	whole.add(newMachine(t, 0, 1).goOn(messagesOf(cutOrders)))
	for placements, want := range []int{0, 1} {
		m := newMachine(t, 0, 1)
		m.Reset(slices.Values(whole.cut(placements, 1).all()))
		m.Skip(100)
		after := new(topics)
		after.add(m.goOn(nil))
		if len(after.rejections) != want {
			t.Errorf("with %d placements in sight, the reset gives\n%s", placements, after)
		}
	}
}

package state

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

func (m *machine) reset(published ...event.Event) { m.Reset(slices.Values(published)) }

func TestAfterAResetEvenAForwardClosesTheAbandonedBins(t *testing.T) {
	m, out := newMachine(t, event.Home("acme", 2), 2), counter{}
	m.send(counter{}, `{"item_id":"a","size":0.1}`)
	m.reset()
	m.feed(out, event.Message{Key: tenantAt(1 - m.config.Partition), Value: `{"item_id":"a","size":0.1}`})
	out.expect(t, "the forward", counter{event.Reset: 1})
}

func TestAfterAResetAMessageFromNoBrokerIsAnswered(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	m.reset(&event.Rejected{Source: &event.Source{}})
	m.next = -1
	m.send(out, `{"item_id":"a","size":0.1}`)
	out.expect(t, "the item", counter{"": 1})
}

func TestAnAnswerThatTwoResetsSeeIsRememberedOnce(t *testing.T) {
	m, answer := newMachine(t, 0, 1), &event.Rejected{Source: &event.Source{Offset: 7}}
	m.reset(answer)
	once := m.AppendSnapshot(nil)
	if m.reset(answer); !bytes.Equal(m.AppendSnapshot(nil), once) {
		t.Errorf("the answers are %v", m.answered)
	}
}

func TestAResetLearnsOfATenantFromItsEvents(t *testing.T) {
	m := newMachine(t, 0, 1)
	m.reset(&event.BinClosed{Tenant: "acme", Seq: 4, BinID: 2})
	var out recorder
	m.send(&out, `{"item_id":"a","size":0.1}`)
	if got := briefs(out.events); !slices.Equal(got, []string{"acme 5: a into bin 3 (hm new), load 0.1 of 1"}) {
		t.Errorf("got %q", got)
	}
}

// The second bin was filled under a higher capacity, which the reset does not know of.
func TestAnAbandonedBinGetsATypeIfOneHoldsIt(t *testing.T) {
	m := newMachine(t, 0, 1)
	m.send(counter{}, `{"type":"configure","settings":{"bin_types":[{"name":"whole","cost":3,"capacity":1}]}}`)
	m.send(counter{}, `{"item_id":"a","size":0.5}`)
	m.reset(&event.Placement{Tenant: "acme", Seq: 2, ItemID: "b", BinID: 2, NewBin: true, Size: 2 * event.Unit, Load: 2 * event.Unit, Capacity: 3 * event.Unit})
	var out recorder
	m.send(&out, "%s", m.TickRecord(1))
	want := []string{"acme 3: bin 1 closed (reset) with [a], load 0.5 of 1, type whole, cost 3", "acme 4: bin 2 closed (reset) with [b], load 2 of 3"}
	if got := briefs(out.events); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// Each case places some ids in one bin, and then resets with a published manifest for it.
func TestAManifestChangesTheWindowOnlyWhereItDiffersFromThePlacements(t *testing.T) {
	for _, c := range []struct {
		level, window                int
		placed, manifest, remembered string
	}{
		{level.Newest, 9, "a b", "a", "a"},     // b was cancelled
		{level.First, 9, "a b", "a", "a"},      // by a record after the upgrade, which the state has yet to meet
		{level.Newest, 1, "a b", "a b", "b"},   // a has left the window, and does not come back
		{level.Newest, 1, "a b", "a b c", "c"}, // the placement of c was not published
		{level.Cancel, 1, "a b a", "a b", "a"}, // an id that the manifest still lists stays in use
	} {
		m, closing := newMachineAt(t, c.level, 0, 1), &event.BinClosed{Tenant: "acme", Seq: 9, BinID: 1}
		m.config.Defaults.DedupeWindow = c.window
		for id := range strings.FieldsSeq(c.placed) {
			m.send(counter{}, `{"item_id":%q,"size":0.1}`, id)
		}
		for id := range strings.FieldsSeq(c.manifest) {
			closing.Items = append(closing.Items, event.BinItem{ItemID: id})
		}
		before := m.window.head
		m.reset(closing)
		remembered := slices.DeleteFunc([]string{"a", "b", "c"}, func(id string) bool {
			_, found := m.window.find(0, id)
			return !found
		})
		if got := strings.Join(remembered, " "); got != c.remembered || (m.window.head != before) != (got == "c") {
			t.Errorf("%+v: the window has %q, and has moved from %d to %d", c, got, before, m.window.head)
		}
	}
}

func TestACloseThatWasCarriedOutBeforeAResetIsNotRejected(t *testing.T) {
	asks := []event.Header{{Key: event.AcknowledgeHeader, Value: "1"}}
	for _, headers := range [][]event.Header{nil, asks} {
		input := messagesOf([]string{plainItem, `{"type":"close","bin_id":1}`, `{"type":"close","bin_id":1}`})
		input[1].Headers = headers
		var whole topics
		whole.add(newMachine(t, 0, 1).goOn(input))
		if len(whole.closings) != 1 || len(whole.rejections) != 1 || len(whole.placements) != 1+len(headers) {
			t.Fatalf("with no reset, the records give\n%s", &whole)
		}
		published, m := whole.cut(1, 1), newMachine(t, 0, 1)
		m.reset(published.all()...)
		published.add(m.goOn(input))
		if published.String() != whole.String() {
			t.Errorf("got\n%s\nwant\n%s", published, &whole)
		}
	}
}

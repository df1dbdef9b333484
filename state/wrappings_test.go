package state

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

const plainItem = `{"item_id":"p","size":0.5}`

// Each case gives the start of its answer when level 2 reads it, when level 3 does, and when a home at level 2 gets it from level 3.
func TestAWrappedRecordHasOneAnswerWhilePartitionsRise(t *testing.T) {
	const partitions, noID = 5, "item_id is missing"
	row := `{"op":"c","after":{"tenant":"acme","item_id":"p","size":0.5}}`
	for _, c := range []struct{ key, value, lower, newest, late string }{
		{`"acme"`, plainItem, `"acme": placed`, "acme: placed", "acme: placed"},
		{`{"tenant":"\"acme\""}`, plainItem, `{"tenant":"\"acme\""}: placed`, `"acme": placed`, `"acme": placed`},
		{"", `{"tenant":"\"acme\"",` + plainItem[1:], `"acme": placed`, `"acme": placed`, `"acme": placed`},
		{`{"id":1001}`, plainItem, `{"id":1001}: placed`, `: tenant is missing, and the key "{\"id\":1001}"`, ": tenant is missing"},
		{`{"id":1001}`, row, `{"id":1001}: ` + noID, "acme: placed", "acme: " + noID},
		{"acme", `{"op":"c","after":{"type":"parcel"}}`, "acme: " + noID, `acme: type "parcel"`, "acme: " + noID},
		{`"acme"`, "\x03\x000123456789abcdef" + plainItem, `"acme": the value is binary`, "acme: placed", "acme: the value is binary"},
	} {
		for from := range int32(2 * partitions) {
			for _, levels := range [][2]int{{2, 2}, {2, 3}, {3, 2}, {3, 3}} {
				var out recorder
				newMachineAt(t, levels[0], from, partitions).feed(&out, event.Message{Key: c.key, Value: c.value})
				want := c.newest
				if len(out.forwards) > 0 {
					home := newMachineAt(t, levels[1], out.forwards[0].Partition, partitions)
					home.feed(&out, out.forwards[0])
					home.Upgrade(level.Newest)
					home.feed(&out, out.forwards[0])
					if levels[1] == 2 {
						want = c.late
					}
				}
				if levels[0] == 2 {
					want = c.lower
				}
				if len(out.forwards) > 1 || len(out.events) != 1 || !strings.HasPrefix(tenantAndAnswer(out.events[0]), want) || event.SourceOf(out.events[0]).Partition != from {
					t.Errorf("%s with %q from %d at levels %v: %d forwards and %q", c.key, c.value, from, levels, len(out.forwards), briefs(out.events))
				}
			}
		}
	}
}

func tenantAndAnswer(e event.Event) string {
	if rejected, ok := e.(*event.Rejected); ok {
		return rejected.Tenant + ": " + rejected.Message
	}
	return e.Key() + ": placed"
}

func TestATenantWithAQuotedNameKeepsItsBins(t *testing.T) {
	m := newMachineAt(t, level.Wrappings-1, 0, 1)
	var out recorder
	m.feed(&out, event.Message{Key: `"acme"`, Value: plainItem})
	m.Upgrade(level.Newest)
	m.feed(&out, event.Message{Key: `"acme"`, Value: plainItem})
	m.feed(&out, event.Message{Value: `{"type":"flush","tenant":"\"acme\""}`})
	if len(out.events) != 3 || tenantAndAnswer(out.events[1]) != "acme: placed" || !strings.HasPrefix(brief(out.events[2]), `"acme" 2: bin 1 closed (flush) with [p]`) {
		t.Errorf("got %q", briefs(out.events))
	}
}

func TestAResetThatRaisesTheLevelForwardsNoRecordThatHasItsAnswer(t *testing.T) {
	tenant := "a"
	for event.Home(tenant, 2) != 1 || event.Home(`"`+tenant+`"`, 2) != 0 {
		tenant += "a"
	}
	message := event.Message{Key: fmt.Sprintf("%q", tenant), Value: plainItem}
	var before, after recorder
	newMachineAt(t, level.Wrappings-1, 0, 2).feed(&before, message)
	m := newMachineAt(t, level.Wrappings-1, 0, 2)
	m.reset(before.events...)
	m.Upgrade(level.Newest)
	m.feed(&after, message)
	if len(after.forwards) != 0 || len(after.events) != 1 || after.events[0].(*event.BinClosed).Reason != event.Reset {
		t.Errorf("got %d forwards and %q", len(after.forwards), briefs(after.events))
	}
}

func TestAfterAResetAFlushWithARowsKeyStillGetsItsRejection(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	m.reset(&event.Rejected{Source: &event.Source{Offset: 7}})
	m.restart()
	m.feed(out, event.Message{Key: `{"id":1001}`, Value: `{"type":"flush"}`})
	out.expect(t, "the flush", counter{event.Invalid: 1})
}

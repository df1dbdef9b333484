package state

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

func TestARecordIsAnsweredOnceAtItsHome(t *testing.T) {
	home := event.Home("acme", 3)
	for _, from := range []int32{(home + 1) % 3, 7} {
		source, target := newMachine(t, from, 3), newMachine(t, home, 3)
		var sent, got recorder
		source.next = 40
		for _, value := range []string{`{"tenant":"acme","item_id":1,"size":0.5}`, `{"tenant":"acme","item_id":2,"size":0}`} {
			source.feed(&sent, event.Message{Key: "other", Time: 1234, Value: value, Headers: []event.Header{{Key: "traceparent", Value: "trace"}}})
		}
		for _, i := range []int{0, 0, 1, 0, 1} {
			target.feed(&got, sent.forwards[i])
			target.restart()
		}
		if len(sent.events) != 0 || sent.forwards[0].Partition != home || len(got.events) != 2 || len(got.forwards) != 0 {
			t.Fatalf("from %d: %+v, then %+v", from, sent, got)
		}
		p, r := got.events[0].(*event.Placement), got.events[1].(*event.Rejected)
		if *p.Source != (event.Source{Partition: from, Offset: 40}) || p.Time != 1234 || p.Traceparent != "trace" || r.Source.Offset != 41 || r.Traceparent != "trace" {
			t.Errorf("from %d: %+v and %+v", from, p, r)
		}
	}
}

func TestWhatIsUnreadableIsRejectedWhereItLies(t *testing.T) {
	for _, value := range []string{"\x00\x01", strings.Repeat(" ", 900_000) + "{}", `{"type":"tick","pipeline":"other"}`} {
		message := event.Message{Key: strings.Repeat("k", 50_000), Value: value}
		var direct, sent, relayed recorder
		newMachine(t, 1, 3).feed(&direct, message)
		newMachine(t, 4, 3).feed(&sent, message)
		f := sent.forwards[0]
		if f.Partition != 1 || f.Key != "" || len(f.Header(refusedKeyHeader)) != event.MaxKeyBytes+1 || len(f.Key)+len(f.Value) > event.MaxValueBytes+1000 {
			t.Fatalf("an added partition sends %d bytes to %d", len(f.Key)+len(f.Value), f.Partition)
		}
		newMachine(t, 1, 3).feed(&relayed, f)
		want, got := direct.events[0].(*event.Rejected), relayed.events[0].(*event.Rejected)
		if original := value[:min(len(value), 65536)]; got.Message != want.Message || string(got.Original) != original || string(want.Original) != original || got.Source.Partition != 4 {
			t.Errorf("%.20q: %s, but through an added partition %s", value, brief(want), brief(got))
		}
	}
}

func TestAForwardHeaderOfAnotherPipelineIsIgnored(t *testing.T) {
	m := newMachine(t, 0, 1)
	var out recorder
	for _, header := range []string{"other 3 9 1", "pipe 3 nine 1", "pipe -3 9 1", "pipe"} {
		m.feed(&out, event.Message{Key: "acme", Value: `{}`, Headers: []event.Header{{Key: forwardHeader, Value: header}}})
		if got := *out.events[m.next-1].(*event.Rejected).Source; got != (event.Source{Offset: m.next - 1}) {
			t.Errorf("%q gives the source %+v", header, got)
		}
	}
}

func TestAnyTimestampGivesATime(t *testing.T) {
	for stamp, want := range map[event.Time]string{-1: "1970-01-01T00:00:00.001Z", 1 << 62: "9999-12-31T23:59:59.999Z"} {
		var out recorder
		newMachine(t, 0, 1).feed(&out, event.Message{Key: "acme", Time: stamp, Value: `{"item_id":1,"size":1}`})
		if got := out.events[0].(*event.Placement).Time.String(); got != want {
			t.Errorf("%d gives %s", stamp, got)
		}
	}
}

func TestLaterRulesStopTheState(t *testing.T) {
	message := event.Message{Value: fmt.Sprintf(`{"type":"defaults","pipeline":"pipe","rules":%d,"settings":"of another shape"}`, level.Newest+1)}
	if err := newMachine(t, 0, 1).Apply(&message, counter{}); !errors.Is(err, ErrNewer) {
		t.Errorf("got %v", err)
	}
}

func TestAForwardHasItsTenantAsTheKeyAndMayComeFromPartitionZero(t *testing.T) {
	var sent, got recorder
	tenant := tenantAt(1)
	newMachine(t, 0, 2).feed(&sent, event.Message{Key: "other", Value: `{"tenant":"` + tenant + `","item_id":1,"size":0.5}`})
	newMachine(t, 1, 2).feed(&got, sent.forwards[0])
	if key, source := sent.forwards[0].Key, *event.SourceOf(got.events[0]); key != tenant || source != (event.Source{}) {
		t.Errorf("the key is %q, and the source %+v", key, source)
	}
}

func TestAForwardedCancelIsCarriedOutAtItsHome(t *testing.T) {
	home := event.Home("acme", 2)
	m, out, sent := newMachine(t, home, 2), counter{}, recorder{}
	m.send(counter{}, `{"item_id":"a","size":0.1}`)
	newMachine(t, 1-home, 2).send(&sent, `{"type":"cancel","item_id":"a"}`)
	m.feed(out, sent.forwards[0])
	out.expect(t, "the cancel", counter{"cancelled": 1, event.Emptied: 1})
}

func TestAStateWithNoPipelineTakesNoRecordForItsOwn(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	m.config.Pipeline = ""
	m.send(out, "%s", m.TickRecord(1))
	out.expect(t, "a tick", counter{event.Invalid: 1})
}

func TestAStateNeedsAPartitionAndACountOfThem(t *testing.T) {
	for _, config := range []Config{{Partition: -1, Partitions: 1}, {Partition: 0, Partitions: 0}} {
		config.Defaults.Settings = event.DefaultSettings()
		if _, err := New(config); err == nil {
			t.Errorf("partition %d of %d was accepted", config.Partition, config.Partitions)
		}
	}
}

func TestAnItemThatWasForwardedToTheWrongPartitionTravelsOn(t *testing.T) {
	var sent recorder
	item := event.Message{Key: tenantAt(1), Value: `{"item_id":1,"size":0.5}`, Headers: []event.Header{{Key: forwardHeader, Value: "pipe 2 0 1"}}}
	if newMachine(t, 0, 2).feed(&sent, item); len(sent.forwards) != 1 || sent.events != nil {
		t.Errorf("got %+v", sent)
	}
}

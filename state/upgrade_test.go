package state

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/packing"
)

func briefs(events []event.Event) (lines []string) {
	for _, e := range events {
		lines = append(lines, brief(e))
	}
	return lines
}

func TestUpgradeOnlyRaisesToALevelThatExists(t *testing.T) {
	m := newMachineAt(t, level.First, 0, 1)
	for _, step := range [][2]int{{0, 1}, {level.Newest + 1, 1}, {level.Newest, level.Newest}, {1, level.Newest}} {
		if m.Upgrade(step[0]); m.Level() != step[1] {
			t.Errorf("after Upgrade(%d) the level is %d, want %d", step[0], m.Level(), step[1])
		}
	}
	for _, at := range []int{-1, level.Newest + 1} {
		config := m.Config()
		config.Level = at
		if _, err := New(config); err == nil {
			t.Errorf("a state was made at level %d", at)
		}
	}
}

func TestAnUpgradeMarksEveryTenantForTheView(t *testing.T) {
	m := newMachineAt(t, level.First, 0, 1)
	m.send(counter{}, `{"item_id":"a","size":0.1}`)
	m.send(counter{}, "%s", m.UpgradeRecord())
	if changed := slices.Collect(m.Tenants(m.next - 1)); len(changed) != 1 {
		t.Errorf("the upgrade changed %v", changed)
	}
}

// At level 1 a cancel has no home. Where an added partition has forwarded one, it must not travel on after the upgrade.
func TestACancelSentDuringAnUpgradeHasOneAnswer(t *testing.T) {
	home := event.Home("acme", 2)
	other := 1 - home
	var sent, got recorder
	newMachineAt(t, level.First, other+2, 2).send(&sent, `{"type":"cancel","item_id":"a"}`)
	if len(sent.forwards) != 1 || sent.forwards[0].Partition != other {
		t.Fatalf("the added partition puts out %+v", sent)
	}
	m := newMachine(t, other, 2)
	m.feed(&got, sent.forwards[0])
	want := []string{"rejected (invalid): the cancel was sent while the pipeline's level was rising: send it again"}
	if !slices.Equal(briefs(got.events), want) || got.forwards != nil {
		t.Errorf("got %q and %+v", briefs(got.events), got.forwards)
	}

	got = recorder{}
	m.send(&got, `{"type":"cancel","item_id":"a"}`)
	newMachine(t, 2, 2).feed(&got, sent.forwards[0]) // an added partition has no outputs
	if got.events != nil || len(got.forwards) != 2 || got.forwards[0].Partition != home {
		t.Errorf("a cancel from a user, and one in an added partition, give %q and %+v", briefs(got.events), got.forwards)
	}
}

func TestAResetToAHigherLevelOverturnsNoRejection(t *testing.T) {
	for partition := range int32(2) {
		old := newMachineAt(t, level.First, partition, 2)
		tenant := tenantAt(partition)
		log := []event.Message{
			{Key: "acme", Value: `{"type":"cancel","item_id":"a"}`},
			{Key: tenant, Value: `{"type":"configure","settings":{"capacity":7}}`},
			{Key: tenant, Value: `{"type":"configure","settings":{"algorithm":"vector","max_volume":1}}`},
		}
		var published, got recorder
		for _, message := range log {
			old.feed(&published, message)
		}
		m := newMachineAt(t, level.First, partition, 2)
		m.Upgrade(level.Newest)
		m.Reset(slices.Values(published.events))
		for _, message := range log {
			m.feed(&got, message)
		}
		if s := m.byName[tenant].rules; len(published.events) != 2 || got.events != nil || got.forwards != nil || s.Algorithm != "hm" || s.Capacity != 7*event.Unit {
			t.Errorf("partition %d: after %q, the same records give %+v and %+v", partition, briefs(published.events), got, s.Settings)
		}
	}
}

// The first release forwards whatever an added partition holds, an upgrade record too.
func TestAForwardedUpgradeRecordRaisesNoLevel(t *testing.T) {
	for at, want := range map[int]counter{level.First: {event.Invalid: 1}, level.Newest: {}} {
		m, out := newMachineAt(t, at, 0, 1), counter{}
		m.feed(out, event.Message{Value: string(m.UpgradeRecord()), Headers: []event.Header{{Key: forwardHeader, Value: "pipe 1 0 1"}}})
		if out.expect(t, fmt.Sprint("at level ", at), want); m.Level() != at {
			t.Errorf("level %d became %d", at, m.Level())
		}
	}
}

func TestRulesThatWereMadeBeforeAnUpgradeAreNotUsedAfterIt(t *testing.T) {
	m := newMachineAt(t, level.First, 0, 1)
	m.send(counter{}, `{"type":"configure","settings":{"capacity":1}}`) // the same as the defaults
	m.Upgrade(level.Newest)
	m.send(counter{}, `{"tenant":"new","item_id":"a","size":0.1}`)
	for _, tenant := range m.tenants {
		if got := tenant.rules.packers.Level; got != level.Newest {
			t.Errorf("%s packs at level %d", tenant.name, got)
		}
	}
}

func TestARepeatedUpgradeChangesNothing(t *testing.T) {
	m := newMachine(t, 0, 1)
	m.send(counter{}, `{"type":"configure","settings":{"max_volume":1}}`)
	m.send(counter{}, `{"item_id":"a","size":0.1,"volume":1}`)
	before := m.AppendSnapshot(nil)
	if m.send(counter{}, "%s", m.UpgradeRecord()); !slices.Equal(m.AppendSnapshot(nil), before) {
		t.Errorf("the tenant is now %+v", m.tenants[0].view())
	}
}

func TestEachLevelHasAConversion(t *testing.T) {
	for at := level.First + 1; at <= level.Newest; at++ {
		if conversions[at] == nil || len(level.Brings[at]) == 0 {
			t.Errorf("level %d lacks its conversion, or what it brings", at)
		}
	}
}

// The second release left the shares of volume in the total of the weights when it raised a tenant from level 1.
func TestLevel3MendsALowerBoundThatLevel2LeftTooHigh(t *testing.T) {
	m := newMachineAt(t, 2, 0, 1)
	m.send(counter{}, `{"type":"configure","settings":{"capacity":500,"max_volume":1}}`)
	m.send(counter{}, `{"item_id":"a","size":1,"volume":0.6}`)
	m.tenants[0].bound.Weight = packing.Total{Bins: 2}
	m.Upgrade(3)
	m.send(counter{}, `{"type":"cancel","item_id":"a"}`)
	if got := m.tenants[0].bound.Bins(); got != 0 {
		t.Errorf("with no items the lower bound is %d", got)
	}
}

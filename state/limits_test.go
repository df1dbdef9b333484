package state

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
)

func (c counter) expect(t *testing.T, when string, want counter) {
	t.Helper()
	if !maps.Equal(c, want) {
		t.Fatalf("%s: %v, want %v", when, c, want)
	}
	clear(c)
}

func TestSmallItemsGiveTwoBins(t *testing.T) {
	for settings, size := range map[string]string{`{"capacity":5.8}`: "0.0657", `{"capacity":1500,"max_items":50}`: "1"} {
		m, out := newMachine(t, 0, 1), counter{}
		m.send(out, `{"type":"configure","settings":%s}`, settings)
		for i := range 100 {
			m.send(out, `{"item_id":%d,"size":%s}`, i, size)
		}
		if got := slices.Collect(m.Tenants(-1))[0]; got.BinsOpened != 2 || got.Items != 100 {
			t.Errorf("%s: %d items in %d bins", settings, got.Items, got.BinsOpened)
		}
	}
}

func TestTheLimitOnTenants(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	m.send(out, `{"tenant":"rejected","item_id":1,"size":2}`)
	for i := range 100_000 {
		m.send(out, `{"tenant":"t%d","item_id":1,"size":0.5}`, i)
	}
	out.expect(t, "at the limit", counter{"": 100_000, event.TooLarge: 1})
	m.restart()
	m.send(out, `{"item_id":1,"size":0.5}`)
	m.send(out, `{"type":"configure","settings":{"capacity":2}}`)
	m.send(out, `{"tenant":"t7","item_id":2,"size":0.1}`)
	out.expect(t, "over it", counter{"": 1, event.Limit: 2})
}

func TestTheLimitOnGroups(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	for i := range 10_001 {
		m.send(out, `{"item_id":%d,"size":0.1,"group":"g%d"}`, i, i)
	}
	out.expect(t, "one over the limit", counter{"": 10_000, event.Limit: 1})
	m.send(out, `{"item_id":"a","size":0.1,"group":"g7"}`)
	m.send(out, `{"item_id":"a","size":0.1,"group":"new","tenant":"bolt"}`)
	m.send(out, `{"type":"flush","group":"g7"}`)
	m.send(out, `{"item_id":10000,"size":0.1,"group":"new"}`)
	out.expect(t, "an open group, another tenant, and after a flush", counter{"": 3, event.Flush: 1})
}

func TestIdleGroupsAreBounded(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	m.send(out, `{"type":"configure","settings":{"algorithm":"rhm","max_items":2}}`)
	for i := range maxIdle + 2 {
		m.send(out, `{"item_id":"c%d","size":0.55,"group":"g%d"}`, i, i)
		m.send(out, `{"item_id":"b%d","size":0.4,"group":"g%d"}`, i, i) // a pair that rhm counts
	}
	m.restart()
	if groups := &m.byName["acme"].groups; groups.count() != maxIdle || groups.find("g1") != nil || groups.find("g2") == nil {
		t.Errorf("%d groups are kept; want the last %d", groups.count(), maxIdle)
	}
}

func TestTheLimitOnOpenItems(t *testing.T) {
	m, out := newMachine(t, 0, 1), counter{}
	m.send(out, `{"type":"configure","settings":{"algorithm":"best-fit"}}`)
	for i := range 1_000_000 {
		m.feed(out, event.Message{Key: "acme", Value: fmt.Sprint(`{"size":0.0007,"item_id":`, i, `}`)})
	}
	out.expect(t, "at the limit", counter{"": 1_000_000})
	m.restart()
	var last recorder
	m.send(&last, `{"item_id":"one more","size":0.0007}`)
	if closed, ok := last.events[len(last.events)-1].(*event.BinClosed); !ok || len(last.events) != 2 || closed.BinID != 1 || closed.Reason != event.OpenLimit {
		t.Errorf("one more item gives %d events, and the last is %s", len(last.events), brief(last.events[len(last.events)-1]))
	}
}

func TestTheLimitOnTheDuplicateWindow(t *testing.T) {
	for window, allowed := range map[int]bool{-1: false, 0: true, MaxDedupeWindow: true, MaxDedupeWindow + 1: false} {
		if _, err := New(Config{Partitions: 1, Defaults: Defaults{Settings: event.DefaultSettings(), DedupeWindow: window}}); (err == nil) != allowed {
			t.Errorf("a window of %d: %v", window, err)
		}
	}
}

func TestAnItemThatFitsNoBinIsToldTheRotationThatApplies(t *testing.T) {
	for _, c := range []struct{ rotation, upright, want string }{{"any", "false", "any"}, {"any", "true", "upright"}, {"none", "true", "none"}} {
		m, out := newMachine(t, 0, 1), recorder{}
		m.send(&out, `{"type":"configure","settings":{"algorithm":"3d","max_open_bins":1,"length":1,"width":1,"height":1,"rotation":%q}}`, c.rotation)
		m.send(&out, `{"item_id":1,"size":1,"length":2,"width":1,"height":1,"upright":%s}`, c.upright)
		if got := brief(out.events[0]); !strings.HasSuffix(got, "with rotation "+c.want) {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

package state

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// defaultsWith takes settings as "name=value name=value".
func defaultsWith(t *testing.T, changes string) Defaults {
	d := Defaults{Settings: event.DefaultSettings(), DedupeWindow: 9}
	for change := range strings.FieldsSeq(changes) {
		name, text, _ := strings.Cut(change, "=")
		if err := d.Settings.Set(name, text); err != nil {
			t.Fatal(err)
		}
	}
	return d
}

func TestDefaultsOfALaterLevelWait(t *testing.T) {
	const boxes = "capacity=5 algorithm=3d max_open_bins=2 length=1 width=1 height=1"
	for _, c := range []struct {
		at           int
		wanted, want string
	}{
		{level.First, "capacity=5 min_support=0 rotation=any", "capacity=5"},
		{level.First, boxes, ""},
		{level.Space, boxes, boxes},
	} {
		got := newMachineAt(t, c.at, 0, 1).Attainable(defaultsWith(t, c.wanted))
		if !got.Equal(defaultsWith(t, c.want)) {
			t.Errorf("at level %d, %s gives %+v", c.at, c.wanted, got)
		}
	}
}

func TestADefaultsRecordKeepsTheFormOfItsLevel(t *testing.T) {
	const want = `{"type":"defaults","pipeline":"pipe","rules":2,"settings":{"capacity":1,"algorithm":"hm","classes":20,"max_open_bins":1000,` +
		`"max_items":3000,"min_room":0,"max_age":"off","max_volume":0,"min_support":0},"dedupe_window":9}`
	if got := newMachineAt(t, 2, 0, 1).DefaultsRecord(defaultsWith(t, "min_support=0")); string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestDefaultsSurviveJSON(t *testing.T) {
	for _, changes := range []string{"", `min_support=0 balance=false rotation=none tolerance=2 length=3 bin_types=[{"name":"a","cost":0}]`} {
		want := defaultsWith(t, changes)
		var got Defaults
		if err := json.Unmarshal(must(json.Marshal(want)), &got); err != nil || !got.Equal(want) {
			t.Errorf("%+v comes back as %+v, %v", want, got, err)
		}
	}
}

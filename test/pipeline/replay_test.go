package pipeline

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/state"
)

func TestTheReplayCatchesEachBreach(t *testing.T) {
	topics := config.TopicsFor("test")
	items, placements := kafka.Partition{Topic: topics.Items}, kafka.Partition{Topic: topics.Placements}
	tenants := Tenants("tenant", 2)
	replayOf := func(input []event.Message) *replay {
		r, err := newReplay(ledger.Genesis{Version: level.Newest, Pipeline: "id", Partitions: 2, Defaults: state.Defaults{Settings: event.DefaultSettings()}}, topics)
		if err != nil {
			t.Fatal(err)
		}
		if err := r.apply(logs{items: input}); err != nil {
			t.Fatal(err)
		}
		return r
	}
	input := []event.Message{
		{Offset: 0, Key: tenants[0], Value: `{"item_id":"a","size":0.1}`},
		{Offset: 1, Key: tenants[0], Value: `{"item_id":"b","size":0.1}`},
		{Offset: 2, Key: tenants[0], Value: `{"type":"cancel","item_id":"a","bin_id":1}`},
	}
	var right []event.Message
	for _, e := range replayOf(input).unmatched[placements] {
		right = append(right, event.Message{Key: e.key, Value: e.value})
	}
	changed := right[1]
	changed.Value = strings.Replace(changed.Value, `"bin_id":1`, `"bin_id":2`, 1)

	for name, c := range map[string]struct {
		stray  string // one more record, whose home is the other partition
		output []event.Message
		want   string
	}{
		"none":                      {"", right, ""},
		"an event is missing":       {"", right[:2], "lacks 1 events"},
		"an event is repeated":      {"", []event.Message{right[0], right[1], right[2], right[2]}, "an event too many"},
		"events are out of order":   {"", []event.Message{right[1], right[0]}, "differs from the replay"},
		"an event is changed":       {"", []event.Message{right[0], changed}, "differs from the replay"},
		"an item is not forwarded":  {`{"item_id":"c","size":0.1}`, right, "is owed 1 answers"},
		"a cancel is not forwarded": {`{"type":"cancel","item_id":"c"}`, right, "is owed 1 answers"},
		"a flush is not forwarded":  {`{"type":"flush"}`, right, "has not been forwarded"},
	} {
		input := slices.Clone(input)
		if c.stray != "" {
			input = append(input, event.Message{Offset: 3, Key: tenants[1], Value: c.stray})
		}
		r := replayOf(input)
		err := errors.Join(r.match(logs{placements: c.output}), r.outstanding())
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestOnlyARejectionsMessageCountsAsWording(t *testing.T) {
	const rejection = `{"type":"rejected","reason":"invalid","message":"a \"size\" is needed","source":{"offset":1}}`
	const placement = `{"type":"placement","meta":{"message":"hello"}}`
	for _, c := range []struct {
		event, from, to string
		same            bool
	}{
		{rejection, "is needed", "is missing", true},
		{rejection, "invalid", "limit", false},
		{rejection, `"offset":1`, `"offset":2`, false},
		{placement, "hello", "goodbye", false},
	} {
		if got := SameButForWording(c.event, strings.Replace(c.event, c.from, c.to, 1)); got != c.same {
			t.Errorf("with %q for %q in %s: got %t", c.to, c.from, c.event, got)
		}
	}
}

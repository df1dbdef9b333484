package ledger

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/schema"
)

func TestAStreamOfRefusalsLeavesAFewNotesAfterCompaction(t *testing.T) {
	const records = 20
	p := newPipeline(t)
	owner := p.schemas()
	for offset := range int64(records) {
		if offset == records/2 {
			owner = p.schemas()
		}
		p.append(p.env.Topics.Items, "", nil)
		p.wantRead(owner, unknowing, itemAt(offset), "is unknown")
	}
	p.wantRead(owner, having(itemSchema), itemAt(records), "acme/p")
	if kept := len(owner.byID[7].refusals[0]) + len(owner.superseded); kept != 1 {
		t.Errorf("the owner keeps %d refusals in memory, want 1", kept)
	}

	var notes []kafka.Record
	_, err := kafka.Walk(t.Context(), p, kafka.Partition{Topic: p.env.Topics.Checkpoints}, 0, kafka.NoLimit, func(r *kafka.Record) bool {
		notes = slices.DeleteFunc(notes, func(old kafka.Record) bool { return old.Key == r.Key })
		if r.Value != "" {
			notes = append(notes, kafka.Record{Message: event.Message{Offset: r.Offset, Key: strings.Clone(r.Key), Value: strings.Clone(r.Value)}})
		}
		return true
	})
	if err != nil || len(notes) != 2 {
		t.Fatalf("compaction leaves %d notes, want a refusal and the schema: %v", len(notes), err)
	}
	replay := schemasOf(notes)
	for offset := range int64(records) {
		p.wantRead(replay, nil, itemAt(offset), "is unknown")
	}
	p.wantRead(replay, nil, itemAt(records), "acme/p")
}

func schemasOf(notes []kafka.Record) *Schemas {
	s := NewSchemas(nil, config.Topics{}, "p", "items")
	for i := range notes {
		s.add(&notes[i])
	}
	return s
}

func TestWhicheverSupersededNotesAreGoneTheFirstThatWasWrittenDecides(t *testing.T) {
	const offsets = 6
	rapid.Check(t, func(r *rapid.T) {
		var notes []kafka.Record
		want := map[int64]string{}
		for i := range rapid.IntRange(1, 12).Draw(r, "notes") {
			note := schemaNote{ID: 7, Refusal: &refusal{
				ItemsID: "items", From: rapid.Int64Range(0, 2).Draw(r, "from"), Before: rapid.Int64Range(3, offsets).Draw(r, "before"),
				Why: rapid.SampledFrom([]string{"a", "a", "a", "b", "b", "schema"}).Draw(r, "why"),
			}}
			says := *note.Refusal
			if says.Why == "schema" {
				note, says.From, says.Before = schemaNote{ID: 7, Schema: &schema.Source{Format: schema.JSON}}, 0, offsets
			}
			for offset := says.From; offset < says.Before; offset++ {
				want[offset] = cmp.Or(want[offset], says.Why)
			}
			value, err := json.Marshal(note)
			check(t, err)
			notes = append(notes, kafka.Record{Message: event.Message{Offset: int64(i), Key: strconv.Itoa(i), Value: string(value)}})
		}
		for range 3 { // each reader deletes by what the one before has left
			s := schemasOf(notes)
			for offset := range int64(offsets) {
				got := ""
				refused, decoder := s.lookup(7, event.Source{Offset: offset})
				if refused != nil {
					got = refused.Why
				} else if decoder != nil {
					got = "schema"
				}
				if got != want[offset] {
					r.Fatalf("offset %d gets %q, want %q", offset, got, want[offset])
				}
			}
			notes = slices.DeleteFunc(notes, func(n kafka.Record) bool {
				return slices.Contains(s.deletable(0), n.Key) && rapid.Bool().Draw(r, "compacted")
			})
		}
	})
}

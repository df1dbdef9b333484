package ledger

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/schema"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/test/framing"
)

type registryFunc func() (schema.Source, error)

func (f registryFunc) Fetch(context.Context, uint32) (schema.Source, error) { return f() }

func having(text string) registryFunc {
	return func() (schema.Source, error) { return schema.Source{Format: schema.Avro, Text: text}, nil }
}

const itemSchema = `{"type":"record","name":"I","fields":[{"name":"item_id","type":"string"},{"name":"size","type":"float"}]}`

var (
	unknowing = registryFunc(func() (schema.Source, error) { return schema.Source{}, schema.ErrUnknown })
	avroItem  = framing.Prefixed(7, "\x02p\x00\x00\x00\x3f")
)

func (p *pipeline) schemas() *Schemas { return NewSchemas(p, p.env.Topics, "p", "items") }

// read returns the item's id or the problem's message, as an owner with that registry finds it.
func (p *pipeline) read(s *Schemas, registry Registry, m event.Message) string {
	p.t.Helper()
	translated, lack := s.Translated(&m, 0)
	for ; lack != nil; translated, lack = s.Translated(&m, 0) {
		check(p.t, s.Resolve(p.t.Context(), &p.env, registry, lack))
	}
	if m.Translation != nil {
		p.t.Error("the fetched message keeps its translation alive")
	}
	record, problem := event.DecodeWith(translated, level.Newest, state.WrappingsOf(&m, "p", level.Newest))
	if problem != nil {
		return problem.Message
	}
	return record.Tenant + "/" + record.ItemID
}

func (p *pipeline) wantRead(s *Schemas, registry Registry, m event.Message, want string) {
	p.t.Helper()
	if got := p.read(s, registry, m); !strings.Contains(got, want) {
		p.t.Errorf("offset %d: got %q, want %q", m.Offset, got, want)
	}
}

func itemAt(offset int64) event.Message {
	return event.Message{Offset: offset, Key: "acme", Value: avroItem}
}

func forwardOf(origin string) event.Message {
	return event.Message{Offset: 99, Key: "acme", Value: avroItem, Headers: []event.Header{{Key: "stowage-forward", Value: "p " + origin}}}
}

func TestARefusalCoversOnlyWhatWasWrittenBeforeItAndAReplayNeedsNoRegistry(t *testing.T) {
	p := newPipeline(t)
	owner := p.schemas()
	p.append(p.env.Topics.Items, "", nil)
	p.append(p.env.Topics.Items, "", nil)
	p.wantRead(owner, nil, itemAt(0), "SCHEMA_REGISTRY_URL, or send JSON")
	p.wantRead(owner, unknowing, itemAt(2), "schema id 7 is unknown")
	p.wantRead(owner, having(`{`), itemAt(3), "schema id 7 cannot be read")
	p.wantRead(owner, having(itemSchema), itemAt(4), "acme/p")

	never := registryFunc(func() (schema.Source, error) { return schema.Source{}, errors.New("a replay has asked the registry") })
	replay := p.schemas()
	for offset, want := range []string{"or send JSON", "or send JSON", "is unknown", "cannot be read", "acme/p", "acme/p"} {
		p.wantRead(replay, never, itemAt(int64(offset)), want)
	}
	p.wantRead(replay, never, forwardOf("0 2 1 3"), "is unknown")
	p.wantRead(replay, never, forwardOf("1 2 1 3"), "acme/p")
	p.wantRead(replay, never, forwardOf("0 4 1"), "the value is binary") // from level 2
	p.wantRead(NewSchemas(p, p.env.Topics, "p", "new items"), never, itemAt(0), "acme/p")
	if notes := p.count(p.env.Topics.Checkpoints); notes != 4 {
		t.Errorf("%d notes, want 4", notes)
	}
}

func TestOfTwoOwnersAtOnceTheFirstNoteCountsForBoth(t *testing.T) {
	other := having(strings.Replace(itemSchema, "item_id", "group", 1))
	for _, c := range []struct {
		first, second registryFunc
		want, next    string
	}{
		{unknowing, having(itemSchema), "is unknown", "acme/p"},
		{having(itemSchema), unknowing, "acme/p", "acme/p"},
		{having(itemSchema), other, "acme/p", "acme/p"},
	} {
		p := newPipeline(t)
		quick, slow := p.schemas(), p.schemas()
		overtaken := registryFunc(func() (schema.Source, error) {
			p.wantRead(quick, c.first, itemAt(0), c.want)
			return c.second()
		})
		p.wantRead(slow, overtaken, itemAt(0), c.want)
		p.wantRead(quick, nil, itemAt(1), c.next)

		keys := map[string]bool{}
		_, err := kafka.Walk(t.Context(), p, kafka.Partition{Topic: p.env.Topics.Checkpoints}, 0, kafka.NoLimit, func(r *kafka.Record) bool {
			keys[r.Key] = true
			return true
		})
		if err != nil || len(keys) != 2 {
			t.Errorf("compaction would keep only %v: %v", keys, err)
		}
	}
}

func TestAFailingRegistryLeavesNoNote(t *testing.T) {
	p := newPipeline(t)
	s, m, away := p.schemas(), itemAt(0), errors.New("away")
	_, lack := s.Translated(&m, 0)
	err := s.Resolve(t.Context(), &p.env, registryFunc(func() (schema.Source, error) { return schema.Source{}, away }), lack)
	if !errors.Is(err, away) || p.count(p.env.Topics.Checkpoints) != 0 {
		t.Errorf("got %v", err)
	}
}

func TestAnIDThatWasJustIssuedIsAskedForAgain(t *testing.T) {
	p := newPipeline(t)
	m, answers := itemAt(0), []registryFunc{unknowing, having(itemSchema)}
	p.env.Runtime = stoppedClock{}
	p.wantRead(p.schemas(), registryFunc(func() (schema.Source, error) {
		answer := answers[0]
		answers = answers[1:]
		return answer()
	}), m, "acme/p")
}

// stoppedClock is at the time of a message that has none.
type stoppedClock struct{ system }

func (stoppedClock) Now() time.Time                             { return time.UnixMilli(0) }
func (stoppedClock) Sleep(context.Context, time.Duration) error { return nil }

func TestWhatNeedsNoSchemaAsksForNone(t *testing.T) {
	p := newPipeline(t)
	key := framing.Prefixed(8, "\x08acme")
	for want, m := range map[string]event.Message{
		"acme/json":      {Key: framing.Prefixed(8, `"acme"`), Value: framing.Prefixed(7, ` {"item_id":"json","size":1}`+"\n")},
		"own/json":       {Key: key, Value: `{"tenant":"own","item_id":"json","size":1}`},
		"over the limit": {Key: "acme", Value: avroItem + strings.Repeat("x", event.MaxOrderBytes)},
	} {
		p.wantRead(p.schemas(), nil, m, want)
	}
	if notes := p.count(p.env.Topics.Checkpoints); notes != 0 {
		t.Errorf("%d notes", notes)
	}
	p.wantRead(p.schemas(), nil, event.Message{Key: "acme", Value: framing.Prefixed(7, `{"item_id":`)}, "JSON is expected")
}

func TestAKeyIsTranslatedAlsoWhereAForwardCarriesItAsRefused(t *testing.T) {
	p := newPipeline(t)
	const value = `{"item_id":"p","size":1}`
	p.wantRead(p.schemas(), having(`"string"`), event.Message{Key: framing.Prefixed(8, "\x08acme"), Value: value}, "acme/p")
	p.wantRead(p.schemas(), having(`"long"`), event.Message{Key: framing.Prefixed(9, "\x64"), Value: value}, "50/p") // its byte is the letter d
	p.wantRead(p.schemas(), having(itemSchema), event.Message{Key: avroItem, Value: value}, "primary key")

	added, err := state.New(state.Config{Level: level.Newest, Pipeline: "p", Partition: 1, Partitions: 1, Defaults: p.env.Defaults})
	check(t, err)
	home, err := state.New(state.Config{Level: level.Newest, Pipeline: "p", Partitions: 1, Defaults: p.env.Defaults})
	check(t, err)
	s, out := p.schemas(), &relay{}
	check(t, s.Update(t.Context()))
	m := event.Message{Key: framing.Prefixed(8, "\x08ac"), Value: value}
	atSource, _ := s.Translated(&m, 1)
	check(t, added.Apply(atSource, out))
	atHome, _ := s.Translated(&out.forward, 0)
	check(t, home.Apply(atHome, out))
	if !strings.Contains(out.events, "the key of schema id 8 is damaged") {
		t.Errorf("got %s", out.events)
	}
}

func TestAvroThatLooksLikeAJSONStringIsReadByItsSchema(t *testing.T) {
	p := newPipeline(t)
	const id = "1HGCM82633A004352" // its length and the size, both 17, are written as quotes
	wholeSizes := having(strings.Replace(itemSchema, "float", "int", 1))
	p.wantRead(p.schemas(), wholeSizes, event.Message{Key: "acme", Value: framing.Prefixed(7, `"`+id+`"`)}, "acme/"+id)
}

func TestAStoredSchemaThatThisReleaseCannotReadAnswersNoRecord(t *testing.T) {
	p := newPipeline(t)
	p.append(p.env.Topics.Checkpoints, "schema/p/7/1", []byte(`{"id":7,"schema":{"format":"THRIFT","text":"x"}}`))
	s, m := p.schemas(), itemAt(0)
	_, lack, err := s.TranslatedFresh(t.Context(), &m, 0)
	if lack == nil || err != nil {
		t.Fatalf("got %v and %v", lack, err)
	}
	err = s.Resolve(t.Context(), &p.env, having(itemSchema), lack)
	if err == nil || !strings.Contains(err.Error(), "run the release that stored it") || p.count(p.env.Topics.Checkpoints) != 1 {
		t.Errorf("got %v", err)
	}
}

// The notes and what they make of each record are level 3's, and never change.
func TestTheSchemaNotesOfLevel3Open(t *testing.T) {
	p := newPipeline(t)
	for _, note := range [][2]string{
		{"schema/p/7/a", ""},
		{"schema/p/7/b", `{"id":7,"refusal":{"items_id":"items","partition":0,"from":1,"before":2,"reason":"limit","why":"is too long: shorten it"}}`},
		{"schema/p/7/c", `{"id":7,"schema":{"format":"AVRO","text":"\"I\"","references":[{"name":"I","text":` + strconv.Quote(itemSchema) + `}]}}`},
		{"schema/p/8/d", `{"id":8,"schema":{"format":"PROTOBUF","text":"syntax = 'proto3'; message M { string item_id = 1; int32 size = 2; }"}}`},
	} {
		p.append(p.env.Topics.Checkpoints, note[0], []byte(note[1]))
	}
	s := p.schemas()
	check(t, s.Update(t.Context()))
	for _, c := range []struct {
		offset      int64
		value, want string
		reason      event.Reason
	}{
		{0, avroItem, `{"item_id":"p","size":0.5}`, ""},
		{1, avroItem, "the value is Avro or Protobuf, and its schema id 7 is too long: shorten it", event.Limit},
		{2, avroItem[:8], "the value of schema id 7 is damaged: it ends too soon. Check that it was written with that schema", event.Malformed},
		{3, framing.Prefixed(8, "\x00\x0a\x01p\x10\x02"), `{"item_id":"p","size":2}`, ""},
		{4, framing.Prefixed(8, "\x00\x0a\x02p"), "the value of schema id 8 is damaged: it is not a whole M. Check that it was written with that schema", event.Malformed},
	} {
		m, lack := s.Translated(&event.Message{Offset: c.offset, Key: "acme", Value: c.value}, 0)
		if lack != nil {
			t.Fatalf("offset %d lacks its note", c.offset)
		}
		got := cmp.Or(m.Translation.ValueProblem, &event.Problem{Message: m.Translation.Value})
		if got.Message != c.want || got.Reason != c.reason {
			t.Errorf("offset %d: got %+v, want %s", c.offset, got, c.want)
		}
	}
}

func TestBelowItsLevelATranslationChangesNoAnswer(t *testing.T) {
	for at := level.First; at < level.Schemas; at++ {
		m := itemAt(0)
		_, want := event.Decode(&m, at)
		m.Translation = &event.Translation{Key: "other", Value: `{"item_id":"p","size":1}`}
		record, got := event.Decode(&m, at)
		if got == nil || *got != *want || record.Tenant != "acme" {
			t.Errorf("level %d: got %+v, want %+v", at, got, want)
		}
	}
}

type relay struct {
	forward event.Message
	events  string
}

func (r *relay) Emit(e event.Event) { r.events += string(e.AppendJSON(nil)) }

func (r *relay) Forward(_ int32, m *event.Message) {
	r.forward = *m
	r.forward.Headers = slices.Clone(m.Headers)
}

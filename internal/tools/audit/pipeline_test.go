package audit_test

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/tools/audit"
	"github.com/stowage/stowage/state"
)

const (
	producerID = 7
	partitions = 2
)

var (
	topics = config.TopicsFor("test")
	home   = event.Home("acme", partitions)
	away   = 1 - home

	items      = kafka.Partition{Topic: topics.Items, Index: home}
	itemsAway  = kafka.Partition{Topic: topics.Items, Index: away}
	placements = kafka.Partition{Topic: topics.Placements, Index: home}
	closings   = kafka.Partition{Topic: topics.BinsClosed, Index: home}
	rejections = kafka.Partition{Topic: topics.Rejected, Index: home}
)

// pipeline is topics in memory, which the real state machine fills and a test then tampers with.
type pipeline struct {
	ledger.Log // an audit must call nothing else of it

	t       *testing.T
	records map[kafka.Partition][]kafka.Record
	starts  map[kafka.Partition]int64
	commits map[int32]kafka.Commit
	genesis ledger.Genesis
	states  []*state.State
	epoch   int16
	writer  int32
}

// newPipeline packs this, for one tenant with a capacity of 10:
//
//	seq       1  2  3  4  5       6  7  8       9  10
//	placed    a  b  c  d          e  f          g
//	in bin    1  1  2  1          2  2          3
//	closed                1 full        2 full     3 flush
//
// Item c is forwarded. Items x and y are too large, and come before and after the others.
func newPipeline(t *testing.T) *pipeline {
	p := newEmptyPipeline(t, level.First)
	p.send(items, item("x", 11), item("a", 4), item("b", 4))
	p.send(itemsAway, item("c", 5))
	p.send(items, item("d", 2), item("e", 3), item("f", 2), item("g", 1), `{"type":"flush"}`, item("y", 12))
	return p
}

func newEmptyPipeline(t *testing.T, at int) *pipeline {
	p := &pipeline{t: t, records: map[kafka.Partition][]kafka.Record{}, starts: map[kafka.Partition]int64{}, commits: map[int32]kafka.Commit{}}
	settings := event.DefaultSettings()
	settings.Capacity, settings.Algorithm, settings.MaxVolume = 10*event.Unit, "best-fit", 100*event.Unit
	zeros := make([]int64, partitions)
	p.genesis = ledger.Genesis{
		Version: at, Pipeline: "p", ProducerID: producerID, Partitions: partitions, Defaults: state.Defaults{Settings: settings, DedupeWindow: 100},
		Items: zeros, Placements: zeros, BinsClosed: zeros, Rejected: zeros,
	}
	for index := range int32(partitions) {
		s, err := p.genesis.NewState(index)
		if err != nil {
			t.Fatal(err)
		}
		p.states = append(p.states, s)
	}
	return p
}

func (*pipeline) TopicID(context.Context, string) (string, error) { return "id", nil }

func item(id string, size int) string {
	return fmt.Sprintf(`{"item_id":%q,"size":%d,"volume":1}`, id, size)
}

// send appends values, and packs and commits them.
func (p *pipeline) send(to kafka.Partition, values ...string) {
	for _, value := range values {
		p.apply(to, event.Message{Key: "acme", Value: value})
	}
}

func (p *pipeline) apply(to kafka.Partition, m event.Message) {
	m.Offset = p.append(to, m, kafka.NoProducer)
	p.writer = to.Index
	if err := p.states[to.Index].Apply(&m, p); err != nil {
		p.t.Fatal(err)
	}
	p.commits[to.Index] = kafka.Commit{Offset: m.Offset + 1}
}

func (p *pipeline) Forward(home int32, m *event.Message) {
	p.apply(kafka.Partition{Topic: topics.Items, Index: home}, event.Message{Key: m.Key, Value: m.Value, Headers: slices.Clone(m.Headers)})
}

func (p *pipeline) Emit(e event.Event) {
	to := kafka.Partition{Topic: topics.Placements, Index: p.writer}
	switch e.(type) {
	case *event.BinClosed:
		to.Topic = topics.BinsClosed
	case *event.Rejected:
		to.Topic = topics.Rejected
	}
	p.append(to, event.Message{Value: string(e.AppendJSON(nil))}, kafka.Producer{ID: producerID, Epoch: p.epoch})
}

func (p *pipeline) append(to kafka.Partition, m event.Message, producer kafka.Producer) int64 {
	m.Offset = p.end(to)
	p.records[to] = append(p.records[to], kafka.Record{Message: m, Producer: producer})
	return m.Offset
}

// reset starts the next epoch, with a checkpoint.
func (p *pipeline) reset() {
	p.epoch++
	key := fmt.Sprintf("checkpoint/%d/%d-0-0/1/1/0", home, p.epoch)
	p.append(kafka.Partition{Topic: topics.Checkpoints, Index: home}, event.Message{Key: key, Value: "state"}, kafka.NoProducer)
}

func (p *pipeline) end(of kafka.Partition) int64 {
	if records := p.records[of]; len(records) > 0 {
		return records[len(records)-1].Offset + 1
	}
	return 0
}

// remove takes records out, and leaves their offsets empty.
func (p *pipeline) remove(from kafka.Partition, offsets ...int64) {
	p.records[from] = slices.DeleteFunc(p.records[from], func(r kafka.Record) bool { return slices.Contains(offsets, r.Offset) })
}

func (p *pipeline) repeat(in kafka.Partition, offset int) {
	p.append(in, p.records[in][offset].Message, p.records[in][offset].Producer)
}

func edit[E event.Event](p *pipeline, in kafka.Partition, offset int, change func(E)) {
	record := &p.records[in][offset]
	e, err := event.Parse([]byte(record.Value))
	if err != nil {
		p.t.Fatal(err)
	}
	change(e.(E))
	record.Value = string(e.AppendJSON(nil))
}

func (p *pipeline) audit() *audit.Report {
	report, err := audit.Run(p.t.Context(), audit.Pipeline{Log: p, Topics: topics, Genesis: p.genesis})
	if err != nil {
		p.t.Fatal(err)
	}
	return report
}

// mustFind fails the test unless an audit reports a breach of a kind, whose detail has a text.
func (p *pipeline) mustFind(kind audit.Kind, detail string) {
	p.t.Helper()
	report := p.audit()
	if !slices.ContainsFunc(report.Breaches, func(b audit.Breach) bool { return b.Kind == kind && strings.Contains(b.Detail, detail) }) {
		p.t.Errorf("no %s with %q in:\n%s", kind, detail, report)
	}
}

// mustReport fails the test unless an audit's report is as wanted, but for the totals.
func (p *pipeline) mustReport(want audit.Report) {
	p.t.Helper()
	got := p.audit()
	got.Items, got.Placements, got.Cancellations, got.Acknowledgements, got.BinsClosed, got.Rejections = 0, 0, 0, 0, 0, 0
	if !reflect.DeepEqual(*got, want) {
		p.t.Errorf("got %+v\nwant %+v", *got, want)
	}
}

func (p *pipeline) Offsets(_ context.Context, of kafka.Partition) (start, end int64, err error) {
	return p.starts[of], p.end(of), nil
}

func (*pipeline) Partitions(context.Context, string) (int32, error) { return partitions, nil }

func (p *pipeline) Committed(context.Context, string, string) (map[int32]kafka.Commit, error) {
	return p.commits, nil
}

func (p *pipeline) Follow(of kafka.Partition, offset int64) kafka.Reader { return p.Scan(of, offset) }

func (p *pipeline) Scan(of kafka.Partition, offset int64) kafka.Reader {
	records := slices.DeleteFunc(slices.Clone(p.records[of]), func(r kafka.Record) bool { return r.Offset < offset })
	return &reader{Records: records, Next: p.end(of), End: p.end(of)}
}

type reader kafka.Chunk

func (r *reader) Read(context.Context, time.Duration) (kafka.Chunk, error) {
	chunk := kafka.Chunk(*r)
	r.Records = nil
	return chunk, nil
}

func (*reader) Close() {}

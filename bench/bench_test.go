package main

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
)

// topic is a partition that holds these records and no more.
type topic []kafka.Record

func (t *topic) Close() {}

func (t *topic) Read(_ context.Context, wait time.Duration) (kafka.Chunk, error) {
	chunk := kafka.Chunk{Records: *t}
	if *t = nil; len(chunk.Records) == 0 && wait > 0 {
		return chunk, context.DeadlineExceeded
	}
	return chunk, nil
}

func (t *topic) add(key, value string) *event.Message {
	*t = append(*t, kafka.Record{Message: event.Message{Offset: int64(len(*t)), Time: 1 << 40, Key: key, Value: value}})
	return &(*t)[len(*t)-1].Message
}

type pipeline struct{ items, placements, binsClosed, rejected topic }

// packed returns the topics of a faultless run.
func packed(t *testing.T) *pipeline {
	p, l, answer := new(pipeline), newLoad(1), stowage.answers(0, level.Newest, event.DefaultSettings())
	for n := range int64(5000) {
		value, _ := l.appendRecord(nil, n)
		err := answer(p.items.add(l.tenants[0], string(value)), outputFunc(func(e event.Event) {
			to := &p.placements
			switch e.(type) {
			case *event.BinClosed:
				to = &p.binsClosed
			case *event.Rejected:
				to = &p.rejected
			}
			to.add(e.Key(), string(e.AppendJSON(nil)))
		}))
		if err != nil {
			t.Fatal(err)
		}
	}
	return p
}

func TestCheckFindsEachFault(t *testing.T) {
	replace := func(r *kafka.Record, old, with string) { r.Value = strings.Replace(r.Value, old, with, 1) }
	for name, c := range map[string]struct {
		damage func(*pipeline)
		want   string
	}{
		"none":                  {func(*pipeline) {}, ""},
		"a reworded rejection":  {func(p *pipeline) { replace(&p.rejected[0], `"message":"`, `"message":"so \" `) }, ""},
		"another reason":        {func(p *pipeline) { replace(&p.rejected[0], "duplicate", "invalid") }, "in place of"},
		"another bin":           {func(p *pipeline) { replace(&p.placements[70], `"bin_id":`, `"bin_id":1`) }, "offset 70"},
		"another key":           {func(p *pipeline) { p.binsClosed[3].Key = "other" }, "offset 3"},
		"a placement lost":      {func(p *pipeline) { p.placements = slices.Delete(p.placements, 9, 10) }, "offset 10"},
		"the last closing lost": {func(p *pipeline) { p.binsClosed = p.binsClosed[:len(p.binsClosed)-1] }, "is missing"},
		"a placement repeated":  {func(p *pipeline) { p.placements = append(p.placements, p.placements[0]) }, "too many"},
	} {
		p := packed(t)
		c.damage(p)
		topics := checker{&cursor{Reader: &p.items}, &cursor{Reader: &p.placements}, &cursor{Reader: &p.binsClosed}, &cursor{Reader: &p.rejected}}
		_, err := topics.check(t.Context(), int64(len(p.items)), stowage.answers(0, level.Newest, event.DefaultSettings()))
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestLoadIsEvenAndRepeatsOneInAThousand(t *testing.T) {
	const records = 60_000
	l, ids := newLoad(120), map[string]bool{}
	var counts [partitions]int
	for n := range int64(records) {
		value, tenant := l.appendRecord(nil, n)
		var item event.Item
		if err := json.Unmarshal(value, &item); err != nil || item.Size <= 0 || item.Size > event.Unit {
			t.Fatalf("%s: %v", value, err)
		}
		if home := event.Home(item.Tenant, partitions); int(home) != tenant%partitions {
			t.Fatalf("%s is at home in %d, but goes to %d", value, home, tenant%partitions)
		}
		ids[item.Tenant+item.ItemID] = true
		counts[tenant%partitions]++
	}
	if len(ids) != records-records/repeatEvery || slices.Max(counts[:]) > slices.Min(counts[:])*11/10 {
		t.Errorf("%d distinct items, spread as %v", len(ids), counts)
	}
}

// Rejections are quick, and would pass for a high rate.
func TestCartonsArePlacedWithPositions(t *testing.T) {
	j, items, placed := job{load: newCartonLoad(1), maxOpenBins: 4}, new(topic), 0
	answer := stowage.answers(0, level.Newest, j.settings())
	for n := range int64(repeatEvery - 1) {
		value, _ := j.load.appendRecord(nil, n)
		err := answer(items.add(j.load.tenants[0], string(value)), outputFunc(func(e event.Event) {
			if p, ok := e.(*event.Placement); ok && p.Position != nil {
				placed++
			}
		}))
		if err != nil {
			t.Fatal(err)
		}
	}
	if placed != len(*items) {
		t.Errorf("%d of %d cartons have a position", placed, len(*items))
	}
}

// A closed loop would time these from their late sending, and see no delay.
func TestAStallCountsFromTheScheduledTime(t *testing.T) {
	s := schedule{start: time.Now().Add(-settleTime - time.Minute), end: 30_000, rate: steadyRate}
	r, placements := run{job: job{load: newLoad(1)}}, new(topic)
	for n := range s.end {
		value, _ := r.load.appendRecord(nil, n)
		placements.add("", string(value))
	}
	delays, err := r.subscribe(t.Context(), placements, s, int(s.end-s.end/repeatEvery))
	if err != nil || len(delays) != 9990 || percentile(delays, 1) < 59 {
		t.Errorf("%d delays, want the last second's, each of about a minute: %v", len(delays), err)
	}
	if due := s.dueBy(s.start.Add(time.Second)); due != steadyRate+1 {
		t.Errorf("after a second %d records are due", due)
	}
}

func TestRatiosDivideMediansSoThatHigherIsBetter(t *testing.T) {
	var results table
	for _, noise := range []float64{1, 100, 0.5} {
		results.addRate(stowage.name, rate{perSecond: 600 * noise, cpu: noise})
		results.addRate(streams.name, rate{perSecond: 200, cpu: 4})
		results.addRate(plainCopy.name, rate{perSecond: 1200})
		results.addRate(wideCopy(0).name, rate{perSecond: 800})
		results.addDelays(plainCopy.name, []delay{{seconds: 1.5}})
		results.addDelays(stowage.name, []delay{{seconds: 2}, {seconds: 1}})
		results.addDelays(streams.name, []delay{{seconds: 1}, {seconds: 10}})
		results.add(stowage.name, peakMemory, 100)
		results.add(streams.name, peakMemory, 600)
	}
	var out bytes.Buffer
	r := harness{options: &options{JSON: true}}
	r.Out = &out
	const want = `{"cpu_vs_streams":4,"memory_vs_streams":6,"p99_vs_copy":0.75,"p99_vs_streams":5,` +
		`"throughput_vs_copy":0.5,"throughput_vs_streams":3,"throughput_vs_wide_copy":0.75}`
	if err := r.writeRatios(&results); err != nil || !strings.HasSuffix(out.String(), "\n"+want+"\n") {
		t.Errorf("got %v and\n%s", err, &out)
	}
}

package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
)

const itemsTopic = "stowage.items"

type source struct {
	Partition int32
	Offset    int64
}

// message is what the count needs of a record or an event. The count uses none of Stowage's code.
type message struct {
	Type, Reason string
	ItemID       string `json:"item_id"`
	OrderID      string `json:"order_id"`
	Seq          int64
	Source       source
}

func (m message) id() string { return cmp.Or(m.OrderID, m.ItemID) }

// topics holds the ids of the clients' records, and the events that answer a record.
type topics struct {
	records map[source]string
	answers []message
}

// read returns all that the topics hold now.
func (l *load) read() topics {
	ctx, cancel := context.WithTimeout(l.t.Context(), patience)
	defer cancel()
	names := []string{itemsTopic, "stowage.placements", "stowage.rejected"}
	ends, err := kadm.NewClient(l.client).ListEndOffsets(ctx, names...)
	must(l.t, cmp.Or(err, ends.Error()))
	var left int64 // nothing is deleted during a run, so each offset has a record
	ends.Each(func(end kadm.ListedOffset) { left += end.Offset })
	reader, err := kgo.NewClient(append(l.options, kgo.ConsumeTopics(names...))...)
	must(l.t, err)
	defer reader.Close()

	read := topics{records: map[source]string{}}
	for left > 0 {
		fetches := reader.PollFetches(ctx)
		must(l.t, fetches.Err())
		for _, r := range fetches.Records() {
			if r.Offset < ends[r.Topic][r.Partition].Offset {
				left--
				must(l.t, read.add(r))
			}
		}
	}
	return read
}

func (t *topics) add(r *kgo.Record) error {
	var m message
	err := json.Unmarshal(r.Value, &m)
	forwarded := slices.ContainsFunc(r.Headers, func(h kgo.RecordHeader) bool { return h.Key == "stowage-forward" })
	unit := m.Type == "placement" && m.OrderID != ""
	switch {
	case r.Topic != itemsTopic && !unit:
		t.answers = append(t.answers, m)
	case r.Topic == itemsTopic && m.id() != "" && !forwarded:
		t.records[source{r.Partition, r.Offset}] = m.id()
	}
	return err
}

// problems says where the topics break the promise: each record has one answer, and each id that was sent is packed once.
// A request that was repeated may have written another record, whose answer is the rejection "duplicate".
func (t topics) problems(sent map[string]int64) (problems []string) {
	note := func(format string, args ...any) { problems = append(problems, fmt.Sprintf(format, args...)) }
	answered, packed := map[source]int{}, map[string]int{}
	for _, answer := range t.answers {
		id := answer.id()
		seq, wasSent := sent[id]
		overHTTP := seq != 0
		answered[answer.Source]++
		switch {
		case !wasSent || t.records[answer.Source] != id:
			note("%+v answers no record that was sent", answer)
		case answer.Type != "rejected":
			packed[id]++
			if overHTTP && seq != answer.Seq {
				note("%s has the seq %d, but HTTP said %d", id, answer.Seq, seq)
			}
		case !overHTTP || answer.Reason != "duplicate":
			note("%s was rejected as %s", id, answer.Reason)
		}
	}
	for at, id := range t.records {
		if answered[at] != 1 {
			note("%s at %+v has %d answers", id, at, answered[at])
		}
	}
	for id := range sent {
		if packed[id] != 1 {
			note("%s was packed %d times", id, packed[id])
		}
	}
	return problems
}

// awaitAnswers lets the load run for a moment, and waits until all that it has sent by then is answered.
func (l *load) awaitAnswers() {
	time.Sleep(3 * time.Second)
	waiting := l.sentSoFar()
	await(l.t, fmt.Sprintf("the answers to the first %d records", len(waiting)), func() bool {
		for _, answer := range l.read().answers {
			delete(waiting, answer.id())
		}
		return len(waiting) == 0
	})
}

// checkCount is for a load that has stopped. It waits only for answers that are missing, since no other problem goes away.
func (l *load) checkCount() {
	sent := l.sentSoFar()
	var read topics
	eventually(func() bool {
		read = l.read()
		return len(read.answers) >= len(read.records)
	})
	problems := read.problems(sent)
	if len(problems) > 0 {
		l.t.Fatal(summary(problems))
	}
	kinds := map[string]int{}
	for _, answer := range read.answers {
		kind, _, _ := strings.Cut(answer.id(), "-")
		if sent[answer.id()] != 0 {
			kind += " over HTTP"
		}
		kinds[kind+": "+cmp.Or(answer.Reason, answer.Type)]++
	}
	l.t.Logf("Each of %d records has one answer.", len(read.records))
	for _, kind := range slices.Sorted(maps.Keys(kinds)) {
		l.t.Logf("%7d %s", kinds[kind], kind)
	}
}

func TestTheCountNoticesEachBreach(t *testing.T) {
	sent := map[string]int64{"a": 0, "b": 2}
	records := map[source]string{{0, 0}: "a", {0, 1}: "b", {0, 2}: "b"}
	a := message{Type: "placement", ItemID: "a", Seq: 1, Source: source{0, 0}}
	b := message{Type: "order_packed", OrderID: "b", Seq: 2, Source: source{0, 1}}
	repeat := message{Type: "rejected", Reason: "duplicate", OrderID: "b", Source: source{0, 2}}
	for want, answers := range map[string][]message{
		"0 problems":                       {a, b, repeat},
		"a was packed 0 times":             {b, repeat},
		"a was packed 2 times":             {a, a, b, repeat},
		"Offset:2} has 0 answers":          {a, b},
		"Offset:2} has 2 answers":          {a, b, repeat, repeat},
		"b was packed 2 times":             {a, b, {Type: "order_packed", OrderID: "b", Seq: 2, Source: repeat.Source}},
		"b has the seq 3, but HTTP said 2": {a, {Type: "order_packed", OrderID: "b", Seq: 3, Source: b.Source}, repeat},
		"a was rejected as duplicate":      {{Type: "rejected", Reason: "duplicate", ItemID: "a"}, b, repeat},
		"answers no record that was sent":  {a, b, repeat, {Type: "placement", ItemID: "c", Source: source{1, 0}}},
	} {
		got := summary(topics{records, answers}.problems(sent))
		if !strings.Contains(got, want) {
			t.Errorf("want %q, got %s", want, got)
		}
	}
}

package e2e

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// listener is a client of a tenant's event stream.
type listener struct {
	shop   *shop
	path   string // under /api/v1/tenants/
	lastID string
	body   io.ReadCloser
	lines  *bufio.Reader
}

type streamMessage struct{ event, id, data string }

// connect asks a replica for the stream, with the last id that the listener has had. It returns the status.
func (l *listener) connect(replica *pipeline.Replica) int {
	s := l.shop
	ctx, cancel := context.WithTimeout(s.t.Context(), teststack.Patience)
	s.t.Cleanup(cancel)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, replica.URL()+"/api/v1/tenants/"+l.path, nil)
	s.Must(err)
	request.Header.Set("Authorization", "Bearer "+s.token)
	if l.lastID != "" {
		request.Header.Set("Last-Event-ID", l.lastID)
	}
	response, err := http.DefaultClient.Do(request) //nolint:bodyclose // the end of ctx closes it
	s.Must(err)
	l.body, l.lines = response.Body, bufio.NewReader(response.Body)
	return response.StatusCode
}

func (l *listener) moveTo(replica *pipeline.Replica) {
	l.shop.t.Helper()
	if l.body != nil {
		l.shop.Must(l.body.Close())
	}
	if status := l.connect(replica); status != http.StatusOK {
		text, _ := io.ReadAll(l.body)
		l.shop.t.Fatalf("%s after %q = %d %s", l.path, l.lastID, status, text)
	}
}

func (s *shop) listen(path string) *listener {
	s.t.Helper()
	l := &listener{shop: s, path: path}
	l.moveTo(s.replica)
	return l
}

// next returns the next message that is not a comment.
func (l *listener) next() (m streamMessage) {
	l.shop.t.Helper()
	for {
		line, err := l.lines.ReadString('\n')
		l.shop.Must(err)
		field, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": ")
		switch field {
		case "event":
			m.event = value
		case "id":
			m.id, l.lastID = value, value
		case "data":
			m.data = value
		}
		if line == "\n" && m != (streamMessage{}) {
			return m
		}
	}
}

func (l *listener) read(count int) (messages []streamMessage) {
	l.shop.t.Helper()
	for range count {
		messages = append(messages, l.next())
	}
	return messages
}

// numbered returns a tenant's published events that have a seq, in its order, as a stream should give them.
func (s *shop) numbered(tenant string) []streamMessage {
	bySeq, last := map[int]string{}, 0
	for _, m := range append(s.Messages(s.Topics.Placements), s.Messages(s.Topics.BinsClosed)...) {
		var e struct{ Seq int }
		s.Must(json.Unmarshal([]byte(m.Value), &e))
		if m.Key == tenant {
			bySeq[e.Seq], last = m.Value, max(last, e.Seq)
		}
	}
	var messages []streamMessage
	for seq := 1; seq <= last; seq++ {
		if bySeq[seq] != "" {
			messages = append(messages, streamMessage{id: fmt.Sprint(seq), data: bySeq[seq]})
		}
	}
	return messages
}

func wantMessages(t *testing.T, got, want []streamMessage) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("message %d is %+v, want %+v", i, got[i], want[i])
		}
	}
	equal(t, "messages", len(got), len(want))
}

func TestAStreamResumesOnAnyReplicaThroughCrashes(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.Launch()
	s.AwaitBalance(pipeline.Partitions)
	tenant, neighbour := tenants[0], pipeline.Tenants("neighbour", pipeline.Partitions)[0]
	l := s.listen(tenant + "/events?after=0")
	var got []streamMessage
	for round := range 3 {
		order := fmt.Sprintf(`{"type":"order","order_id":%d,"items":[{"item_id":"u","quantity":60,"size":0.4}]}`, round)
		s.Send(slices.Concat(pipeline.Items(tenant, fmt.Sprint(round, "-"), 300, 0.6), pipeline.Items(neighbour, fmt.Sprint(round, "-"), 300, 0.6))...)
		s.Send(pipeline.Record(tenant, "%s", order), pipeline.Flush(tenant))
		got = append(got, l.read(100)...)
		replicas := s.Replicas()
		replicas[0].Kill()
		if round == 1 {
			s.WipeCache()
		}
		for range 5 {
			l.moveTo(replicas[1])
			got = append(got, l.read(97)...)
		}
		s.replica = s.Start()
		l.moveTo(s.replica)
	}
	s.Settle()
	want := s.numbered(tenant)
	wantMessages(t, append(got, l.read(len(want)-len(got))...), want)

	s.replica.Stop()
	last := l.next()
	equal(t, "the last message of a replica that stops", last.event, "end")
	contains(t, "its data", last.data, `"status":503`)
}

func TestAStreamGoesOnThroughAResetAndSaysWhatRetentionTook(t *testing.T) {
	t.Parallel()
	s := newShop(t, "PACK_CAPACITY=10")
	s.Send(pipeline.Items(unlucky, "early", 3, 6)...)
	s.Settle()
	s.replica.Stop()
	s.replica = s.Start()
	s.Send(pipeline.Items(unlucky, "later", 2, 6)...)
	s.Settle()
	l := s.listen(unlucky + "/events?after=0")
	before := s.numbered(unlucky)
	wantMessages(t, l.read(len(before)), before)
	s.replica.Kill()
	s.WipeCache()
	items, placements := kafka.Partition{Topic: s.Topics.Items}, kafka.Partition{Topic: s.Topics.Placements}
	ends := s.Ends(items.Topic, placements.Topic)
	deleteBefore(t, s.Pipeline, map[kafka.Partition]int64{items: ends[items]})

	s.replica = startHalted(t, s.Pipeline)
	l.moveTo(s.replica)
	s.MustRun("stowage", "reset", "--partition", "0", "--yes")
	s.replica.AwaitMetric("stowage_partition_halted", 0)
	s.want("POST "+unlucky+"/flush", "", 200)
	after := s.numbered(unlucky)[len(before):]
	contains(t, "the events since the halt", fmt.Sprint(after), "while halted")
	wantMessages(t, l.read(len(after)), after)

	deleteBefore(t, s.Pipeline, map[kafka.Partition]int64{placements: ends[placements]})
	s.want("GET "+unlucky+"/events?after=1", "", http.StatusGone, "retention")
	wantMessages(t, s.listen(fmt.Sprint(unlucky, "/events?after=", len(before))).read(len(after)), after)
}

func TestAStreamStartsWhereItIsAskedToAndEndsWithItsToken(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	const tenant = ".."
	named := "?name=" + url.QueryEscape(tenant)
	s.want("POST -/items"+named, `{"item_id":"a","size":0.1}`, 200)
	for _, after := range []string{"", "-1", "x", "1.5", strings.Repeat("9", 20)} {
		s.want("GET acme/events?after="+after, "", 400, "give the seq")
	}
	s.want("GET -/events"+named+"&after=2", "", http.StatusConflict, "its last seq is 1")

	l := s.listen("-/events" + named)
	equal(t, "the start of a stream from now", l.next(), streamMessage{id: "1"})
	placed := s.want("POST -/items"+named, "{\"item_id\":\"b\",\"size\":0.1,\"meta\":{\r\n\n\"a\":\n1}}", 200)
	equal(t, "an event with line breaks in its record", l.next(), streamMessage{id: "2", data: placed})
	rejected := s.want("POST -/items"+named, `{"item_id":"c","size":9}`, 422)
	equal(t, "a rejection", l.next(), streamMessage{data: rejected})

	var err error
	s.token, err = access.Sign(apiSecret, access.Caller{Tenant: tenant, Scopes: access.Scopes()}, time.Now().Add(4*time.Second))
	s.Must(err)
	l.moveTo(s.replica)
	last := l.next()
	equal(t, "the last message", last.event, "end")
	contains(t, "its data", last.data, `"status":401`, "expired")
	_, err = l.lines.ReadByte()
	equal(t, "what follows", err, io.EOF)
}

func TestStreamsAreBoundedAndThoseThatAreNotReadHoldUpNoOther(t *testing.T) {
	t.Parallel()
	const perTenant, inAll, count = 32, 256, 1500
	s := newShop(t)
	var all []*listener
	for i := range inAll {
		if i == perTenant {
			s.want("GET tenant0/events", "", http.StatusTooManyRequests, "a tenant may have 32 event streams")
		}
		all = append(all, s.listen(fmt.Sprintf("tenant%d/events?after=0", i/perTenant)))
	}
	s.want("GET late/events", "", http.StatusTooManyRequests, "this replica takes 256 event streams")

	records := pipeline.Items("tenant0", "i", count, 0.0001)
	for _, r := range records {
		r.Value = fmt.Appendf(r.Value[:len(r.Value)-1], `,"meta":%q}`, strings.Repeat("m", 4000)) // so that the sockets' buffers fill
	}
	s.Send(records...)
	got := all[0].read(count)
	wantMessages(t, got, s.numbered("tenant0")[:count])
	placed := s.want("POST tenant1/items", `{"item_id":"a","size":0.1}`, 200)
	equal(t, "another tenant's event", all[perTenant].next().data, placed)

	s.Must(all[1].body.Close())
	s.Await(func() error {
		if status := all[1].connect(s.replica); status != http.StatusOK {
			return fmt.Errorf("the place of a client that has left gives %d", status)
		}
		return nil
	})
	wantMessages(t, all[1].read(count), got)
}

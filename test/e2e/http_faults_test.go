//go:build unix

package e2e

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// retrier is clients that repeat a request, at any replica, until it has an answer.
type retrier struct {
	*shop

	replicas atomic.Pointer[[]*pipeline.Replica] // with those that were killed last
	failures atomic.Int64
}

func (r *retrier) insist(route, body string) string {
	for deadline := time.Now().Add(teststack.Patience); ; time.Sleep(10 * time.Millisecond) {
		replicas := *r.replicas.Load()
		status, answer, err := r.call(replicas[rand.IntN(len(replicas))], route, body)
		mayPass := err != nil || status == http.StatusServiceUnavailable || status == http.StatusGatewayTimeout
		if !mayPass && status == http.StatusOK {
			return answer
		}
		if !mayPass || time.Now().After(deadline) {
			r.t.Errorf("%s %s = %d %s %v", route, body, status, answer, err)
			return ""
		}
		r.failures.Add(1)
	}
}

type sentRequest struct{ route, body, lookup, answer string }

// sendNew sends a client's next item or order.
func (r *retrier) sendNew(tenant string, client, n int) sentRequest {
	id := fmt.Sprint(client, "-", n)
	sent := sentRequest{route: "POST " + tenant + "/items", body: fmt.Sprintf(`{"item_id":%q,"size":0.3}`, id)}
	if n%3 == 0 {
		sent = sentRequest{route: "POST " + tenant + "/orders", body: strings.Replace(mugsAndABook, "A7", id, 1), lookup: "GET " + tenant + "/orders/" + id}
	}
	sent.answer = r.insist(sent.route, sent.body)
	return sent
}

func (r *retrier) repeat(sent sentRequest) {
	if again := r.insist(sent.route, sent.body); again != sent.answer {
		r.t.Errorf("%s got %s, and then %s", sent.body, sent.answer, again)
	}
	if sent.lookup == "" {
		return
	}
	if found := r.insist(sent.lookup, ""); found != sent.answer {
		r.t.Errorf("%s got %s, and its lookup %s", sent.body, sent.answer, found)
	}
}

func TestClientsThatRetryThroughCrashesPlaceNothingTwiceAndGetTheirFirstAnswers(t *testing.T) {
	t.Parallel()
	r := &retrier{shop: newShop(t)}
	r.Launch()
	r.AwaitBalance(pipeline.Partitions)
	r.replicas.Store(new(r.Replicas()))
	var clients sync.WaitGroup
	var answered atomic.Int64
	var done atomic.Bool
	finish := func() { done.Store(true); clients.Wait() }
	defer finish()
	tenants, sent := pipeline.Tenants("shop", pipeline.Partitions), make([][]sentRequest, 6)
	for client := range sent {
		clients.Go(func() {
			for n := 0; !done.Load() && !t.Failed(); n++ {
				sent[client] = append(sent[client], r.sendNew(tenants[client%len(tenants)], client, n))
				r.repeat(sent[client][rand.IntN(n+1)])
				answered.Add(1)
			}
		})
	}
	progress := func() {
		enough := answered.Load() + 40
		r.Await(func() error {
			if got := answered.Load(); got < enough && !t.Failed() {
				return fmt.Errorf("%d of %d requests are answered", got, enough)
			}
			return nil
		})
	}
	for round, victims := range []int{1, 2, 1} {
		var env []string
		if round == 1 { // both replicas then have no Redis at all
			env = []string{"REDIS_URL=redis://" + teststack.FreeAddress(t)}
		}
		progress()
		replicas := r.Replicas()
		for _, victim := range replicas[:victims] {
			victim.Kill()
			replicas = append(replicas, r.Launch(env...))
		}
		r.WipeCache()
		r.replicas.Store(&replicas)
	}
	progress()
	finish()

	published := map[string]int{}
	for _, m := range r.Messages(r.Topics.Placements) {
		if e, _ := event.Parse([]byte(m.Value)); event.SourceOf(e) != nil {
			published[strings.TrimSuffix(m.Value, "}")]++
		}
	}
	for _, requests := range sent {
		for _, request := range requests {
			answer, _, _ := strings.Cut(strings.TrimSuffix(request.answer, "}"), `,"bins":[{`)
			if published[answer] != 1 {
				t.Fatalf("%s was published %d times", answer, published[answer])
			}
		}
	}
	if len(published) != int(answered.Load()) || r.failures.Load() == 0 {
		t.Errorf("%d answers were published for %d ids, after %d failed attempts", len(published), answered.Load(), r.failures.Load())
	}
	t.Logf("%d ids, %d failed attempts", answered.Load(), r.failures.Load())
	r.Verify()
	contains(t, "the audit", r.MustRun("stowage", "audit").Stdout, "No breach.")
}

func TestARepeatWhoseFirstAnswerHasExpiredIsStillNotPlaced(t *testing.T) {
	t.Parallel()
	s := newShop(t, "PARTITIONS=1")
	expire := func(topic string) {
		var offsets kadm.Offsets
		offsets.AddOffset(topic, 0, -1, -1)
		deleted, err := s.Admin.DeleteRecords(t.Context(), offsets)
		s.Must(err)
		s.Must(deleted.Error())
	}
	const item = `{"item_id":"a","size":0.5}`
	s.want("POST acme/items", item, 200)
	plan := s.want("POST acme/orders", mugsAndABook, 200)
	s.replica.Stop()
	expire(s.Topics.Items)
	s.replica = s.Start()
	s.want("POST acme/orders", mugsAndABook, 200, plan)
	s.want("GET acme/orders/A7", "", 200, plan)
	expire(s.Topics.Placements)
	s.want("POST acme/items", item, 422, `"reason":"duplicate"`)
	s.want("POST acme/items", `{"item_id":"b","size":0.5}`, 200)
	s.want("POST acme/orders", mugsAndABook, 422, `"reason":"duplicate"`)
	s.want("GET acme/orders/A7", "", 404, "no longer in Kafka")
}

func TestARepeatGetsItsFirstAnswerAfterAResetAndUnderOtherSettings(t *testing.T) {
	t.Parallel()
	s := newShop(t, "PARTITIONS=1")
	const (
		item      = `{"item_id":"a","size":0.5,"group":"g","meta":{"b": "<", "a": 1.50}}`
		unweighed = `{"order_id":"B8","settings":{"bin_types":[{"name":"S","cost":1,"count":1,"length":2,"width":1,"height":1}]},
			"items":[{"item_id":"cube","quantity":3,"length":1,"width":1,"height":1,"group":"g"}]}`
	)
	sent := []sentRequest{{route: "POST acme/items", body: item}, {route: "POST acme/orders", body: mugsAndABook}, {route: "POST acme/orders", body: unweighed}}
	for i := range sent {
		sent[i].answer = s.want(sent[i].route, sent[i].body, 200)
	}
	s.replica.Kill()
	s.WipeCache()
	s.Send(pipeline.Item("acme", "never read", 0.1))
	items := kafka.Partition{Topic: s.Topics.Items}
	deleteBefore(t, s.Pipeline, map[kafka.Partition]int64{items: s.Ends(items.Topic)[items]})
	s.replica = s.Start()
	s.replica.AwaitMetric("stowage_partition_halted", 1)
	s.Await(func() error {
		if reset := s.Run("stowage", "reset", "--partition", "0", "--yes"); reset.Status != 0 {
			return errors.New(reset.Stderr) // the group has yet to note the halt
		}
		return nil
	})
	s.replica.AwaitMetric("stowage_partition_halted", 0)

	s.want("PATCH acme/settings", `{"capacity":0.01}`, 200)
	for _, request := range sent {
		s.want(request.route, request.body, 200, request.answer)
	}
	s.want("GET acme/orders/A7", "", 200, sent[1].answer)
	s.want("GET acme/orders/B8", "", 200, sent[2].answer)
	for _, change := range []struct {
		request  int
		from, to string
	}{{0, "0.5", "0.6"}, {0, `"g"`, `"h"`}, {0, "<", ">"}, {1, "0.9", "0.8"}, {1, "[2]", "[3]"}, {1, `"bins":1`, `"bins":2`}, {1, "mug#4", "cup"}, {2, ":3", ":4"}} {
		request := sent[change.request]
		s.want(request.route, strings.Replace(request.body, change.from, change.to, 1), 409)
	}
	equal(t, "placements", len(s.Placements()), 1+5+2)
}

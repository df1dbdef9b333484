//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/stowage/stowage/event"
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
	for _, victims := range []int{1, 2, 1} {
		progress()
		replicas := r.Replicas()
		for _, victim := range replicas[:victims] {
			victim.Kill()
			replicas = append(replicas, r.Launch())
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
}

func TestRequestsThatWaitAreBoundedAndTimeOutAndCanBeRepeated(t *testing.T) {
	t.Parallel()
	const mayWait = 256
	s := newShop(t, "PARTITIONS=2", "FAILOVER_AFTER=off", "KAFKA_SESSION_TIMEOUT=5m")
	frozen := s.Launch()
	s.AwaitBalance(2)
	tenants := pipeline.Tenants("shop", 2)
	s.want("POST "+tenants[0]+"/items", `{"item_id":"a","size":0.1}`, 200)
	frozen.AwaitMetric("stowage_owned_partitions", 1)
	s.Settle()
	served, stalled := tenants[0], tenants[1]
	if s.replica.Metric(`stowage_partition_halted{partition="0"}`) < 0 {
		served, stalled = stalled, served
	}
	frozen.Signal(syscall.SIGSTOP)
	item := func(n int) string { return fmt.Sprintf(`{"item_id":%d,"size":0.001}`, n) }
	statuses := make(chan int)
	for n := range mayWait + 1 {
		go func() {
			status, _, _ := s.call(s.replica, "POST "+stalled+"/items", item(n))
			statuses <- status
		}()
	}
	if first := <-statuses; first != http.StatusTooManyRequests {
		t.Errorf("the first answer is %d, want 429 for the one request too many", first)
	}
	s.want("POST "+served+"/items", item(0), 200)
	for range mayWait {
		if status := <-statuses; status != http.StatusGatewayTimeout {
			t.Errorf("a request that waited got %d", status)
		}
	}
	frozen.Signal(syscall.SIGCONT)
	for n := range mayWait + 1 {
		s.want("POST "+stalled+"/items", item(n), 200)
	}
	if placed, repeats := len(s.Placements()), len(s.Rejections()); placed != mayWait+3 || repeats != mayWait {
		t.Errorf("%d items were placed and %d were repeats", placed, repeats)
	}
}

func TestClientsThatDoNotReadTheirPlansHoldUpOnlyTheirTenant(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	order := `{"order_id":"big","items":[{"item_id":"u","quantity":2000,"size":0.01,"meta":"` + strings.Repeat("m", 4000) + `"}]}`
	plan := s.want("POST greedy/orders", order, 200)
	before := s.replica.Metric("process_resident_memory_bytes")
	unread := make(chan *http.Response, 100)
	for range cap(unread) {
		go func() {
			request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, s.replica.URL()+"/api/v1/tenants/greedy/orders/big", nil)
			request.Header.Set("Authorization", "Bearer "+s.token)
			response, _ := http.DefaultClient.Do(request) //nolint:bodyclose // the test's end closes it
			unread <- response
		}()
	}
	if first := <-unread; first == nil || first.StatusCode != http.StatusOK {
		t.Fatalf("the first answer is %v", first)
	}
	for n := range 20 {
		modest := s.want("POST modest/orders", strings.Replace(mugsAndABook, "A7", fmt.Sprint(n), 1), 200)
		s.want("GET modest/orders/"+fmt.Sprint(n), "", 200, modest)
	}
	if grown := s.replica.Metric("process_resident_memory_bytes") - before; grown > float64(cap(unread)*len(plan)/4) {
		t.Errorf("the replica grew by %.0f bytes for %d plans of %d", grown, cap(unread), len(plan))
	}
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
	if bare := s.metas(s.want("GET acme/orders/A7", "", 200)); len(bare) != 5 || bare["mug#1"] != "" {
		t.Errorf("with its record gone, the order has the units %v", bare)
	}
	expire(s.Topics.Placements)
	s.want("POST acme/items", item, 422, `"reason":"duplicate"`)
	s.want("POST acme/items", `{"item_id":"b","size":0.5}`, 200)
	s.want("POST acme/orders", mugsAndABook, 422, `"reason":"duplicate"`)
	s.want("GET acme/orders/A7", "", 404, "no longer in Kafka")
}

//go:build unix

package e2e

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/pipeline"
)

// stalledShop has two partitions, of which one belongs to a frozen replica. It returns a tenant of each.
func stalledShop(t *testing.T) (s *shop, frozen *pipeline.Replica, served, stalled string) {
	t.Helper()
	s = newShop(t, "PARTITIONS=2", "FAILOVER_AFTER=off", "KAFKA_SESSION_TIMEOUT=5m")
	frozen = s.Launch()
	s.AwaitBalance(2)
	tenants := pipeline.Tenants("shop", 2)
	s.want("POST "+tenants[0]+"/items", `{"item_id":"a","size":0.1}`, 200)
	frozen.AwaitMetric("stowage_owned_partitions", 1)
	s.Settle()
	served, stalled = tenants[0], tenants[1]
	if s.replica.Metric(`stowage_partition_halted{partition="0"}`) < 0 {
		served, stalled = stalled, served
	}
	frozen.Signal(syscall.SIGSTOP)
	return s, frozen, served, stalled
}

// begin sends a POST's headers and the start of its body, on a connection of its own.
func (s *shop) begin(path string, length int, start string) net.Conn {
	s.t.Helper()
	conn, err := new(net.Dialer).DialContext(s.t.Context(), "tcp", strings.TrimPrefix(s.replica.URL(), "http://"))
	s.Must(err)
	s.t.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintf(conn, "POST /api/v1/tenants/%s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n%s", path, s.token, length, start)
	s.Must(err)
	return conn
}

// statusOn returns the status of a connection's answer, or 0 if it gets none.
func statusOn(conn net.Conn) int {
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestSlowBodiesAreBoundedForATenantAndInAll(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	// oneTooMany starts bodies that never end. The first answer must be that to the one beyond the bound.
	oneTooMany := func(path string, mayBe, length int) {
		t.Helper()
		statuses := make(chan int, mayBe+1)
		for range cap(statuses) {
			conn := s.begin(path, length, "{")
			go func() { statuses <- statusOn(conn) }()
		}
		equal(t, "the first status for "+path, <-statuses, http.StatusTooManyRequests)
		equal(t, "further answers for "+path, len(statuses), 0)
	}
	equal(t, "the status for a body that is yet to come", statusOn(s.begin("acme/orders", event.MaxOrderBytes+1, "")), http.StatusRequestEntityTooLarge)
	oneTooMany("short/items", 512, 20)
	oneTooMany("long/orders", 16, event.MaxOrderBytes)
	s.want("POST modest/orders", mugsAndABook, 200)
	oneTooMany("third/orders", 16, event.MaxOrderBytes)
	oneTooMany("fourth/orders", 16, event.MaxOrderBytes)
	s.want("POST modest/orders", mugsAndABook, 429, "this replica")

	s.Send(pipeline.Item("modest", "by Kafka", 0.5))
	s.Settle()
	equal(t, "readiness", s.replica.Ready(), nil)
	s.replica.AwaitMetric(`stowage_http_requests_total{route="POST /api/v1/tenants/{tenant}/orders",status="429"}`, 4)
	equal(t, "timed requests for items", s.replica.Metric(`stowage_http_request_seconds_count{route="POST /api/v1/tenants/{tenant}/items"}`), 1)
}

// Each order in the log may hold its partition's other tenants up for seconds.
func TestAGreedyTenantHasFewOrdersInTheLogThoughItHangsUpOrTimesOut(t *testing.T) {
	t.Parallel()
	const mayBeInLog = 4
	s, frozen, served, stalled := stalledShop(t)
	home := kafka.Partition{Topic: s.Topics.Items, Index: event.Home(stalled, 2)}
	before := s.Ends(home.Topic)[home]
	order := func(n int) string { return strings.Replace(mugsAndABook, "A7", fmt.Sprint(n), 1) }
	statuses := make(chan int)
	for n := range 3 * mayBeInLog {
		go func() {
			status, _, _ := s.call(s.replica, "POST "+stalled+"/orders", order(n))
			statuses <- status
		}()
	}
	counts := map[int]int{}
	for range 3 * mayBeInLog {
		counts[<-statuses]++
	}
	equal(t, "the statuses", fmt.Sprint(counts), "map[429:8 504:4]")
	for n := range 20 {
		s.Must(s.begin(stalled+"/orders", len(order(n)), order(n)).Close())
	}
	s.want("POST "+served+"/orders", order(0), 200)
	s.replica.AwaitMetric(`stowage_http_requests_total{route="POST /api/v1/tenants/{tenant}/orders",status="429"}`, 8+20)
	equal(t, "orders in the log", s.Ends(home.Topic)[home]-before, mayBeInLog)

	frozen.Signal(syscall.SIGCONT)
	for n := range 3 * mayBeInLog {
		s.want("POST "+stalled+"/orders", order(n), 200)
	}
	equal(t, "repeats", len(s.Rejections()), mayBeInLog)
}

func TestRequestsThatWaitAreBoundedAndTimeOutAndCanBeRepeated(t *testing.T) {
	t.Parallel()
	const mayWait = 256
	s, frozen, served, stalled := stalledShop(t)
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

package cluster

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// tenants is enough to keep most partitions busy.
const tenants = 40

// record is an item or an order. Its id is unique in the run.
type record struct{ tenant, id, route, body string }

func item(n int64) record {
	id := fmt.Sprint("item-", n)
	return record{tenant(n), id, "items", fmt.Sprintf(`{"item_id":%q,"size":0.%02d}`, id, 5+n*37%61)}
}

func order(n int64) record {
	id := fmt.Sprint("order-", n)
	return record{tenant(n), id, "orders", fmt.Sprintf(`{"type":"order","order_id":%q,"items":[{"item_id":"unit","quantity":%d,"size":0.3}]}`, id, 1+n%7)}
}

func tenant(n int64) string { return fmt.Sprint("tenant-", n%tenants) }

// sender delivers a record. Over HTTP it also returns the seq of the answer, and otherwise 0.
type sender func(context.Context, record) (seq int64, err error)

// load sends records until it is stopped, and remembers them.
type load struct {
	t        *testing.T
	options  []kgo.Opt
	client   *kgo.Client
	numbers  atomic.Int64
	stopping atomic.Bool
	senders  sync.WaitGroup

	mutex sync.Mutex
	sent  map[string]int64 // by id, what the sender returned
}

func newLoad(t *testing.T, broker func() string) *load {
	dial := func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, broker())
	}
	l := &load{t: t, options: []kgo.Opt{kgo.SeedBrokers("kafka:9092"), kgo.Dialer(dial)}, sent: map[string]int64{}}
	// Most records land outside their tenant's partition, so that forwards are under way at every fault.
	client, err := kgo.NewClient(append(l.options, kgo.RecordPartitioner(kgo.RoundRobinPartitioner()), kgo.ProducerLinger(0))...)
	must(t, err)
	l.client = client
	t.Cleanup(func() {
		client.Close()
		l.stop()
	})
	return l
}

// start sends a new record at each interval, or as soon after as the last is delivered.
func (l *load) start(interval time.Duration, send sender, create func(int64) record) {
	l.senders.Go(func() {
		for ticks := time.Tick(interval); !l.stopping.Load(); <-ticks {
			r := create(l.numbers.Add(1))
			ctx, cancel := context.WithTimeout(l.t.Context(), patience)
			seq, err := send(ctx, r)
			cancel()
			if l.t.Context().Err() != nil {
				return // the test has failed for another reason
			}
			if err != nil {
				l.t.Errorf("sending %s: %v", r.id, err)
				return
			}
			l.mutex.Lock()
			l.sent[r.id] = seq
			l.mutex.Unlock()
		}
	})
}

func (l *load) stop() {
	l.stopping.Store(true)
	l.senders.Wait()
}

func (l *load) sentSoFar() map[string]int64 {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return maps.Clone(l.sent)
}

func (l *load) produce(ctx context.Context, r record) (int64, error) {
	return 0, l.client.ProduceSync(ctx, &kgo.Record{Topic: itemsTopic, Key: []byte(r.tenant), Value: []byte(r.body)}).FirstErr()
}

type httpSender struct {
	address func() string
	token   string
}

// post repeats the request for as long as docs/http.md says to.
func (h httpSender) post(ctx context.Context, r record) (int64, error) {
	for ; ctx.Err() == nil; time.Sleep(time.Second) {
		status, body := h.try(ctx, r)
		switch status {
		case 0, http.StatusRequestTimeout, http.StatusTooManyRequests, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		case http.StatusOK:
			var answer struct{ Seq int64 }
			err := json.Unmarshal(body, &answer)
			return answer.Seq, err
		default:
			return 0, fmt.Errorf("status %d: %s", status, body)
		}
	}
	return 0, ctx.Err()
}

// try gives the status 0 if no whole answer came.
func (h httpSender) try(ctx context.Context, r record) (status int, body []byte) {
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	url := "http://" + h.address() + "/api/v1/tenants/" + r.tenant + "/" + r.route
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, strings.NewReader(r.body))
	if err != nil {
		return 0, nil
	}
	request.Header.Set("Authorization", "Bearer "+h.token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, nil
	}
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	if err != nil {
		return 0, nil
	}
	return response.StatusCode, body
}

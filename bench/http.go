package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/internal/wait"
)

const overKafkaClient figure = "p50 over the Kafka client's"

const (
	apiSecret = "the benchmark's, for loopback only"
	// maxInFlight is below the requests that a replica lets wait. An item that is held back by it counts as late.
	maxInFlight = 200
)

// requestRates are in items a second.
var requestRates = []int{200, 2000}

// overHTTP measures items and quotes. The first round of items only warms the broker up.
func (h *harness) overHTTP(ctx context.Context) error {
	if err := h.buildConsumer(ctx); err != nil {
		return err
	}
	j := job{load: newLoad(100), warmUp: minItems, environment: []string{"API_JWT_SECRET=" + apiSecret}}
	var items, quotes table
	if _, err := h.try(ctx, stowage, j, func(r *run) error { return r.timeClients(ctx, h.Steady/10, new(table)) }); err != nil {
		return err
	}
	for round := range h.Rounds {
		cli.Printf(h.Err, "round %d\n", round+1)
		if _, err := h.try(ctx, stowage, j, func(r *run) error { return r.timeClients(ctx, h.Steady/4, &items) }); err != nil {
			return err
		}
		if err := h.quoteOnOneCore(ctx, &quotes); err != nil {
			return err
		}
	}
	if err := items.write(h.Out); err != nil {
		return err
	}
	return quotes.write(h.Out)
}

// placer sends the load's record of that number, and returns once it holds the placement.
type placer func(ctx context.Context, number int64) error

// timeClients times the Kafka client first, since after a request the replica goes on following the outputs.
func (r *run) timeClients(ctx context.Context, measured time.Duration, results *table) error {
	if _, err := r.reach(ctx, r.sent); err != nil {
		return err
	}
	byKafka, err := r.newKafkaPlacer(ctx)
	if err != nil {
		return err
	}
	medians := map[int]float64{}
	for _, rate := range requestRates {
		delays, err := r.timeItems(ctx, byKafka.place, rate, measured)
		if err != nil {
			byKafka.client.Close()
			return err
		}
		medians[rate] = percentile(delays, 50)
		results.addMedianAndTail(fmt.Sprintf("A Kafka client, %s a second", cli.Number(rate)), delays)
	}
	byKafka.client.Close()

	api, err := r.newAPIClient()
	if err != nil {
		return err
	}
	defer api.CloseIdleConnections()
	for _, rate := range requestRates {
		delays, err := r.timeItems(ctx, api.place, rate, measured)
		if err != nil {
			return err
		}
		row := fmt.Sprintf("HTTP, %s a second", cli.Number(rate))
		results.addMedianAndTail(row, delays)
		results.add(row, overKafkaClient, percentile(delays, 50)/medians[rate])
	}
	return nil
}

// timeItems sends items on an open loop. It returns the delays of the measured time, which follows a fifth as long to settle.
func (r *run) timeItems(ctx context.Context, place placer, perSecond int, measured time.Duration) ([]delay, error) {
	defer debug.SetGCPercent(debug.SetGCPercent(1000))
	count := max(int64(measured.Seconds()*float64(perSecond)), 1)
	delays := make([]delay, count/5+count)
	ctx, cancel := context.WithTimeout(ctx, measured+answerTimeout)
	defer cancel()
	requests, ctx := errgroup.WithContext(ctx)
	requests.SetLimit(maxInFlight)
	s := schedule{start: time.Now(), rate: int64(perSecond)}
	for i := range delays {
		due, number := s.due(int64(i)), 2*r.sent // no even number is a repeat
		r.sent++
		_ = wait.Sleep(ctx, time.Until(due)) // the request fails too if the context has ended
		requests.Go(func() error {
			err := place(ctx, number)
			delays[i].seconds = time.Since(due).Seconds()
			return err
		})
	}
	err := requests.Wait()
	return delays[count/5:], err
}

// kafkaPlacer is franz-go, with no linger, as a sender and a subscriber.
type kafkaPlacer struct {
	client  *kgo.Client
	load    *load
	waiting sync.Map // of chan struct{}, by the item's number
}

func (r *run) newKafkaPlacer(ctx context.Context) (*kafkaPlacer, error) {
	ends, err := r.admin.ListEndOffsets(ctx, r.topics.Placements)
	if err != nil {
		return nil, err
	}
	client, err := kgo.NewClient(kgo.SeedBrokers(r.brokers), kgo.DefaultProduceTopic(r.topics.Items), kgo.ProducerLinger(0),
		kgo.ProducerBatchCompression(kgo.NoCompression()), kgo.ConsumePartitions(ends.Offsets().KOffsets()))
	if err != nil {
		return nil, err
	}
	k := &kafkaPlacer{client: client, load: r.load}
	go k.subscribe(ctx)
	return k, nil
}

// subscribe runs until the client is closed.
func (k *kafkaPlacer) subscribe(ctx context.Context) {
	for ctx.Err() == nil {
		fetches := k.client.PollFetches(ctx)
		if fetches.IsClientClosed() {
			return
		}
		fetches.EachRecord(func(placement *kgo.Record) {
			number, _ := itemNumber(string(placement.Value)) // the run's check finds a wrong event
			waiter, _ := k.waiting.LoadAndDelete(number)
			if placed, ok := waiter.(chan struct{}); ok {
				close(placed)
			}
		})
	}
}

func (k *kafkaPlacer) place(ctx context.Context, number int64) error {
	value, tenant := k.load.appendRecord(nil, number)
	placed := make(chan struct{})
	k.waiting.Store(number, placed)
	if err := k.client.ProduceSync(ctx, &kgo.Record{Key: []byte(k.load.tenants[tenant]), Value: value}).FirstErr(); err != nil {
		return err
	}
	select {
	case <-placed:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// apiClient keeps its connections open, and has a signed token for all tenants.
type apiClient struct {
	http.Client

	url, token string
	load       *load
}

func (r *run) newAPIClient() (*apiClient, error) {
	token, err := access.Sign(apiSecret, access.Caller{Tenant: "*", Scopes: access.Scopes()}, time.Now().Add(time.Hour))
	client := http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: maxInFlight}}
	return &apiClient{Client: client, url: "http://" + r.address + "/api/v1/", token: token, load: r.load}, err
}

func (c *apiClient) place(ctx context.Context, number int64) error {
	value, tenant := c.load.appendRecord(nil, number)
	return c.post(ctx, "tenants/"+c.load.tenants[tenant]+"/items", value)
}

// post reads the whole answer, which must have the status 200.
func (c *apiClient) post(ctx context.Context, path string, body []byte) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.url+path, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+c.token)
	response, err := c.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s answers %d to %s: %s", path, response.StatusCode, body, answer)
	}
	return err
}

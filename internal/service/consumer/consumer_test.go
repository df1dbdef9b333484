package consumer_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/caarlos0/env/v11"
	"github.com/rs/zerolog"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/consumer"
	"github.com/stowage/stowage/internal/tools/demo/embedded"
	"github.com/stowage/stowage/test/teststack"
)

// pipeline is a test's own topics, and the settings of its consumers.
type pipeline struct {
	*testing.T
	config.Consumer

	client *kafka.Client
}

func newPipeline(t *testing.T, variables ...string) *pipeline {
	t.Helper()
	// The session is so long that a test cannot pass by waiting it out.
	environ := env.ToMap(append(teststack.New(t).Env(), "HTTP_ADDR=127.0.0.1:0", "PARTITIONS=2", "KAFKA_SESSION_TIMEOUT=5m"))
	maps.Copy(environ, env.ToMap(variables))
	settings, err := config.LoadConsumer(environ)
	p := &pipeline{T: t, Consumer: settings, client: kafka.New(settings.Broker)}
	t.Cleanup(p.client.Close)
	p.must(err)
	return p
}

func (p *pipeline) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

func (p *pipeline) eventually(attempt func() error) {
	p.Helper()
	deadline := time.Now().Add(teststack.Patience)
	for err := attempt(); err != nil; err = attempt() {
		if time.Now().After(deadline) {
			p.Fatal(err)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// send appends an item for a tenant whose home is that partition.
func (p *pipeline) send(index int32, id string) {
	p.Helper()
	tenant := "t"
	for event.Home(tenant, p.Partitions) != index {
		tenant += "t"
	}
	p.write(kafka.Partition{Topic: p.Topics.Items, Index: index}, tenant, fmt.Sprintf(`{"item_id":%q,"size":0.1}`, id))
}

func (p *pipeline) write(to kafka.Partition, key, value string) {
	p.Helper()
	var batch kafka.Batch
	batch.Add(key, []byte(value))
	batch.Seal(kafka.NoProducer, time.Now())
	writes := []kafka.Write{{Partition: to, Batch: &batch}}
	p.client.Append(p.Context(), writes)
	p.must(writes[0].Err)
}

// awaitPlaced waits until each partition has that many placements.
func (p *pipeline) awaitPlaced(want int64) {
	p.Helper()
	for index := range p.Partitions {
		p.eventually(func() error {
			_, end, err := p.client.Offsets(p.Context(), kafka.Partition{Topic: p.Topics.Placements, Index: index})
			if end != want {
				err = errors.Join(err, fmt.Errorf("partition %d has %d placements, want %d", index, end, want))
			}
			return err
		})
	}
}

// replica is a running consumer, and its log.
type replica struct {
	stop func()

	mu  sync.Mutex
	log strings.Builder
}

func (r *replica) Write(line []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Write(line)
}

func (r *replica) logged(text string) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Count(r.log.String(), text)
}

func (p *pipeline) start() *replica {
	ctx, cancel := context.WithCancel(p.Context())
	r := new(replica)
	var running sync.WaitGroup
	running.Go(func() {
		if err := consumer.Run(ctx, p.Consumer, zerolog.New(r), consumer.Options{}); err != nil {
			p.Error(err)
		}
	})
	r.stop = func() {
		cancel()
		running.Wait()
	}
	p.Cleanup(func() {
		r.stop()
		p.Log(r.log.String())
	})
	return r
}

func (p *pipeline) awaitLog(r *replica, text string) {
	p.Helper()
	p.eventually(func() error {
		if r.logged(text) == 0 {
			return fmt.Errorf("the log never says %q", text)
		}
		return nil
	})
}

func TestReplicasShareAndHandOver(t *testing.T) {
	t.Parallel()
	p := newPipeline(t)
	round := func(number int) {
		p.send(0, strconv.Itoa(number))
		p.send(1, strconv.Itoa(number))
		p.awaitPlaced(int64(number))
	}
	first := p.start()
	p.awaitLog(first, `"ready"`)
	round(1)

	second := p.start()
	p.awaitLog(second, `"ready"`)
	round(2)
	if a, b := first.logged("partition recovered"), second.logged("partition recovered"); a != 2 || b != 1 {
		t.Errorf("the replicas recovered %d and %d partitions, want 2 and 1: one that stays keeps its state", a, b)
	}

	first.stop()
	round(3)
	second.stop()
	commits, err := p.client.Committed(t.Context(), p.Group, p.Topics.Items)
	if err != nil || commits[0].Offset != 3 || commits[1].Offset != 3 {
		t.Errorf("after the stop the commits are %v, error %v; want 3 and 3", commits, err)
	}
	for _, r := range []*replica{first, second} {
		// On a busy machine Redis may miss a recovery's short deadline.
		if r.logged(`"level":"warn"`) > r.logged("recovering without the snapshot in Redis") {
			t.Error("a replica warned, though nothing failed")
		}
	}
}

func TestWaitsForKafka(t *testing.T) {
	t.Parallel()
	brokerAddress, http := teststack.FreeAddress(t), teststack.FreeAddress(t)
	p := newPipeline(t, "KAFKA_BROKERS="+brokerAddress, "HTTP_ADDR="+http)
	r := p.start()
	p.awaitLog(r, "cannot reach Kafka at "+brokerAddress)
	if err := consumer.Probe(t.Context(), http, false); err == nil || !strings.Contains(err.Error(), "waiting for Kafka") {
		t.Errorf("without Kafka the probe gives %v", err)
	}

	_, port, _ := net.SplitHostPort(brokerAddress)
	number, _ := strconv.Atoi(port)
	servers, err := embedded.Start(embedded.Config{KafkaPort: number})
	p.must(err)
	defer servers.Close()
	p.eventually(func() error { return consumer.Probe(t.Context(), http, false) })
	r.stop()
}

func TestStopsWhileWaitingForKafka(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, "KAFKA_BROKERS="+teststack.FreeAddress(t))
	r := p.start()
	p.awaitLog(r, "waiting for Kafka")
	time.Sleep(500 * time.Millisecond) // for several attempts
	r.stop()
	if got := r.logged("waiting for Kafka"); got != 1 {
		t.Errorf("it said so %d times, want once", got)
	}
}

func TestPacksWithoutRedis(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, "REDIS_URL=redis://"+teststack.FreeAddress(t), "PARTITIONS=1")
	r := p.start()
	p.awaitLog(r, `"ready"`)
	p.send(0, "a")
	p.awaitPlaced(1)
	p.awaitLog(r, "REDIS_URL")
}

func TestRedisBeingAwayIsNotLoggedForEachPartition(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, "REDIS_URL=redis://"+teststack.FreeAddress(t), "PARTITIONS=6")
	r := p.start()
	p.awaitLog(r, `"ready"`)
	if lines := r.logged("without the snapshot in Redis"); lines > 2 { // one a minute
		t.Errorf("the log has %d lines about it", lines)
	}
}

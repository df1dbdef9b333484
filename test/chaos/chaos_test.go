//go:build unix

package chaos

import (
	"flag"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

var (
	full = flag.Bool("full", false, "run 1,000,000 items through 50 faults or more, and take the measurements")
	seed = flag.Uint64("seed", rand.Uint64(), "decides the load and the order of the faults")
	only = flag.String("faults", "", "run only the faults whose names match this regular expression")
)

// fault breaks something, shows that packing survives, and mends it. It finds and leaves one replica running.
type fault struct {
	name   string
	inject func(*chaos)
}

func TestOneBroker(t *testing.T) {
	t.Parallel()
	c := newChaos(t, 1, 6)
	c.runEarlierPipeline()
	c.run(slices.Concat(replicaFaults, redisFaults, brokerFaults, networkFaults), 1_000_000, 50)
}

func TestThreeBrokers(t *testing.T) {
	t.Parallel()
	newChaos(t, 3, 6).run(clusterFaults, 100_000, 8)
}

// chaos is a pipeline on servers of its own, which it reaches through proxies.
type chaos struct {
	*pipeline.Pipeline

	t          *testing.T
	random     *rand.Rand
	partitions int
	round      int // how many times every fault has been injected
	load       *load

	cluster *teststack.Cluster
	trap    *trap
	redis   teststack.RedisServer
	lag     *lag
	earlier map[string]string // the keys that an earlier pipeline left in Redis, dumped

	probeTenants []string
	probes       int
}

func newChaos(t *testing.T, brokers, partitions int, env ...string) *chaos {
	t.Helper()
	c := &chaos{
		t: t, random: rand.New(rand.NewPCG(*seed, 1)), partitions: partitions,
		trap: &trap{caught: make(chan request, 1)}, lag: new(lag), redis: teststack.Redis(t),
		probeTenants: pipeline.Tenants("probe", int32(partitions)),
	}
	c.cluster = teststack.Kafka(t, teststack.KafkaOptions{
		Brokers:    brokers,
		Properties: []string{"min.insync.replicas=" + strconv.Itoa(min(brokers, 2)), "producer.id.expiration.check.interval.ms=200"},
		Advertise:  func(address string) string { return proxy(t, address, c.trap.relay) },
	})
	stack := teststack.Stack{Brokers: c.cluster.Brokers, RedisURL: c.redis.URL, Prefix: "chaos", Real: true}
	env = append(env, "PARTITIONS="+strconv.Itoa(partitions), "REDIS_URL=redis://"+proxy(t, c.redis.Address, c.lag.relay))
	c.Pipeline = pipeline.New(t, stack, env...)
	c.load = &load{client: c.Client(), random: rand.New(rand.NewPCG(*seed, 2)), perSecond: 400}
	if *full {
		c.load.perSecond = 2000
	}
	return c
}

// run injects every fault once. The full run goes on, round after round, until it has had that many items and faults.
func (c *chaos) run(faults []fault, leastItems int64, leastFaults int) {
	c.t.Logf("-seed %d", *seed)
	chosen := regexp.MustCompile(*only)
	if faults = slices.DeleteFunc(slices.Clone(faults), func(f fault) bool { return !chosen.MatchString(f.name) }); len(faults) == 0 {
		c.t.Skip("-faults names none of this test's")
	}
	c.Start()
	c.load.resume(c.t)
	injected := 0
	for ; injected < len(faults) || *full && (c.load.items.Load() < leastItems || injected < leastFaults); injected++ {
		if c.round = injected / len(faults); injected%len(faults) == 0 {
			c.random.Shuffle(len(faults), reflect.Swapper(faults))
		}
		next := faults[injected%len(faults)]
		c.t.Logf("%s fault %d, after %d items: %s", time.Now().Format(time.TimeOnly), injected+1, c.load.items.Load(), next.name)
		c.wander()
		next.inject(c)
		c.AwaitBalance(c.partitions)
		c.probe()
		c.Compare()
		if halted := c.Replicas()[0].Metric("stowage_partition_halted"); halted > 0 {
			c.t.Fatalf("%v partitions have halted", halted)
		}
	}
	c.load.pause()
	c.Verify()
	c.MustRun("stowage", "audit")
	c.requireEveryFeature()
	c.t.Logf("%d items went through %d faults, and gave exactly the replay's %d placements, %d closings and %d rejections",
		c.load.items.Load(), injected, len(c.Messages(c.Topics.Placements)), len(c.Messages(c.Topics.BinsClosed)), len(c.Messages(c.Topics.Rejected)))
}

// requireEveryFeature fails the test if the load has missed one of the features that it should use.
func (c *chaos) requireEveryFeature() {
	c.t.Helper()
	for topic, fields := range map[string][]string{
		c.Topics.Placements: {`"type":"cancelled"`, `"algorithm":"vector"`, `"position":`, `"type":"order_packed"`},
		c.Topics.BinsClosed: {`"bin_type":`},
	} {
		for _, field := range fields {
			if !slices.ContainsFunc(c.Messages(topic), func(m event.Message) bool { return strings.Contains(m.Value, field) }) {
				c.t.Errorf("no event on %s has %s", topic, field)
			}
		}
	}
}

// wander lets up to a second pass, so that a fault strikes at any point of the work.
func (c *chaos) wander() { time.Sleep(time.Duration(c.random.Int64N(int64(time.Second)))) }

// probe sends an item to every partition, and waits until all of them are placed.
func (c *chaos) probe() {
	c.t.Helper()
	c.probes++
	var records []*kgo.Record
	for _, tenant := range c.probeTenants {
		records = append(records, pipeline.Item(tenant, strconv.Itoa(c.probes), 0.5))
	}
	c.Send(records...)
	c.AwaitCount(c.probes*c.partitions, c.Topics.Placements, c.probeTenants...)
}

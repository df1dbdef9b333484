package operators

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// followLimit is how soon the service must follow a server that has moved. The timeouts that would
// move it otherwise are 30 s and more, or never come.
const followLimit = 10 * time.Second

func (s fixture) checkFollowed(what string, moved time.Time) {
	s.t.Helper()
	took := time.Since(moved).Round(10 * time.Millisecond)
	s.t.Logf("%s followed after %s", what, took)
	if took > followLimit {
		s.t.Errorf("that is over %s", followLimit)
	}
}

// describe returns one broker's own view of a topic's partitions.
func (s fixture) describe(broker int, topic string) []kmsg.MetadataResponseTopicPartition {
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{{Topic: &topic}}
	response, err := request.RequestWith(s.t.Context(), s.Kafka.Broker(broker))
	if err != nil {
		return nil
	}
	return response.Topics[0].Partitions
}

// isFromBroker reports whether a request to the controller is from that broker, whose client ids end in its number.
func isFromBroker(request []byte, broker int) bool {
	const clientIDAt = 14
	length := int(binary.BigEndian.Uint16(request[clientIDAt-2:]))
	return strings.HasSuffix(string(request[clientIDAt:clientIDAt+length]), strconv.Itoa(broker))
}

// A broker that is cut off from the controller goes on calling itself leader and coordinator. It answers reads
// with no error and no new records, and never acknowledges a write.
func TestABrokerCutOffFromTheControllerIsLeft(t *testing.T) {
	t.Parallel()
	var controller *link
	cluster := teststack.Kafka(t, teststack.KafkaOptions{
		Brokers:    2,
		Properties: []string{"broker.heartbeat.interval.ms=500"},
		ControllerVia: func(address string) string {
			controller = newLink(t, address)
			return controller.address
		},
	})
	stack := teststack.New(t)
	stack.Brokers = cluster.Brokers
	s := fixtureOn(t, stack)
	replica := s.Start()
	s.send("before", 2)
	s.awaitPlaced("before", 2)

	coordinator := s.Admin.FindGroupCoordinators(t.Context(), s.Prefix)
	s.Must(coordinator.Error())
	stale := int(coordinator[s.Prefix].NodeID)
	healthy := 1 - stale
	// The clients know only the broker that goes stale, and it leads this partition.
	connect := func() *kafka.Client {
		client := kafka.New(kafka.Config{Brokers: cluster.Brokers[stale : stale+1]})
		t.Cleanup(client.Close)
		return client
	}
	client, probe := connect(), kafka.Partition{Topic: s.Prefix + ".probe"}
	s.Must(client.CreateTopics(t.Context(), kafka.TopicSpec{Name: probe.Topic, Partitions: 2}))
	for _, p := range s.describe(stale, probe.Topic) {
		if int(p.Leader) == stale {
			probe.Index = p.Partition
		}
	}
	write := func() error {
		var batch kafka.Batch
		batch.Add("", []byte("probe"))
		batch.Seal(kafka.NoProducer, time.Now())
		writes := []kafka.Write{{Partition: probe, Batch: &batch}}
		client.Append(t.Context(), writes)
		return writes[0].Err
	}
	s.Await(write)
	_, oldEnd, err := client.Offsets(t.Context(), probe)
	s.Must(err)
	follower := client.Follow(probe, oldEnd)
	defer follower.Close()
	_, err = follower.Read(t.Context(), 0)
	s.Must(err)

	controller.cut(func(_ string, greeting []byte) bool { return isFromBroker(greeting, stale) })
	s.Await(func() error {
		for _, topic := range append(s.allTopics(), probe.Topic) {
			described := s.describe(healthy, topic)
			if len(described) != partitions || int(described[0].Leader) != healthy || int(described[1].Leader) != healthy {
				return fmt.Errorf("the leaders of %s have not moved", topic)
			}
		}
		return nil
	})
	moved := time.Now()
	if !slices.ContainsFunc(s.describe(stale, probe.Topic), func(p kmsg.MetadataResponseTopicPartition) bool { return int(p.Leader) == stale }) {
		t.Fatal("the broker that is cut off knows that it leads no longer")
	}
	s.Brokers = cluster.Brokers[healthy : healthy+1]
	s.Kafka = s.Client()
	s.Admin = kadm.NewClient(s.Kafka)
	s.send("after", 2)

	s.Await(write)
	s.checkFollowed("a write", moved)
	s.Await(func() error {
		chunk, err := follower.Read(t.Context(), time.Second)
		if err == nil && len(chunk.Records) == 0 {
			return errors.New("the follower gets no record")
		}
		return err
	})
	s.checkFollowed("a read", moved)
	for name, c := range map[string]*kafka.Client{"running": client, "new": connect()} {
		_, end, err := c.Offsets(t.Context(), probe)
		s.Must(err)
		scanned, err := c.Visit(t.Context(), probe, 0, kafka.NoLimit, func(*kafka.Record) {})
		s.Must(err)
		if end <= oldEnd || scanned != end {
			t.Errorf("a %s client finds the end at %d and scans to %d; before the move it was at %d", name, end, scanned, oldEnd)
		}
	}
	s.checkFollowed("offsets and scans", moved)
	s.awaitPlaced("after", 2)
	s.checkFollowed("the consumer", moved)
	s.awaitCommits()
	s.Await(replica.Ready)
	checkNumbers(t, s.events(s.Topics.Outputs()...))
}

func TestRedisFailsOverBehindOneAddress(t *testing.T) {
	t.Parallel()
	for _, fate := range []string{"demoted", "silent"} {
		t.Run(fate, func(t *testing.T) {
			t.Parallel()
			old, promoted := teststack.Redis(t), teststack.Redis(t)
			address := newLink(t, old.Address)
			stack := teststack.New(t)
			stack.RedisURL = old.URL
			s := fixtureOn(t, stack, "REDIS_URL=redis://"+address.address)
			replica := s.Start()
			s.send("before", 1)
			s.AwaitHeartbeats(partitions)
			s.awaitOpenBins(replica, 1)

			if fate == "silent" {
				address.cut(func(server string, _ []byte) bool { return server == old.Address })
			} else { // to an address with no server, so that the old one keeps its data and gets no more
				host, port, _ := net.SplitHostPort(teststack.FreeAddress(t))
				s.Must(s.Redis.ReplicaOf(t.Context(), host, port).Err())
			}
			address.target.Store(&promoted.Address)
			moved := time.Now()
			s.Redis = redis.NewClient(&redis.Options{Addr: promoted.Address})
			defer s.Redis.Close()
			s.send("after", 1)
			s.AwaitHeartbeats(partitions)
			s.checkFollowed("heartbeats", moved)
			s.awaitOpenBins(replica, 2)
			s.checkFollowed("the API", moved)
		})
	}
}

// awaitOpenBins waits until the read API shows that many open bins for each tenant.
func (s fixture) awaitOpenBins(replica *pipeline.Replica, count int) {
	s.t.Helper()
	for _, tenant := range tenants {
		s.Await(func() error {
			page, err := replica.Get("/api/v1/tenants/" + tenant + "/bins")
			if got := strings.Count(page, `"bin_id"`); err == nil && got != count {
				return fmt.Errorf("%s has %d open bins, want %d", tenant, got, count)
			}
			return err
		})
	}
}

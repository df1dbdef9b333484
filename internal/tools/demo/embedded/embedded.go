// Package embedded runs a Kafka-protocol broker and a Redis inside the process, on loopback sockets.
// They let the demo and the tests work with nothing installed. Both keep their data in memory only.
package embedded

import (
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/twmb/franz-go/pkg/kfake"
)

// minSessionTimeout is the shortest group session that the broker accepts. Kafka's usual
// six seconds would make every test of a crash wait that long.
const minSessionTimeout = 500 * time.Millisecond

// Config chooses the ports to listen on. Zero picks a free one.
type Config struct {
	KafkaPort int
	RedisPort int
}

// Servers is a running broker and Redis.
type Servers struct {
	Brokers  []string // the broker's host:port
	RedisURL string

	kafka *kfake.Cluster
	redis *miniredis.Miniredis
}

// Start returns once both servers accept connections. If a port is taken, the error wraps the listener's.
func Start(config Config) (*Servers, error) {
	kafka, err := kfake.NewCluster(kfake.Ports(config.KafkaPort), kfake.GroupMinSessionTimeout(minSessionTimeout), kfake.ListenFn(listenForKafka))
	if err != nil {
		return nil, fmt.Errorf("start the embedded broker: %w", err)
	}
	redis := miniredis.NewMiniRedis()
	redis.ClockTTL(true)
	if err := redis.StartAddr(net.JoinHostPort("127.0.0.1", strconv.Itoa(config.RedisPort))); err != nil {
		kafka.Close()
		return nil, fmt.Errorf("start the embedded Redis: %w", err)
	}
	return &Servers{Brokers: kafka.ListenAddrs(), RedisURL: "redis://" + redis.Addr() + "/0", kafka: kafka, redis: redis}, nil
}

// Close stops both servers and drops their data.
func (s *Servers) Close() {
	s.redis.Close()
	s.kafka.Close()
}

package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/internal/kafka"
)

// maxPartitions is the most that Kafka creates in one request.
const maxPartitions = 10_000

// Kafka is what all three commands need to find a pipeline.
type Kafka struct {
	Broker         kafka.Config
	Prefix         string
	Topics         Topics
	Group          string
	SessionTimeout time.Duration
	// Partitions and ReplicationFactor are for topics that do not exist yet. The
	// factor is as in [kafka.TopicSpec].
	Partitions        int32
	ReplicationFactor int16
	// AllowUnsafeTopics lets a new pipeline begin on existing topics whose settings can lose records.
	AllowUnsafeTopics bool
}

type kafkaVariables struct {
	Brokers           []string      `env:"KAFKA_BROKERS"         envDefault:"localhost:9092"`
	Prefix            string        `env:"TOPIC_PREFIX"          envDefault:"stowage"`
	Group             string        `env:"KAFKA_GROUP"`
	SessionTimeout    time.Duration `env:"KAFKA_SESSION_TIMEOUT" envDefault:"10s"`
	Compression       string        `env:"KAFKA_COMPRESSION"     envDefault:"none"`
	Partitions        int32         `env:"PARTITIONS"            envDefault:"12"`
	ReplicationFactor int16         `env:"REPLICATION_FACTOR"`
	AllowUnsafeTopics bool          `env:"ALLOW_UNSAFE_TOPICS"`
	AllowCleartext    bool          `env:"KAFKA_ALLOW_CLEARTEXT"`
	Topics            Topics
	TLS               tlsVariables
	SASL              saslVariables
}

// LoadKafka reads the variables about Kafka from environ, or from the process's
// environment if that is nil. It reports all that is wrong, a line for each.
func LoadKafka(environ map[string]string) (Kafka, error) {
	environ = orProcessEnviron(environ)
	v, err := parse[kafkaVariables](environ)
	if err != nil {
		return Kafka{}, err
	}
	k := Kafka{
		Prefix:            v.Prefix,
		Group:             cmp.Or(v.Group, v.Prefix),
		SessionTimeout:    v.SessionTimeout,
		Partitions:        v.Partitions,
		ReplicationFactor: v.ReplicationFactor,
		AllowUnsafeTopics: v.AllowUnsafeTopics,
		Broker:            kafka.Config{AllowCleartext: v.AllowCleartext},
	}
	var brokersErr, topicsErr, tlsErr, saslErr error
	k.Broker.Brokers, brokersErr = brokerAddresses(v.Brokers)
	k.Topics, topicsErr = v.Topics.withDefaults(v.Prefix)
	k.Broker.TLS, tlsErr = v.TLS.config(environ)
	k.Broker.SASL, saslErr = v.SASL.mechanism(environ)
	problems := []error{brokersErr, topicsErr, tlsErr, saslErr}
	if tlsErr == nil && saslErr == nil {
		problems = append(problems, checkCleartext(k.Broker))
	}
	k.Broker.Snappy = strings.EqualFold(v.Compression, "snappy")
	if !k.Broker.Snappy && !strings.EqualFold(v.Compression, "none") {
		problems = append(problems, fmt.Errorf("KAFKA_COMPRESSION is %q: give snappy or none", v.Compression))
	}
	if v.SessionTimeout < time.Second || v.SessionTimeout > time.Hour {
		problems = append(problems, fmt.Errorf("KAFKA_SESSION_TIMEOUT is %v: give 1s to 1h", v.SessionTimeout))
	}
	if v.Partitions < 1 || v.Partitions > maxPartitions {
		problems = append(problems, fmt.Errorf("PARTITIONS is %d: give 1 to %d", v.Partitions, maxPartitions))
	}
	if v.ReplicationFactor < -1 { // Kafka's own tools write -1 for the default
		problems = append(problems, fmt.Errorf("REPLICATION_FACTOR is %d: give 1 or more, or -1 for the broker's default", v.ReplicationFactor))
	}
	return k, errors.Join(problems...)
}

// checkCleartext checks the listed brokers before any is dialled. The client checks those that they name.
func checkCleartext(cluster kafka.Config) error {
	for _, address := range cluster.Brokers {
		if err := cluster.CheckCleartext(address); err != nil {
			return err
		}
	}
	return nil
}

// brokerAddresses checks and trims a list of host:port. A host alone gets Kafka's usual port.
func brokerAddresses(list []string) (addresses []string, err error) {
	for _, address := range list {
		address = strings.TrimSpace(address)
		if address == "" {
			continue
		}
		if strings.ContainsAny(address, "/@") { // not quoted: a URL may hold a password
			return nil, errors.New("KAFKA_BROKERS holds a URL: give host:port, with commas between several; TLS and logins have variables of their own")
		}
		if !strings.Contains(address, ":") {
			address += ":9092"
		}
		if host, port, ok := splitAddress(address); !ok || host == "" || port == 0 {
			return nil, fmt.Errorf("KAFKA_BROKERS holds %q: give host:port, with commas between several", address)
		}
		addresses = append(addresses, address)
	}
	if len(addresses) == 0 {
		return nil, errors.New("KAFKA_BROKERS names no broker: give host:port, with commas between several")
	}
	return addresses, nil
}

func splitAddress(address string) (host string, port uint64, ok bool) {
	host, digits, err := net.SplitHostPort(address)
	if err == nil {
		port, err = strconv.ParseUint(digits, 10, 16)
	}
	return host, port, err == nil && !strings.ContainsAny(host, " \t\r\n")
}

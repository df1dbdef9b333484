package kafka

import (
	"context"
	"encoding/base64"
	"errors"
	"net"
	"slices"
	"strconv"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// topicMetadata is a broker's answer about one topic. It is never changed once it is cached.
type topicMetadata struct {
	id      string // as Kafka's tools print it; "" if the broker has no topic ids
	rawID   [16]byte
	leaders []leader // by partition
	// replicas is how many the partition with the fewest has.
	replicas   int
	operations int32 // that this user may do on the topic

	brokers    []string
	controller string
}

// metadataRequest asks about those topics only, and creates none.
func metadataRequest(topics ...string) *kmsg.MetadataRequest {
	request := &kmsg.MetadataRequest{Topics: []kmsg.MetadataRequestTopic{}, IncludeTopicAuthorizedOperations: true}
	for _, topic := range topics {
		request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &topic})
	}
	return request
}

func (c *Client) askMetadata(ctx context.Context, topics ...string) (*kmsg.MetadataResponse, error) {
	return fromAny(ctx, c, func(address string) (*kmsg.MetadataResponse, error) {
		return callAt[*kmsg.MetadataResponse](ctx, c, address, metadataRequest(topics...), metadataVersions)
	})
}

// topicMetadata asks the cluster about a topic, and remembers the answer. The result is
// never nil, and has the controller even if the topic does not exist.
func (c *Client) topicMetadata(ctx context.Context, topic string) (*topicMetadata, error) {
	c.mu.Lock()
	surveyed := c.leaders[topic] != nil
	c.mu.Unlock()
	m, address, err := c.lookUp(ctx, topic)
	if surveyed || len(m.brokers) < 2 {
		return m, err
	}
	// The survey has not covered this topic, and the one broker that has answered may be out of date.
	c.askSecondOpinions(ctx, topic, address, m.brokers)
	m, _, err = c.lookUp(ctx, topic)
	return m, err
}

// lookUp is topicMetadata from the first broker that answers, whose address it returns too.
func (c *Client) lookUp(ctx context.Context, topic string) (m *topicMetadata, answered string, err error) {
	response, err := fromAny(ctx, c, func(address string) (*kmsg.MetadataResponse, error) {
		answered = address
		return callAt[*kmsg.MetadataResponse](ctx, c, address, metadataRequest(topic), metadataVersions)
	})
	if err != nil {
		return new(topicMetadata), "", err
	}
	m, err = c.parseMetadata(response, topic)
	if err == nil {
		c.cacheMetadata(answered, topic, m)
		c.surveying.Do(func() { c.spawn(c.survey) })
		return m, answered, nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if known := c.leaders[topic]; known != nil && known.topicID == "" && errors.Is(err, ErrNoTopic) {
		known.partitions = nil // no id will tell the next topic of this name from the last
	}
	c.learn(answered, topic, m)
	return m, answered, err
}

// awaitMetadata is topicMetadata, repeated while the cluster is not ready to answer.
func (c *Client) awaitMetadata(ctx context.Context, topic string) (m *topicMetadata, err error) {
	err = retryTemporary(ctx, func() error {
		m, err = c.topicMetadata(ctx, topic)
		return err
	})
	return m, err
}

func (c *Client) parseMetadata(response *kmsg.MetadataResponse, topic string) (*topicMetadata, error) {
	m := new(topicMetadata)
	if len(response.Topics) != 1 || len(response.Brokers) == 0 {
		return m, c.refusal(int16(kafkago.LeaderNotAvailable), opDescribe, "topic "+topic, "")
	}
	addresses := make(map[int32]string, len(response.Brokers))
	for _, b := range response.Brokers {
		address := joinAddress(b.Host, b.Port)
		addresses[b.NodeID], m.brokers = address, append(m.brokers, address)
		if m.controller == "" || b.NodeID == response.ControllerID {
			m.controller = address
		}
	}
	answer := &response.Topics[0]
	if err := c.refusal(answer.ErrorCode, opDescribe, "topic "+topic, ""); err != nil {
		return m, err
	}
	m.rawID = answer.TopicID
	if m.rawID != [16]byte{} {
		m.id = base64.RawURLEncoding.EncodeToString(m.rawID[:])
	}
	m.leaders, m.operations = make([]leader, len(answer.Partitions)), answer.AuthorizedOperations
	for i, p := range answer.Partitions {
		if p.Partition >= 0 && int(p.Partition) < len(m.leaders) {
			m.leaders[p.Partition] = leader{address: addresses[p.Leader], epoch: p.LeaderEpoch}
		}
		if i == 0 || len(p.Replicas) < m.replicas {
			m.replicas = len(p.Replicas)
		}
	}
	return m, nil
}

// cacheMetadata keeps a broker's answer about a topic, with its leaders corrected.
func (c *Client) cacheMetadata(address, topic string, m *topicMetadata) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if known := c.leaders[topic]; known == nil || known.topicID != m.id {
		c.leaders[topic] = &knownLeaders{topicID: m.id}
	}
	c.learn(address, topic, m)
	c.topics[topic] = m
}

// Reach connects to every broker of the cluster, at the address that it advertises,
// and returns those addresses.
func (c *Client) Reach(ctx context.Context) (addresses []string, err error) {
	response, err := c.askMetadata(ctx)
	if err != nil {
		return nil, err
	}
	for _, b := range response.Brokers {
		addresses = append(addresses, joinAddress(b.Host, b.Port))
	}
	slices.Sort(addresses)
	for _, address := range addresses {
		_, failure := callAt[*kmsg.MetadataResponse](ctx, c, address, metadataRequest(), metadataVersions)
		err = errors.Join(err, failure)
	}
	return addresses, err
}

func joinAddress(host string, port int32) string {
	return net.JoinHostPort(host, strconv.Itoa(int(port)))
}

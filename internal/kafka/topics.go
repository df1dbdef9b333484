package kafka

import (
	"context"
	"strconv"
	"strings"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/describeconfigs"
)

// TopicInfo is what Stowage depends on in a topic.
type TopicInfo struct {
	Partitions      int32
	Replicas        int    // of the partition that has the fewest
	Brokers         int    // that are running in its cluster
	CleanupPolicy   string // "delete", "compact", or both with a comma
	MaxMessageBytes int    // 0 if the broker does not say
	// Configs has all the settings that the broker shows, by name.
	Configs map[string]string
	// Denied says which of Read and Write this user lacks. It is nil if it has
	// both, or if the broker does not say.
	Denied error
}

// Partitions returns how many partitions a topic has now, or ErrNoTopic.
func (c *Client) Partitions(ctx context.Context, topic string) (int32, error) {
	m, err := c.awaitMetadata(ctx, topic)
	return int32(len(m.leaders)), err
}

// Describe returns a topic's partition count and settings, or ErrNoTopic.
func (c *Client) Describe(ctx context.Context, topic string) (TopicInfo, error) {
	const topicResource = 2
	m, err := c.awaitMetadata(ctx, topic)
	if err != nil {
		return TopicInfo{}, err
	}
	response, err := askAny[*describeconfigs.Response](ctx, c, &describeconfigs.Request{
		Resources: []describeconfigs.RequestResource{{ResourceType: topicResource, ResourceName: topic}},
	})
	if err != nil {
		return TopicInfo{}, err
	}
	configs, err := c.configValues(response, "topic "+topic)
	if err != nil {
		return TopicInfo{}, err
	}
	info := TopicInfo{
		Partitions: int32(len(m.leaders)), Replicas: m.replicas, Brokers: len(m.brokers),
		CleanupPolicy: configs["cleanup.policy"], Configs: configs, Denied: c.missingACLs(m.operations, topic),
	}
	info.MaxMessageBytes, _ = strconv.Atoi(configs["max.message.bytes"])
	return info, nil
}

// BrokerConfig returns one broker's value of a setting, or "" if it shows none. It needs
// DescribeConfigs on the cluster.
func (c *Client) BrokerConfig(ctx context.Context, name string) (string, error) {
	const brokerResource = 4
	cluster, err := c.askMetadata(ctx)
	if err != nil || len(cluster.Brokers) == 0 {
		return "", err
	}
	broker := cluster.Brokers[0]
	response, err := ask[*describeconfigs.Response](ctx, c, joinAddress(broker.Host, broker.Port), &describeconfigs.Request{
		Resources: []describeconfigs.RequestResource{{ResourceType: brokerResource, ResourceName: strconv.Itoa(int(broker.NodeID)), ConfigNames: []string{name}}},
	})
	if err != nil {
		return "", err
	}
	configs, err := c.configValues(response, "the cluster")
	return configs[name], err
}

func (c *Client) configValues(response *describeconfigs.Response, subject string) (map[string]string, error) {
	configs := map[string]string{}
	for _, resource := range response.Resources {
		if err := c.refusal(resource.ErrorCode, opDescribeConfigs, subject, resource.ErrorMessage); err != nil {
			return nil, err
		}
		for _, entry := range resource.ConfigEntries {
			configs[entry.ConfigName] = entry.ConfigValue
		}
	}
	return configs, nil
}

// missingACLs returns an error if the bit set of this user's operations on a topic lacks Read or Write.
// A set without Describe means that the broker does not report operations, since this user can see the topic.
func (c *Client) missingACLs(operations int32, topic string) error {
	const read, write, describe = 1 << 3, 1 << 4, 1 << 8
	var missing []string
	if operations&read == 0 {
		missing = append(missing, opRead)
	}
	if operations&write == 0 {
		missing = append(missing, opWrite)
	}
	if operations&describe == 0 || missing == nil {
		return nil
	}
	return c.refusal(int16(kafkago.TopicAuthorizationFailed), strings.Join(missing, " and "), "topic "+topic, "")
}

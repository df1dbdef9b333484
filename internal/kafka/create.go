package kafka

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/createtopics"
	"github.com/segmentio/kafka-go/protocol/deletetopics"
)

// SafeReplicas is how many replicas a topic needs to lose one broker and still keep each
// new write on two.
const SafeReplicas = 3

// brokersFactor asks for the broker's default.replication.factor.
const brokersFactor = -1

// TopicSpec describes a topic to create.
type TopicSpec struct {
	Name       string
	Partitions int32
	// ReplicationFactor is 0 for SafeReplicas, or as many as the cluster has brokers, and -1
	// for the broker's default. The topic gets a min.insync.replicas to fit.
	ReplicationFactor int16
	Configs           map[string]string
	// Optional are settings that a host may refuse, the most important first. The topic
	// gets as many as the host takes.
	Optional []OptionalConfig
}

// OptionalConfig is a topic setting with the values to try, the best first.
type OptionalConfig struct {
	Name   string
	Values []string
}

// CreateTopics creates those of the topics that are missing, and returns once
// their leaders answer. Topics that exist are left alone, and need no Create ACL.
func (c *Client) CreateTopics(ctx context.Context, specs ...TopicSpec) error {
	var created []string
	for _, spec := range specs {
		err := retryTemporary(ctx, func() error {
			m, err := c.topicMetadata(ctx, spec.Name)
			if !errors.Is(err, ErrNoTopic) {
				return err
			}
			created = append(created, spec.Name)
			return c.create(ctx, m.controller, spec, false)
		})
		if err != nil {
			return err
		}
	}
	for _, topic := range created {
		if err := retryTemporary(ctx, func() error { return c.checkServed(ctx, topic) }); err != nil {
			return err
		}
	}
	return nil
}

// CanCreate returns the error that creating a topic would meet, and creates nothing.
func (c *Client) CanCreate(ctx context.Context, spec TopicSpec) error {
	m, err := c.awaitMetadata(ctx, spec.Name)
	if !errors.Is(err, ErrNoTopic) {
		return err
	}
	return c.create(ctx, m.controller, spec, true)
}

// create finds the replication factor by trying, because metadata leaves out the brokers
// that are down, and those can be given replicas too. If a policy refuses the factor that
// was chosen here, the broker's default is tried last.
func (c *Client) create(ctx context.Context, controller string, spec TopicSpec, validateOnly bool) error {
	try := func(factor int16) (err error) {
		replicas := factor
		if factor == brokersFactor { // a trial shows the default. If it fails, so do the attempts below
			replicas, _ = c.requestTopic(ctx, controller, spec.request(factor, spec.Configs), true)
		}
		for _, configs := range spec.configChoices(replicas) {
			_, err = c.requestTopic(ctx, controller, spec.request(factor, configs), validateOnly)
			if !settingRefused(err) {
				break
			}
		}
		return err
	}
	if spec.ReplicationFactor != 0 {
		return try(spec.ReplicationFactor)
	}
	for factor := int16(SafeReplicas); factor > 0; factor-- {
		if err := try(factor); settingRefused(err) {
			break
		} else if !errors.Is(err, kafkago.InvalidReplicationFactor) {
			return err
		}
	}
	return try(brokersFactor)
}

func (spec TopicSpec) request(factor int16, configs map[string]string) createtopics.RequestTopic {
	topic := createtopics.RequestTopic{Name: spec.Name, NumPartitions: spec.Partitions, ReplicationFactor: factor}
	for _, name := range slices.Sorted(maps.Keys(configs)) {
		topic.Configs = append(topic.Configs, createtopics.RequestConfig{Name: name, Value: configs[name]})
	}
	return topic
}

// configChoices returns each set of settings that the topic may be created with, the best
// first. The last has no optional setting. The factor is not positive if it is unknown.
func (spec TopicSpec) configChoices(factor int16) []map[string]string {
	optional := spec.Optional
	if factor > 0 {
		// A majority, but never so many that one broker's restart stops the writes.
		inSync := strconv.Itoa(max(min(int(factor)/2+1, int(factor)-1), 1))
		optional = slices.Concat([]OptionalConfig{{"min.insync.replicas", []string{inSync}}}, optional)
	}
	choices := []map[string]string{spec.Configs}
	for _, setting := range optional {
		if _, given := spec.Configs[setting.Name]; given {
			continue
		}
		var extended []map[string]string
		for _, without := range choices {
			for _, value := range setting.Values {
				with := map[string]string{setting.Name: value}
				maps.Copy(with, without)
				extended = append(extended, with)
			}
			extended = append(extended, without)
		}
		choices = extended
	}
	return choices
}

// settingRefused reports whether the topic might be created with other settings.
func settingRefused(err error) bool {
	return errors.Is(err, kafkago.PolicyViolation) || errors.Is(err, kafkago.InvalidConfiguration) || errors.Is(err, kafkago.InvalidRequest)
}

// requestTopic returns the topic's replication factor, if the broker says.
func (c *Client) requestTopic(ctx context.Context, controller string, topic createtopics.RequestTopic, validateOnly bool) (factor int16, err error) {
	response, err := ask[*createtopics.Response](ctx, c, controller, &createtopics.Request{
		Topics: []createtopics.RequestTopic{topic}, TimeoutMs: int32(brokerTimeout.Milliseconds()), ValidateOnly: validateOnly,
	})
	if err != nil {
		return 0, err
	}
	for _, answer := range response.Topics {
		factor = answer.ReplicationFactor
		if kafkago.Error(answer.ErrorCode) != kafkago.TopicAlreadyExists {
			err = cmp.Or(err, c.refusal(answer.ErrorCode, opCreate, "topic "+topic.Name, answer.ErrorMessage))
		}
	}
	return factor, err
}

// checkServed returns nil once every partition of a new topic has a leader that serves it.
func (c *Client) checkServed(ctx context.Context, topic string) error {
	m, err := c.awaitMetadata(ctx, topic)
	for i := 0; i < len(m.leaders) && err == nil; i++ {
		var r route
		r, err = m.route(Partition{topic, int32(i)}, "")
		if err == nil {
			_, err = c.offset(ctx, r, kafkago.LastOffset)
		}
	}
	if errors.Is(err, ErrNoTopic) { // that broker has not heard of the topic yet
		return c.refusal(int16(kafkago.LeaderNotAvailable), opCreate, "topic "+topic, "")
	}
	return err
}

// DeleteTopic deletes a topic with all its records.
func (c *Client) DeleteTopic(ctx context.Context, topic string) error {
	m, err := c.topicMetadata(ctx, topic)
	if err != nil {
		return err
	}
	response, err := ask[*deletetopics.Response](ctx, c, m.controller,
		&deletetopics.Request{TopicNames: []string{topic}, TimeoutMs: int32(brokerTimeout.Milliseconds())})
	if err != nil {
		return err
	}
	for _, answer := range response.Responses {
		err = errors.Join(err, c.refusal(answer.ErrorCode, opDelete, "topic "+topic, ""))
	}
	return err
}

package consumer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
)

const (
	// messageBytes is Kafka's own default, which a broker's settings may have lowered.
	messageBytes = 1_048_588
	// Kafka compacts only closed segments, and a recovery reads all that is left.
	checkpointSegmentBytes = 16 << 20
	// hostedSegmentBytes is the least that Confluent Cloud takes.
	hostedSegmentBytes = 50 << 20
)

// unfitError says how a topic's settings would break a promise.
type unfitError struct{ error }

func unfit(format string, args ...any) error { return unfitError{fmt.Errorf(format, args...)} }

// topicSetup gets the pipeline's topics ready, in as many attempts as that takes.
type topicSetup struct {
	client  *kafka.Client
	cluster config.Kafka
	// started is set once the consumer has run. After that, a topic that is missing is in the hands of an operator.
	started bool
	// created names the consumer's own topics. They have the best settings that the host allows, so no risk refuses them.
	created []string
}

// prepare creates those of the pipeline's topics that are missing, unless the consumer has started. If one that
// exists is unfit, it creates nothing and says what to change.
func (s *topicSetup) prepare(ctx context.Context) error {
	missing, err := s.inspect(ctx)
	if err != nil || len(missing) == 0 {
		return err
	}
	if s.started {
		return errMissing(missing)
	}
	for _, spec := range missing {
		if !slices.Contains(s.created, spec.Name) {
			s.created = append(s.created, spec.Name)
		}
	}
	if err := s.client.CreateTopics(ctx, missing...); err != nil {
		return err
	}
	// Somebody else may have been first, with other settings.
	missing, err = s.inspect(ctx)
	if len(missing) > 0 {
		return fmt.Errorf("topic %s was created, but not every broker knows it yet", missing[0].Name)
	}
	return err
}

func errMissing(missing []kafka.TopicSpec) (err error) {
	for _, spec := range missing {
		err = errors.Join(err, fmt.Errorf("topic %s does not exist: create it with %d partitions, or restart the consumer to have it created", spec.Name, spec.Partitions))
	}
	return err
}

// inspect checks the topics that exist, and returns what to create.
func (s *topicSetup) inspect(ctx context.Context) (missing []kafka.TopicSpec, err error) {
	client, cluster := s.client, s.cluster
	topics := cluster.Topics
	// The input comes last, so that whoever sees it can count on the others.
	names := append(topics.Outputs(), topics.Checkpoints, topics.Items)
	found := map[string]kafka.TopicInfo{}
	var problems []error
	for _, name := range names {
		info, err := client.Describe(ctx, name)
		switch {
		case err == nil:
			found[name] = info
			problems = append(problems, info.Denied, checkSettings(topics, name, info))
		case !errors.Is(err, kafka.ErrNoTopic):
			return nil, err
		}
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	partitions, begun, err := pipelinePartitions(ctx, client, cluster, found)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		info, exists := found[name]
		switch {
		case !exists:
			missing = append(missing, topicSpec(cluster, name, partitions))
		case info.Partitions < partitions:
			problems = append(problems, unfit("topic %s has too few partitions, %d for the pipeline's %d: add partitions to it",
				name, info.Partitions, partitions))
		case !begun && !cluster.AllowUnsafeTopics && !slices.Contains(s.created, name):
			problems = append(problems, refuseLosses(cluster, name, info)...)
		}
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return missing, nil
}

// pipelinePartitions returns how many partitions hold state, and whether the pipeline has begun.
// The count is fixed at the first start: input partitions that are added later need no outputs.
func pipelinePartitions(ctx context.Context, client *kafka.Client, cluster config.Kafka, found map[string]kafka.TopicInfo) (count int32, begun bool, err error) {
	if _, exists := found[cluster.Topics.Checkpoints]; exists {
		genesis, begun, err := ledger.ReadGenesis(ctx, client, cluster.Topics)
		if begun || err != nil {
			return genesis.Partitions, begun, err
		}
	}
	if items, exists := found[cluster.Topics.Items]; exists {
		return items.Partitions, false, nil
	}
	return cluster.Partitions, false, nil
}

func checkSettings(topics config.Topics, name string, info kafka.TopicInfo) error {
	compacts, expires := strings.Contains(info.CleanupPolicy, "compact"), strings.Contains(info.CleanupPolicy, "delete")
	switch {
	case name == topics.Checkpoints && expires:
		return unfit("topic %s has cleanup.policy=%s, so the pipeline's state would expire: set cleanup.policy=compact", name, info.CleanupPolicy)
	case name == topics.Items && compacts:
		return unfit("topic %s is compacted, which would drop items: set cleanup.policy=delete", name)
	case name != topics.Checkpoints && compacts:
		return unfit("topic %s is compacted, which would drop events: set cleanup.policy=delete", name)
	case info.MaxMessageBytes > 0 && info.MaxMessageBytes < kafka.MaxBatchBytes:
		return unfit("topic %s has max.message.bytes=%d, so a large batch would block it: set at least %d", name, info.MaxMessageBytes, kafka.MaxBatchBytes)
	}
	return nil
}

// topicSpec describes a topic to create. Only its cleanup policy is a must: hosts refuse
// various other settings, and checkSettings and TopicWarnings show what the topic got.
func topicSpec(cluster config.Kafka, name string, partitions int32) kafka.TopicSpec {
	spec := kafka.TopicSpec{
		Name: name, Partitions: partitions, ReplicationFactor: cluster.ReplicationFactor,
		Configs: map[string]string{"cleanup.policy": "delete"},
	}
	prefer := func(name string, values ...string) {
		spec.Optional = append(spec.Optional, kafka.OptionalConfig{Name: name, Values: values})
	}
	prefer("max.message.bytes", strconv.Itoa(messageBytes))
	switch name {
	case cluster.Topics.Items:
		prefer(timestampType, appendTime)
	case cluster.Topics.Checkpoints:
		spec.Configs["cleanup.policy"] = "compact"
		prefer("segment.bytes", strconv.Itoa(checkpointSegmentBytes), strconv.Itoa(hostedSegmentBytes))
	}
	prefer(uncleanElection, "false")
	return spec
}

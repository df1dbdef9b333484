package consumer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
)

const (
	timestampType, appendTime = "message.timestamp.type", "LogAppendTime"
	uncleanElection           = "unclean.leader.election.enable"

	// shortRetention leaves little room for an outage beside the ten minutes that a recovery may go back.
	shortRetention = time.Hour
	// shortProducerExpiry is little more than the time for which a write can be under way.
	shortProducerExpiry = 5 * time.Minute
)

// TopicWarnings says where the pipeline's existing topics, or the brokers, fall short of
// what docs/guarantees.md assumes. Each warning is one line with the risk and the cure, and
// names all the topics that share it. None stops a pipeline that has begun. A setting that
// the broker does not show gets no warning, and nor do replicas that a small cluster cannot have.
func TopicWarnings(ctx context.Context, client *kafka.Client, topics config.Topics) (warnings []string, err error) {
	var risks []string
	topicsWith := map[string][]string{}
	for _, name := range slices.Concat([]string{topics.Items}, topics.Outputs(), []string{topics.Checkpoints}) {
		info, err := client.Describe(ctx, name)
		if errors.Is(err, kafka.ErrNoTopic) {
			continue
		} else if err != nil {
			return nil, err
		}
		for _, risk := range append(replicationRisks(info), retentionRisks(topics, name, info)...) {
			if topicsWith[risk] == nil {
				risks = append(risks, risk)
			}
			topicsWith[risk] = append(topicsWith[risk], name)
		}
	}
	for _, risk := range risks {
		warnings = append(warnings, strings.Join(topicsWith[risk], ", ")+": "+risk)
	}
	// Most users may not read the brokers' settings, so a failure here is no fault.
	const expiry = "producer.id.expiration.ms"
	if value, _ := client.BrokerConfig(ctx, expiry); shorterThan(value, shortProducerExpiry) {
		warnings = append(warnings, fmt.Sprintf("the brokers have %s=%s, so a late write could be appended twice: set at least %d",
			expiry, value, shortProducerExpiry.Milliseconds()))
	}
	return warnings, nil
}

func replicationRisks(info kafka.TopicInfo) (risks []string) {
	if possible := min(info.Brokers, kafka.SafeReplicas); info.Replicas > 0 && info.Replicas < possible {
		risks = append(risks, fmt.Sprintf("the replication factor is %d, so losing a broker can lose acknowledged records: "+
			"reassign the partitions to %d replicas", info.Replicas, possible))
	}
	inSync, _ := strconv.Atoi(info.Configs[minInSync])
	switch {
	case acknowledgesOneCopy(info):
		risks = append(risks, "min.insync.replicas=1, so a write can be acknowledged when only one broker has it: set 2, with three replicas")
	case info.Replicas > 0 && inSync > info.Replicas:
		risks = append(risks, fmt.Sprintf("min.insync.replicas=%d is above the replication factor of %d, so writes may be refused: add replicas, or lower it",
			inSync, info.Replicas))
	}
	if info.Configs[uncleanElection] == "true" {
		risks = append(risks, uncleanElection+"=true, so a replica that lacks acknowledged records can become the leader: set it to false")
	}
	return risks
}

func retentionRisks(topics config.Topics, name string, info kafka.TopicInfo) (risks []string) {
	if name == topics.Checkpoints {
		return nil // it is compacted, and never expires
	}
	retention := info.Configs["retention.ms"]
	if shorterThan(retention, shortRetention) {
		risks = append(risks, fmt.Sprintf("retention.ms=%s, so an outage can outlast records that a recovery needs: "+
			"set it above the longest outage plus ten minutes", retention))
	}
	if name != topics.Items {
		return risks
	}
	if losesBackfill(info) {
		risks = append(risks, fmt.Sprintf("%s=CreateTime, so retention can delete items with old timestamps before they are answered: set %[1]s=%s",
			timestampType, appendTime))
	}
	if size, err := strconv.ParseInt(info.Configs["retention.bytes"], 10, 64); err == nil && size >= 0 {
		risks = append(risks, fmt.Sprintf("retention.bytes=%d, so a larger backlog in a partition is deleted unanswered: set -1, or more than the largest backlog", size))
	}
	return risks
}

// shorterThan reports whether a setting in milliseconds is under the limit. A negative one is endless.
func shorterThan(millis string, limit time.Duration) bool {
	n, err := strconv.ParseInt(millis, 10, 64)
	return err == nil && n >= 0 && n < limit.Milliseconds()
}

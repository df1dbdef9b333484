package consumer

import (
	"fmt"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
)

const minInSync = "min.insync.replicas"

// losesBackfill reports whether retention may delete an item from the items topic as soon as it is sent.
func losesBackfill(info kafka.TopicInfo) bool {
	return info.Configs[timestampType] == "CreateTime" && info.Configs["retention.ms"] != "-1"
}

// acknowledgesOneCopy reports whether a topic acknowledges a write that one broker has, in a cluster that could do better.
func acknowledgesOneCopy(info kafka.TopicInfo) bool {
	return info.Configs[minInSync] == "1" && max(info.Replicas, info.Brokers) >= kafka.SafeReplicas
}

// refuseLosses returns an error for each setting of an existing topic that can lose records. Only a new pipeline
// is refused: to stop one that runs would do more harm than the risk.
func refuseLosses(cluster config.Kafka, name string, info kafka.TopicInfo) (problems []error) {
	refuse := func(risk, steps string) {
		problems = append(problems, unfit("topic %s has %s: %s, or set ALLOW_UNSAFE_TOPICS=true to accept that", name, risk, steps))
	}
	alter := func(setting string) string {
		return fmt.Sprintf("run `kafka-configs.sh --bootstrap-server %s --alter --topic %s --add-config %s`", cluster.Broker.Brokers[0], name, setting)
	}
	if name == cluster.Topics.Items && losesBackfill(info) {
		refuse(timestampType+"=CreateTime, so retention can delete items with old timestamps before they are answered", alter(timestampType+"="+appendTime))
	}
	if info.Configs[uncleanElection] == "true" && info.Replicas > 1 {
		refuse(uncleanElection+"=true, so a replica that lacks acknowledged records can become the leader", alter(uncleanElection+"=false"))
	}
	const oneCopy = minInSync + "=1, so the loss of one broker can lose acknowledged records"
	fewReplicasChosen := cluster.ReplicationFactor != 0 && cluster.ReplicationFactor < kafka.SafeReplicas
	switch {
	case !acknowledgesOneCopy(info):
	case info.Replicas >= kafka.SafeReplicas:
		refuse(oneCopy, alter(minInSync+"=2"))
	case !fewReplicasChosen:
		refuse(oneCopy, fmt.Sprintf("give it %d replicas with kafka-reassign-partitions.sh and then %s", kafka.SafeReplicas, alter(minInSync+"=2")))
	}
	return problems
}

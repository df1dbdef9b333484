package consumer

import (
	"context"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
)

// CreateTopics does to the topics what a consumer does at its start.
func CreateTopics(ctx context.Context, client *kafka.Client, cluster config.Kafka) error {
	setup := topicSetup{client: client, cluster: cluster}
	return setup.prepare(ctx)
}

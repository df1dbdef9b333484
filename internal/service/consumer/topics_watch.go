package consumer

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/wait"
)

const (
	topicsInterval   = 2 * time.Second
	settingsInterval = 10 * time.Second
	missingCure      = "create it again, or restart the consumer, which creates it. The log then says how to go on"
)

// watchTopics looks up the topics' ids until ctx ends. While a topic is missing, the member is not ready. If all
// exist and one has been replaced, it returns that as an error. An idle runner would notice neither.
func (m *member) watchTopics(ctx context.Context, pinned ledger.TopicIDs) error {
	defer m.setFault(nil)
	wasMissing := false
	for wait.Sleep(ctx, topicsInterval) == nil {
		now, err := ledger.ReadTopicIDs(ctx, m.client, m.cluster.Topics)
		missing := errors.Is(err, kafka.ErrNoTopic)
		switch replaced := pinned.ReplacedIn(now, m.cluster.Topics); {
		case replaced != nil:
			return replaced[0]
		case missing && wasMissing: // a single such answer may come from a broker that is still starting
			if m.setFault(err) {
				m.logger.Error().Err(err).Str("cure", missingCure).Msg("a topic has been deleted")
			}
		case err == nil:
			m.setFault(nil)
		}
		wasMissing = missing
	}
	return nil
}

// watchSettings reports, until ctx ends, the topics that have become unfit since the start. Packing goes on,
// because a stop would only give compaction or retention more time to delete records.
func (m *member) watchSettings(ctx context.Context, meter *metrics.Metrics) {
	topics := m.cluster.Topics
	warning := wait.ThrottledWarning{Logger: m.logger, Message: "a topic has become unfit, and a restart would be refused"}
	unfit := map[string]bool{}
	meter.SetUnfitTopics(0)
	for wait.Sleep(ctx, settingsInterval) == nil {
		for _, name := range append(topics.Outputs(), topics.Checkpoints, topics.Items) {
			info, err := m.client.Describe(ctx, name)
			if err != nil {
				continue // a missing topic or broker is reported elsewhere
			}
			delete(unfit, name)
			if err := checkSettings(topics, name, info); err != nil {
				unfit[name] = true
				warning.Log(err)
			}
		}
		meter.SetUnfitTopics(len(unfit))
	}
}

// setFault notes what keeps the member from being ready, or with nil that nothing does. It reports whether that is a change.
func (m *member) setFault(err error) (changed bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	changed = (m.fault == nil) != (err == nil) || err != nil && err.Error() != m.fault.Error()
	m.fault = err
	return changed
}

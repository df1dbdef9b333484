package kafka

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/stowage/stowage/internal/wait"
)

// route says where to send a request about a partition, and which topic it must reach.
type route struct {
	leader

	partition Partition
	topic     *topicMetadata // from which the route was taken
	pin       string         // the id that the topic was pinned to at that time, or ""
}

// route returns the way to a partition's leader. It asks the cluster unless the remembered
// metadata has a leader and agrees with the topic's pin.
func (c *Client) route(ctx context.Context, p Partition) (route, error) {
	if r, ok := c.knownRoute(p); ok {
		return r, nil
	}
	select {
	case c.lookupLock <- struct{}{}:
		defer func() { <-c.lookupLock }()
	case <-ctx.Done():
		return route{}, fmt.Errorf("find the leader of %s: %w", p, ctx.Err())
	}
	if r, ok := c.knownRoute(p); ok {
		return r, nil
	}
	m, err := c.topicMetadata(ctx, p.Topic)
	if err != nil {
		return route{}, err
	}
	return m.route(p, c.pin(p.Topic))
}

func (c *Client) knownRoute(p Partition) (route, bool) {
	c.mu.Lock()
	m, pin := c.topics[p.Topic], c.pins[p.Topic]
	c.mu.Unlock()
	if m == nil {
		return route{}, false
	}
	r, err := m.route(p, pin)
	return r, err == nil
}

func (m *topicMetadata) route(p Partition, pin string) (route, error) {
	switch err := checkID(p.Topic, pin, m.id); {
	case err != nil:
		return route{}, err
	case p.Index < 0 || int(p.Index) >= len(m.leaders):
		return route{}, explainCode(int16(kafkago.UnknownTopicOrPartition), opDescribe, "partition "+p.String(), "")
	case m.leaders[p.Index].address == "":
		return route{}, explainCode(int16(kafkago.LeaderNotAvailable), opDescribe, "partition "+p.String(), "")
	}
	return route{leader: m.leaders[p.Index], partition: p, topic: m, pin: pin}, nil
}

// forgetRoute makes the next request look the topic up again, unless that has been done
// since the route was taken.
func (c *Client) forgetRoute(r route) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.topics[r.partition.Topic] == r.topic {
		delete(c.topics, r.partition.Topic)
	}
}

// explainLeaderCode explains a leader's error code, or returns nil for 0. The route may be out of
// date, so it is forgotten. If a pinned topic turns out to be gone or replaced, that is
// the error.
func (c *Client) explainLeaderCode(ctx context.Context, r route, code int16, operation, detail string) error {
	err := c.refusalAt(code, operation, r.partition, detail)
	if err == nil || r.pin == "" && errors.Is(err, ErrSequence) {
		return err
	}
	c.forgetRoute(r)
	if r.pin == "" {
		return err
	}
	fresh, cause := c.route(ctx, r.partition)
	if cause == nil {
		cause = checkID(r.partition.Topic, r.pin, fresh.topic.id)
	}
	if errors.Is(cause, ErrTopicReplaced) || errors.Is(cause, ErrNoTopic) {
		return cause
	}
	return err
}

// staleRoute reports whether a request failed because it went to a former leader, or because
// the broker's metadata and ours differ.
func staleRoute(err error) bool {
	code, _ := errors.AsType[kafkago.Error](err)
	return errors.Is(err, errLeaderMoved) || slices.Contains([]kafkago.Error{
		kafkago.NotLeaderForPartition, kafkago.FencedLeaderEpoch, kafkago.UnknownLeaderEpoch,
		kafkago.OffsetNotAvailable, kafkago.UnknownTopicID, kafkago.InconsistentTopicID,
	}, code)
}

// followLeader repeats a read, for a short time, while its route turns out to be stale.
func followLeader(ctx context.Context, read func() error) error {
	const limit = 3 * time.Second
	return retry(ctx, limit, staleRoute, read)
}

// retryTemporary repeats attempt, for a bounded time, while the cluster answers that it
// is not ready: a leader is being elected, or a coordinator is loading.
func retryTemporary(ctx context.Context, attempt func() error) error {
	return retry(ctx, requestTimeout, func(err error) bool {
		code, _ := errors.AsType[kafkago.Error](err)
		return (code.Temporary() || staleRoute(err)) && !errors.Is(err, ErrNoTopic)
	}, attempt)
}

// retry repeats attempt while it fails with a temporary error, until limit has passed since the first failure.
func retry(ctx context.Context, limit time.Duration, temporary func(error) bool, attempt func() error) error {
	err := attempt()
	if err == nil {
		return nil
	}
	deadline := time.Now().Add(limit)
	backoff := wait.Backoff{First: 10 * time.Millisecond, Longest: 250 * time.Millisecond}
	for temporary(err) && time.Now().Before(deadline) {
		if interrupted := backoff.Sleep(ctx); interrupted != nil {
			break
		}
		err = attempt()
	}
	return err
}

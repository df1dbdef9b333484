package kafka

import (
	"cmp"
	"context"
	"fmt"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/findcoordinator"
	"github.com/segmentio/kafka-go/protocol/heartbeat"
	"github.com/segmentio/kafka-go/protocol/offsetcommit"
	"github.com/segmentio/kafka-go/protocol/offsetfetch"
)

// Commit stores the group's position in some partitions of its topic. It fails with ErrRebalancing
// unless the generation in which the member got those partitions is still the group's.
// It may be called from any goroutine while Join runs.
func (g *Group) Commit(ctx context.Context, assignedIn int32, commits map[int32]Commit) error {
	if len(commits) == 0 {
		return nil
	}
	generation := g.generation.Load()
	if generation == nil {
		return fmt.Errorf("commit offsets: not a member of group %s", g.config.ID)
	}
	topic := offsetcommit.RequestTopic{Name: g.config.Topic}
	for index, commit := range commits {
		topic.Partitions = append(topic.Partitions, offsetcommit.RequestPartition{
			PartitionIndex: index, CommittedOffset: commit.Offset, CommittedLeaderEpoch: -1, CommittedMetadata: commit.Note,
		})
	}
	coordinator, err := g.client.coordinator(ctx, g.config.ID)
	if err != nil {
		return err
	}
	response, err := ask[*offsetcommit.Response](ctx, g.client, coordinator, &offsetcommit.Request{
		GroupID: g.config.ID, GenerationID: assignedIn, MemberID: generation.MemberID,
		RetentionTimeMs: -1, Topics: []offsetcommit.RequestTopic{topic},
	})
	if err != nil {
		return err
	}
	for _, topic := range response.Topics {
		for _, answer := range topic.Partitions {
			err = cmp.Or(err, g.client.groupRefusal(answer.ErrorCode, g.config.ID, topic.Name))
		}
	}
	return err
}

// Committed returns a group's position in those partitions of a topic that have one.
func (c *Client) Committed(ctx context.Context, group, topic string) (map[int32]Commit, error) {
	commits, err := c.committedByTopic(ctx, group, topic)
	return commits[topic], err
}

// committedByTopic returns a group's positions in every topic. The one that is named is always among them.
func (c *Client) committedByTopic(ctx context.Context, group, topic string) (map[string]map[int32]Commit, error) {
	commits := map[string]map[int32]Commit{topic: {}}
	err := retryTemporary(ctx, func() error {
		coordinator, err := c.coordinator(ctx, group)
		if err != nil {
			return err
		}
		response, err := ask[*offsetfetch.Response](ctx, c, coordinator, &offsetfetch.Request{GroupID: group})
		if err != nil {
			return err
		}
		code := response.ErrorCode
		for _, t := range response.Topics {
			commits[t.Name] = map[int32]Commit{}
			for _, p := range t.Partitions {
				code = cmp.Or(code, p.ErrorCode)
				if p.CommittedOffset >= 0 {
					commits[t.Name][p.PartitionIndex] = Commit{Offset: p.CommittedOffset, Note: p.Metadata}
				}
			}
		}
		if kafkago.Error(code) == kafkago.GroupIdNotFound {
			return nil
		}
		return c.groupRefusal(code, group, topic)
	})
	return commits, err
}

// CanJoin returns the error that keeps this user out of a group, without disturbing
// its members: it sends a heartbeat for a member that does not exist.
func (c *Client) CanJoin(ctx context.Context, group string) error {
	return retryTemporary(ctx, func() error {
		coordinator, err := c.coordinator(ctx, group)
		if err != nil {
			return err
		}
		response, err := ask[*heartbeat.Response](ctx, c, coordinator, &heartbeat.Request{GroupID: group, MemberID: clientID})
		if err != nil {
			return err
		}
		if code := kafkago.Error(response.ErrorCode); code == kafkago.UnknownMemberId || code == kafkago.GroupIdNotFound {
			return nil
		}
		return c.refusal(response.ErrorCode, opRead, "group "+group, "")
	})
}

func (c *Client) coordinator(ctx context.Context, group string) (string, error) {
	response, err := askAny[*findcoordinator.Response](ctx, c, &findcoordinator.Request{Key: group})
	if err != nil {
		return "", err
	}
	return joinAddress(response.Host, response.Port), c.refusal(response.ErrorCode, opRead, "group "+group, "")
}

// groupRefusal explains a coordinator's error code, which may be about the topic.
func (c *Client) groupRefusal(code int16, group, topic string) error {
	if kafkago.Error(code) == kafkago.InconsistentGroupProtocol {
		return errSharedGroup(group, "has members of another pipeline or application")
	}
	if e := kafkago.Error(code); e == kafkago.TopicAuthorizationFailed || e == kafkago.UnknownTopicOrPartition {
		return c.refusal(code, opRead, "topic "+topic, "")
	}
	return c.refusal(code, opRead, "group "+group, "")
}

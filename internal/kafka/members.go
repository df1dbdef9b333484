package kafka

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/describegroups"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/internal/wait"
)

// Member is one member of a consumer group.
type Member struct {
	ID, Host string
	Topics   []string // that it reads
	Level    int      // the newest that it runs; 0 if it does not say, as the first release does not

	checkpoints string // its pipeline's topic; "" if it does not say
}

// Members returns a group's members. The coordinator tells what they said on joining only while
// the group is stable, so Members waits for the end of a rebalance, or of ctx.
func (c *Client) Members(ctx context.Context, group string) ([]Member, error) {
	for {
		described, err := c.describeGroup(ctx, group)
		if err != nil {
			return nil, err
		}
		if described.GroupState == "Stable" || len(described.Members) == 0 {
			return readMembers(described.Members), nil
		}
		if err := wait.Sleep(ctx, rejoinBackoff); err != nil {
			return nil, fmt.Errorf("group %s is still rebalancing: try again once its replicas are ready: %w", group, err)
		}
	}
}

// CheckGroup returns an ErrDenied if a member reads another topic or is of another pipeline,
// or if the group has offsets only in other topics. It does not join, so it does not disturb the members.
func (c *Client) CheckGroup(ctx context.Context, config GroupConfig) error {
	group, topic := config.ID, config.Topic
	described, err := c.describeGroup(ctx, group)
	if err != nil {
		return err
	}
	for _, member := range readMembers(described.Members) { // during a rebalance their topics are not shown
		if len(member.Topics) > 0 && !slices.Contains(member.Topics, topic) {
			return errSharedGroup(group, fmt.Sprintf("has a member that reads topic %q", member.Topics[0]))
		}
		if member.checkpoints != "" && member.checkpoints != config.Checkpoints {
			return errSharedGroup(group, fmt.Sprintf("has a member of the pipeline whose checkpoints are in %q", member.checkpoints))
		}
	}
	commits, err := c.committedByTopic(ctx, group, topic)
	if err != nil || len(commits[topic]) > 0 {
		return err
	}
	for _, other := range slices.Sorted(maps.Keys(commits)) {
		if len(commits[other]) > 0 {
			return errSharedGroup(group, fmt.Sprintf("has offsets in topic %q, and none in %s", other, topic))
		}
	}
	return nil
}

func errSharedGroup(group, sign string) error {
	return denied(kafkago.InconsistentGroupProtocol, "group %s %s: give each pipeline a KAFKA_GROUP of its own, or unset it to use TOPIC_PREFIX", group, sign)
}

func (c *Client) describeGroup(ctx context.Context, group string) (described describegroups.ResponseGroup, err error) {
	err = retryTemporary(ctx, func() error {
		coordinator, err := c.coordinator(ctx, group)
		if err != nil {
			return err
		}
		response, err := ask[*describegroups.Response](ctx, c, coordinator, &describegroups.Request{Groups: []string{group}})
		if err != nil {
			return err
		}
		if len(response.Groups) != 1 {
			return fmt.Errorf("describe group %s: Kafka answered about %d groups", group, len(response.Groups))
		}
		described = response.Groups[0]
		if kafkago.Error(described.ErrorCode) == kafkago.GroupIdNotFound {
			return nil
		}
		return c.refusal(described.ErrorCode, opDescribe, "group "+group, "")
	})
	return described, err
}

func readMembers(described []describegroups.ResponseGroupMember) (members []Member) {
	for _, m := range described {
		var subscription kmsg.ConsumerMemberMetadata
		var data memberData
		// Every version starts as version 0 does, and kafka-go claims version 1 but leaves out what that adds.
		if len(m.MemberMetadata) > 2 && subscription.ReadFrom(append([]byte{0, 0}, m.MemberMetadata[2:]...)) == nil {
			_ = json.Unmarshal(subscription.UserData, &data) // another application's member has no level
		}
		members = append(members, Member{
			ID: m.MemberID, Host: strings.TrimPrefix(m.ClientHost, "/"), Topics: subscription.Topics, Level: data.Level, checkpoints: data.Checkpoints,
		})
	}
	return members
}

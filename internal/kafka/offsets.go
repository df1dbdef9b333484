package kafka

import (
	"context"
	"fmt"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/event"
)

// Offsets returns a partition's first offset, and the one after its last
// replicated record, whether or not a transaction is open.
func (c *Client) Offsets(ctx context.Context, p Partition) (start, end int64, err error) {
	err = retryTemporary(ctx, func() error {
		r, err := c.route(ctx, p)
		if err != nil {
			return err
		}
		start, err = c.offset(ctx, r, kafkago.FirstOffset)
		if err != nil {
			return err
		}
		end, err = c.offset(ctx, r, kafkago.LastOffset)
		if err != nil {
			return err
		}
		return c.confirmPin(ctx, r) // no version of this request has topic ids
	})
	return start, end, err
}

// OffsetAt returns the offset of a partition's first record that has that timestamp or a later one, or -1 if none has.
func (c *Client) OffsetAt(ctx context.Context, p Partition, time event.Time) (offset int64, err error) {
	err = retryTemporary(ctx, func() error {
		r, err := c.route(ctx, p)
		if err == nil {
			offset, err = c.offset(ctx, r, int64(max(time, 0))) // a negative one would ask for an end
		}
		return err
	})
	return offset, err
}

func (c *Client) offset(ctx context.Context, r route, which int64) (int64, error) {
	response, err := callLeader[*kmsg.ListOffsetsResponse](ctx, c, r.leader, &kmsg.ListOffsetsRequest{
		ReplicaID: -1,
		Topics: []kmsg.ListOffsetsRequestTopic{{
			Topic:      r.partition.Topic,
			Partitions: []kmsg.ListOffsetsRequestTopicPartition{{Partition: r.partition.Index, CurrentLeaderEpoch: r.epoch, Timestamp: which}},
		}},
	}, listOffsetsVersions)
	if err != nil {
		return 0, err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return 0, errUnanswered(r.partition)
	}
	answer := response.Topics[0].Partitions[0]
	return answer.Offset, c.explainLeaderCode(ctx, r, answer.ErrorCode, opDescribe, "")
}

func errUnanswered(p Partition) error { return fmt.Errorf("the broker's answer leaves out %s", p) }

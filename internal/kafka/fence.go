package kafka

import (
	"context"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Versions from 2 on check the epoch as for a real transaction.
var writeMarkersVersions = versionRange{0, 1}

// Fence makes a partition refuse a producer's batches of any lower epoch than the one given.
// The producer's next batch there must have sequence 0.
//
// Kafka raises an epoch only with a write, and refuses a batch with no record. So Fence writes the marker
// that ends a transaction, which takes an offset, and which clients hide, but for kafka-go's Reader.
// The error wraps [ErrDenied] if this user or this broker may not write one.
func (c *Client) Fence(ctx context.Context, p Partition, producer Producer) error {
	return retryTemporary(ctx, func() error {
		r, err := c.route(ctx, p)
		if err != nil {
			return err
		}
		response, err := callLeader[*kmsg.WriteTxnMarkersResponse](ctx, c, r.leader, &kmsg.WriteTxnMarkersRequest{
			Markers: []kmsg.WriteTxnMarkersRequestMarker{{
				ProducerID: producer.ID, ProducerEpoch: producer.Epoch, Committed: true,
				Topics: []kmsg.WriteTxnMarkersRequestMarkerTopic{{Topic: p.Topic, Partitions: []int32{p.Index}}},
			}},
		}, writeMarkersVersions)
		if err != nil {
			return err
		}
		if len(response.Markers) != 1 || len(response.Markers[0].Topics) != 1 || len(response.Markers[0].Topics[0].Partitions) != 1 {
			return errUnanswered(p)
		}
		code := response.Markers[0].Topics[0].Partitions[0].ErrorCode
		if cause := kafkago.Error(code); cause == kafkago.ClusterAuthorizationFailed {
			rights := "Alter or ClusterAction on the cluster"
			if c.config.usesIAM() {
				rights = "kafka-cluster:DescribeCluster and kafka-cluster:AlterCluster in the IAM policy, and Kafka 3.8 or later"
			}
			return denied(cause, "Kafka denies this user transaction markers, which need %s", rights)
		}
		return c.explainLeaderCode(ctx, r, code, opWrite, "")
	})
}

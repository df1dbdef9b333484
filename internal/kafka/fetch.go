package kafka

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// maxFetchBytes bounds a response, but for one batch that is larger by itself.
	maxFetchBytes = 8 << 20

	// remoteWait is a fetch's wait for records that are known to be there. A broker answers
	// at once from its disk, but Kafka 3.6 and 3.7 cancel a read from tiered storage when
	// the wait is over.
	remoteWait = 5 * time.Second
	// withheldPause is the pause after a fetch that returned no records before the end of the partition.
	withheldPause = 50 * time.Millisecond
	// withheldLimit is how long a read goes on asking for such records before it fails.
	withheldLimit = 30 * time.Second
)

// isolation says which records a fetch may return.
type isolation int8

const (
	readUncommitted isolation = 0
	readCommitted   isolation = 1
)

func (c *Config) isolation() isolation {
	if c.Uncommitted {
		return readUncommitted
	}
	return readCommitted
}

// unknownEnd is the end of a block that the broker left out of its answer, as it does
// when it throttles.
const unknownEnd = -1

// partitionFetch is one partition's part of a fetch, and its outcome.
type partitionFetch struct {
	route    route
	offset   int64
	maxBytes int32

	block block
	err   error
}

// withheld reports whether the answer has no batch, and yet does not show that the offset
// is at the partition's end.
func (p *partitionFetch) withheld() bool {
	batch, _, err := cutBatch(p.block.data)
	return p.err == nil && batch == nil && err == nil && (p.block.end == unknownEnd || p.offset < p.block.end)
}

// errWithheld explains a fetch that has been withheld for withheldLimit.
func (c *Client) errWithheld(p *partitionFetch) error {
	key := brokerAPI{p.route.address, protocol.Fetch}
	switch {
	case c.throttling(key):
		return fmt.Errorf("read %s: %w", p.route.partition, overQuota(key))
	case p.block.end == unknownEnd:
		return errUnanswered(p.route.partition)
	}
	return fmt.Errorf("%s ends at offset %d, but Kafka at %s sends no records from offset %d: if the topic is in tiered storage, check that the broker can read it",
		p.route.partition, p.block.end, key.address, p.offset)
}

// fetch asks a leader for records, which it holds back for up to wait if it has
// none. Only the first partition with records may exceed its maxBytes.
func (c *Client) fetch(ctx context.Context, leader string, level isolation, wait time.Duration, fetches []partitionFetch) {
	f := fetchFrames.Get().(*frame)
	defer fetchFrames.Put(f)
	var response *kmsg.FetchResponse
	var byID bool
	err := c.withConn(ctx, leader, protocol.Fetch, func(cn *conn) (err error) {
		versions := fetchByName
		byID = cn.supports(protocol.Fetch, fetchByID) && needIDs(fetches, func(p partitionFetch) route { return p.route })
		if byID {
			versions = fetchByID
		}
		response, err = call[*kmsg.FetchResponse](c, cn, f, fetchRequest(fetches, byID, level, wait), versions)
		return err
	})
	if err != nil {
		for i := range fetches {
			fetches[i].err = err
		}
		return
	}
	answers := make(map[wirePartition]*kmsg.FetchResponseTopicPartition, len(fetches))
	for _, topic := range response.Topics {
		for i := range topic.Partitions {
			answers[wirePartition{wireTopic{topic.Topic, topic.TopicID}, topic.Partitions[i].Partition}] = &topic.Partitions[i]
		}
	}
	for i := range fetches {
		p, code := &fetches[i], response.ErrorCode
		p.block = block{ends: ends{end: unknownEnd}}
		if answer := answers[p.route.onWire(byID)]; answer != nil {
			p.block, code = newBlock(answer, level), cmp.Or(code, answer.ErrorCode)
		}
		p.err = c.explainLeaderCode(ctx, p.route, code, opRead, "")
	}
	if !byID {
		c.confirmPins(ctx, fetches)
	}
}

// confirmPins fails the fetches that were answered from another topic than the pinned one.
func (c *Client) confirmPins(ctx context.Context, fetches []partitionFetch) {
	confirmed := map[[2]string]error{} // by topic and pin
	for i := range fetches {
		if p := &fetches[i]; p.err == nil && p.route.hasCheckablePin() && p.block.end != unknownEnd {
			key := [2]string{p.route.partition.Topic, p.route.pin}
			if _, asked := confirmed[key]; !asked {
				confirmed[key] = c.confirmPin(ctx, p.route)
			}
			p.err = confirmed[key]
		}
	}
}

func fetchRequest(fetches []partitionFetch, byID bool, level isolation, wait time.Duration) *kmsg.FetchRequest {
	request := kmsg.NewPtrFetchRequest()
	request.ReplicaID, request.SessionEpoch, request.IsolationLevel = -1, -1, int8(level)
	request.MaxWaitMillis, request.MinBytes, request.MaxBytes = int32(wait.Milliseconds()), 1, maxFetchBytes
	spare := make([]kmsg.FetchRequestTopicPartition, 0, len(fetches))
	for i, p := range fetches {
		at := p.route.onWire(byID)
		if i == 0 || fetches[i-1].route.onWire(byID).wireTopic != at.wireTopic {
			request.Topics = append(request.Topics, kmsg.FetchRequestTopic{Topic: at.name, TopicID: at.id, Partitions: spare})
		}
		partition := kmsg.NewFetchRequestTopicPartition()
		partition.Partition, partition.CurrentLeaderEpoch = at.index, p.route.epoch
		partition.FetchOffset, partition.PartitionMaxBytes = p.offset, p.maxBytes
		topic := &request.Topics[len(request.Topics)-1]
		topic.Partitions = append(topic.Partitions, partition)
		spare = topic.Partitions[len(topic.Partitions):]
	}
	return request
}

// newBlock copies one partition's batches out of a response, so that a reader that is
// stuck keeps only its own bytes in memory.
func newBlock(answer *kmsg.FetchResponseTopicPartition, level isolation) block {
	b := block{data: bytes.Clone(answer.RecordBatches), ends: ends{answer.HighWatermark, answer.HighWatermark}}
	if level == readUncommitted {
		return b
	}
	if answer.LastStableOffset >= 0 {
		b.end = answer.LastStableOffset
	}
	for _, t := range answer.AbortedTransactions {
		b.aborted = append(b.aborted, transaction{producerID: t.ProducerID, firstOffset: t.FirstOffset})
	}
	slices.SortFunc(b.aborted, func(a, b transaction) int { return cmp.Compare(a.firstOffset, b.firstOffset) })
	return b
}

package kafka

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/event"
)

// confirmEvery is how long a connection writes to a pinned topic by name before it asks
// for the topic's id again.
const confirmEvery = time.Second

// produce sends the writes in one request, and sets the outcome of each. The queue must
// not be locked.
func (q *produceQueue) produce(pending []*pendingWrite) {
	c, f := q.client, produceFrames.Get().(*frame)
	defer produceFrames.Put(f)
	slices.SortFunc(pending, func(a, b *pendingWrite) int { return cmp.Compare(a.route.partition.Topic, b.route.partition.Topic) })
	answers := make(map[wirePartition]*kmsg.ProduceResponseTopicPartition, len(pending))
	var byID bool
	err := c.withConn(c.background, q.leader, protocol.Produce, func(cn *conn) error {
		versions := produceByName
		byID = cn.supports(protocol.Produce, produceByID) && needIDs(pending, func(w *pendingWrite) route { return w.route })
		if byID {
			versions = produceByID
		} else if err := c.confirmWritePins(cn, f, pending); err != nil {
			return err
		}
		// The batches are copied under the lock, so a caller may leave at any time.
		q.mu.Lock()
		request := produceRequest(pending, byID)
		err := f.encode(cn, request, versions)
		q.mu.Unlock()
		if err != nil || len(request.Topics) == 0 {
			return err
		}
		size := len(f.data)
		response, err := c.exchange(cn, f, request)
		if err != nil {
			return addSizeHint(err, size)
		}
		for _, topic := range response.(*kmsg.ProduceResponse).Topics {
			for i := range topic.Partitions {
				answers[wirePartition{wireTopic{topic.Topic, topic.TopicID}, topic.Partitions[i].Partition}] = &topic.Partitions[i]
			}
		}
		return nil
	})
	for _, w := range pending {
		switch answer := answers[w.route.onWire(byID)]; {
		case w.err != nil || err != nil:
			w.err = cmp.Or(w.err, err)
		case answer == nil:
			w.err = errUnanswered(w.route.partition)
		default:
			w.time = event.Time(answer.LogAppendTime)
			w.offset, w.err = answer.BaseOffset, c.explainLeaderCode(c.background, w.route, answer.ErrorCode, opWrite, *cmp.Or(answer.ErrorMessage, new(string)))
		}
	}
}

// confirmWritePins fails the writes whose topic no longer has the pinned id. It returns an
// error only if the connection has failed.
func (c *Client) confirmWritePins(cn *conn, f *frame, pending []*pendingWrite) error {
	for _, w := range pending {
		if !w.route.hasCheckablePin() || time.Since(cn.confirmedAt[w.route.pin]) < confirmEvery {
			continue
		}
		askedAt := time.Now()
		response, err := call[*kmsg.MetadataResponse](c, cn, f, metadataRequest(w.route.partition.Topic), metadataVersions)
		if err != nil {
			return err
		}
		w.err = c.checkPin(w.route, response)
		if w.err == nil {
			cn.confirmedAt[w.route.pin] = askedAt
		}
	}
	return nil
}

// produceRequest leaves out the writes that have failed or been abandoned. The writes must
// be sorted by topic, and their queue locked.
func produceRequest(pending []*pendingWrite, byID bool) *kmsg.ProduceRequest {
	const allReplicas = -1
	request := &kmsg.ProduceRequest{Acks: allReplicas, TimeoutMillis: int32(brokerTimeout.Milliseconds())}
	var last wireTopic
	spare := make([]kmsg.ProduceRequestTopicPartition, 0, len(pending))
	for _, w := range pending {
		if w.write == nil || w.err != nil {
			continue
		}
		at := w.route.onWire(byID)
		if len(request.Topics) == 0 || at.wireTopic != last {
			request.Topics, last = append(request.Topics, kmsg.ProduceRequestTopic{Topic: at.name, TopicID: at.id, Partitions: spare}), at.wireTopic
		}
		topic := &request.Topics[len(request.Topics)-1]
		topic.Partitions = append(topic.Partitions, kmsg.ProduceRequestTopicPartition{Partition: at.index, Records: w.batch})
		spare = topic.Partitions[len(topic.Partitions):]
	}
	return request
}

// addSizeHint adds a likely cause if the connection closed on a large request, which is
// all that a broker does about a request over its limit.
func addSizeHint(err error, size int) error {
	const large = 64 << 10
	if size < large || !closedByPeer(err) {
		return err
	}
	return fmt.Errorf("it closed on a write of %d bytes: if that recurs, let the broker take requests of %d (socket.request.max.bytes): %w", size, maxRequestBytes, err)
}

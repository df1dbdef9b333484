package kafka

import (
	"context"

	"github.com/segmentio/kafka-go/protocol/initproducerid"
)

// appendTimeout leaves room to wait behind a request that times out, and then for a slow answer.
const appendTimeout = requestTimeout + slowRequestTimeout

// NewProducer asks the cluster for a producer id that nobody has used.
func (c *Client) NewProducer(ctx context.Context) (producer Producer, err error) {
	err = retryTemporary(ctx, func() error {
		response, err := askAny[*initproducerid.Response](ctx, c,
			&initproducerid.Request{TransactionTimeoutMs: -1, ProducerID: -1, ProducerEpoch: -1})
		if err != nil {
			return err
		}
		producer = Producer{ID: response.ProducerID, Epoch: response.ProducerEpoch}
		return c.refusal(response.ErrorCode, opWrite, "any topic (before Kafka 2.8: IdempotentWrite on the cluster)", "")
	})
	return producer, err
}

// Append sends each batch once, waits a bounded time for all in-sync replicas to
// have it, and fills in its Offset or Err. After ErrSequence, ErrFenced or ErrTooLarge
// the batch was not appended; after any other error it may have been, or may yet be.
//
// Writes that wait for the same leader, from any goroutine, share a request. Those
// for one partition are sent in order, each after the answer to the one before.
// The batches are the caller's again when Append returns.
func (c *Client) Append(ctx context.Context, writes []Write) { c.AppendWhile(ctx, writes, func() {}) }

// AppendWhile is Append that calls meanwhile, once, before it waits for the answers.
// That call must leave the writes and their batches alone.
func (c *Client) AppendWhile(ctx context.Context, writes []Write, meanwhile func()) {
	ctx, cancel := context.WithTimeout(ctx, appendTimeout)
	defer cancel()
	done := make(chan struct{}, len(writes))
	pending := make([]pendingWrite, len(writes))
	unroutable := map[Partition]error{}
	for i := range writes {
		w := &writes[i]
		var r route
		w.Offset, w.RepeatOf, w.Err = -1, 0, unroutable[w.Partition]
		if w.Err == nil {
			r, w.Err = c.route(ctx, w.Partition)
		}
		if w.Err != nil {
			unroutable[w.Partition] = w.Err
			done <- struct{}{}
			continue
		}
		pending[i] = pendingWrite{queue: c.produceQueue(r.address), route: r, offset: -1, batch: w.Batch.data, write: w, done: done}
		if c.config.Snappy && w.Batch.Size() >= minCompressBytes {
			buffer := compressBuffers.Get().(*[]byte)
			defer compressBuffers.Put(buffer)
			pending[i].batch = compressBatch(w.Batch.data, buffer)
		}
		stop := context.AfterFunc(r.term, func() { pending[i].abandon(errLeaderMoved) }) //nolint:contextcheck // the term is a second reason to stop waiting
		defer stop()
	}
	for rest := pending; len(rest) > 0; rest = rest[1:] {
		if w := &rest[0]; w.queue != nil && !w.queued {
			w.queue.enqueue(rest)
		}
	}
	meanwhile()
	for range writes {
		select {
		case <-done:
		case <-ctx.Done():
			for i := range pending {
				pending[i].abandon(ctx.Err())
			}
			return
		}
	}
}

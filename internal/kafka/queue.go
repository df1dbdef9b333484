package kafka

import (
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/segmentio/kafka-go/protocol"

	"github.com/stowage/stowage/event"
)

const (
	// maxRequests may be in flight to one leader. With fewer, more writes share a
	// request; with more, a slow partition holds up fewer others.
	maxRequests = 2
	// maxRequestBytes bounds a whole produce request. Event Hubs closes the connection on a
	// larger one.
	maxRequestBytes = 1_046_528
	// A request takes at most requestOverhead bytes, and batchOverhead for each batch,
	// beside the batches and their topics' names.
	requestOverhead, batchOverhead = 64, 32
)

// pendingWrite is a write in a produceQueue or in a request.
type pendingWrite struct {
	queue  *produceQueue
	route  route
	batch  []byte // as it goes on the wire
	done   chan<- struct{}
	queued bool
	write  *Write // nil once completed; guarded by the queue

	// The request's outcome, which only the goroutine that sends it touches.
	offset int64
	err    error
	time   event.Time // in the acknowledgement, or negative
}

// complete gives the write its outcome, unless it has one. The queue must be locked.
func (w *pendingWrite) complete(offset int64, err error) {
	if w.write != nil {
		w.write.Offset, w.write.Err, w.write = offset, err, nil
		w.done <- struct{}{}
	}
}

// abandon fails a write whose caller has stopped waiting.
func (w *pendingWrite) abandon(cause error) {
	q := w.queue
	if q == nil {
		return
	}
	if q.client.throttling(q.key()) {
		cause = fmt.Errorf("%w: %w", overQuota(q.key()), cause)
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	w.complete(-1, fmt.Errorf("no answer from Kafka at %s to a write on %s: %w", q.leader, w.route.partition, cause))
}

// produceQueue combines the writes for one leader. It sets no timer: a request takes
// whatever has queued up while the ones before it were in flight.
type produceQueue struct {
	client *Client
	leader string

	mu      sync.Mutex
	waiting []*pendingWrite
	busy    map[Partition]bool // in a request in flight
	senders int
	repeats repeatDetector
}

func (c *Client) produceQueue(leader string) *produceQueue {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.produceQueues[leader] == nil {
		c.produceQueues[leader] = &produceQueue{client: c, leader: leader, busy: map[Partition]bool{}, repeats: repeatDetector{}}
	}
	return c.produceQueues[leader]
}

func (q *produceQueue) key() brokerAPI { return brokerAPI{q.leader, protocol.Produce} }

// enqueue takes those of the writes that are for this queue, all at once.
func (q *produceQueue) enqueue(pending []pendingWrite) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for i := range pending {
		if w := &pending[i]; w.queue == q {
			w.queued = true
			q.waiting = append(q.waiting, w)
		}
	}
	switch {
	case q.senders == maxRequests:
	case q.client.spawn(q.send):
		q.senders++
	default:
		for _, w := range q.waiting {
			w.complete(-1, errClosed)
		}
		q.waiting = nil
	}
}

// send makes requests for as long as there are writes that it can take.
func (q *produceQueue) send() {
	for {
		// Waiting here lets the writes that arrive meanwhile share the request. If the client
		// is closed, produce fails them.
		_ = q.client.awaitQuota(q.client.background, q.key())
		// One fetch wakes many partitions. Let those that are ready to run add their writes first.
		runtime.Gosched()
		pending := q.takeRequest()
		if len(pending) == 0 {
			return
		}
		q.produce(pending)
		q.mu.Lock()
		for _, w := range pending {
			delete(q.busy, w.route.partition)
			if repeat := w.err == nil && q.repeats.observe(w.route.partition.Topic, w.time >= 0); repeat && w.write != nil {
				w.write.RepeatOf = w.time
			}
			w.complete(w.offset, w.err)
		}
		q.mu.Unlock()
	}
}

// takeRequest takes the writes for one request off the queue. If it can take none, the
// caller no longer counts as a sender.
func (q *produceQueue) takeRequest() (pending []*pendingWrite) {
	q.mu.Lock()
	defer q.mu.Unlock()
	bytes := requestOverhead
	q.waiting = slices.DeleteFunc(q.waiting, func(w *pendingWrite) bool {
		p := w.route.partition
		if w.write == nil || q.busy[p] {
			return w.write == nil
		}
		// bytes also counts the writes that did not fit, so that no later write overtakes one.
		bytes += len(w.batch) + len(p.Topic) + batchOverhead
		if bytes > maxRequestBytes && len(pending) > 0 {
			return false
		}
		q.busy[p] = true
		pending = append(pending, w)
		return true
	})
	if len(pending) == 0 {
		q.senders--
	}
	return pending
}

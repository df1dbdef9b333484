package partition

import (
	"slices"
	"sync"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
)

// spareBatches lets busy partitions share their buffers, and idle ones hold none. Each
// output has a pool of its own, as have forwards, or every buffer would grow to the size of the largest.
var (
	spareBatches  [ledger.OutputCount]sync.Pool
	spareForwards sync.Pool
)

// queuedBatch is a batch with the tally of the events in it.
type queuedBatch struct {
	kafka.Batch

	tally     metrics.Tally
	shortened bool // it has lost its first events, so the tally must be made again before it is sent
	sent      bool // it may be on its way, or be sent again, so it takes no more records
}

func (b *queuedBatch) reset() {
	b.Reset()
	b.tally, b.shortened, b.sent = metrics.Tally{}, false, false
}

// recount makes the tally from the records. Parsing them is slow, and a replay sends few of the batches that it shortens.
func (b *queuedBatch) recount() {
	b.tally, b.shortened = metrics.Tally{}, false
	for _, record := range b.Records() {
		if e, err := event.Parse([]byte(record.Value)); err == nil {
			b.tally.Count(e)
		}
	}
}

// queue holds the records for one partition that are not acknowledged, in the
// batches in which they are sent. Only the first is ever in flight.
type queue struct {
	partition kafka.Partition
	most      int        // records in a batch
	spare     *sync.Pool // of *queuedBatch
	batches   []*queuedBatch
}

// add appends a record, to a new batch if cut is set or the last one is sent or full. It returns that batch.
func (q *queue) add(cut bool, key string, value []byte, headers ...event.Header) *queuedBatch {
	last := len(q.batches) - 1
	if last < 0 || cut || q.batches[last].sent || q.batches[last].Len() >= q.most || !q.batches[last].Fits(key, value, headers...) {
		batch, ok := q.spare.Get().(*queuedBatch)
		if !ok {
			batch = new(queuedBatch)
		}
		q.batches = append(q.batches, batch)
		last++
	}
	q.batches[last].Add(key, value, headers...)
	return q.batches[last]
}

func (q *queue) empty() bool { return len(q.batches) == 0 }

// seal returns the write of the first batch.
func (q *queue) seal(producer kafka.Producer, now time.Time) kafka.Write {
	first := q.batches[0]
	if first.shortened {
		first.recount()
	}
	first.Seal(producer, now)
	first.sent = true
	return kafka.Write{Partition: q.partition, Batch: &first.Batch}
}

// pop drops the first batch.
func (q *queue) pop() {
	q.batches[0].reset()
	q.spare.Put(q.batches[0])
	q.batches = slices.Delete(q.batches, 0, 1)
}

// skip drops the first n events of the first batch. The caller passes all of that batch's records.
func (q *queue) skip(records []kafka.Record, n int) {
	switch n {
	case 0:
	case len(records):
		q.pop()
	default:
		q.batches[0].reset()
		for _, record := range records[n:] {
			q.batches[0].Add(record.Key, []byte(record.Value), record.Headers...)
		}
		q.batches[0].shortened = true
	}
}

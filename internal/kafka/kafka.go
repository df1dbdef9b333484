// Package kafka is Stowage's Kafka client: it reads committed records, appends
// batches under a producer id and sequence of the caller's choosing, and keeps a
// place in a consumer group.
//
// It uses kafka-go's consumer group, and the protocol layers of kafka-go and franz-go.
// It keeps its own connections and reads record batches itself, because kafka-go's
// Reader shows aborted records and decompresses without a bound, and its Transport can
// neither refresh leaders on demand nor replace a SASL session before the broker ends it.
//
// A write makes one attempt. A read follows a leader that has moved and waits out a
// quota, each for a bounded time. After an error the caller decides when to try again.
package kafka

import (
	"context"
	"fmt"
	"time"

	"github.com/stowage/stowage/event"
)

// Partition names one partition of a topic.
type Partition struct {
	Topic string
	Index int32
}

// String returns the partition as topic[index].
func (p Partition) String() string { return fmt.Sprintf("%s[%d]", p.Topic, p.Index) }

// Producer is an idempotent producer's identity and its place in one partition.
type Producer struct {
	ID       int64
	Epoch    int16
	Sequence int32
}

// NoProducer marks a batch that the broker appends without a sequence check.
var NoProducer = Producer{ID: -1, Epoch: -1, Sequence: -1}

// Record is one record of a partition. A null key or value reads as "".
type Record struct {
	event.Message

	// Producer holds the record's own sequence, not that of its batch.
	Producer Producer
}

// Chunk is the result of one Read.
type Chunk struct {
	// Records is valid until the next Read. The strings and headers in it stay
	// valid for ever, but keeping one keeps the whole buffer that it points into.
	Records []Record
	// Next is the offset to go on from. It moves past aborted, control and
	// compacted records, so it can advance in a chunk with no records.
	Next int64
	// End is where the readable records ended when the leader last answered. For a
	// reader of committed records that is the last stable offset.
	End int64
	// HighWatermark is where the replicated records ended in the same answer. It is
	// past End while an open transaction holds records up.
	HighWatermark int64
}

// Reader reads one partition in order, for one goroutine.
type Reader interface {
	// Read returns the next records, bounded in number and bytes, or an empty
	// chunk when wait has passed with none. After an error, the next Read goes
	// on from the same place.
	Read(ctx context.Context, wait time.Duration) (Chunk, error)
	// Close releases the reader.
	Close()
}

// Write is one batch for Append, and its outcome.
type Write struct {
	Partition Partition
	Batch     *Batch // sealed, not empty

	Offset int64 // of the batch's first record, when Err is nil
	Err    error
	// RepeatOf is 0 unless the broker is known to have had the batch already, so that this write
	// appended nothing. Then it is the timestamp of the batch that was appended.
	RepeatOf event.Time
}

// Commit is a group's position in one partition.
type Commit struct {
	Offset int64
	Note   string // Kafka's offset metadata
}

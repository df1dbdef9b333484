package kafka

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
)

var codecs = map[string]kgo.CompressionCodec{
	"none": kgo.NoCompression(), "gzip": kgo.GzipCompression(), "snappy": kgo.SnappyCompression(),
	"lz4": kgo.Lz4Compression(), "zstd": kgo.ZstdCompression(),
}

func (f *fixture) produce(client *kgo.Client, values ...string) {
	f.Helper()
	var records []*kgo.Record
	for _, value := range values {
		records = append(records, kgo.StringRecord(value))
	}
	f.must(client.ProduceSync(f.Context(), records...).FirstErr())
}

func TestReadsEachCompression(t *testing.T) {
	t.Parallel()
	for name, codec := range codecs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			p, sent := f.createTopic(1), time.Now().Truncate(time.Millisecond)
			records := make([]*kgo.Record, 3*maxChunkRecords)
			for i := range records {
				records[i] = &kgo.Record{
					Key: fmt.Append(nil, "tenant-", i%7), Value: fmt.Appendf(nil, "%0*d", i%150, i), Timestamp: sent.Add(time.Duration(-i) * time.Millisecond),
					Headers: []kgo.RecordHeader{{Key: "number", Value: fmt.Append(nil, i)}},
				}
			}
			f.must(f.independent(kgo.ProducerBatchCompression(codec)).ProduceSync(t.Context(), records...).FirstErr())
			const from = 5 // inside a batch
			for _, reader := range []Reader{f.Follow(p, from), f.Scan(p, from)} {
				got := f.readTo(reader, int64(len(records)))
				if len(got) != len(records)-from {
					t.Fatalf("read %d records of %d", len(got), len(records)-from)
				}
				for i, want := range records[from:] {
					if r := got[i]; r.Offset != want.Offset || r.Key != string(want.Key) || r.Value != string(want.Value) ||
						int64(r.Time) != want.Timestamp.UnixMilli() || !slices.Equal(r.Headers, []event.Header{{Key: "number", Value: strconv.Itoa(i + from)}}) {
						t.Fatalf("read %+v, want %+v", r, want)
					}
				}
			}
		})
	}
}

func TestFollowShowsOnlyCommittedRecords(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	p := f.createTopic(1)
	transactional := func(name string) *kgo.Client {
		return f.independent(kgo.TransactionalID(f.topic+name), kgo.TransactionTimeout(10*time.Minute))
	}
	first, second, plain := transactional("first"), transactional("second"), f.independent()
	begin := func(client *kgo.Client, values ...string) {
		f.must(client.BeginTransaction())
		f.produce(client, values...)
	}
	// A transaction's marker is written after its end is acknowledged.
	end := func(client *kgo.Client, how kgo.TransactionEndTry) {
		before := f.end(p)
		f.must(client.EndTransaction(t.Context(), how))
		f.eventually(func() error {
			if f.end(p) == before {
				return errors.New("no marker was written")
			}
			return nil
		})
	}
	begin(first, "aborted 1", "aborted 2")
	begin(second, "committed 1")
	f.produce(plain, "plain 1")
	f.produce(first, "aborted 3")
	end(first, kgo.TryAbort)
	end(second, kgo.TryCommit)
	begin(first, "committed 2")
	end(first, kgo.TryCommit)
	stable := f.end(p)
	begin(second, "open")
	f.produce(plain, "plain 2")

	f.wantValues(f.readTo(f.Follow(p, 0), stable), "committed 1", "plain 1", "committed 2")
	f.wantValues(f.readTo(f.Follow(p, 1), stable), "committed 1", "plain 1", "committed 2")
	f.wantValues(f.readTo(f.Scan(p, stable), f.end(p)), "open", "plain 2")

	reader := f.Follow(p, stable)
	chunk, err := reader.Read(t.Context(), 100*time.Millisecond)
	if err != nil || len(chunk.Records) > 0 || chunk.Next != stable || chunk.End != stable || chunk.HighWatermark != stable+2 {
		t.Fatalf("behind an open transaction, read %+v, error %v", chunk, err)
	}
	end(second, kgo.TryAbort)
	f.wantValues(f.readTo(reader, f.end(p)), "plain 2")
}

func TestFollowCutsOversizedRecords(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	p, huge := f.createTopic(1), strings.Repeat("x", event.MaxOrderBytes+1000)
	record := &kgo.Record{Value: []byte("next"), Headers: []kgo.RecordHeader{{Key: "huge", Value: []byte(huge)}, {Key: "small"}}}
	f.must(f.independent().ProduceSync(t.Context(), kgo.StringRecord(huge), record).FirstErr())
	got := f.readTo(f.Follow(p, 0), 2)
	f.wantValues(got, huge[:event.MaxOrderBytes+1], "next")
	if want := []event.Header{{Key: "small"}}; !slices.Equal(got[1].Headers, want) {
		t.Errorf("kept %d headers, want only the small one", len(got[1].Headers))
	}
	f.wantValues(f.readTo(f.Scan(p, 0), 2), huge, "next")
}

func TestReadingOutsideThePartitionFails(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	p := f.createTopic(1)
	f.wantAppended(p, NoProducer, -1, 0, "lost", "lost")
	f.wantAppended(p, NoProducer, -1, 2, "kept")
	f.deleteRecords(p, 2)
	for reader, want := range map[Reader]error{
		f.Follow(p, 1): ErrOutOfRange, f.Scan(p, 1): ErrOutOfRange, f.Follow(p, 4): ErrOutOfRange, f.Scan(p, 4): ErrOutOfRange,
		f.Follow(Partition{f.topic, 1}, 0): ErrNoTopic, f.Scan(Partition{f.topic + "-absent", 0}, 0): ErrNoTopic,
	} {
		if chunk, err := reader.Read(t.Context(), 0); !errors.Is(err, want) {
			t.Errorf("read %+v, error %v; want %v", chunk, err, want)
		}
		reader.Close()
	}
}

// Followers share one request, so one that is stuck, or whose batches are larger
// than its share, must not starve another.
func TestFollowersDoNotHoldEachOtherUp(t *testing.T) {
	t.Parallel()
	const partitions, batches = 4, 5
	f := newFixture(t)
	f.createTopic(partitions)
	stuck := f.Follow(Partition{f.topic, 0}, 0)
	defer stuck.Close()
	_, err := stuck.Read(t.Context(), 0)
	f.must(err)

	var readers sync.WaitGroup
	got := make([][]Record, partitions)
	for index := range int32(partitions) {
		readers.Go(func() { got[index] = f.readTo(f.Follow(Partition{f.topic, index}, 0), batches*12) })
	}
	random, sent := rand.New(rand.NewPCG(1, 2)), make([][]string, partitions)
	for i := range int32(batches * partitions) {
		index := i % partitions
		values := slices.Repeat([]string{fmt.Sprintf("%0*d", 1+random.IntN(60_000), i)}, 12)
		f.wantAppended(Partition{f.topic, index}, NoProducer, -1, int64(len(sent[index])), values...)
		sent[index] = append(sent[index], values...)
	}
	readers.Wait()
	for index := range got {
		f.wantValues(got[index], sent[index]...)
	}
	f.wantValues(f.readTo(stuck, batches*12), sent[0]...)
}

func TestOnlyADeadlineThatIsNoCancellationCountsAgainstTheBroker(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	p := f.createTopic(1)
	for cause, forgets := range map[error]bool{nil: true, context.Canceled: false} {
		r, err := f.route(t.Context(), p)
		f.must(err)
		ctx, cancel := context.WithTimeoutCause(t.Context(), time.Millisecond, cause)
		_ = f.withConn(ctx, r.address, protocol.Metadata, func(*conn) error { <-ctx.Done(); return ctx.Err() })
		if cancel(); (f.topics[p.Topic] == nil) != forgets {
			t.Errorf("after a deadline with the cause %v, the topic's leaders are %v", cause, f.topics[p.Topic])
		}
	}
}

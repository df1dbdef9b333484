package kafka

import (
	"bytes"
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/teststack"
)

func (f *fixture) wantAppended(p Partition, producer Producer, sequence int32, offset int64, values ...string) {
	f.Helper()
	if got, err := f.write(p, producer, sequence, values...); err != nil || got != offset {
		f.Fatalf("%q at sequence %d: offset %d, error %v; want offset %d", values, sequence, got, err, offset)
	}
}

func (f *fixture) wantRefused(p Partition, producer Producer, sequence int32, want error, values ...string) {
	f.Helper()
	if got, err := f.write(p, producer, sequence, values...); !errors.Is(err, want) {
		f.Fatalf("%q at sequence %d: offset %d, error %v; want %v", values, sequence, got, err, want)
	}
}

// writeHistory fills an empty partition with more batches than the five that a broker remembers.
func (f *fixture) writeHistory(p Partition, producer Producer) (values []string) {
	f.Helper()
	for i := 0; i < 16; i += 2 {
		values = append(values, strconv.Itoa(i), strconv.Itoa(i+1))
		f.wantAppended(p, producer, int32(i), int64(i), values[i:]...)
	}
	return values
}

// wantGuarded checks that after writeHistory nothing but the next sequence is appended.
func (f *fixture) wantGuarded(p Partition, producer Producer, history []string) {
	f.Helper()
	f.wantAppended(p, producer, 14, 14, "an exact", "repeat")
	f.wantRefused(p, producer, 15, ErrSequence, "an overlap", "with the last batch")
	f.wantRefused(p, producer, 14, ErrSequence, "the last batch", "and", "more")
	f.wantRefused(p, producer, 14, ErrSequence, "part of the last batch")
	f.wantRefused(p, producer, 17, ErrSequence, "a gap")
	f.wantRefused(p, producer, 2, ErrSequence, "a stale", "writer")
	f.wantRefused(p, producer, 0, ErrSequence, "one that starts", "over")
	f.wantValues(f.readTo(f.Scan(p, 0), f.end(p)), history...)
}

func TestCompareAndAppend(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	p, producer := f.createTopic(1), f.newProducer()
	history := f.writeHistory(p, producer)
	f.wantGuarded(p, producer, history)

	// The guard lies in the partition, not in the connection.
	other := fixtureOn(t, f.config.Brokers, f.topic)
	other.wantGuarded(p, producer, history)
	other.wantAppended(p, NoProducer, -1, 16, "a foreign record")
	other.wantAppended(p, producer, 16, 17, "a", "b")
	f.wantRefused(p, producer, 16, ErrSequence, "a")

	next := Producer{ID: producer.ID, Epoch: producer.Epoch + 1}
	f.wantRefused(p, next, 18, ErrSequence, "a new epoch starts at 0")
	f.wantAppended(p, next, 0, 19, "c")
	other.wantRefused(p, producer, 18, ErrFenced, "the old epoch")
}

func TestARepeatHasTheTimeOfTheBatchThatWasAppended(t *testing.T) {
	t.Parallel()
	teststack.RequireReal(t) // the embedded broker's answer to a repeated batch is that to an append
	f := newFixture(t)
	p, producer, first := f.createTopic(1), f.newProducer(), time.Now()
	f.wantAppended(p, NoProducer, -1, 0, "the partition has a leader")
	var batch Batch
	batch.Add("key", []byte("value"))
	for attempt, want := range []event.Time{0, event.Time(first.UnixMilli())} {
		batch.Seal(producer, first.Add(time.Duration(attempt)*time.Second))
		writes := []Write{{Partition: p, Batch: &batch}}
		if f.Append(t.Context(), writes); writes[0].Err != nil || writes[0].RepeatOf != want {
			t.Errorf("attempt %d repeats the batch of %d, want %d: %v", attempt, writes[0].RepeatOf, want, writes[0].Err)
		}
	}
}

func TestRacingWritersAppendEachSequenceOnce(t *testing.T) {
	t.Parallel()
	const count = 120
	f := newFixture(t)
	p, producer := f.createTopic(1), f.newProducer()
	var values []string
	for i := range count {
		values = append(values, strconv.Itoa(i))
	}
	f.wantAppended(p, producer, 0, 0, values[0])
	var writers sync.WaitGroup
	for size := int64(1); size <= 3; size++ {
		writer := fixtureOn(t, f.config.Brokers, f.topic)
		writers.Go(func() {
			for next := int64(1); next < count; {
				_, err := writer.write(p, producer, int32(next), values[next:min(next+size, count)]...)
				if err == nil {
					next += size
				} else if errors.Is(err, ErrSequence) {
					_, next, err = writer.Offsets(t.Context(), p)
				}
				if err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	writers.Wait()
	f.wantValues(f.readTo(f.Scan(p, 0), f.end(p)), values...)
}

func TestAnotherClientReadsOurBatches(t *testing.T) {
	t.Parallel()
	t.Run("plain", func(t *testing.T) { testAnotherClientReads(t, kgo.CodecNone) })
	t.Run("snappy", func(t *testing.T) { testAnotherClientReads(t, kgo.CodecSnappy) })
}

func testAnotherClientReads(t *testing.T, codec kgo.CompressionCodecType) {
	t.Helper()
	f := newFixture(t)
	f.config.Snappy = codec == kgo.CodecSnappy
	p, now := f.createTopic(1), time.Now()
	var batch Batch
	batch.Add("acme", []byte("first"), event.Header{Key: "traceparent", Value: "00-ab"})
	batch.Add("", nil)
	filler := []byte(strings.Repeat("x", 100))
	for batch.Fits("acme", filler) {
		batch.Add("acme", filler)
	}
	if size := batch.Size(); size > MaxBatchBytes || size < MaxBatchBytes-120 {
		t.Fatalf("a full batch has %d bytes", size)
	}
	batch.Seal(f.newProducer(), now)
	writes := []Write{{Partition: p, Batch: &batch}}
	f.Append(t.Context(), writes)
	f.must(writes[0].Err)

	ctx, cancel := context.WithTimeout(t.Context(), teststack.Patience)
	defer cancel()
	fetches := f.independent(kgo.ConsumeTopics(f.topic)).PollFetches(ctx)
	f.must(fetches.Err())
	got := fetches.Records()
	if len(got) != batch.Len() {
		t.Fatalf("read %d records of %d", len(got), batch.Len())
	}
	if r := got[0]; string(r.Key) != "acme" || string(r.Value) != "first" || r.Timestamp.UnixMilli() != now.UnixMilli() ||
		len(r.Headers) != 1 || r.Headers[0].Key != "traceparent" || string(r.Headers[0].Value) != "00-ab" {
		t.Errorf("the first record is %+v", r)
	}
	if r := got[len(got)-1]; !bytes.Equal(r.Value, filler) || r.Attrs.CompressionType() != uint8(codec) {
		t.Errorf("the last record is %+v", r)
	}
	if r := got[1]; r.Key != nil || r.Value != nil {
		t.Errorf("the tombstone is %+v", r)
	}
}

func TestEachWriteHasItsOwnOutcome(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.createTopic(3)
	var batch Batch
	batch.Add("", []byte("x"))
	batch.Seal(NoProducer, time.Now())
	var writes []Write
	for _, p := range []Partition{{f.topic, 2}, {f.topic + "-absent", 0}, {f.topic, 0}, {f.topic, 3}, {f.topic, 2}} {
		writes = append(writes, Write{Partition: p, Batch: &batch})
	}
	f.Append(t.Context(), writes)
	for i, want := range []int64{0, -1, 0, -1, 1} {
		if w := writes[i]; w.Offset != want || errors.Is(w.Err, ErrNoTopic) != (want < 0) {
			t.Errorf("write %d, to %s: offset %d, error %v; want offset %d", i, w.Partition, w.Offset, w.Err, want)
		}
	}
}

func TestAWriteIsOnItsWayWhileTheCallerWorks(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	p := f.createTopic(1)
	f.wantAppended(p, NoProducer, -1, 0, "the partition has a leader")
	var batch Batch
	batch.Add("key", []byte("value"))
	batch.Seal(NoProducer, time.Now())
	writes, seen := []Write{{Partition: p, Batch: &batch}}, []Record(nil)
	f.AppendWhile(t.Context(), writes, func() { seen = f.readTo(f.Follow(p, 1), 2) })
	if f.wantValues(seen, "value"); writes[0].Err != nil || writes[0].Offset != 1 {
		t.Errorf("the write is at offset %d: %v", writes[0].Offset, writes[0].Err)
	}
}

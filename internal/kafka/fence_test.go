package kafka

import (
	"errors"
	"hash/crc32"
	"testing"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/test/teststack"
)

// A batch with no record would be a fence that even kafka-go's Reader cannot show.
func TestAnEmptyBatchIsNoFence(t *testing.T) {
	teststack.RequireReal(t)
	f := newFixture(t)
	p, old := f.createTopic(1), f.newProducer()
	f.wantAppended(p, old, 0, 0, "before")
	for _, claimed := range []int32{0, 1} { // how many records the header counts
		empty := kmsg.RecordBatch{Magic: 2, LastOffsetDelta: claimed - 1, NumRecords: claimed, ProducerID: old.ID, ProducerEpoch: old.Epoch + 1}
		const lengthAt, checksumAt, checkedFrom = 8, 17, 21
		data := empty.AppendTo(nil)
		wire.PutUint32(data[lengthAt:], uint32(len(data)-lengthAt-4))
		wire.PutUint32(data[checksumAt:], crc32.Checksum(data[checkedFrom:], crc32.MakeTable(crc32.Castagnoli)))
		writes := []Write{{Partition: p, Batch: &Batch{data: data}}}
		f.Append(t.Context(), writes)
		if !errors.Is(writes[0].Err, kafkago.InvalidRecord) {
			t.Errorf("an empty batch that counts %d records gives %v", claimed, writes[0].Err)
		}
	}
	f.wantAppended(p, old, 1, 1, "after")
}

func TestAFenceRefusesTheOldEpochAndShowsNoRecord(t *testing.T) {
	teststack.RequireReal(t) // the embedded broker writes the marker, and ignores its epoch
	f := newFixture(t)
	f.createTopic(2)
	old, err := f.NewProducer(t.Context())
	f.must(err)
	write := func(p Partition, epoch int16, sequence int32) error {
		var batch Batch
		batch.Add("", []byte("event"))
		batch.Seal(Producer{old.ID, epoch, sequence}, time.Now())
		writes := []Write{{Partition: p, Batch: &batch}}
		f.Append(t.Context(), writes)
		return writes[0].Err
	}
	for written := range int32(2) { // partition 0 has not seen the producer, and partition 1 has
		p := Partition{f.topic, written}
		if written > 0 {
			f.eventually(func() error { return write(p, old.Epoch, 0) })
		}
		for range 2 { // as when a reset is run again
			f.must(f.Fence(t.Context(), p, Producer{ID: old.ID, Epoch: old.Epoch + 1}))
		}
		if err := write(p, old.Epoch, written); !errors.Is(err, ErrFenced) {
			t.Errorf("%s gives the old epoch %v", p, err)
		}
		f.must(write(p, old.Epoch+1, 0))

		reader := f.Scan(p, 0)
		chunk, err := reader.Read(t.Context(), 0)
		if f.must(err); len(chunk.Records) != int(written)+1 || chunk.Next != int64(written)+3 {
			t.Errorf("%s shows %+v", p, chunk)
		}
		reader.Close()
	}
}

package kafka

import (
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/segmentio/kafka-go/compress"

	"github.com/stowage/stowage/event"
)

// A Read stops at the record that reaches either bound, however well the batch
// was compressed.
const (
	maxChunkRecords = 3584 // the placements of so many plain items just fit one batch
	maxChunkBytes   = 1 << 20
)

// headerCost is what a record header counts for beside its text, so that the number
// of empty headers is bounded too.
const headerCost = 32

// block is one partition's part of a fetch response.
type block struct {
	ends

	data    []byte        // record batches; the last may be cut short
	aborted []transaction // by first offset
}

// ends is a Chunk's End and HighWatermark.
type ends struct{ end, highWatermark int64 }

// transaction is an aborted transaction, which lasts to its producer's next marker.
type transaction struct{ producerID, firstOffset int64 }

// batchHeader is what the decoder needs of a batch's header.
type batchHeader struct {
	first, next       int64 // offsets; next counts records that compaction has removed
	baseTime, maxTime int64
	attributes        uint16
	producer          Producer
	count             int
}

func parseHeader(data []byte) batchHeader {
	first := int64(wire.Uint64(data[atBaseOffset:]))
	return batchHeader{
		first:      first,
		next:       first + int64(wire.Uint32(data[atLastOffsetDelta:])) + 1,
		baseTime:   int64(wire.Uint64(data[atBaseTime:])),
		maxTime:    int64(wire.Uint64(data[atMaxTime:])),
		attributes: wire.Uint16(data[atAttributes:]),
		producer: Producer{
			ID:       int64(wire.Uint64(data[atProducerID:])),
			Epoch:    int16(wire.Uint16(data[atProducerEpoch:])),
			Sequence: int32(wire.Uint32(data[atBaseSequence:])),
		},
		count: int(int32(wire.Uint32(data[atCount:]))),
	}
}

// cutBatch splits the first batch off data. It returns a nil batch if data holds
// no whole one.
func cutBatch(data []byte) (batch, rest []byte, err error) {
	if len(data) <= atMagic {
		return nil, nil, nil
	}
	size := atLeaderEpoch + int64(wire.Uint32(data[atLength:]))
	switch {
	case data[atMagic] != magic:
		return nil, nil, fmt.Errorf("it has record format %d, and only format 2 (Kafka 0.11 and later) can be read", data[atMagic])
	case size < headerBytes:
		return nil, nil, errBadLength
	case size > int64(len(data)):
		return nil, nil, nil
	}
	return data[:size:size], data[size:], nil
}

// decoder turns one partition's blocks into records, a bounded number at a time.
type decoder struct {
	partition  Partition
	valueLimit int   // keys and values are cut to this, and a record's headers kept within it
	next       int64 // records before this offset are passed over
	takesTurns bool  // at wide zstd windows, so its caller must try again after an error

	block    block          // what is left of it
	aborting map[int64]bool // producers that are inside an aborted transaction
	batch    batchHeader
	left     int // records of batch that are still in body
	body     fieldReader

	records []Record // the chunk so far
	bytes   int64    // and its size
	headers []event.Header
}

// load gives the decoder a block fetched at its next offset. It must be drained.
func (d *decoder) load(b block) {
	d.block = b
	clear(d.aborting)
}

// drop forgets all that is not yet decoded.
func (d *decoder) drop() {
	d.block, d.left = block{}, 0
	d.body.close()
}

func (d *decoder) drained() bool { return d.left == 0 && len(d.block.data) == 0 }

// begin starts a new chunk, and releases the buffers that the last one held.
func (d *decoder) begin() {
	clear(d.records)
	d.records, d.bytes = d.records[:0], 0
}

func (d *decoder) full() bool { return len(d.records) >= maxChunkRecords || d.bytes >= maxChunkBytes }

// decode adds records to the chunk until it is full or the block is drained. On
// an error the chunk is good as far as it goes, and the rest is dropped.
func (d *decoder) decode() error {
	for !d.drained() && !d.full() {
		var err error
		if d.left == 0 {
			err = d.openBatch()
		} else {
			err = d.decodeBatch()
		}
		if err != nil {
			d.drop()
			return fmt.Errorf("the record batch at offset %d of %s cannot be read: %w", d.next, d.partition, err)
		}
	}
	if d.drained() {
		d.drop()
	}
	return nil
}

// openBatch moves to the next batch, and past it if it holds nothing for readers.
func (d *decoder) openBatch() error {
	data, rest, err := cutBatch(d.block.data)
	d.block.data = rest
	if data == nil {
		return err
	}
	if crc32.Checksum(data[atAttributes:], castagnoli) != wire.Uint32(data[atChecksum:]) {
		return errors.New("its checksum is wrong")
	}
	d.batch = parseHeader(data)
	if d.hidden() || d.batch.count <= 0 || d.batch.next <= d.next {
		d.next = max(d.next, d.batch.next)
		return nil
	}
	d.left = d.batch.count
	codec := compress.Compression(d.batch.attributes & codecMask)
	if codec == compress.None {
		d.body.open(data[headerBytes:], nil)
		return nil
	}
	stream, err := d.decompress(codec, data[headerBytes:])
	d.body.open(nil, stream)
	return err
}

// hidden follows the transactions, and reports whether the batch is a marker or
// was aborted.
func (d *decoder) hidden() bool {
	for len(d.block.aborted) > 0 && d.block.aborted[0].firstOffset < d.batch.next {
		if d.aborting == nil {
			d.aborting = map[int64]bool{}
		}
		d.aborting[d.block.aborted[0].producerID] = true
		d.block.aborted = d.block.aborted[1:]
	}
	if d.batch.attributes&control != 0 {
		delete(d.aborting, d.batch.producer.ID)
		return true
	}
	return d.batch.attributes&transactional != 0 && d.aborting[d.batch.producer.ID]
}

func (d *decoder) decodeBatch() error {
	for ; d.left > 0 && !d.full(); d.left-- {
		last, before := len(d.records), d.body.consumed
		d.records = append(d.records, Record{})
		r := &d.records[last]
		d.record(r)
		if d.body.err != nil || r.Offset < d.next {
			*r, d.records = Record{}, d.records[:last]
			if d.body.err != nil {
				return d.body.err
			}
			continue
		}
		d.next = r.Offset + 1
		d.bytes += d.body.consumed - before + int64(len(r.Headers))*headerCost
	}
	if d.left == 0 {
		d.next = max(d.next, d.batch.next)
	}
	return nil
}

// record reads the batch's next record into r. A failure is left in d.body.err.
func (d *decoder) record(r *Record) {
	s := &d.body
	length := s.varint()
	start := s.consumed
	s.skip(1) // attributes, which Kafka does not use
	r.Time = event.Time(d.batch.baseTime + s.varint())
	if d.batch.attributes&logAppendTime != 0 {
		r.Time = event.Time(d.batch.maxTime)
	}
	delta := s.varint()
	r.Partition, r.Offset = d.partition.Index, d.batch.first+delta
	r.Producer = d.batch.producer
	if r.Producer.Sequence >= 0 {
		r.Producer.Sequence = (r.Producer.Sequence + int32(delta)) & math.MaxInt32
	}
	r.Key = s.take(s.varint(), d.valueLimit)
	r.Value = s.take(s.varint(), d.valueLimit)
	if count := s.varint(); count > 0 {
		r.Headers = d.recordHeaders(count)
	}
	if s.consumed-start != length || delta < 0 || r.Offset >= d.batch.next {
		s.fail(errBadLength)
	}
}

// recordHeaders reads count headers, and leaves out those that would take the
// record's headers past the limit.
func (d *decoder) recordHeaders(count int64) []event.Header {
	const headersPerAllocation = 128 // headers allocated at a time
	if int64(cap(d.headers)) < min(count, headersPerAllocation) {
		d.headers = make([]event.Header, 0, headersPerAllocation)
	}
	s, kept, room := &d.body, d.headers, int64(d.valueLimit)
	for ; count > 0 && s.err == nil; count-- {
		left := room - headerCost
		field := func() string {
			n := s.varint()
			left -= max(n, 0)
			if left < 0 {
				return s.take(n, 0)
			}
			return s.take(n, d.valueLimit)
		}
		if h := (event.Header{Key: field(), Value: field()}); left >= 0 {
			kept, room = append(kept, h), left
		}
	}
	d.headers = kept[len(kept):]
	return slices.Clip(kept)
}

// chunk returns what was decoded since begin. Records come before an error, which
// the next Read meets again.
func (d *decoder) chunk(at ends, err error) (Chunk, error) {
	if len(d.records) > 0 {
		err = nil
	}
	return Chunk{Records: d.records, Next: d.next, End: at.end, HighWatermark: at.highWatermark}, err
}

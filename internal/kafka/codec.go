package kafka

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/segmentio/kafka-go/compress"
)

const (
	// maxZstdWindow is the reference library's limit, and so the brokers'.
	maxZstdWindow = 128 << 20
	// maxSnappyRatio is above what the format can reach: 64 bytes from 3.
	maxSnappyRatio = 32
)

// decompress returns a stream of what data decompresses to. kafka-go's snappy and
// zstd readers allocate whatever size the data declares, so those two are ours.
func (d *decoder) decompress(codec compress.Compression, data []byte) (io.ReadCloser, error) {
	switch codec { //nolint:exhaustive // a batch that is not compressed never comes here
	case compress.Gzip, compress.Lz4:
		return codec.Codec().NewReader(bytes.NewReader(data)), nil
	case compress.Snappy:
		return newSnappyReader(data), nil
	case compress.Zstd:
		if d.takesTurns && widestZstdWindow(data) > usualZstdWindow {
			return newWideReader(data)
		}
		return newZstdReader(data, &zstdReaders)
	default:
		return nil, fmt.Errorf("its compression type %d is unknown", codec)
	}
}

// minCompressBytes is the smallest batch that is compressed. A smaller one would cost the broker more than it saves.
const minCompressBytes = 4 << 10

var compressBuffers = sync.Pool{New: func() any { return new([]byte) }}

// compressBatch returns a sealed batch as one snappy block, built in buffer, or the batch
// itself if that would save little.
func compressBatch(batch []byte, buffer *[]byte) []byte {
	body := batch[headerBytes:]
	*buffer = slices.Grow((*buffer)[:0], headerBytes+s2.MaxEncodedLen(len(body)))
	data := append(*buffer, batch[:headerBytes]...)
	data = data[:headerBytes+len(s2.EncodeSnappy(data[headerBytes:cap(data)], body))]
	if len(data) > len(batch)*3/4 {
		return batch
	}
	wire.PutUint16(data[atAttributes:], uint16(compress.Snappy))
	setLengthAndChecksum(data)
	return data
}

var zstdReaders, snappyReaders sync.Pool

type zstdReader struct {
	*zstd.Decoder

	pool *sync.Pool
}

func newZstdReader(data []byte, pool *sync.Pool) (io.ReadCloser, error) {
	decoder, ok := pool.Get().(*zstd.Decoder)
	if !ok {
		var err error
		decoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxZstdWindow))
		if err != nil {
			return nil, err
		}
	}
	return zstdReader{decoder, pool}, decoder.Reset(bytes.NewReader(data))
}

func (r zstdReader) Close() error {
	err := r.Reset(nil)
	r.pool.Put(r.Decoder)
	return err
}

// snappyReader reads either one bare block, as librdkafka writes, or Java's
// framing: a 16-byte header, then blocks that each follow their length.
type snappyReader struct {
	data   []byte
	framed bool
	block  []byte
	read   int // of block
}

func newSnappyReader(data []byte) *snappyReader {
	const frameHeaderBytes = 16
	r, ok := snappyReaders.Get().(*snappyReader)
	if !ok {
		r = new(snappyReader)
	}
	r.data, r.framed = data, len(data) >= frameHeaderBytes && bytes.HasPrefix(data, []byte("\x82SNAPPY\x00"))
	if r.framed {
		r.data = data[frameHeaderBytes:]
	}
	return r
}

func (r *snappyReader) Read(p []byte) (int, error) {
	for r.read == len(r.block) {
		if err := r.nextBlock(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.block[r.read:])
	r.read += n
	return n, nil
}

func (r *snappyReader) nextBlock() error {
	size := len(r.data)
	if size == 0 {
		return io.EOF
	}
	if r.framed {
		if size < 4 || int64(wire.Uint32(r.data)) > int64(size-4) {
			return errBadLength
		}
		size, r.data = int(wire.Uint32(r.data)), r.data[4:]
	}
	packed := r.data[:size]
	r.data = r.data[size:]
	length, err := snappy.DecodedLen(packed)
	if err != nil || length > size*maxSnappyRatio {
		return errBadLength
	}
	r.read = 0
	r.block, err = snappy.Decode(slices.Grow(r.block[:0], length)[:length], packed)
	if err != nil {
		r.block = nil
	}
	return err
}

func (r *snappyReader) Close() error {
	*r = snappyReader{block: r.block[:0]}
	snappyReaders.Put(r)
	return nil
}

package kafka

import (
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// usualZstdWindow is the most that zstd uses up to level 19. A reader holds a whole window until its batch is
// read, so 16 KB with the widest one take 128 MiB. A few partitions with such batches would fill a replica.
const usualZstdWindow = 8 << 20

var errWideWindowInUse = errors.New("its zstd window is over 8 MiB, and only one such batch is read at a time: have the producer compress at level 19 or lower")

// wideWindow is held while a follower reads a batch whose window is wider than usual.
var wideWindow sync.Mutex

// wideReaders is apart from zstdReaders, or each of those would come to have a wide window.
var wideReaders sync.Pool

// wideReader holds wideWindow until it is closed.
type wideReader struct{ io.ReadCloser }

func newWideReader(data []byte) (io.ReadCloser, error) {
	if !wideWindow.TryLock() {
		return nil, errWideWindowInUse
	}
	r, err := newZstdReader(data, &wideReaders)
	if err != nil {
		wideWindow.Unlock()
		return nil, err
	}
	return wideReader{r}, nil
}

func (r wideReader) Close() error {
	defer wideWindow.Unlock()
	return r.ReadCloser.Close()
}

// widestZstdWindow returns the largest window among data's frames. It stops at damage, as a reader will.
func widestZstdWindow(data []byte) (widest uint64) {
	const checksumBytes = 4
	for {
		var frame zstd.Header
		rest, err := frame.DecodeAndStrip(data)
		if err != nil {
			return widest
		}
		widest = max(widest, frame.WindowSize)
		if frame.SingleSegment {
			widest = max(widest, frame.FrameContentSize)
		}
		length := int(frame.SkippableSize)
		if !frame.Skippable {
			length = zstdBlocksBytes(rest)
		}
		if frame.HasCheckSum {
			length += checksumBytes
		}
		data = rest[min(length, len(rest)):]
	}
}

// zstdBlocksBytes returns the length of the blocks of one frame, with which data starts.
func zstdBlocksBytes(data []byte) (length int) {
	const blockHeaderBytes, repeatedByte = 3, 1
	for last := false; !last && length+blockHeaderBytes <= len(data); {
		header := int(data[length]) | int(data[length+1])<<8 | int(data[length+2])<<16
		kind, size := header>>1&3, header>>3
		if kind == repeatedByte {
			size = 1
		}
		last = header&1 == 1
		length += blockHeaderBytes + size
	}
	return length
}

package partition

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"sync/atomic"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/state"
)

// position is a state's place in the input and the outputs. All events and forwards before it are acknowledged.
type position struct {
	epoch   int16
	next    int64 // the offset of the first record that is not applied
	outputs [outputCount]cursor
}

// cursor is the place in an output partition after the pipeline's last event.
type cursor struct {
	offset   int64 // the next event lies at or after it
	sequence int32 // of the next event
}

// rank orders the snapshots of one partition.
type rank struct {
	epoch   int16
	next    int64
	outputs int64 // the sum of their offsets; it orders snapshots that differ only in other producers' records
}

func (p position) rank() rank {
	r := rank{epoch: p.epoch, next: p.next}
	for _, c := range p.outputs {
		r.outputs += c.offset
	}
	return r
}

func (r rank) compare(other rank) int {
	return cmp.Or(cmp.Compare(r.epoch, other.epoch), cmp.Compare(r.next, other.next), cmp.Compare(r.outputs, other.outputs))
}

// snapshot is a state and its position. Kafka and Redis hold the same bytes: a
// header, the state's own snapshot, and the CRC-32C of both.
type snapshot struct {
	position

	state *state.State
}

const checksumBytes = 4

// header is big-endian. Every version starts with its number and ends with the checksum.
type header struct {
	Version   uint16
	Epoch     int16
	Next      int64
	Offsets   [outputCount]int64
	Sequences [outputCount]int32
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// spareBuffer lets the partitions share a buffer for encoding, since each needs one only now and then.
// A sync.Pool would mostly have dropped it by then.
var spareBuffer atomic.Pointer[[]byte]

const largestSpareBuffer = 8 << 20

// encode returns the snapshot's bytes, which are the caller's until it calls release.
func (s snapshot) encode() (data []byte, release func()) {
	if spare := spareBuffer.Swap(nil); spare != nil {
		data = (*spare)[:0]
	}
	h := header{Version: uint16(level.At(s.state.Level()).Snapshot), Epoch: s.epoch, Next: s.next}
	for i, c := range s.outputs {
		h.Offsets[i], h.Sequences[i] = c.offset, c.sequence
	}
	data, _ = binary.Append(data, binary.BigEndian, &h) // fails only for a type of no fixed size
	data = s.state.AppendSnapshot(data)
	data = binary.BigEndian.AppendUint32(data, crc32.Checksum(data, castagnoli))
	return data, func() {
		if cap(data) <= largestSpareBuffer {
			spareBuffer.Store(&data)
		}
	}
}

// stored is a snapshot whose checksum is right, and whose state is not restored yet.
type stored struct {
	position

	version int
	body    []byte
}

func openSnapshot(data []byte) (stored, error) {
	end := len(data) - checksumBytes
	if end < 2 || crc32.Checksum(data[:end], castagnoli) != binary.BigEndian.Uint32(data[end:]) {
		return stored{}, errors.New("the snapshot's checksum is wrong")
	}
	if version := binary.BigEndian.Uint16(data); int(version) > level.At(level.Newest).Snapshot {
		return stored{}, fmt.Errorf("the snapshot has version %d: it was %w", version, state.ErrNewer)
	}
	var h header
	start, err := binary.Decode(data[:end], binary.BigEndian, &h)
	s := stored{position{epoch: h.Epoch, next: h.Next}, int(h.Version), data[start:end]}
	for i := range s.outputs {
		s.outputs[i] = cursor{offset: h.Offsets[i], sequence: h.Sequences[i]}
	}
	return s, err
}

// restore refuses a snapshot of another pipeline or partition.
func (s stored) restore(pipeline string, index int32) (snapshot, error) {
	restored, err := state.Restore(s.body)
	if err != nil {
		return snapshot{}, err
	}
	if c := restored.Config(); c.Pipeline != pipeline || c.Partition != index {
		return snapshot{}, errors.New("the snapshot belongs to another pipeline or partition")
	}
	return snapshot{s.position, restored}, nil
}

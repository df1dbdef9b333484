package ledger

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

// Position is a state's place in the input and the outputs. All events and forwards before it are acknowledged.
type Position struct {
	Epoch   int16
	Next    int64 // the offset of the first record that is not applied
	Outputs [OutputCount]Cursor
}

// Cursor is the place in an output partition after the pipeline's last event.
type Cursor struct {
	Offset   int64 // the next event lies at or after it
	Sequence int32 // of the next event
}

// Rank orders the snapshots of one partition.
type Rank struct {
	Epoch   int16
	Next    int64
	outputs int64 // the sum of their offsets; it orders snapshots that differ only in other producers' records
}

// Rank returns the position's place among the partition's snapshots.
func (p Position) Rank() Rank {
	r := Rank{Epoch: p.Epoch, Next: p.Next}
	for _, c := range p.Outputs {
		r.outputs += c.Offset
	}
	return r
}

// Compare returns a positive number if r is the newer, and 0 if the two are equal.
func (r Rank) Compare(other Rank) int {
	return cmp.Or(cmp.Compare(r.Epoch, other.Epoch), cmp.Compare(r.Next, other.Next), cmp.Compare(r.outputs, other.outputs))
}

// Snapshot is a state and its position. Kafka and Redis hold the same bytes: a
// header, the state's own snapshot, and the CRC-32C of both.
type Snapshot struct {
	Position

	State *state.State
}

const checksumBytes = 4

// header is big-endian. Every version starts with its number and ends with the checksum.
type header struct {
	Version   uint16
	Epoch     int16
	Next      int64
	Offsets   [OutputCount]int64
	Sequences [OutputCount]int32
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// spareBuffer lets the partitions share a buffer for encoding, since each needs one only now and then.
// A sync.Pool would mostly have dropped it by then.
var spareBuffer atomic.Pointer[[]byte]

const largestSpareBuffer = 8 << 20

// Encode returns the snapshot's bytes, which are the caller's until it calls release.
func (s Snapshot) Encode() (data []byte, release func()) {
	if spare := spareBuffer.Swap(nil); spare != nil {
		data = (*spare)[:0]
	}
	h := header{Version: level.Newest, Epoch: s.Epoch, Next: s.Next}
	for i, c := range s.Outputs {
		h.Offsets[i], h.Sequences[i] = c.Offset, c.Sequence
	}
	data, _ = binary.Append(data, binary.BigEndian, &h) // fails only for a type of no fixed size
	data = s.State.AppendSnapshot(data)
	data = binary.BigEndian.AppendUint32(data, crc32.Checksum(data, castagnoli))
	return data, func() {
		if cap(data) <= largestSpareBuffer {
			spareBuffer.Store(&data)
		}
	}
}

// stored is a snapshot whose checksum is right, and whose state is not restored yet.
type stored struct {
	Position

	version int
	body    []byte
}

func openSnapshot(data []byte) (stored, error) {
	end := len(data) - checksumBytes
	if end < 2 || crc32.Checksum(data[:end], castagnoli) != binary.BigEndian.Uint32(data[end:]) {
		return stored{}, errors.New("the snapshot's checksum is wrong")
	}
	if version := binary.BigEndian.Uint16(data); int(version) > level.Newest {
		return stored{}, fmt.Errorf("the snapshot has version %d: it was %w", version, state.ErrNewer)
	}
	var h header
	start, err := binary.Decode(data[:end], binary.BigEndian, &h)
	s := stored{Position{Epoch: h.Epoch, Next: h.Next}, int(h.Version), data[start:end]}
	for i := range s.Outputs {
		s.Outputs[i] = Cursor{Offset: h.Offsets[i], Sequence: h.Sequences[i]}
	}
	return s, err
}

// restore refuses a snapshot of another pipeline or partition.
func (s stored) restore(pipeline string, index int32) (Snapshot, error) {
	restored, err := state.Restore(s.body)
	if err != nil {
		return Snapshot{}, err
	}
	if c := restored.Config(); c.Pipeline != pipeline || c.Partition != index {
		return Snapshot{}, errors.New("the snapshot belongs to another pipeline or partition")
	}
	return Snapshot{s.Position, restored}, nil
}

package state

import (
	"encoding/binary"
	"hash/maphash"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
)

// window remembers the ids placed last, exactly, with their bins.
//
// Entries lie end to end in blocks, oldest first, and an index finds them by hash. An id costs its own bytes
// and about 12 more, none of them pointers. A forgotten entry keeps its turn in the blocks, with the bin 0, and is not in the index.
type window struct {
	blocks [][]byte
	spare  []byte // a block that has been emptied
	head   uint32 // the oldest entry's place: its block's number, then its offset in it
	count  int
	index  windowIndex
}

const (
	blockBits  = 16
	blockBytes = 1 << blockBits
	// maxEntryBytes holds an id with its length, a tenant and a bin.
	maxEntryBytes = 2 + event.MaxNameBytes + 2*binary.MaxVarintLen64
	// The blocks are numbered afresh once the head is here. The longest window takes less, so a place never wraps.
	lastHead = 1 << 31
)

// hashSeed differs between processes, so no client can choose ids that collide. It
// decides where an entry is kept, never whether it is found.
var hashSeed = maphash.MakeSeed()

func idHash(tenant int, id string) uint64 {
	const golden = 0x9e3779b97f4a7c15
	return maphash.String(hashSeed, id) + uint64(tenant)*golden
}

// entry is a decoded entry, whose id points into a block.
type entry struct {
	tenant int
	id     []byte
	bin    int64
	bytes  int
}

// from returns the rest of a block from a place on.
func (w *window) from(place uint32) []byte {
	return w.blocks[place>>blockBits-w.head>>blockBits][place%blockBytes:]
}

func (w *window) at(place uint32) entry {
	data := w.from(place)
	tenant, a := binary.Uvarint(data)
	bin, b := binary.Uvarint(data[a:])
	length, c := binary.Uvarint(data[a+b:])
	end := a + b + c + int(length)
	return entry{tenant: int(tenant), id: data[a+b+c : end], bin: int64(bin), bytes: end}
}

// find returns the bin in which the tenant placed that id.
func (w *window) find(tenant int, id string) (bin int64, found bool) {
	_, bin = w.search(tenant, id)
	return bin, bin != 0
}

// search returns the place and the bin of an id's entry, or zeros.
func (w *window) search(tenant int, id string) (place uint32, bin int64) {
	for place := range w.index.candidates(idHash(tenant, id), w.head) {
		if e := w.at(place); e.tenant == tenant && string(e.id) == id {
			return place, e.bin
		}
	}
	return 0, 0
}

// forget lets an id be used again, if the window has it in that bin.
func (w *window) forget(tenant int, id string, bin int64) {
	place, placedIn := w.search(tenant, id)
	if placedIn != bin || bin == 0 {
		return
	}
	w.index.remove(idHash(tenant, id), place)
	data := w.from(place)
	_, start := binary.Uvarint(data)
	_, width := binary.Uvarint(data[start:])
	for i := start; i < start+width; i++ {
		data[i] &= 0x80 // the number becomes 0, and keeps its width
	}
}

// add remembers an id, and forgets the oldest beyond the limit.
func (w *window) add(tenant int, id string, bin int64, limit int) {
	if limit > 0 {
		block := w.reserve(tenant, id, bin, limit)
		*block = codec.AppendText(binary.AppendUvarint(binary.AppendUvarint(*block, uint64(tenant)), uint64(bin)), id)
	}
}

// reserve counts and indexes a new entry, and returns the block to which the caller must append it.
func (w *window) reserve(tenant int, id string, bin int64, limit int) (block *[]byte) {
	w.trim(limit - 1)
	if w.count >= w.index.capacity() || w.head >= lastHead {
		w.reindex(w.count+1, limit)
	}
	last := len(w.blocks) - 1
	if last < 0 || len(w.blocks[last]) > blockBytes-maxEntryBytes {
		if w.spare == nil && last >= 0 {
			w.spare = make([]byte, 0, blockBytes)
		}
		w.blocks, w.spare = append(w.blocks, w.spare), nil
		last++
	}
	if bin != 0 {
		w.index.insert(idHash(tenant, id), (w.head>>blockBits+uint32(last))<<blockBits+uint32(len(w.blocks[last])), w.head)
	}
	w.count++
	return &w.blocks[last]
}

// trim forgets the oldest ids beyond the limit.
func (w *window) trim(limit int) {
	for ; w.count > limit; w.count-- {
		if bytes := w.at(w.head).bytes; int(w.head%blockBytes)+bytes < len(w.blocks[0]) {
			w.head += uint32(bytes)
			continue
		}
		w.spare, w.blocks[0] = w.blocks[0][:0], nil
		w.blocks, w.head = w.blocks[1:], (w.head>>blockBits+1)<<blockBits
	}
}

// reindex makes a new index with space for so many entries. Its capacity is the limit, or a quarter
// of that, or a sixteenth and so on, so that a window is indexed again only a few times as it fills.
func (w *window) reindex(entries, limit int) {
	capacity := limit
	for capacity/4 >= entries {
		capacity /= 4
	}
	w.index, w.head = newWindowIndex(capacity), w.head%blockBytes
	place := w.head
	for number, block := range w.blocks {
		for end := uint32(number<<blockBits + len(block)); place < end; {
			e := w.at(place)
			if e.bin != 0 {
				w.index.insert(idHash(e.tenant, string(e.id)), place, w.head)
			}
			place += uint32(e.bytes)
		}
		place = uint32(number+1) << blockBits
	}
}

// bytes returns the size of the entries.
func (w *window) bytes() (sum int) {
	for _, block := range w.blocks {
		sum += len(block)
	}
	return sum - int(w.head%blockBytes)
}

// appendTo appends the count and the entries, oldest first.
func (w *window) appendTo(b []byte) []byte {
	b = binary.AppendUvarint(b, uint64(w.count))
	from := w.head % blockBytes
	for _, block := range w.blocks {
		b, from = append(b, block[from:]...), 0
	}
	return b
}

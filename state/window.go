package state

import (
	"encoding/binary"
	"hash/maphash"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
)

// window is a queue of ids that finds each one exactly, with its first use.
//
// Entries lie end to end in blocks, oldest first, and an index finds them by hash. An id costs its own bytes
// and about 20 more, none of them pointers. A forgotten entry keeps its turn in the blocks, with the bin 0, and is not in the index.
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
	// maxEntryBytes holds a tenant, a bin, an id with its length, and the tail.
	maxEntryBytes = binary.MaxVarintLen32 + binary.MaxVarintLen64 + 2 + maxIDBytes + tailBytes
	maxIDBytes    = len(orderMark) + event.MaxNameBytes
	// An entry's tail is its offset plus one in 48 bits, and then its digest. Fixed widths are quicker to pass over than varints.
	tailBytes  = 6 + 4
	offsetBits = 48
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

// use is what is kept of the record that used an id.
type use struct {
	bin    int64
	offset int64  // in this partition of the items topic; negative if it is not known
	digest uint32 // of the record; 0 if it is not known
}

// entry is a decoded entry, whose id points into a block.
type entry struct {
	use

	tenant int
	id     []byte
	bytes  int
}

func appendEntry(b []byte, tenant int, id string, first use) []byte {
	b = binary.AppendUvarint(b, uint64(tenant))
	b = binary.AppendUvarint(b, uint64(first.bin))
	b = codec.AppendText(b, id)
	afterOffset := uint64(first.offset + 1)
	if afterOffset >= 1<<offsetBits {
		afterOffset = 0 // not known
	}
	b = binary.LittleEndian.AppendUint64(b, afterOffset)[:len(b)+offsetBits/8]
	return binary.LittleEndian.AppendUint32(b, first.digest)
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
	idEnd := a + b + c + int(length)
	tail := data[idEnd : idEnd+tailBytes]
	first := use{bin: int64(bin), offset: offsetIn(tail), digest: binary.LittleEndian.Uint32(tail[offsetBits/8:])}
	return entry{use: first, tenant: int(tenant), id: data[a+b+c : idEnd], bytes: idEnd + tailBytes}
}

// offsetIn returns the offset in an entry's tail.
func offsetIn(tail []byte) int64 { return int64(binary.LittleEndian.Uint64(tail)%(1<<offsetBits)) - 1 }

// find returns the tenant's first use of an id.
func (w *window) find(tenant int, id string) (first use, found bool) {
	if w.count == 0 {
		return first, false
	}
	_, first = w.search(tenant, id)
	return first, first.bin != 0
}

// search returns the place and the use of an id's entry, or zeros.
func (w *window) search(tenant int, id string) (place uint32, first use) {
	if w.count == 0 {
		return 0, first
	}
	for place := range w.index.candidates(idHash(tenant, id), w.head) {
		if e := w.at(place); e.tenant == tenant && string(e.id) == id {
			return place, e.use
		}
	}
	return 0, first
}

// forget lets an id be used again, if the window has it in that bin.
func (w *window) forget(tenant int, id string, bin int64) {
	place, first := w.search(tenant, id)
	if first.bin != bin || bin == 0 {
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

// add appends an entry. The window must have fewer than limit, which sizes its index.
func (w *window) add(tenant int, id string, first use, limit int) {
	block := w.reserve(tenant, id, first.bin, limit)
	*block = appendEntry(*block, tenant, id, first)
}

// reserve counts and indexes a new entry, and returns the block to which the caller must append it.
func (w *window) reserve(tenant int, id string, bin int64, limit int) (block *[]byte) {
	if w.slide() || w.count >= w.index.capacity() || w.head >= lastHead {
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
		place := (w.head>>blockBits+uint32(last))<<blockBits + uint32(len(w.blocks[last]))
		w.index.insert(idHash(tenant, id), place, w.head)
	}
	w.count++
	return &w.blocks[last]
}

// slide moves the entries of a small window to the start of its block if most of that is spent, so that
// the block stays small. It reports whether it did, after which the index is wrong.
func (w *window) slide() bool {
	const leastSpent = 256
	spent := int(w.head % blockBytes)
	if len(w.blocks) != 1 || spent < leastSpent || 2*spent < len(w.blocks[0]) {
		return false
	}
	w.blocks[0], w.head = slices.Delete(w.blocks[0], 0, spent), 0
	return true
}

// oldest returns the first entry of a window that is not empty.
func (w *window) oldest() entry { return w.at(w.head) }

// drop takes out the entry that oldest has returned.
func (w *window) drop(oldest *entry) {
	w.count--
	if int(w.head%blockBytes)+oldest.bytes < len(w.blocks[0]) {
		w.head += uint32(oldest.bytes)
		return
	}
	w.spare, w.blocks[0] = w.blocks[0][:0], nil
	w.blocks, w.head = w.blocks[1:], (w.head>>blockBits+1)<<blockBits
}

// entries yields each entry with its place, oldest first.
func (w *window) entries(yield func(uint32, entry) bool) {
	place := w.head
	for _, block := range w.blocks {
		start := place &^ (blockBytes - 1)
		for place < start+uint32(len(block)) {
			e := w.at(place)
			if !yield(place, e) {
				return
			}
			place += uint32(e.bytes)
		}
		place = start + blockBytes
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
	for place, e := range w.entries {
		if e.bin != 0 {
			w.index.insert(idHash(e.tenant, string(e.id)), place, w.head)
		}
	}
}

// bytes returns the size of the entries.
func (w *window) bytes() (sum int) {
	for _, block := range w.blocks {
		sum += len(block)
	}
	return sum - int(w.head%blockBytes)
}

// leastBytes is a quick lower bound on bytes.
func (w *window) leastBytes() int { return max(len(w.blocks)-2, 0) * (blockBytes - maxEntryBytes) }

// memory returns about how many bytes the window takes.
func (w *window) memory() int { return w.bytes() + w.index.bytes() }

// appendTo appends the count and the entries, oldest first.
func (w *window) appendTo(b []byte) []byte {
	b = binary.AppendUvarint(b, uint64(w.count))
	from := w.head % blockBytes
	for _, block := range w.blocks {
		b, from = append(b, block[from:]...), 0
	}
	return b
}

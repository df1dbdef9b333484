package state

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"
)

// windowIndex is a hash table of the places of a window's entries. Places only rise, and entries leave
// oldest first. So those need no removal: a place below the window's head counts as free.
type windowIndex []bucket

// bucket fills one cache line. It holds each place plus one, so that zero is free too.
type bucket struct {
	tags       [bucketSlots]uint8 // a byte of each entry's hash, newest first
	places     [bucketSlots]uint32
	overflowed uint32 // the place of the newest entry that found the bucket full, and went on to the next
}

const bucketSlots, usualSlots, cacheLine = 12, 9, 64

// tagged returns a bit for each slot that has the tag. It compares eight at a time.
func (b *bucket) tagged(tag uint8) uint64 {
	const eachByte, lowBits, gather = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f, 0x0102040810204080
	equal := func(tags []uint8) uint64 {
		differences := binary.LittleEndian.Uint64(tags) ^ uint64(tag)*eachByte
		zeros := ^((differences&lowBits + lowBits) | differences | lowBits) // the top bit of each zero byte
		return zeros >> 7 * gather >> 56
	}
	return equal(b.tags[:]) | equal(b.tags[bucketSlots-8:])<<(bucketSlots-8)
}

func newWindowIndex(capacity int) windowIndex {
	return make(windowIndex, (capacity+usualSlots-1)/usualSlots)
}

func (x windowIndex) capacity() int { return len(x) * usualSlots }

func (x windowIndex) bytes() int { return len(x) * cacheLine }

func (x windowIndex) start(hash uint64) int { return int(hash >> 32 * uint64(len(x)) >> 32) }

func (x windowIndex) after(i int) int {
	if i++; i == len(x) {
		return 0
	}
	return i
}

// candidates yields the places, from head on, of the entries that may have that hash.
func (x windowIndex) candidates(hash uint64, head uint32) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for i, left := x.start(hash), len(x); left > 0; i, left = x.after(i), left-1 {
			b := &x[i]
			for slots := b.tagged(uint8(hash)); slots != 0; slots &= slots - 1 {
				if place := b.places[bits.TrailingZeros64(slots)]; place > head && !yield(place-1) {
					return
				}
			}
			if b.overflowed <= head {
				return
			}
		}
	}
}

// insert takes a place above all others. The index must be under its capacity.
func (x windowIndex) insert(hash uint64, place, head uint32) {
	i := x.start(hash)
	for ; x[i].places[bucketSlots-1] > head; i = x.after(i) {
		x[i].overflowed = place + 1
	}
	b := &x[i]
	older := *b // copies that cannot overlap need no call
	*(*[bucketSlots - 1]uint8)(b.tags[1:]) = [bucketSlots - 1]uint8(older.tags[:])
	*(*[bucketSlots - 1]uint32)(b.places[1:]) = [bucketSlots - 1]uint32(older.places[:])
	b.tags[0], b.places[0] = uint8(hash), place+1
}

// remove takes out a place that the index has.
func (x windowIndex) remove(hash uint64, place uint32) {
	for i := x.start(hash); ; i = x.after(i) {
		if slot := slices.Index(x[i].places[:], place+1); slot >= 0 {
			_, _ = slices.Delete(x[i].tags[:], slot, slot+1), slices.Delete(x[i].places[:], slot, slot+1) // which zeroes the last
			return
		}
	}
}

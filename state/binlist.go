package state

import "slices"

// binList holds a tenant's open bins by rising id, which is also their order of age. It holds no pointers for
// the collector to follow. A pointer to one of its bins is valid until the next add or remove.
type binList struct {
	entries []bin   // a closed bin's entry stays until compact, but never at the end
	ids     []int64 // of every idStride-th entry, so that a search touches little memory
	first   int     // the oldest open bin's index
	open    int

	manifests []byte // has a slot for each open bin's manifest, and gaps where slots were given up
	reserved  int    // the bytes of the slots
}

const idStride = 8

// search returns the index of the first entry whose id is not below id, or the number of entries.
func (l *binList) search(id int64) int {
	i := countBelow(l.ids, id) * idStride
	for i < len(l.entries) && l.entries[i].id < id {
		i++
	}
	return i
}

// countBelow returns how many of the rising ids are below id. None is negative. It
// bisects with no branch on the ids, because a processor cannot predict those turns.
func countBelow(ids []int64, id int64) (count int) {
	for left := len(ids); left > 0; left /= 2 {
		isBelow := int((ids[count+left/2] - id) >> 63) // all ones, or zero
		count += (left - left/2) & isBelow
	}
	return count
}

// find returns an open bin, or nil.
func (l *binList) find(id int64) *bin {
	if i := l.search(id); i < len(l.entries) && l.entries[i].id == id && !l.entries[i].closed {
		return &l.entries[i]
	}
	return nil
}

// oldest and newest return nil if no bin is open.
func (l *binList) oldest() *bin {
	if l.open == 0 {
		return nil
	}
	return &l.entries[l.first]
}

func (l *binList) newest() *bin {
	if l.open == 0 {
		return nil
	}
	return &l.entries[len(l.entries)-1]
}

// add takes a bin whose id is above those of the open ones.
func (l *binList) add(b bin) *bin {
	if len(l.entries) == cap(l.entries) {
		l.compact()
	}
	if l.entries = append(l.entries, b); len(l.entries)%idStride == 0 {
		l.ids = append(l.ids, b.id)
	}
	l.open++
	return l.newest()
}

// remove takes an open bin out.
func (l *binList) remove(b *bin) {
	b.closed = true
	l.open--
	l.reserved -= slotBytes(int(b.bytes))
	for len(l.entries) > 0 && l.entries[len(l.entries)-1].closed {
		l.entries = l.entries[:len(l.entries)-1]
	}
	l.ids, l.first = l.ids[:len(l.entries)/idStride], min(l.first, len(l.entries))
	for l.first < len(l.entries) && l.entries[l.first].closed {
		l.first++
	}
	if l.oversized() {
		l.compact()
	}
	if l.manifestsOversized() {
		l.repack(nil, new([]byte))
	}
}

// oversized reports whether most of the memory held is left from a busier time.
func (l *binList) oversized() bool { return cap(l.entries) > 8*l.open+16 }

// compact drops the closed bins' entries, and leaves space for an eighth more than are open, at least.
func (l *binList) compact() {
	l.entries, l.first = slices.DeleteFunc(l.entries, func(b bin) bool { return b.closed }), 0
	if cap(l.entries) <= l.open+l.open/8 || l.oversized() {
		l.entries = append(slices.Grow([]bin(nil), l.open+l.open/6+1), l.entries...)
		l.ids = nil
	}
	l.ids = slices.Grow(l.ids[:0], cap(l.entries)/idStride)
	for i := idStride - 1; i < len(l.entries); i += idStride {
		l.ids = append(l.ids, l.entries[i].id)
	}
}

// all yields the bins, oldest first. The loop may remove the one that it is at.
func (l *binList) all(yield func(*bin) bool) {
	for i := l.first; i < len(l.entries); i++ {
		id, open := l.entries[i].id, l.open
		if !l.entries[i].closed && !yield(&l.entries[i]) {
			return
		}
		if l.open != open {
			i = l.search(id+1) - 1
		}
	}
}

// backward yields the bins, newest first. The list must not change during the loop.
func (l *binList) backward(yield func(*bin) bool) {
	for i := len(l.entries) - 1; i >= l.first; i-- {
		if !l.entries[i].closed && !yield(&l.entries[i]) {
			return
		}
	}
}

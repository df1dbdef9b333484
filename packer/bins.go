package packer

import (
	"cmp"
	"slices"
)

// A pool is a set of open bins that an algorithm treats alike. The odd pools
// hold one Next Fit bin at most. The numbers are part of the stored format.
type pool int16

const (
	closed pool = -1
	mature pool = 0 // and all of BestFit's bins

	loneRedA  pool = 1
	loneC     pool = 2
	loneBlueA pool = 4
	loneD     pool = 6 // waiting(1)
	loneB     pool = 7 // nextFit(1)
)

// waiting is the pool of a class's large items that have no companion yet.
func waiting(class int) pool { return pool(4 + 2*class) }

// nextFit is the pool of the bin that collects a class's small items.
func nextFit(class int) pool { return waiting(class) + 1 }

func (p pool) isNextFit() bool { return p%2 == 1 }

// A position is an index into bins.all. It is valid until a bin is removed.
type position int

type bin struct {
	id, room int64
	pool     pool
	movesTo  int32 // scratch for compact
}

// bins holds the open bins, by id and, for each pool, by room.
type bins struct {
	// all is sorted by id, because ids only rise. So Close needs no hash table,
	// and the lower position is the older bin. Closed bins linger until compact.
	all  []bin
	open int
	// pools is nil while all is short enough to scan. A tree for each pool would take most of a small Packer's memory.
	pools []tree
	spare spareNodes
	last  position // a guess for find: the bin that Close names is mostly the one just filled
	// roomPrices, unless nil, is told of each change in the mature pool.
	roomPrices *roomPrices
}

// scanLimit is the most bins, open or closed, that are searched without trees.
const scanLimit = 48

// scanAgain is the number of open bins at which the trees are given up.
const scanAgain = scanLimit / 4

// newest returns the highest id of an open bin, or 0.
func (s *bins) newest() int64 {
	if len(s.all) == 0 {
		return 0
	}
	return s.all[len(s.all)-1].id
}

func (s *bins) find(id int64) (position, bool) {
	if int(s.last) < len(s.all) && s.all[s.last].id == id {
		return s.last, s.all[s.last].pool != closed
	}
	at, found := slices.BinarySearchFunc(s.all, id, func(b bin, id int64) int { return cmp.Compare(b.id, id) })
	return position(at), found && s.all[at].pool != closed
}

// bestFit finds the bin of a pool with the least room that still holds size,
// and of those the oldest.
func (s *bins) bestFit(in pool, size int64) (position, bool) {
	if s.pools == nil {
		best := noKey
		for at := range s.all {
			if b := &s.all[at]; b.pool == in && size <= b.room && b.room < best.room {
				best = key{b.room, position(at)}
			}
		}
		return best.at, best != noKey
	}
	if int(in) >= len(s.pools) {
		return 0, false
	}
	found, ok := s.pools[in].ceiling(key{room: size})
	return found.at, ok
}

// fullest finds the bin with the least room, and of those the oldest. It passes
// over the Next Fit bins, and there must be another.
func (s *bins) fullest() position {
	best := noKey
	if s.pools == nil {
		for at := range s.all {
			if b := &s.all[at]; b.pool != closed && !b.pool.isNextFit() && b.room < best.room {
				best = key{b.room, position(at)}
			}
		}
	}
	for i := 0; i < len(s.pools); i += 2 {
		if least := s.pools[i].least; least.less(best) {
			best = least
		}
	}
	return best.at
}

func (s *bins) add(id int64, to pool, room int64) {
	if s.pools == nil && len(s.all) == scanLimit {
		s.indexAll()
	}
	if n := len(s.all); n == cap(s.all) && n < scanLimit { // append would double it
		s.all = append(make([]bin, 0, n+n/4+2), s.all...)
	}
	s.all = append(s.all, bin{id: id})
	s.open++
	s.enter(position(len(s.all)-1), to, room)
}

// move gives an open bin a new pool and a new room.
func (s *bins) move(at position, to pool, room int64) {
	s.leave(at)
	s.enter(at, to, room)
}

func (s *bins) remove(at position) {
	s.leave(at)
	s.open--
	for len(s.all) > 0 && s.all[len(s.all)-1].pool == closed {
		s.all = s.all[:len(s.all)-1]
	}
	if s.oversized() {
		s.shrink()
	} else if len(s.all) > 2*s.open+8 {
		s.compact()
	}
}

func (s *bins) indexAll() {
	for at, b := range s.all {
		if b.pool != closed {
			s.index(position(at))
		}
	}
}

// index adds an open bin to its pool's tree.
func (s *bins) index(at position) {
	b := &s.all[at]
	for len(s.pools) <= int(b.pool) {
		s.pools = append(s.pools, tree{least: noKey})
	}
	s.pools[b.pool].insert(key{b.room, at}, &s.spare)
}

func (s *bins) enter(at position, to pool, room int64) {
	s.all[at].pool, s.all[at].room, s.last = to, room, at
	if s.pools != nil {
		s.index(at)
	}
	if to == mature && s.roomPrices != nil {
		s.roomPrices.enter(room)
	}
}

// leave takes a bin out of its pool, and so counts it as closed until it enters another.
func (s *bins) leave(at position) {
	b := &s.all[at]
	from := b.pool
	if b.pool = closed; s.pools != nil {
		s.pools[from].delete(key{b.room, at}, &s.spare)
	}
	if from == mature && s.roomPrices != nil {
		s.roomPrices.leave(b.room, s)
	}
}

// load reads each cache line that the bins take, and returns a sum of what it read.
func (s *bins) load() (sum int64) {
	for i := 0; i < len(s.all); i += 2 {
		sum += s.all[i].room
	}
	for _, pool := range s.pools {
		if pool.root != nil {
			sum += pool.root.load()
		}
	}
	return sum
}

// oversized reports whether most of the memory held is left from a busier time.
func (s *bins) oversized() bool {
	return cap(s.all) > 6*s.open+64 || s.pools != nil && s.open <= scanAgain
}

// shrink puts the open bins into new memory of their own size.
func (s *bins) shrink() {
	open := slices.DeleteFunc(s.all, func(b bin) bool { return b.pool == closed })
	s.all, s.pools, s.spare = append([]bin(nil), open...), nil, nil
	if len(s.all) >= scanLimit {
		s.indexAll()
	}
}

// compact drops the closed bins. The open ones keep their order, so the trees
// keep their shape and only their positions change.
func (s *bins) compact() {
	next := int32(0)
	for i := range s.all {
		s.all[i].movesTo = next
		if s.all[i].pool != closed {
			next++
		}
	}
	for i := range s.pools {
		s.pools[i].renumber(s.all)
	}
	s.all = slices.DeleteFunc(s.all, func(b bin) bool { return b.pool == closed })
}

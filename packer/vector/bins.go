package vector

type bin struct {
	id     int64
	room   Size
	shares shares // of room
	// serial is the number of bins that this Packer opened before. Ids do not
	// tell that, because several Packers may draw on one sequence of them.
	serial       int64
	older, newer *bin // the neighbours among the open bins

	node         // the bin's place in the index, for the room that it had then
	indexed bool // node is in a tree
	changed bool // node is out of date, and the bin is listed in bins.changed
}

// scarce returns the resource of which the bin has the smaller share left.
func (b *bin) scarce() resource {
	if b.shares[weight] < b.shares[volume] {
		return weight
	}
	return volume
}

// bins holds the open bins: by id, in order of age, and indexed by room.
type bins struct {
	byID           map[int64]*bin
	oldest, newest *bin
	opened         int64 // the next bin's serial
	mostOpen       int   // since byID was made
	// trees has each bin once, under its scarce resource.
	trees [2]*bin
	// changed lists the bins to index before the next search. So a change of
	// room costs constant time, and a bin that closes at once is never indexed.
	changed []*bin
}

func (s *bins) newestID() int64 {
	if s.newest == nil {
		return 0
	}
	return s.newest.id
}

// span returns how many bins have been opened from the oldest open one on.
// There must be an open bin.
func (s *bins) span() int64 { return s.opened - s.oldest.serial }

// open adds a bin, whose id must be the highest. The caller sets its room.
func (s *bins) open(id int64) *bin {
	b := &bin{id: id, serial: s.opened, older: s.newest}
	if s.byID == nil {
		s.byID = map[int64]*bin{}
	}
	if s.newest == nil {
		s.oldest = b
	} else {
		s.newest.newer = b
	}
	s.byID[id], s.newest = b, b
	s.opened++
	s.mostOpen = max(s.mostOpen, len(s.byID))
	return b
}

func (s *bins) close(b *bin) {
	s.unindex(b)
	b.changed = false
	delete(s.byID, b.id)
	if b.older == nil {
		s.oldest = b.newer
	} else {
		b.older.newer = b.newer
	}
	if b.newer == nil {
		s.newest = b.older
	} else {
		b.newer.older = b.older
	}
	s.shrink()
}

func (s *bins) setRoom(b *bin, room Size, shares shares) {
	b.room, b.shares = room, shares
	if !b.changed {
		b.changed, s.changed = true, append(s.changed, b)
	}
}

// candidates appends to found some bins that hold item. Of those whose scarce
// resource is weight, it takes the n with the least room for weight, and of
// equals the oldest; then likewise for volume. complete reports whether there
// were fewer than n of each kind, so that no bin was left out.
func (s *bins) candidates(item Size, n int, found []*bin) (_ []*bin, complete bool) {
	s.updateIndex()
	complete = true
	for r := range resource(len(s.trees)) {
		limit := len(found) + n
		found = search(s.trees[r], item.of(r), item.of(r.other()), found, limit)
		complete = complete && len(found) < limit
	}
	return found, complete
}

func (s *bins) updateIndex() {
	for _, b := range s.changed {
		if !b.changed {
			continue // it has closed
		}
		s.unindex(b)
		r := b.scarce()
		b.node = node{tree: r, key: b.room.of(r), other: b.room.of(r.other())}
		s.trees[r] = insert(s.trees[r], b)
		b.indexed, b.changed = true, false
	}
	clear(s.changed)
	s.changed = s.changed[:0]
}

func (s *bins) unindex(b *bin) {
	if b.indexed {
		s.trees[b.tree], b.indexed = remove(s.trees[b.tree], b), false
	}
}

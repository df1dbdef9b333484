package block

import (
	"math"
	"slices"

	"github.com/stowage/stowage/packer/plan/internal/beam"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A state is some blocks in the hold.
type state struct {
	placements []placement
	spaces     []space
	// left is the units of each kind that are not placed.
	left         []int32
	total        fill.Total
	mass, moment int64
	// phase is an index into catalogue.phaseStarts.
	phase int
}

// A placement is a block in its place.
type placement struct {
	box
	block int32
	// mirrored says at which ends of its space the block lies. Its own low corner is turned to those.
	mirrored [3]bool
}

// A Move puts a block in the corner of the space with this index.
type Move struct{ block, space int32 }

// A list is the entries of one phase, without some that can no longer be made.
type list struct {
	entries []entry
	phase   int
}

func (f *Filler) begin(s *state) {
	*s = state{placements: s.placements[:0], spaces: s.spaces[:0], left: s.left[:0]}
	s.spaces = append(s.spaces, f.newSpace(box{high: f.hold.Sides}))
	for i := range f.kinds {
		s.left = append(s.left, int32(f.kinds[i].count))
	}
	if f.limited {
		f.emptyPile()
	}
}

// Copy implements beam.World.
func (f *Filler) Copy(to, from *state) {
	placements := beam.CopyInto(to.placements, from.placements)
	spaces := beam.CopyInto(to.spaces, from.spaces)
	left := beam.CopyInto(to.left, from.left)
	*to = *from
	to.placements, to.spaces, to.left = placements, spaces, left
	f.job.Work += int64(30 + 2*len(to.placements) + 3*len(to.spaces) + len(to.left)/8)
}

// Moves implements beam.World.
func (f *Filler) Moves(s *state, most int, to []Move) []Move {
	f.nodeList.phase = -1
	f.choose(s, &f.nodeList, &f.nodeList, most)
	for _, r := range f.ranked {
		to = append(to, r.Move)
	}
	return to
}

// Complete implements beam.World.
func (f *Filler) Complete(s *state) beam.Value {
	current, sifted := &f.nodeList, f.job.Work
	for {
		f.job.Pause()
		// Sifting the list pays once the scans since the last sifting have cost as much.
		if current.phase == s.phase && f.job.Work-sifted > siftWork*int64(len(current.entries))+1000 {
			f.sift(s, current.entries, &f.ownList)
			current, sifted = &f.ownList, f.job.Work
		}
		current = f.choose(s, current, &f.ownList, 1)
		if len(f.ranked) == 0 {
			return f.appraise(s)
		}
		best := f.ranked[0].Move
		if !f.Apply(s, best) {
			s.spaces[best.space].bearing = f.blocks[best.block].total.Weight / 2
		}
	}
}

// siftWork is the work of sifting one entry.
const siftWork = 3

// sift puts in to those of the entries that the state has units and room for.
func (f *Filler) sift(s *state, entries []entry, to *list) {
	var largest int64
	for i := range s.spaces {
		largest = max(largest, s.spaces[i].bulk)
	}
	entries = upTo(entries, largest)
	kept := to.entries[:0]
	for i := range entries {
		if e := &entries[i]; s.left[e.need.kind] >= e.need.count && (!e.mixed || f.hasUnits(s, e)) {
			kept = append(kept, *e)
		}
	}
	to.entries, to.phase = kept, s.phase
	f.job.Work += int64(30 + siftWork*len(entries) + 3*len(kept))
}

// upTo returns the entries that have at most this bulk.
func upTo(entries []entry, bulk int64) []entry {
	low, high := 0, len(entries)
	for low < high {
		middle := (low + high) / 2
		if entries[middle].bulk > bulk {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return entries[low:]
}

func (f *Filler) hasUnits(s *state, e *entry) bool {
	b := &f.blocks[e.block]
	f.job.Work += 8
	for _, n := range f.needs[b.firstNeed+1 : b.endNeed] {
		if s.left[n.kind] < n.count {
			return false
		}
	}
	return true
}

// choose ranks up to most blocks for the first space that takes any, and moves the state on to that space's phase.
// It returns the list that it used: current, or spare if the phase has changed.
func (f *Filler) choose(s *state, current, spare *list, most int) *list {
	f.ranked = f.ranked[:0]
	for ; s.phase+1 < len(f.phaseStarts); s.phase++ {
		if current.phase != s.phase {
			f.sift(s, f.entries[f.phaseStarts[s.phase]:f.phaseStarts[s.phase+1]], spare)
			current = spare
		}
		for len(current.entries) > 0 {
			index := f.nextSpace(s)
			if index < 0 {
				break
			}
			f.rank(s, index, current.entries, most)
			if len(f.ranked) > 0 {
				return current
			}
			f.pass(s, index)
		}
	}
	return current
}

// rank lists the best of the entries for a space.
func (f *Filler) rank(s *state, index int, entries []entry, most int) {
	space := &s.spaces[index]
	room := space.size()
	entries = upTo(entries, space.bulk)
	if f.stops {
		f.findObstacles(s, space)
	}
	bar, work, choices := int64(math.MinInt64), 40, 0
	for i := range entries {
		e := &entries[i]
		if int64(e.bound) <= bar || f.crowded && choices >= crowdedChoices && len(f.ranked) > 0 {
			break
		}
		work += 2
		if (room[0]-e.size[0])|(room[1]-e.size[1])|(room[2]-e.size[2])|int64(s.left[e.need.kind]-e.need.count) < 0 {
			continue
		}
		choices++
		if int64(e.merit) <= bar || e.mixed && !f.hasUnits(s, e) {
			continue
		}
		work += 28
		score := int64(e.merit) + f.fitScore(e, &room)
		if score > bar && f.admits(s, space, e.block) {
			work += 20 + len(f.ranked)
			f.ranked, bar = beam.Rank(f.ranked, most, Move{e.block, int32(index)}, score)
		}
	}
	f.job.Work += int64(work)
}

// admits reports whether the hold's limits and the stops allow a block in a space that it fits.
func (f *Filler) admits(s *state, space *space, index int32) bool {
	b := &f.blocks[index]
	total := sum(&s.total, &b.total)
	if !f.hold.Takes(&total) || b.total.Weight > space.bearing {
		return false
	}
	if b.central && (space.low[1] > f.middleFor(b) || space.high[1] < f.middleFor(b)+b.size[1]) {
		return false
	}
	if !f.stops {
		return true
	}
	p := f.placementIn(s, space, index)
	f.job.Work += int64(20 + 6*len(f.obstacles))
	return !slices.ContainsFunc(f.obstacles, func(other placement) bool { return f.hinders(&p, &other) })
}

// middleFor returns where a block begins along y, in the middle of the hold.
func (f *Filler) middleFor(b *block) int64 { return (f.hold.Sides[1] - b.size[1]) / 2 }

// findObstacles lists the placements that lie in a line with a space, along x or z.
func (f *Filler) findObstacles(s *state, space *space) {
	f.obstacles = f.obstacles[:0]
	for i := range s.placements {
		if p := &s.placements[i]; p.precedes(&space.box) || space.precedes(&p.box) {
			f.obstacles = append(f.obstacles, *p)
		}
	}
	f.job.Work += 6 * int64(len(s.placements))
}

// hinders reports whether one of two placements is for a later stop, and is above the other or between it and the door.
func (f *Filler) hinders(a, b *placement) bool {
	stopA, stopB := f.kinds[f.blocks[a.block].kind].stop, f.kinds[f.blocks[b.block].kind].stop
	return stopA < stopB && a.precedes(&b.box) || stopB < stopA && b.precedes(&a.box)
}

// placementIn puts a block in the corner of a space that is nearest to a corner of the hold.
// Where a vehicle's two sides are equally near, the block goes to the lighter.
func (f *Filler) placementIn(s *state, space *space, index int32) placement {
	p := placement{box: space.box, block: index}
	for axis, size := range f.blocks[index].size {
		near, far := space.low[axis], f.hold.Sides[axis]-space.high[axis]
		p.mirrored[axis] = f.bothEnds(axis) && far < near
		if axis == 1 && f.job.Vehicle && far == near {
			p.mirrored[axis] = s.moment < s.mass*f.coarse(f.hold.Sides[1])
		}
		if p.mirrored[axis] {
			p.low[axis] = p.high[axis] - size
		} else {
			p.high[axis] = p.low[axis] + size
		}
	}
	if b := &f.blocks[index]; b.central {
		p.low[1], p.high[1] = f.middleFor(b), f.middleFor(b)+b.size[1]
	}
	return p
}

// Apply implements beam.World.
func (f *Filler) Apply(s *state, m Move) bool {
	b, space := &f.blocks[m.block], s.spaces[m.space]
	p := f.placementIn(s, &space, m.block)
	if f.limited && !f.bears(s, &p) {
		return false
	}
	s.placements = append(s.placements, p)
	for _, n := range f.needs[b.firstNeed:b.endNeed] {
		s.left[n.kind] -= n.count
	}
	s.total = sum(&s.total, &b.total)
	s.mass += b.mass
	if p.mirrored[1] {
		s.moment += 2*b.mass*f.coarse(p.high[1]) - b.moment
	} else {
		s.moment += 2*b.mass*f.coarse(p.low[1]) + b.moment
	}
	f.carve(s, &p.box)
	if f.grounded && !f.aim.floor {
		f.addTop(s, &p, &space)
	}
	return true
}

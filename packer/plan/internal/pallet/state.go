package pallet

import (
	"slices"

	"github.com/stowage/stowage/packer/internal/geometry"
	"github.com/stowage/stowage/packer/plan/internal/beam"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A state is a pile in the making.
type state struct {
	units []unit
	// spaces are the largest empty boxes that reach the lid.
	spaces []level
	// left is the units of each kind that are not placed.
	left   []int32
	total  fill.Total
	height int64
	// above is the coarse volume that is higher than the ideal.
	above int64
	// onLighter counts the units that rest on one of under half their weight.
	onLighter int
}

// A unit is in its place.
type unit struct {
	geometry.Rectangle
	base, top int64
	kind      int32
}

// A level is the floor of a space.
type level struct {
	geometry.Rectangle
	z int64
}

// A Move places a unit of a kind, in one of its turns. With the kind none, it leaves the spaces at its height empty.
type Move struct {
	kind, turn int32
	at         [3]int64
}

const none = -1

func (f *Filler) empty(s *state) {
	*s = state{units: s.units[:0], spaces: s.spaces[:0], left: s.left[:0]}
	for i := range f.kinds {
		s.left = append(s.left, int32(f.kinds[i].count))
	}
	f.level(s)
}

// level gives up all the room under the highest top.
func (f *Filler) level(s *state) {
	s.spaces = append(s.spaces[:0], level{geometry.Rectangle{X1: f.job.Hold.Sides[0], Y1: f.job.Hold.Sides[1]}, s.height})
}

// Copy implements beam.World.
func (f *Filler) Copy(to, from *state) {
	units := beam.CopyInto(to.units, from.units)
	spaces := beam.CopyInto(to.spaces, from.spaces)
	left := beam.CopyInto(to.left, from.left)
	*to = *from
	to.units, to.spaces, to.left = units, spaces, left
	f.job.Work += int64(30 + 2*len(to.units) + 2*len(to.spaces))
}

// Moves implements beam.World.
func (f *Filler) Moves(s *state, most int, to []Move) []Move {
	f.choose(s, most)
	for _, r := range f.ranked {
		to = append(to, r.Move)
	}
	return to
}

// mostRefusals is how many units the pile may refuse on a level before the level is given up.
const mostRefusals = 4

// Complete implements beam.World.
func (f *Filler) Complete(s *state) beam.Value {
	for {
		f.job.Pause()
		f.choose(s, mostRefusals)
		if len(f.ranked) == 0 || f.job.Work > f.deadline+overtime {
			return f.appraise(s)
		}
		placed := false
		for i := 0; i < len(f.ranked) && !placed; i++ {
			placed = f.Apply(s, f.ranked[i].Move)
		}
		if !placed {
			f.leave(s, f.ranked[0].Move.at[2])
		}
	}
}

// leave drops the spaces at a height.
func (f *Filler) leave(s *state, z int64) {
	s.spaces = slices.DeleteFunc(s.spaces, func(space level) bool { return space.z == z })
	f.job.Work += int64(10 + 3*len(s.spaces))
}

// Apply implements beam.World.
func (f *Filler) Apply(s *state, m Move) bool {
	if m.kind == none {
		f.leave(s, m.at[2])
		return true
	}
	u := f.unitOf(m)
	if !f.allows(s, &u) {
		return false
	}
	f.record(s, u)
	f.carve(s, &u)
	return true
}

func (f *Filler) unitOf(m Move) unit {
	turn := &f.kinds[m.kind].Turns[m.turn]
	base := geometry.Rectangle{X0: m.at[0], Y0: m.at[1], X1: m.at[0] + turn[0], Y1: m.at[1] + turn[1]}
	return unit{base, m.at[2], m.at[2] + turn[2], m.kind}
}

// allows reports whether the pile takes a unit after those of the state. The pile follows whichever state asked last.
func (f *Filler) allows(s *state, u *unit) bool {
	f.scratch.Work = 0
	same := 0
	for same < min(len(f.piled), len(s.units)) && f.piled[same] == s.units[same] {
		same++
	}
	f.pile.Undo(same, &f.scratch)
	f.piled = f.piled[:same]
	for i := same; i < len(s.units); i++ {
		f.pileUp(&s.units[i]) // the pile has allowed it before
	}
	allowed := f.pileUp(u)
	f.job.Work += int64(2*same + fill.PileWork*f.scratch.Work)
	return allowed
}

func (f *Filler) pileUp(u *unit) bool {
	f.scratch.Work += 30
	if !f.pile.Place(f.kinds[u.kind].Box([3]int64{u.X0, u.Y0, u.base}, [3]int64{u.Length(), u.Width(), u.top - u.base}), &f.scratch) {
		return false
	}
	f.piled = append(f.piled, *u)
	return true
}

// record adds a unit to the state, but leaves the spaces as they are.
func (f *Filler) record(s *state, u unit) {
	k := &f.kinds[u.kind]
	for i := range s.units {
		if under := &s.units[i]; under.top == u.base && under.Overlaps(&u.Rectangle) && 2*f.kinds[under.kind].Weight < k.Weight {
			s.onLighter++
			break
		}
	}
	f.job.Work += int64(40 + len(s.units))
	s.units = append(s.units, u)
	s.left[u.kind]--
	worth := s.total.Worth
	s.total.Add(k.Goods, 1)
	s.total.Worth = worth + k.worth
	s.height = max(s.height, u.top)
	s.above += f.coarse(u.Length()) * f.coarse(u.Width()) * f.coarse(max(u.top-max(u.base, f.ideal), 0))
}

// carve takes a unit out of the spaces.
func (f *Filler) carve(s *state, u *unit) {
	kept, pieces := s.spaces[:0], f.pieces[:0]
	headroom := f.job.Hold.Sides[2]-u.top >= f.flattest
	for _, space := range s.spaces {
		if space.z >= u.top || !space.Overlaps(&u.Rectangle) {
			kept = append(kept, space)
			continue
		}
		sides := [4]level{space, space, space, space}
		sides[0].X1, sides[1].X0, sides[2].Y1, sides[3].Y0 = u.X0, u.X1, u.Y0, u.Y1
		for i := range sides {
			if min(sides[i].Length(), sides[i].Width()) >= f.narrowest {
				pieces = append(pieces, sides[i])
			}
		}
		if headroom {
			pieces = append(pieces, level{space.Rectangle, u.top})
		}
	}
	f.job.Work += int64(40 + 8*len(s.spaces) + len(pieces)*(20+len(kept)+len(pieces)))
	for i := range pieces {
		// Of two equal pieces, the later is kept.
		if !anyContains(kept, &pieces[i]) && !anyContains(pieces[i+1:], &pieces[i]) {
			kept = append(kept, pieces[i])
		}
	}
	s.spaces, f.pieces = kept, pieces
}

func anyContains(spaces []level, piece *level) bool {
	for i := range spaces {
		if spaces[i].z <= piece.z && spaces[i].Contains(&piece.Rectangle) {
			return true
		}
	}
	return false
}

package carton

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// Joining is Wang's method for cutting stock, in three dimensions. Two parts, side by side, make a
// larger part: their bounding box. Parts that waste more than a limit are dropped, and the limit
// rises until one part has all the units. It finds the close fits that a greedy search seldom hits.

const (
	// mostJoined is the most units that are worth joining.
	mostJoined = 24
	// mostParts bounds the memory of a search. Its work grows with the square.
	mostParts = 4096
	// mirrorings is how often a whole part is laid out in each turn, in search of support.
	mirrorings = 3
)

// permutations are the ways to turn a box: turned by p, its extent along axis k is its side permutations[p][k].
var permutations = [6][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}}

func permute(sides *[3]int64, p uint8) [3]int64 {
	order := &permutations[p]
	return [3]int64{sides[order[0]], sides[order[1]], sides[order[2]]}
}

// then[p][q] is the permutation that turns a box by p and then by q.
var then = func() (table [6][6]uint8) {
	for p, first := range permutations {
		for q, second := range permutations {
			table[p][q] = uint8(slices.Index(permutations[:], [3]int{first[second[0]], first[second[1]], first[second[2]]}))
		}
	}
	return table
}()

// A part is one unit, or two parts side by side.
type part struct {
	// counts has a field of bits for each lot.
	counts uint64
	// sides are in rising order, and bulk is that of the units alone.
	sides [3]int64
	bulk  int64
	// turns has a bit for each permutation that all the units and the hold allow.
	turns uint8
	// halves lie in a row along axis, each turned by its halfTurns. In a unit, they are -1 and its goods.
	axis      uint8
	halfTurns [2]uint8
	halves    [2]int32
	// sibling is the part before this one in its bucket, plus 1.
	sibling int32
}

type joiner struct {
	parts []part
	// buckets hold, by a hash of counts, the newest part plus 1.
	buckets [256]int32
	// all is the counts of the whole job. A sum of counts exceeds it if adding headroom sets a bit of guards.
	all, headroom, guards uint64
	// bulk is that of all units, and slack the most that the part of all units may waste.
	bulk, slack int64
	units       []fill.Block
}

// join looks for a layout of all the lots until the deadline, and reports whether it found one.
func (f *Filler) join(deadline int64) bool {
	j := &f.joiner
	if f.units > mostJoined {
		return false
	}
	j.bulk = f.job.Total(f.job.Lots).Bulk
	room := f.job.Scale.Bulk(f.hold.Sides) - j.bulk
	for _, sixteenths := range [...]int64{0, 2, 4, 8, 16, 32, 128} {
		// Bulks are rounded, which can make a perfect part seem to waste a little.
		j.slack = room*sixteenths/16 + 1
		f.beginParts()
		if f.joinParts(deadline) {
			return true
		}
		if f.job.Work >= deadline {
			break
		}
	}
	return false
}

func (f *Filler) beginParts() {
	j := &f.joiner
	j.parts, j.buckets = j.parts[:0], [256]int32{}
	j.all, j.headroom, j.guards = 0, 0, 0
	shift := 0 // a lot takes at most two bits for each of its units
	for _, lot := range f.job.Lots {
		g := &f.job.Goods[lot.Goods]
		unit := part{counts: 1 << shift, sides: g.Turns[0], bulk: g.Bulk, halves: [2]int32{-1, int32(lot.Goods)}}
		slices.Sort(unit.sides[:])
		for p := range uint8(len(permutations)) {
			turn := permute(&unit.sides, p)
			if f.hold.Contains(turn) && slices.Contains(g.Turns, turn) {
				unit.turns |= 1 << p
			}
		}
		j.parts = append(j.parts, unit)
		width := bits.Len(uint(lot.Count))
		j.all |= uint64(lot.Count) << shift
		j.headroom |= uint64(1<<width-1-lot.Count) << shift
		j.guards |= 1 << (shift + width)
		shift += width + 1
	}
	f.job.Work += int64(100 + 100*len(j.parts))
}

func (f *Filler) joinParts(deadline int64) bool {
	j := &f.joiner
	for a := 0; a < len(j.parts) && len(j.parts) < mostParts; a++ {
		f.job.Work += 2 * int64(a)
		for b := a; b >= 0; b-- {
			if (j.parts[a].counts+j.parts[b].counts+j.headroom)&j.guards != 0 {
				continue
			}
			if f.joinPair(a, b) {
				return true
			}
			if f.job.Work >= deadline {
				return false
			}
		}
	}
	return false
}

// joinPair adds each part that a and b make, and reports whether one of them has all the units and could be laid out.
func (f *Filler) joinPair(a, b int) bool {
	j := &f.joiner
	first, second := j.parts[a], j.parts[b]
	joined := part{counts: first.counts + second.counts, bulk: first.bulk + second.bulk, halves: [2]int32{int32(a), int32(b)}}
	largest := joined.bulk + wide.MulDiv(joined.bulk, max(j.slack, 0), j.bulk) + mostJoined
	if joined.counts == j.all {
		largest = 1 << fill.BulkBits
	}
	longest := max(f.hold.Sides[0], f.hold.Sides[1], f.hold.Sides[2])
	f.job.Work += 130
	for p := range uint8(len(permutations)) {
		turned := permute(&second.sides, p)
		bounds := [3]int64{max(first.sides[0], turned[0]), max(first.sides[1], turned[1]), max(first.sides[2], turned[2])}
		for axis := range bounds {
			sides := bounds
			sides[axis] = first.sides[axis] + turned[axis]
			if sides[axis] > longest || f.job.Scale.Bulk(sides) > largest || !f.orient(&joined, &sides, axis, p) {
				continue
			}
			if joined.counts != j.all {
				f.addPart(&joined)
			} else if f.layOut(&joined) {
				return true
			}
		}
	}
	return false
}

// orient completes a part whose first half is not turned and whose second is turned by p. It reports whether the part can be in the hold.
func (f *Filler) orient(joined *part, sides *[3]int64, axis int, p uint8) bool {
	f.job.Work += 45
	var sorting uint8
	for joined.sides = *sides; joined.sides[0] > joined.sides[1] || joined.sides[1] > joined.sides[2]; {
		sorting++
		joined.sides = permute(sides, sorting)
	}
	joined.axis = uint8(slices.Index(permutations[sorting][:], axis))
	joined.halfTurns = [2]uint8{sorting, then[p][sorting]}
	joined.turns = 0
	first, second := f.joiner.parts[joined.halves[0]].turns, f.joiner.parts[joined.halves[1]].turns
	for q := range uint8(len(permutations)) {
		allowed := first >> then[joined.halfTurns[0]][q] & (second >> then[joined.halfTurns[1]][q]) & 1
		if allowed != 0 && f.hold.Contains(permute(&joined.sides, q)) {
			joined.turns |= 1 << q
		}
	}
	return joined.turns != 0
}

// addPart keeps a part, unless one of the same units is no larger and turns as freely.
func (f *Filler) addPart(p *part) {
	j := &f.joiner
	bucket := &j.buckets[p.counts*0x9e3779b97f4a7c15>>56]
	for at := *bucket; at > 0; at = j.parts[at-1].sibling {
		f.job.Work += 4
		other := &j.parts[at-1]
		noLarger := (p.sides[0]-other.sides[0])|(p.sides[1]-other.sides[1])|(p.sides[2]-other.sides[2]) >= 0
		if other.counts == p.counts && noLarger && p.turns&^other.turns == 0 {
			return
		}
	}
	p.sibling = *bucket
	j.parts = append(j.parts, *p)
	*bucket = int32(len(j.parts))
}

// layOut tries the part of all units in each of its turns, and reports whether one keeps the rules.
func (f *Filler) layOut(whole *part) bool {
	j := &f.joiner
	for range mirrorings {
		for q := range uint8(len(permutations)) {
			if whole.turns>>q&1 == 0 {
				continue
			}
			j.units = j.units[:0]
			f.unfold(whole, q, [3]int64{})
			if f.drop(j.units) {
				return true
			}
		}
	}
	return false
}

// unfold lists the units of a part that is turned by q. Of two halves the wider is mostly the lower, and chance decides the rest.
func (f *Filler) unfold(p *part, q uint8, at [3]int64) {
	j := &f.joiner
	if p.halves[0] < 0 {
		j.units = append(j.units, fill.Block{Goods: int(p.halves[1]), At: at, Turn: permute(&p.sides, q), Grid: [3]int32{1, 1, 1}})
		return
	}
	axis := slices.Index(permutations[q][:], int(p.axis))
	halves := [2]*part{&j.parts[p.halves[0]], &j.parts[p.halves[1]]}
	turns := [2]uint8{then[p.halfTurns[0]][q], then[p.halfTurns[1]][q]}
	extents := [2][3]int64{permute(&halves[0].sides, turns[0]), permute(&halves[1].sides, turns[1])}
	first := f.random.Below(2)
	other := &extents[1-first]
	if axis == 2 && logarithm(other[0])+logarithm(other[1]) > logarithm(extents[first][0])+logarithm(extents[first][1])+int64(f.random.Below(64)) {
		first = 1 - first
	}
	f.unfold(halves[first], turns[first], at)
	at[axis] += extents[first][axis]
	f.unfold(halves[1-first], turns[1-first], at)
}

// drop lowers the units into an empty layout, the lowest first, each until it touches. It reports whether they all keep the rules.
func (f *Filler) drop(units []fill.Block) bool {
	slices.SortStableFunc(units, func(a, b fill.Block) int { return cmp.Compare(a.At[2], b.At[2]) })
	f.job.Work += 100 * int64(len(units))
	f.empty()
	for i := range units {
		unit := &units[i]
		base := footprint(unit)
		unit.At[2] = 0
		for _, top := range f.tops {
			if top.Overlaps(&base) {
				unit.At[2] = top.z
			}
		}
		if unit.At[2] > 0 && !f.supported(unit, f.bearers(unit.At[2])) || !f.stack(unit) {
			return false
		}
	}
	return true
}

package carton

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/internal/geometry"
	"github.com/stowage/stowage/packer/pile"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// mostSpaces bounds the work of a placement among thousands of different boxes. Beyond it, the smallest spaces are forgotten.
const mostSpaces = 768

// A level is a rectangle at a height: the top of a block, or the floor of a space.
type level struct {
	geometry.Rectangle
	z int64
}

// A layout is blocks in a hold, and the room above them.
type layout struct {
	job    *fill.Job
	hold   fill.Hold
	blocks []fill.Block
	loaded fill.Total
	// tops are the blocks', from the lowest.
	tops []level
	// spaces are the largest empty boxes that reach the lid. Since units come from above, no other room is of use.
	spaces, pieces []level
	// towers keeps each block within the top of one other. Spaces then stay few, and every unit has all its base supported.
	towers bool
	// smallest is the shortest side of any unit. A narrower space is dropped.
	smallest int64
	// piled says that a rule applies which only the pile can check: balance, a load limit or a tolerance.
	piled   bool
	pile    pile.Pile
	scratch pile.Scratch
}

func (l *layout) begin(job *fill.Job) {
	l.job, l.hold = job, job.Hold
	l.smallest = geometry.MaxMeasure
	l.piled = job.Balance || job.Tolerance > 0 && job.MinSupport > 0
	for _, lot := range job.Lots {
		g := &job.Goods[lot.Goods]
		l.smallest = min(l.smallest, g.Turns[0][0], g.Turns[0][1], g.Turns[0][2])
		l.piled = l.piled || g.HasMaxLoad
	}
}

func (l *layout) empty() {
	l.blocks, l.tops, l.loaded = l.blocks[:0], l.tops[:0], fill.Total{}
	l.spaces = append(l.spaces[:0], level{Rectangle: geometry.Rectangle{X1: l.hold.Sides[0], Y1: l.hold.Sides[1]}})
	if l.piled {
		l.pile.Reset(l.job.Rules(&l.hold))
	}
}

func footprint(b *fill.Block) geometry.Rectangle {
	return geometry.Rectangle{X0: b.At[0], Y0: b.At[1], X1: b.End(0), Y1: b.End(1)}
}

// topsUpTo returns the number of tops that are no higher than z.
func (l *layout) topsUpTo(z int64) int {
	low, high := 0, len(l.tops)
	for low < high {
		middle := (low + high) / 2
		if l.tops[middle].z <= z {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// bearers returns the tops that can support a base at z.
func (l *layout) bearers(z int64) []level {
	end := l.topsUpTo(z)
	first := end
	for first > 0 && l.tops[first-1].z >= z-l.job.Tolerance {
		first--
	}
	l.job.Work += int64(15 + end - first)
	return l.tops[first:end]
}

// supported reports whether each of the block's lowest units touches one of the
// bearers and has its support. With a tolerance, the pile has the last word.
func (l *layout) supported(b *fill.Block, bearers []level) bool {
	whole := footprint(b)
	l.job.Work += int64(10 + len(bearers))
	for i := range bearers {
		if bearers[i].z == b.At[2] && bearers[i].Contains(&whole) {
			return true
		}
	}
	// The far corner is the likeliest to overhang.
	for x := whole.X1; x > whole.X0; x -= b.Turn[0] {
		for y := whole.Y1; y > whole.Y0; y -= b.Turn[1] {
			base := geometry.Rectangle{X0: x - b.Turn[0], Y0: y - b.Turn[1], X1: x, Y1: y}
			touches, area := false, wide.Uint128{}
			l.job.Work += int64(12 + 2*len(bearers))
			for i := range bearers {
				if top := &bearers[i]; top.Overlaps(&base) {
					shared := top.Intersection(&base)
					touches, area = touches || top.z == b.At[2], area.Plus(shared.Area())
				}
			}
			if !touches || !base.CoveredBy(area, l.job.MinSupport) {
				return false
			}
		}
	}
	return true
}

// stack adds a block that is in a space and supported, and reports whether it did. If the pile refuses a
// unit, the block is cut down to the layers, rows or units before that one. The spaces are left to the caller.
func (l *layout) stack(b *fill.Block) bool {
	g := &l.job.Goods[b.Goods]
	if l.piled && !l.pileUp(b, g) {
		return false
	}
	l.blocks = append(l.blocks, *b)
	l.loaded.Add(g, b.Units())
	top := level{footprint(b), b.End(2)}
	at := l.topsUpTo(top.z)
	l.tops = slices.Insert(l.tops, at, top)
	l.job.Work += int64(50 + len(l.tops) - at)
	return true
}

func (l *layout) pileUp(b *fill.Block, g *fill.Goods) bool {
	mark := l.pile.Len()
	l.scratch.Work = 0
	for at := range b.Corners {
		l.scratch.Work += 30
		if !l.pile.Place(g.Box(at, b.Turn), &l.scratch) {
			break
		}
	}
	placed := int32(l.pile.Len() - mark)
	switch layer := b.Grid[0] * b.Grid[1]; {
	case placed >= layer:
		b.Grid[2] = placed / layer
	case placed >= b.Grid[1]:
		b.Grid = [3]int32{placed / b.Grid[1], b.Grid[1], 1}
	default:
		b.Grid = [3]int32{1, placed, 1}
	}
	l.pile.Undo(mark+b.Units(), &l.scratch)
	l.job.Work += fill.PileWork * int64(l.scratch.Work)
	return placed > 0
}

// carve takes a block out of the spaces.
func (l *layout) carve(b *fill.Block) {
	taken, top := footprint(b), b.End(2)
	kept, pieces := l.spaces[:0], l.pieces[:0]
	headroom := l.hold.Sides[2]-top >= l.smallest
	for _, s := range l.spaces {
		if s.z >= top || !s.Overlaps(&taken) {
			kept = append(kept, s)
			continue
		}
		if headroom && !l.towers {
			pieces = append(pieces, level{s.Rectangle, top})
		}
		if taken.X0-s.X0 >= l.smallest {
			pieces = append(pieces, level{geometry.Rectangle{X0: s.X0, Y0: s.Y0, X1: taken.X0, Y1: s.Y1}, s.z})
		}
		if s.X1-taken.X1 >= l.smallest {
			pieces = append(pieces, level{geometry.Rectangle{X0: taken.X1, Y0: s.Y0, X1: s.X1, Y1: s.Y1}, s.z})
		}
		if taken.Y0-s.Y0 >= l.smallest {
			pieces = append(pieces, level{geometry.Rectangle{X0: s.X0, Y0: s.Y0, X1: s.X1, Y1: taken.Y0}, s.z})
		}
		if s.Y1-taken.Y1 >= l.smallest {
			pieces = append(pieces, level{geometry.Rectangle{X0: s.X0, Y0: taken.Y1, X1: s.X1, Y1: s.Y1}, s.z})
		}
	}
	l.job.Work += int64(20 + 4*len(l.spaces) + len(pieces)*(10+len(kept)+len(pieces)))
	for i := range pieces {
		// Of two equal pieces, the later is kept.
		if !anyContains(kept, &pieces[i]) && !anyContains(pieces[i+1:], &pieces[i]) {
			kept = append(kept, pieces[i])
		}
	}
	if headroom && l.towers {
		kept = append(kept, level{taken, top})
	}
	l.spaces, l.pieces = kept, pieces
	if len(l.spaces) > mostSpaces {
		l.forgetSpaces()
	}
}

func anyContains(spaces []level, piece *level) bool {
	for i := range spaces {
		if spaces[i].z <= piece.z && spaces[i].Contains(&piece.Rectangle) {
			return true
		}
	}
	return false
}

// forgetUnder drops the spaces in which a block would have stood.
func (l *layout) forgetUnder(at [3]int64) {
	corner := geometry.Rectangle{X0: at[0], Y0: at[1], X1: at[0] + 1, Y1: at[1] + 1}
	l.job.Work += 3 * int64(len(l.spaces))
	l.spaces = slices.DeleteFunc(l.spaces, func(s level) bool { return s.z == at[2] && s.Contains(&corner) })
}

// forgetSpaces keeps the spaces whose floors have the longest short sides.
func (l *layout) forgetSpaces() {
	l.job.Work += 80 * int64(len(l.spaces))
	slices.SortStableFunc(l.spaces, func(a, b level) int {
		return cmp.Compare(min(b.Length(), b.Width()), min(a.Length(), a.Width()))
	})
	l.spaces = l.spaces[:mostSpaces*3/4]
}

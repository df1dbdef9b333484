// Package beam is a beam search that judges each step by a greedy completion, as Araya and Riff describe it (2014).
package beam

import (
	"math"
	"slices"
)

// A Value says how good a completed state is. The higher is better, field by field.
type Value [3]int64

// Least is under the Value of any state.
var Least = Value{math.MinInt64}

// Compare is positive if v is better than other.
func (v Value) Compare(other Value) int { return slices.Compare(v[:], other[:]) }

// A World has states S and moves M. The World itself keeps the best completion, and counts the work.
type World[S, M any] interface {
	Copy(to, from *S)
	// Moves appends up to most moves from s, the best first. Until the next call, Complete is given only s or states that follow from s.
	Moves(s *S, most int, to []M) []M
	// Apply makes a move, unless a rule refuses it.
	Apply(s *S, move M) bool
	// Complete makes the best move until none is left.
	Complete(s *S) Value
	// Settled reports whether a search of this width is needless or hopeless.
	Settled(width int) bool
}

// A Search is scratch memory. Its zero value is ready.
type Search[S, M any] struct {
	nodes, next []S
	trial       S
	moves       []M
	children    []child[M]
	// values are those of the nodes' completions.
	values []Value
}

type child[M any] struct {
	parent int
	move   M
	value  Value
}

// mostWidth bounds the memory of a search.
const mostWidth = 512

// Run completes root once, and then searches with ever wider beams until work, which the World raises, reaches the deadline.
func (b *Search[S, M]) Run(world World[S, M], root *S, work *int64, deadline int64) {
	world.Copy(&b.trial, root)
	b.moves = world.Moves(&b.trial, 1, b.moves[:0])
	start := *work
	value := world.Complete(&b.trial)
	if *work+(*work-start) >= deadline {
		return
	}
	for width := 2; *work < deadline && !world.Settled(width); {
		start = *work
		if !b.sweep(world, root, value, width, work, deadline) {
			return
		}
		// The work of a sweep grows with the square of its width. The last sweep takes all that is left.
		each := (*work-start)/int64(width*width) + 1
		affordable := width
		for affordable < mostWidth && int64((affordable+1)*(affordable+1)) <= (deadline-*work)/each {
			affordable++
		}
		switch {
		case affordable == width:
			return
		case affordable <= 5*width:
			width = affordable
		default:
			width *= 2
		}
	}
}

// sweep searches at one width, and reports whether a wider sweep would differ and may follow.
func (b *Search[S, M]) sweep(world World[S, M], root *S, value Value, width int, work *int64, deadline int64) (narrow bool) {
	for len(b.nodes) < width {
		var empty S
		b.nodes, b.next = append(b.nodes, empty), append(b.next, empty)
	}
	world.Copy(&b.nodes[0], root)
	b.values = append(b.values[:0], value)
	for most := width * width; len(b.values) > 0; most = width {
		b.children = b.children[:0]
		for parent := range b.values {
			b.moves = world.Moves(&b.nodes[parent], most, b.moves[:0])
			narrow = narrow || len(b.moves) == most
			for i, move := range b.moves {
				if *work >= deadline || world.Settled(width) {
					return false
				}
				b.judge(world, parent, move, i == 0)
			}
		}
		*work += 100 * int64(len(b.children))
		narrow = b.descend(world, width) || narrow
	}
	return narrow
}

// judge adds a child. The greedy move is the first of its parent's own completion, so its value is known.
func (b *Search[S, M]) judge(world World[S, M], parent int, move M, greedy bool) {
	world.Copy(&b.trial, &b.nodes[parent])
	if !world.Apply(&b.trial, move) {
		return
	}
	value := b.values[parent]
	if !greedy {
		value = world.Complete(&b.trial)
	}
	b.children = append(b.children, child[M]{parent, move, value})
}

// descend makes the best children the nodes, and reports whether it left any out for lack of
// room. Of children with one value, which mostly end in the same load, only the first is kept.
func (b *Search[S, M]) descend(world World[S, M], width int) (crowded bool) {
	slices.SortStableFunc(b.children, func(x, y child[M]) int { return y.value.Compare(x.value) })
	distinct := slices.CompactFunc(b.children, func(x, y child[M]) bool { return x.value == y.value })
	b.values = b.values[:0]
	for _, c := range distinct[:min(len(distinct), width)] {
		node := &b.next[len(b.values)]
		world.Copy(node, &b.nodes[c.parent])
		if world.Apply(node, c.move) {
			b.values = append(b.values, c.value)
		}
	}
	b.nodes, b.next = b.next, b.nodes
	return len(distinct) > width
}

// A Ranked is a move with its score.
type Ranked[M any] struct {
	Move  M
	Score int64
}

// Rank adds a move to a list of at most so many, the highest score first. It returns the list, and the score that a further move must beat.
func Rank[M any](list []Ranked[M], most int, move M, score int64) (_ []Ranked[M], bar int64) {
	if len(list) < most {
		list = append(list, Ranked[M]{})
	}
	at := len(list) - 1
	for ; at > 0 && list[at-1].Score < score; at-- {
		list[at] = list[at-1]
	}
	list[at] = Ranked[M]{move, score}
	if len(list) < most {
		return list, math.MinInt64
	}
	return list, list[most-1].Score
}

// CopyInto returns a copy of from, in the memory of to if that is large enough. It is for a World's Copy.
func CopyInto[T any](to, from []T) []T { return append(to[:0], from...) }

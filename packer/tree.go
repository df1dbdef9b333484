package packer

import (
	"math"
	"math/bits"
	"slices"
)

// A key orders bins by room, then by age.
type key struct {
	room int64
	at   position
}

// noKey is above every bin's key.
var noKey = key{room: math.MaxInt64}

// below returns 1 if k sorts before other, else 0. It has no branch, because a
// processor cannot predict the turns of a search.
func (k key) below(other key) int {
	_, borrow := bits.Sub64(uint64(k.at), uint64(other.at), 0)
	_, borrow = bits.Sub64(uint64(k.room), uint64(other.room), borrow)
	return int(borrow)
}

func (k key) less(other key) bool { return k.below(other) == 1 }

// A node other than the root has from minKeys to maxKeys keys.
const (
	minKeys = 8
	maxKeys = 32
)

// keysPerLine fill a cache line.
const keysPerLine = 4

// A tree is a B+ tree of keys. It compares without a call and reuses its nodes,
// so that a Packer in a steady state allocates nothing.
type tree struct {
	root  *node
	least key // noKey if the tree is empty
}

// In an inner node, keys[i] is the greatest key under children[i].
type node struct {
	keys     []key
	children []node // empty in a leaf
}

// ceiling returns the least key that is not below k.
func (t *tree) ceiling(k key) (key, bool) {
	if !t.least.less(k) {
		return t.least, t.least != noKey
	}
	n := t.root
	if n.greatest().less(k) {
		return key{}, false
	}
	for !n.isLeaf() {
		n = &n.children[n.search(k)]
	}
	return n.keys[n.search(k)], true
}

func (t *tree) insert(k key, spare *spareNodes) {
	if t.root == nil {
		t.root = &node{}
	}
	if k.less(t.least) {
		t.least = k
	}
	t.root.insert(k, spare)
	if full := *t.root; len(full.keys) > maxKeys {
		*t.root = spare.take()
		t.root.keys = append(t.root.keys, full.greatest())
		t.root.children = append(t.root.children, full)
		t.root.split(0, spare)
	}
}

// delete removes k, which must be in the tree.
func (t *tree) delete(k key, spare *spareNodes) {
	t.root.delete(k, spare)
	if len(t.root.children) == 1 {
		old := *t.root
		*t.root = old.children[0]
		spare.give(old)
	}
	if k != t.least {
		return
	}
	n := t.root
	for !n.isLeaf() {
		n = &n.children[0]
	}
	t.least = noKey
	if len(n.keys) > 0 {
		t.least = n.keys[0]
	}
}

// renumber gives each key the position that its bin moves to.
func (t *tree) renumber(all []bin) {
	if t.least != noKey {
		t.least.at = position(all[t.least.at].movesTo)
		t.root.renumber(all)
	}
}

// load reads a key in each cache line of a subtree, and returns their sum.
func (n *node) load() (sum int64) {
	for i := 0; i < len(n.keys); i += keysPerLine {
		sum += n.keys[i].room
	}
	for i := range n.children {
		sum += n.children[i].load()
	}
	return sum
}

func (n *node) isLeaf() bool { return len(n.children) == 0 }

func (n *node) greatest() key { return n.keys[len(n.keys)-1] }

// search returns the number of n's keys below k. It first counts every fourth key, one in each
// cache line, because a processor loads those all at once, and a bisection's one after another.
func (n *node) search(k key) int {
	const stride = keysPerLine
	keys, strides := n.keys, 0
	for i := stride - 1; i < len(keys); i += stride {
		strides += keys[i].below(k)
	}
	count := strides * stride
	for _, next := range keys[count:min(count+stride-1, len(keys))] {
		count += next.below(k)
	}
	return count
}

func (n *node) insert(k key, spare *spareNodes) {
	i := n.search(k)
	if n.isLeaf() {
		n.keys = append(n.keys, k)
		copy(n.keys[i+1:], n.keys[i:])
		n.keys[i] = k
		return
	}
	if i == len(n.keys) {
		i--
		n.keys[i] = k
	}
	n.children[i].insert(k, spare)
	if len(n.children[i].keys) > maxKeys {
		n.split(i, spare)
	}
}

func (n *node) delete(k key, spare *spareNodes) {
	i := n.search(k)
	if n.isLeaf() {
		n.keys = append(n.keys[:i], n.keys[i+1:]...)
		return
	}
	child := &n.children[i]
	child.delete(k, spare)
	n.keys[i] = child.greatest()
	if len(child.keys) < minKeys {
		n.merge(max(i-1, 0), spare)
	}
}

// split moves the upper half of child i to a new child beside it.
func (n *node) split(i int, spare *spareNodes) {
	left, right := &n.children[i], spare.take()
	half := len(left.keys) / 2
	right.keys, left.keys = append(right.keys, left.keys[half:]...), left.keys[:half]
	if !left.isLeaf() {
		right.children, left.children = append(right.children, left.children[half:]...), left.children[:half]
	}
	n.keys = slices.Insert(n.keys, i, left.greatest())
	n.children = slices.Insert(n.children, i+1, right)
}

// merge joins children i and i+1, and splits them evenly if that is too much.
func (n *node) merge(i int, spare *spareNodes) {
	left, right := &n.children[i], n.children[i+1]
	left.keys = append(left.keys, right.keys...)
	left.children = append(left.children, right.children...)
	n.keys = slices.Delete(n.keys, i, i+1)
	n.children = slices.Delete(n.children, i+1, i+2)
	spare.give(right)
	if len(left.keys) > maxKeys {
		n.split(i, spare)
	}
}

func (n *node) renumber(all []bin) {
	for i := range n.keys {
		n.keys[i].at = position(all[n.keys[i].at].movesTo)
	}
	for i := range n.children {
		n.children[i].renumber(all)
	}
}

// spareNodes holds the emptied nodes of one Packer's trees.
type spareNodes []node

func (s *spareNodes) take() node {
	last := len(*s) - 1
	if last < 0 {
		return node{keys: make([]key, 0, maxKeys+minKeys)}
	}
	n := (*s)[last]
	*s = (*s)[:last]
	return n
}

func (s *spareNodes) give(n node) {
	n.keys, n.children = n.keys[:0], n.children[:0]
	*s = append(*s, n)
}

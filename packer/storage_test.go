package packer

import (
	"math/rand/v2"
	"testing"
)

// checkNodes fails unless each node has as many keys as a B+ tree allows. That bounds its depth and the work at each node.
func checkNodes(t *testing.T, n *node, fewest int) {
	if len(n.keys) < fewest || len(n.keys) > maxKeys {
		t.Fatalf("a node has %d keys, want %d to %d", len(n.keys), fewest, maxKeys)
	}
	for _, child := range n.children {
		checkNodes(t, &child, minKeys)
	}
}

func TestTheTreeStaysBalancedAndClosedBinsGiveBackTheirMemory(t *testing.T) {
	const count = 2000
	var s bins
	random := rand.New(rand.NewPCG(1, 2))
	for id := range int64(count) {
		s.add(id, mature, random.Int64N(count))
		if id >= scanLimit {
			checkNodes(t, s.pools[mature].root, 0)
		} else if s.pools != nil || cap(s.all) > s.open*5/4+2 {
			t.Fatalf("%d bins have trees, or memory for %d", s.open, cap(s.all))
		}
	}
	for _, id := range random.Perm(count) {
		at, _ := s.find(int64(id))
		s.remove(at)
		if s.pools != nil {
			checkNodes(t, s.pools[mature].root, 0)
		}
		if s.pools == nil && s.open > scanLimit || s.pools != nil && s.open <= scanAgain {
			t.Fatalf("%d open bins have %d trees", s.open, len(s.pools))
		}
		if len(s.all) > 2*s.open+8 || cap(s.all) > 6*s.open+64 {
			t.Fatalf("%d open bins take %d entries, with memory for %d", s.open, len(s.all), cap(s.all))
		}
	}
}

func TestAScanChoosesAsTheTreesDo(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	scanned, indexed := bins{}, bins{pools: []tree{}}
	for id := range int64(3000) {
		in, room := pool(random.IntN(4)), random.Int64N(6)
		a, foundA := scanned.bestFit(in, room)
		b, foundB := indexed.bestFit(in, room)
		if foundA != foundB || foundA && a != b || scanned.fullest() != indexed.fullest() {
			t.Fatalf("they differ before bin %d", id)
		}
		for _, s := range []*bins{&scanned, &indexed} {
			if foundA && s.open > scanAgain+1 {
				s.remove(a)
			} else if s.open < 18 {
				s.add(id, in, room)
			}
		}
	}
	if scanned.pools != nil || len(indexed.pools) == 0 {
		t.Error("both went the same way")
	}
}

// A compaction takes time in proportion to all the bins, so most closings must do without one.
func TestClosingABinTakesConstantAmortisedTime(t *testing.T) {
	var s bins
	for id := range int64(100) {
		s.add(id, mature, 1)
	}
	for at := range position(40) {
		if s.remove(at); len(s.all) != 100 {
			t.Fatalf("closing number %d has compacted the bins", at+1)
		}
	}
}

package baseline

import (
	"math"
	"slices"

	"github.com/tidwall/btree"
)

// A span of one tier of a denseCounter covers 2⁵ spans of the tier below.
const (
	spanBits = 5
	spans    = 1 << spanBits
)

// A denseCounter keeps N for every room. Above that list, each tier holds the least and
// the most N of longer spans, so a search can skip a span that cannot beat its best so far.
type denseCounter struct {
	least, most [][]int32 // by tier, then by span; tier 0 of both is N

	size, room int64 // of the search under way
	difference int32
}

func newDenseCounter(capacity int64) *denseCounter {
	counts := make([]int32, capacity|(spans-1)+1)
	c := &denseCounter{least: [][]int32{counts}, most: [][]int32{counts}}
	for n := capacity >> spanBits; n > 0; n >>= spanBits {
		c.least, c.most = append(c.least, make([]int32, n|(spans-1)+1)), append(c.most, make([]int32, n|(spans-1)+1))
	}
	return c
}

func (c *denseCounter) count(room int64) int { return int(c.most[0][room]) }

func (c *denseCounter) add(room int64, change int) {
	c.most[0][room] += int32(change)
	for tier, span := 1, room>>spanBits; tier < len(c.most); tier, span = tier+1, span>>spanBits {
		least, most := slices.Min(c.least[tier-1][span*spans:][:spans]), slices.Max(c.most[tier-1][span*spans:][:spans])
		if least == c.least[tier][span] && most == c.most[tier][span] {
			return
		}
		c.least[tier][span], c.most[tier][span] = least, most
	}
}

func (c *denseCounter) cheapest(size int64) (room int64, difference int) {
	c.size, c.room, c.difference = size, 0, math.MaxInt32
	c.search(len(c.most)-1, 0)
	return c.room, int(c.difference)
}

// search tries the spans of a tier that make up one span of the tier above.
func (c *denseCounter) search(tier int, parent int64) {
	least, most, shift := c.least[tier], c.most[tier], tier*spanBits
	// Subtracting the size moves a span's rooms into the span this far back, and the one before that.
	back := c.size >> shift
	for span := max(parent*spans, (c.size+1)>>shift); span < (parent+1)*spans; span++ {
		switch {
		case most[span] == 0:
		case tier == 0:
			if d := least[span-back] - most[span]; d < c.difference {
				c.room, c.difference = span, d
			}
		case min(least[span-back], least[max(span-back-1, 0)])-most[span] < c.difference:
			c.search(tier-1, span)
		}
	}
}

// A sparseCounter serves when few of the levels can be in use. It keeps those
// with the most crowded first, since a level of n bins cannot do better than −n.
type sparseCounter struct {
	counts map[int64]int
	levels *btree.BTreeG[level]
}

type level struct {
	bins int
	room int64
}

func newSparseCounter() sparseCounter {
	return sparseCounter{map[int64]int{}, btree.NewBTreeGOptions(func(a, b level) bool {
		return a.bins > b.bins || a.bins == b.bins && a.room < b.room
	}, btree.Options{NoLocks: true})}
}

func (c sparseCounter) count(room int64) int { return c.counts[room] }

func (c sparseCounter) add(room int64, change int) {
	n := c.counts[room]
	c.levels.Delete(level{n, room})
	delete(c.counts, room)
	if n += change; n > 0 {
		c.counts[room] = n
		c.levels.Set(level{n, room})
	}
}

func (c sparseCounter) cheapest(size int64) (room int64, difference int) {
	top, _ := c.levels.Min()
	for crowd := top.bins; crowd > 0 && (room == 0 || -crowd <= difference); {
		scanning := crowd
		crowd = 0
		c.levels.Ascend(level{scanning, size + 1}, func(l level) bool {
			if l.bins < scanning {
				crowd = l.bins
				return false
			}
			d := c.counts[l.room-size] - l.bins
			if room == 0 || d < difference || d == difference && l.room < room {
				room, difference = l.room, d
			}
			// Nothing emptier or less crowded beats a move to an unused level.
			return d > -l.bins
		})
	}
	return room, difference
}

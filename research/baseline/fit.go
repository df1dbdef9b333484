package baseline

import "github.com/stowage/stowage/internal/wide"

// nextFit keeps one bin open, and closes it when an item does not fit.
func nextFit(set *binSet, _ int64) placer {
	bin := none
	return func(size int64) int {
		if bin != none && set.room[bin] < size {
			set.close(bin)
			bin = none
		}
		bin = set.put(bin, size)
		return bin
	}
}

// harmonic is Next Fit within each class: (1/2, 1], (1/3, 1/2] and so on, down
// to (0, 1/K].
func harmonic(set *binSet, classes int64) placer {
	return byClass(set, func(size int64) int64 { return min(set.capacity/size, classes) }, classes, nextFit)
}

// firstFit takes the oldest bin that holds the item, in O(log n).
func firstFit(set *binSet, _ int64) placer {
	var bins []int
	rooms := make(maxTree, 2)
	return func(size int64) int {
		i := rooms.first(size)
		if i == none {
			i = len(bins)
			bins = append(bins, none)
		}
		bins[i] = set.put(bins[i], size)
		rooms.set(i, set.room[bins[i]])
		return bins[i]
	}
}

// refinedFirstFit is First Fit within each of four classes, but every sixth
// item of (1/3, 2/5] goes among the bins of the large items.
func refinedFirstFit(set *binSet, _ int64) placer {
	const large, overTwoFifths, overAThird, rest = 0, 1, 2, 3
	twoFifths, seen := wide.MulDiv(set.capacity, 2, 5), 0
	return byClass(set, func(size int64) int64 {
		switch {
		case set.large(size):
			return large
		case size > twoFifths:
			return overTwoFifths
		case size <= set.capacity/3:
			return rest
		}
		if seen++; seen%6 == 0 {
			return large
		}
		return overAThird
	}, rest, firstFit)
}

// intervalFirstFit cuts the sizes into K equal intervals, and packs interval c
// with interval K − c. K must be odd, so an even one is raised by one.
func intervalFirstFit(set *binSet, classes int64) placer {
	k := classes | 1
	intervalOf := func(size int64) int64 {
		below := wide.MulDiv(size, k, set.capacity)
		if size <= wide.MulDiv(set.capacity, below, k) {
			return below // the size is the upper end of that interval
		}
		return below + 1
	}
	classOf := func(size int64) int64 {
		interval := intervalOf(size)
		return min(interval, k-interval)
	}
	firstClass, others := almostFirstFit(set, k), byClass(set, classOf, k/2, firstFit)
	return func(size int64) int {
		if classOf(size) == 1 {
			return firstClass(size)
		}
		return others(size)
	}
}

// almostFirstFit packs intervals 1 and K − 1. A bin closes with one item of
// each, or with K small ones. Any open bin holds a small item, so First Fit
// always takes the oldest, and only that one can have small items in it.
func almostFirstFit(set *binSet, k int64) placer {
	var open []int
	var smallItems int64
	finishOldest := func(size int64) int {
		bin := set.putLast(open[0], size)
		open, smallItems = open[1:], 0
		return bin
	}
	return func(size int64) int {
		small := size <= set.capacity/k
		switch {
		case !small && smallItems == 1:
			return finishOldest(size)
		case !small || len(open) == 0:
			if small {
				smallItems = 1
			}
			open = append(open, set.put(none, size))
			return open[len(open)-1]
		case smallItems == 0 || smallItems == k-1:
			return finishOldest(size)
		}
		smallItems++
		return set.put(open[0], size)
	}
}

// A maxTree finds the first value of a list that is at least a given one. Node
// i holds the greater of nodes 2i and 2i+1, and the list is the second half.
type maxTree []int64

func (t maxTree) first(atLeast int64) int {
	if t[1] < atLeast {
		return none
	}
	node := 1
	for node < len(t)/2 {
		node *= 2
		if t[node] < atLeast {
			node++
		}
	}
	return node - len(t)/2
}

// set changes value i, which may be the one after the last.
func (t *maxTree) set(i int, value int64) {
	tree := *t
	if i == len(tree)/2 {
		tree = make(maxTree, 4*i)
		for width := 1; width <= i; width *= 2 {
			copy(tree[2*width:], (*t)[width:2*width])
		}
		*t = tree
	}
	node := len(tree)/2 + i
	tree[node] = value
	for node /= 2; node > 0; node /= 2 {
		tree[node] = max(tree[2*node], tree[2*node+1])
	}
}

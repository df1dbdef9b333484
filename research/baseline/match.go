package baseline

import "github.com/tidwall/btree"

// match opens a bin for each large item. A small item joins the large one that
// leaves the least room, if that is at most gap, and closes the bin. Any other
// small item goes to single.
func match(set *binSet, gap int64, single placer) placer {
	type waitingBin struct {
		room int64
		bin  int
	}
	waiting := btree.NewBTreeGOptions(func(a, b waitingBin) bool {
		return a.room < b.room || a.room == b.room && a.bin < b.bin
	}, btree.Options{NoLocks: true})

	return func(size int64) int {
		if set.large(size) {
			bin := set.put(none, size)
			waiting.Set(waitingBin{set.room[bin], bin})
			return bin
		}
		best := waitingBin{bin: none}
		waiting.Ascend(waitingBin{size, none}, func(first waitingBin) bool {
			best = first
			return false
		})
		if best.bin == none || best.room-size > gap {
			return single(size)
		}
		waiting.Delete(best)
		return set.putLast(best.bin, size)
	}
}

// matchingBestFit is Best Fit, but a bin closes at its first small item.
func matchingBestFit(set *binSet, _ int64) placer {
	return match(set, set.capacity, func(size int64) int { return set.putLast(none, size) })
}

// onlineMatch pairs two items only if they fill 1 − 1/K of a bin.
func onlineMatch(set *binSet, classes int64) placer {
	return match(set, set.capacity/classes, nextFit(set, classes))
}

// relaxedOnlineMatch, ROM, pairs any large and small items that fit.
func relaxedOnlineMatch(set *binSet, classes int64) placer {
	return match(set, set.capacity, nextFit(set, classes))
}

// monotoneHarmonicMatch, HMM, is Harmonic Match with each bin closed as it
// matures, which leaves ROM within each class.
func monotoneHarmonicMatch(set *binSet, classes int64) placer {
	return byClass(set, func(size int64) int64 {
		switch {
		case size == set.capacity:
			return classes
		case set.large(size):
			return min((size-1)/(set.capacity-size), classes)
		}
		return min(set.capacity/size-1, classes)
	}, classes, relaxedOnlineMatch)
}

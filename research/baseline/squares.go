package baseline

// A denseCounter is used if a bin has at most this many levels of room for each
// item, and at most this many in all.
const (
	denseLevelsPerItem = 128
	mostDenseLevels    = 1 << 27
)

// sumOfSquares makes Σ N(r)² least, where N(r) counts the open bins with room
// r. Ties go to the fullest bin, and a new bin counts as the emptiest.
func sumOfSquares(set *binSet, _ int64) placer {
	if set.capacity <= min(denseLevelsPerItem*int64(set.items), mostDenseLevels) {
		return leastSquares(set, newDenseCounter(set.capacity))
	}
	return leastSquares(set, newSparseCounter())
}

// A roomCounter knows N(r) for each room r between none and a whole bin.
type roomCounter interface {
	count(room int64) int
	add(room int64, change int)
	// cheapest returns the room above size for which N(r − size) − N(r) is
	// least, and that difference. The room is 0 if no bin has more than size.
	cheapest(size int64) (room int64, difference int)
}

func leastSquares(set *binSet, levels roomCounter) placer {
	bins := map[int64][]int{} // by room
	return func(size int64) int {
		// Taking a bin from a level of n lowers the sum by 2n − 1, and adding
		// one raises it by 2n + 1. Later candidates are fuller, and win ties.
		from, rise := set.capacity, 2*levels.count(set.capacity-size)+1
		if room, difference := levels.cheapest(size); room != 0 && 2*difference+2 <= rise {
			from, rise = room, 2*difference+2
		}
		if n := levels.count(size); n > 0 && 1-2*n <= rise {
			from = size
		}

		bin := none
		if peers := bins[from]; len(peers) > 0 {
			bin, bins[from] = peers[len(peers)-1], peers[:len(peers)-1]
			levels.add(from, -1)
			if len(peers) == 1 {
				delete(bins, from)
			}
		}
		bin = set.put(bin, size)
		if to := from - size; to > 0 {
			bins[to] = append(bins[to], bin)
			levels.add(to, +1)
		}
		return bin
	}
}

package baseline

// none stands for no bin.
const none = -1

// A binSet holds every bin of one packing. A closed bin has no room.
type binSet struct {
	capacity       int64
	items          int // in the whole sequence: it sizes tables, and decides no bin
	room           []int64
	open, mostOpen int
}

func (set *binSet) large(size int64) bool { return size > set.capacity/2 }

// put adds an item to a bin, or to a new one for none, and returns the bin.
// A bin closes when it is full.
func (set *binSet) put(bin int, size int64) int {
	if bin == none {
		bin = len(set.room)
		set.room = append(set.room, set.capacity)
		set.open++
		set.mostOpen = max(set.mostOpen, set.open)
	}
	set.room[bin] -= size
	if set.room[bin] == 0 {
		set.open--
	}
	return bin
}

// putLast is put, and closes the bin.
func (set *binSet) putLast(bin int, size int64) int {
	bin = set.put(bin, size)
	set.close(bin)
	return bin
}

func (set *binSet) close(bin int) {
	if set.room[bin] > 0 {
		set.room[bin] = 0
		set.open--
	}
}

// byClass packs each class apart from the others, with an algorithm that it
// starts at the class's first item.
func byClass(set *binSet, classOf func(size int64) int64, classes int64, start algorithm) placer {
	placers := make([]placer, classes+1)
	return func(size int64) int {
		class := classOf(size)
		if placers[class] == nil {
			placers[class] = start(set, classes)
		}
		return placers[class](size)
	}
}

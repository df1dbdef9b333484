package block

import (
	"math"
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/plan/internal/beam"
	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A block's score in a space is a sum of logarithms, after Araya, Guerrero and Nuñez (2017). These are their weights.
const (
	// scoreUnit weighs the block's worth.
	scoreUnit = 16
	// unitsWeight counts against its number of units, since small units are of more use later.
	unitsWeight = 5
	// usableWeight weighs the part of the space that rows of further units could still fill.
	usableWeight = 50
	// snugWeight weighs the part of the block's surface that lies at the sides of the space, or within a 16th of its own length from them.
	snugWeight, snugBits = 48, 4
)

// coarseSide is above the hold's longest side in coarse lengths, which only scores use.
const coarseBits, coarseSide = 11, 1 << 11

// A ruler knows what lengths the goods can fill.
type ruler struct {
	shift uint
	// least is the shortest extent of any unit along each axis.
	least [3]int64
	// usable is, for each axis and coarse length, the longest row of units that is no longer.
	usable [3][coarseSide]int16
}

func (r *ruler) coarse(length int64) int64 { return length >> (r.shift & 63) }

// logs has the fill.Log of each coarse length, and of 1 for 0.
var logs = func() (table [coarseSide]int16) {
	for i := range table {
		table[i] = int16(fill.Log(int64(max(i, 1))))
	}
	return table
}()

// measure sets the ruler and the overhang.
func (f *Filler) measure() {
	f.shift = uint(max(bits.Len64(uint64(slices.Max(f.hold.Sides[:])))-coarseBits, 0))
	for axis := range f.usable {
		rows := f.usable[axis][:f.coarse(f.hold.Sides[axis])+1]
		clear(rows)
		f.least[axis] = math.MaxInt64
		for i := range f.kinds {
			for _, turn := range f.job.Goods[f.kinds[i].goods].Turns {
				f.least[axis] = min(f.least[axis], turn[axis])
				f.addExtent(rows, max(f.coarse(turn[axis]), 1))
			}
		}
		for length := 1; length < len(rows); length++ {
			rows[length] = max(rows[length], rows[length-1])
		}
		f.job.Work += int64(2*len(rows) + 20*len(f.kinds))
	}
	// A unit that keeps this percentage of its length and of its width on a top has its support.
	kept := int64(55)
	for kept*kept < 100*int64(f.job.MinSupport) {
		kept++
	}
	f.overhang = wide.MulDiv(min(f.least[0], f.least[1]), 100-kept, 100)
	if f.limited || f.crowded || f.aim.walls {
		f.overhang = 0
	}
}

// addExtent marks each length that units of this extent fill exactly, with those before.
func (f *Filler) addExtent(rows []int16, extent int64) {
	if extent >= int64(len(rows)) || rows[extent] > 0 {
		return
	}
	for length := int(extent); length < len(rows); length++ {
		if rest := length - int(extent); int(rows[rest]) == rest {
			rows[length] = int16(length)
		}
	}
	f.job.Work += int64(len(rows))
}

// fitScore returns the part of a block's score that depends on the room. It is never above 0.
func (f *Filler) fitScore(e *entry, room *[3]int64) int64 {
	const mask = coarseSide - 1
	x, y, z := f.coarse(e.size[0])+1, f.coarse(e.size[1])+1, f.coarse(e.size[2])+1
	faces := [3]int64{y * z, x * z, x * y}
	var lost, snug int64
	for axis := range 3 {
		gap := room[axis] - e.size[axis]
		whole, coarseGap := f.coarse(room[axis]), f.coarse(gap)
		usable := int64(f.usable[axis][coarseGap&mask])
		if axis == 2 && f.limited {
			usable = min(usable, f.blocks[e.block].bears)
		}
		lost += int64(logs[whole&mask] - logs[(whole-coarseGap+usable)&mask])
		if gap <= e.size[axis]>>snugBits {
			snug += faces[axis]
		}
	}
	surface := faces[0] + faces[1] + faces[2]
	return snugWeight*(fill.Log(surface+snug)-fill.Log(2*surface)) - usableWeight*lost
}

// A record is a state that was once the best.
type record struct {
	value      beam.Value
	placements []placement
}

// mostRecords is how many are kept, since a few loads cannot be brought in through a door.
const mostRecords = 6

// allLoaded is the first field of the value of a state that has every kind.
const allLoaded = math.MaxInt32

// appraise returns the value of a completed state, and records the state if it is the best.
func (f *Filler) appraise(s *state) beam.Value {
	value := f.valueOf(s)
	if len(f.records) > 0 && value.Compare(f.records[len(f.records)-1].value) <= 0 {
		return value
	}
	if len(f.records) < mostRecords {
		f.records = slices.Grow(f.records, 1)[:len(f.records)+1]
	} else {
		oldest := f.records[0]
		copy(f.records, f.records[1:])
		f.records[mostRecords-1] = oldest
	}
	newest := &f.records[len(f.records)-1]
	newest.value, newest.placements = value, append(newest.placements[:0], s.placements...)
	f.missing = 0
	for i, left := range s.left {
		f.missing += int64(left) * f.job.Goods[f.kinds[i].goods].Bulk
	}
	return value
}

// valueOf counts the classes that are wholly loaded, then the worth missing from the next, and then all the worth.
// A vehicle that leans loses some worth.
func (f *Filler) valueOf(s *state) beam.Value {
	f.job.Work += int64(len(s.left) + 4*len(s.placements))
	var lean, length int64
	if f.job.Vehicle {
		low, high := f.hold.Sides[1], int64(0)
		for i := range s.placements {
			p := &s.placements[i]
			low, high, length = min(low, p.low[1]), max(high, p.high[1]), max(length, p.high[0])
		}
		lean = f.lean(s.mass, s.moment, low, high)
	}
	first := slices.IndexFunc(s.left, func(left int32) bool { return left > 0 })
	if first < 0 {
		return beam.Value{allLoaded, -lean, -length}
	}
	class := f.kinds[first].class
	value := beam.Value{int64(class), 0, s.total.Worth - s.total.Worth/2048*lean}
	if class < f.kinds[len(f.kinds)-1].class {
		for i := first; f.kinds[i].class == class; i++ {
			value[1] -= int64(s.left[i]) * f.kinds[i].worth
		}
	}
	return value
}

// allowedLean is how far a centre of gravity may be from the middle, in thousandths of the width.
const allowedLean = 45

// lean returns the thousandths of the width by which a load from low to high along y is beyond allowedLean, once it is slid as far as helps.
func (f *Filler) lean(mass, moment, low, high int64) int64 {
	width := f.coarse(f.hold.Sides[1])
	if mass == 0 || width == 0 {
		return 0
	}
	offset := 500*moment/mass - 500*width
	beyond := max(offset-1000*f.coarse(low), -offset-1000*(width-f.coarse(high)))
	return max(beyond/width-allowedLean, 0)
}

// leanOf returns the lean of a load of all the job's lots.
func (f *Filler) leanOf(load *fill.Load) int64 {
	shift := max(bits.Len64(uint64(f.job.Total(load.Lots).Weight))-massBits, 0)
	var mass, moment, high int64
	low := f.hold.Sides[1]
	for i := range load.Blocks {
		b := &load.Blocks[i]
		each := (f.job.Goods[b.Goods].Weight>>shift + 1) * int64(b.Units())
		mass, moment = mass+each, moment+each*f.coarse(b.At[1]+b.End(1))
		low, high = min(low, b.At[1]), max(high, b.End(1))
	}
	return f.lean(mass, moment, low, high)
}

// Settled implements beam.World. Where all must go in, it gives up once more is missing than a wider beam has been seen to gain.
func (f *Filler) Settled(width int) bool {
	if f.records[len(f.records)-1].value[0] == allLoaded {
		return !f.aim.polish
	}
	return f.aim.all && width > 4 && f.missing > f.job.Scale.Bulk(f.hold.Sides)/int64(4*width)
}

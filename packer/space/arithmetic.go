package space

import (
	"math/bits"
	"slices"

	"github.com/stowage/stowage/internal/wide"
)

// scaledSide is the bin's longest side in the unit that scores use. A scaled volume has at most 45 bits.
const scaledSide = 1 << 15

// A scale turns exact lengths into the unit of the scores. The result depends on a
// length's ratio to the bin's longest side, and so not on the user's unit.
type scale struct {
	shift      uint
	reciprocal uint64
}

// reciprocalBits is the precision of a scale beyond its result's.
const reciprocalBits = 44

func newScale(longest int64) scale {
	shift := uint(bits.LeadingZeros64(uint64(longest)) - 1)
	return scale{shift, wide.Uint128{High: scaledSide << reciprocalBits}.Over(uint64(longest)<<shift) + 1}
}

// of scales a length from 0 to the bin's longest side, rounding down.
func (s scale) of(length int64) int64 {
	return int64(wide.Product(uint64(length)<<(s.shift&63), s.reciprocal).High >> reciprocalBits)
}

// A unit turns a scaled measure of up to 48 bits into a term, without a division.
type unit struct {
	factor int64
	shift  int
}

// newUnit returns the unit in which size is one.
func newUnit(size int64) unit {
	shift := bits.Len64(uint64(size)) + 1
	return unit{one << shift / size, shift}
}

func (u unit) of(measure int64) int64 { return measure * u.factor >> (u.shift & 63) }

// zeroed returns n zero values, in the list's memory if that is large enough.
func zeroed[T any](list []T, n int) []T {
	list = slices.Grow(list[:0], n)[:n]
	clear(list)
	return list
}

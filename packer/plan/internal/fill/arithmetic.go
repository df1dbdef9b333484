package fill

import (
	"math"
	"math/bits"

	"github.com/stowage/stowage/internal/wide"
)

// AddTimes returns sum + amount × count, or the largest int64 if that is less. None may be negative.
func AddTimes(sum, amount int64, count int) int64 {
	high, low := bits.Mul64(uint64(amount), uint64(count))
	if high != 0 || low > uint64(math.MaxInt64-sum) {
		return math.MaxInt64
	}
	return sum + int64(low)
}

// BulkBits is the most bits in the bulk of a hold, so that the bulks of 2²⁴ units still add up in an int64.
const BulkBits = 38

// A Scale is the number of low bits that are dropped from a volume to make it a bulk.
type Scale uint

// ScaleFor returns a Scale at which the bulk of these sides has at most BulkBits.
func ScaleFor(sides [3]int64) Scale {
	length := bits.Len64(uint64(sides[0])) + bits.Len64(uint64(sides[1])) + bits.Len64(uint64(sides[2]))
	return Scale(max(length-BulkBits, 0))
}

// Bulk returns the volume of the sides, rounded down. They must be no larger than those that the Scale is for.
func (s Scale) Bulk(sides [3]int64) int64 {
	if s == 0 {
		return sides[0] * sides[1] * sides[2]
	}
	area := wide.Product(uint64(sides[0]), uint64(sides[1]))
	low := wide.Product(area.Low, uint64(sides[2]))
	high := wide.Product(area.High, uint64(sides[2])).Plus(wide.Uint128{Low: low.High})
	words := [4]uint64{low.Low, high.Low, high.High}
	return int64(words[s/64]>>(s%64) | words[s/64+1]<<(64-s%64))
}

// Random is a seeded generator (SplitMix64) whose numbers are the same in every release.
type Random uint64

// Next returns 64 random bits.
func (r *Random) Next() uint64 {
	*r += 0x9e3779b97f4a7c15
	z := uint64(*r)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Below returns a number from 0 to n − 1.
func (r *Random) Below(n int) int {
	high, _ := bits.Mul64(r.Next(), uint64(n))
	return int(high)
}

// Log returns about 256 times the logarithm of v to base 2, plus 256. It is 0 for 0.
func Log(v int64) int64 {
	length := bits.Len64(uint64(v))
	fraction := int64(uint64(v) << (64 - length) >> 55 & 255)
	return int64(length)<<8 + fraction + fraction*(256-fraction)*89>>16
}

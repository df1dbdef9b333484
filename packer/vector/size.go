package vector

import (
	"math/bits"

	"github.com/stowage/stowage/internal/wide"
)

// Size is an item's weight and volume, or the room that a bin has for each.
type Size struct{ Weight, Volume int64 }

func (s Size) isItem() bool         { return s.Weight > 0 && s.Volume >= 0 }
func (s Size) holds(item Size) bool { return item.Weight <= s.Weight && item.Volume <= s.Volume }
func (s Size) plus(other Size) Size { return Size{s.Weight + other.Weight, s.Volume + other.Volume} }

func (s Size) minus(other Size) Size { return Size{s.Weight - other.Weight, s.Volume - other.Volume} }

// A resource is one of the two things that a bin limits.
type resource int

const (
	weight resource = iota
	volume
)

func (r resource) other() resource { return 1 - r }

func (s Size) of(r resource) int64 { return [...]int64{s.Weight, s.Volume}[r] }

// A fraction is a fixed-point number. Fractions only rank the bins: exact
// amounts decide what fits.
type fraction int64

const (
	fractionBits          = 20
	one          fraction = 1 << fractionBits
)

// times returns the product, rounded down. It must be under 2²³.
func (f fraction) times(g fraction) fraction { return f * g >> fractionBits }

func (f fraction) squared() fraction { return f.times(f) }

// ratio returns part / whole, rounded down, or 0 if whole is 0. Neither may be
// negative, and the result must fit a fraction.
func ratio[T ~int64](part, whole T) fraction {
	if whole == 0 {
		return 0
	}
	return wide.MulDiv(fraction(part), one, fraction(whole))
}

// shares is a Size as fractions of a bin's limits, by resource. They are stored
// in 32 bits, since each Packer keeps a few hundred.
type shares [2]int32

func (c Config) shares(s Size) shares {
	return shares{int32(ratio(s.Weight, c.Capacity)), int32(ratio(s.Volume, c.MaxVolume))}
}

// squareRoot returns ⌊√n⌋ for n above 0, by Newton's method.
func squareRoot(n int64) int64 {
	root := int64(1) << ((bits.Len64(uint64(n)) + 1) / 2)
	for root > n/root {
		root = (root + n/root) / 2
	}
	return root
}

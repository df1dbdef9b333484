package compare

import (
	"math/big"
	"math/bits"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/wide"
	"github.com/stowage/stowage/packer/space"
)

// An instance is items that may share bins, in the order they arrive. Its unit
// is the service's, a millionth. An item is known by its index.
type instance struct {
	capacity int64
	sizes    []int64

	maxVolume int64   // or 0
	volumes   []int64 // under a maxVolume

	sides event.Sides  // of a bin, in a comparison of 3d
	boxes []space.Item // likewise

	cancels []cancel // in order
	// resent has each item that reuses the id of a cancelled one, with the first
	// item that had the id.
	resent map[int]int
}

// A cancel names an id by the first item that had it.
type cancel struct {
	after int // how many items came before it
	id    int
}

// id returns the first item that had the same id as an item.
func (in *instance) id(item int) int {
	if first, ok := in.resent[item]; ok {
		return first
	}
	return item
}

func (in *instance) item(i int) algorithm.Item {
	item := algorithm.Item{Size: in.sizes[i]}
	if in.volumes != nil {
		item.Volume = in.volumes[i]
	}
	if in.boxes != nil {
		item.Box = &in.boxes[i]
	}
	return item
}

// shares returns the instance in one dimension, where an item's size is the
// larger of its two shares of a bin. The unit is small enough for every share to
// be exact, unless a bin would then hold over 10¹⁸: in that case they are rounded up.
func (in *instance) shares() (capacity int64, sizes []int64) {
	if in.maxVolume == 0 {
		return in.capacity, in.sizes
	}
	divisor := new(big.Int).GCD(nil, nil, big.NewInt(in.capacity), big.NewInt(in.maxVolume)).Int64()
	parts := min(in.maxVolume/divisor, int64(event.MaxQuantity)/in.capacity)
	for i, size := range in.sizes {
		sizes = append(sizes, max(size*parts, shareUp(in.volumes[i], in.capacity*parts, in.maxVolume)))
	}
	return in.capacity * parts, sizes
}

// shareUp returns ⌈x × numerator / denominator⌉, for x up to the denominator.
func shareUp(x, numerator, denominator int64) int64 {
	share, rest := wide.MulDivRem(x, numerator, denominator)
	return share + min(rest, 1)
}

// A load is how many bins some items would fill.
type load struct {
	// bins is by weight or by volume, whichever is more. Under 3d it is by volume.
	bins float64
	// lowerBound is the fewest bins that hold both their weight and their volume.
	lowerBound int
}

// load sums up the items, but for those that absent reports. absent may be nil.
func (in *instance) load(absent func(item int) bool) load {
	var weight, volume wideSum
	var boxVolume big.Int
	for i := range in.sizes {
		if absent != nil && absent(i) {
			continue
		}
		item := in.item(i)
		weight.add(item.Size)
		volume.add(item.Volume)
		if box := item.Box; box != nil {
			boxVolume.Add(&boxVolume, product(box.Length, box.Width, box.Height))
		}
	}
	byWeight := loadOf(weight.big(), big.NewInt(in.capacity))
	if in.boxes != nil {
		byVolume := loadOf(&boxVolume, product(in.sides.Length, in.sides.Width, in.sides.Height))
		return load{byVolume.bins, max(byWeight.lowerBound, byVolume.lowerBound)}
	}
	byVolume := loadOf(volume.big(), big.NewInt(max(in.maxVolume, 1)))
	return load{max(byWeight.bins, byVolume.bins), max(byWeight.lowerBound, byVolume.lowerBound)}
}

// A wideSum adds amounts in 128 bits, which is much quicker than a big.Int.
type wideSum struct{ high, low uint64 }

func (s *wideSum) add(amount int64) {
	low, carry := bits.Add64(s.low, uint64(amount), 0)
	s.high, s.low = s.high+carry, low
}

func (s *wideSum) big() *big.Int {
	sum := new(big.Int).SetUint64(s.high)
	return sum.Lsh(sum, 64).Add(sum, new(big.Int).SetUint64(s.low))
}

func loadOf(total, limit *big.Int) load {
	bins, _ := new(big.Rat).SetFrac(total, limit).Float64()
	whole, rest := new(big.Int).QuoRem(total, limit, new(big.Int))
	return load{bins, int(whole.Int64()) + rest.Sign()}
}

func product[T ~int64](length, width, height T) *big.Int {
	volume := big.NewInt(int64(length))
	return volume.Mul(volume, big.NewInt(int64(width))).Mul(volume, big.NewInt(int64(height)))
}

// percentOf returns part as a percentage of whole, or 0 if whole is 0.
func percentOf(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return 100 * part / whole
}

func excessPercent(bins, lowerBound float64) float64 { return percentOf(bins-lowerBound, lowerBound) }

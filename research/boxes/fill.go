package boxes

import (
	"math"

	"github.com/stowage/stowage/packer/space"
)

// A Fill sums up the shares of the volume filled, over the bins that the open-bin limit closed.
type Fill struct {
	// Afresh drops each item that closes a bin, so that the next bin starts empty, as in the papers on learned packers.
	Afresh bool

	Items, Bins      int
	sum, squares     float64
	heights, offsets float64
}

// Percent returns the mean fill.
func (f *Fill) Percent() float64 { return f.sum / float64(f.Bins) }

// StandardError returns the uncertainty of Percent, taking the bins as independent.
func (f *Fill) StandardError() float64 {
	return math.Sqrt(max(f.squares/float64(f.Bins)-f.Percent()*f.Percent(), 0) / float64(f.Bins))
}

// Centre returns the mean height of the centre of gravity, and its mean offset from the middle, as a Mass gives them but in percent.
func (f *Fill) Centre() (height, offset float64) {
	return 100 * f.heights / float64(f.Bins), 100 * f.offsets / float64(f.Bins)
}

// Measure gives items to a packer with no open bins until its limit has closed so many more.
func (f *Fill) Measure(p *space.Packer, config space.Config, next func() space.Item, bins int) {
	percent, masses := map[int64]float64{}, map[int64]*Mass{}
	for nextBin, goal := int64(1), f.Bins+bins; f.Bins < goal; f.Items++ {
		item := next()
		placed := p.Place(item, nextBin)
		if placed.New {
			nextBin++
			masses[placed.Bin] = new(Mass)
		}
		masses[placed.Bin].Add(item.Weight, placed.Position, config)
		percent[placed.Bin] += 100 * share(item, config)
		if closed := percent[placed.Evicted]; placed.Evicted != 0 {
			f.Bins, f.sum, f.squares = f.Bins+1, f.sum+closed, f.squares+closed*closed
			f.heights += masses[placed.Evicted].Height()
			f.offsets += masses[placed.Evicted].Offset()
			delete(percent, placed.Evicted)
			delete(masses, placed.Evicted)
			if f.Afresh && p.Remove(placed.Bin, 0) {
				delete(percent, placed.Bin)
				masses[placed.Bin] = new(Mass)
			}
		}
	}
}

// share returns an item's volume as a share of the bin's.
func share(item space.Item, bin space.Config) float64 {
	return float64(item.Length) / float64(bin.Length) * float64(item.Width) / float64(bin.Width) * float64(item.Height) / float64(bin.Height)
}

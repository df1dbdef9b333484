package algorithm

import (
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/wide"
)

// Amount is a weight and a volume, in the units of a Config's Limits.
type Amount struct{ Weight, Volume int64 }

// wholeSpace stands for the volume of a spatial bin, whose sides' product could overflow.
const wholeSpace = 1_000_000_000_000_000_000

// Limits returns what one bin holds. A volume of 0 is no limit.
func (c *Config) Limits() Amount {
	if c.Spatial {
		return Amount{c.Capacity, wholeSpace}
	}
	return Amount{c.Capacity, c.MaxVolume}
}

// Demand returns how much of a bin a placed item takes, for the lower bound on the number of bins.
// Level 1 counts both of its measures as weight.
func (c *Config) Demand(item Item) Amount {
	switch {
	case c.Spatial:
		at, bin := item.Position, &c.Space
		volume := wide.MulDiv(at.Length, wholeSpace, bin.Length)
		volume = wide.MulDiv(at.Width, volume, bin.Width)
		volume = wide.MulDiv(at.Height, volume, bin.Height)
		return Amount{item.Size, volume}
	case c.Level < level.ExactShares:
		return Amount{Weight: RoundedShare(item, c.Capacity, c.MaxVolume)}
	default:
		return Amount{item.Size, item.Volume}
	}
}

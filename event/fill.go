package event

// Measure is one of the two ways in which a bin fills up.
type Measure int

// The measures.
const (
	BySize   Measure = iota // of the capacity
	ByVolume                // of the max_volume, or of the space between the bin's sides
)

// Shares says how much of a container some items take by each measure, from 0 to 1.
// Shares are for showing: no decision rests on them.
type Shares [2]float64

// Plus returns the sums of two shares, measure by measure.
func (s Shares) Plus(other Shares) Shares {
	return Shares{s[BySize] + other[BySize], s[ByVolume] + other[ByVolume]}
}

// Fuller returns the measure with the larger share, and of equals BySize.
func (s Shares) Fuller() Measure {
	if s[ByVolume] > s[BySize] {
		return ByVolume
	}
	return BySize
}

// Fill returns the larger share, and at most 1.
func (s Shares) Fill() float64 { return min(s[s.Fuller()], 1) }

// Shares returns how much of the container a load and a volume take. If the
// container has sides, the volume is instead that of the items' positions.
func (c *Container) Shares(load, volume Quantity, items []BinItem) Shares {
	share := func(used, limit Quantity) float64 { return float64(used) / float64(max(limit, 1)) }
	shares := Shares{BySize: share(load, c.Capacity)}
	if c.Sides == nil {
		shares[ByVolume] = share(volume, c.MaxVolume)
		return shares
	}
	for i := range items {
		if p := items[i].Position; p != nil {
			shares[ByVolume] += share(p.Length, c.Sides.Length) * share(p.Width, c.Sides.Width) * share(p.Height, c.Sides.Height)
		}
	}
	return shares
}

// Shares returns how much of its own type the bin's items take.
func (c *BinClosed) Shares() Shares { return c.Container().Shares(c.Load, c.Volume, c.Items) }

// ItemShares returns how much of the bin Items[i] takes.
func (c *BinClosed) ItemShares(i int) Shares {
	return c.Container().Shares(c.Items[i].Size, c.Items[i].Volume, c.Items[i:i+1])
}

// Fill returns how full the bin is, from 0 to 1: by load or by volume, whichever is more.
func (c *BinClosed) Fill() float64 { return c.Shares().Fill() }

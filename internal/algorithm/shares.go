package algorithm

import (
	"maps"
	"slices"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/wide"
)

// sharePacker packs weight and volume in one dimension. An item takes the larger of its two
// shares of a bin, so items whose shares add up to one bin or less are within both limits.
//
// Level 1 rounds a volume's share up to millionths of the capacity. Later levels count in parts
// of a millionth, so many that every share is a whole number of them. Where a bin would then have
// over 10¹⁸ parts, a share keeps a fraction of a part. A packer's room is then the exact room
// rounded down, and an item's size its share rounded down, so whatever fits exactly still fits.
// The shares in a bin can pass its end by less than one part. That is less than a millionth of
// either limit, so both limits still hold.
type sharePacker struct {
	sizePacker

	capacity, maxVolume int64
	parts               int64 // of a millionth
	roundsUp            bool
	// fractions holds what a bin has beyond the whole parts of its room, if anything, in 1/maxVolume of a part.
	fractions     map[int64]int64
	mostFractions int // since that map was made
}

func newSharePacker(p sizePacker, c *Config) (Packer, error) {
	s := &sharePacker{sizePacker: p, capacity: c.Capacity, maxVolume: c.MaxVolume, parts: 1, roundsUp: c.Level < level.ExactShares}
	if !s.roundsUp {
		const mostParts = 1_000_000_000_000_000_000
		if s.parts = c.MaxVolume / wide.GCD(c.Capacity, c.MaxVolume); s.parts > mostParts/c.Capacity {
			s.parts = max(mostParts/c.Capacity, (c.MaxVolume+c.Capacity-1)/c.Capacity)
		}
	}
	return s, p.Subdivide(s.parts)
}

// share returns the room that an item takes, as whole parts and a fraction of one.
func (p *sharePacker) share(item Item) (whole, fraction int64) {
	if p.roundsUp {
		return RoundedShare(item, p.capacity, p.maxVolume), 0
	}
	whole, fraction = wide.MulDivRem(item.Volume, p.capacity*p.parts, p.maxVolume)
	if whole < item.Size*p.parts {
		return item.Size * p.parts, 0
	}
	return whole, fraction
}

// addFraction changes the fraction of a bin's room, and returns the whole part that this carries: -1, 0 or 1.
func (p *sharePacker) addFraction(bin, change int64) (carry int64) {
	if change == 0 {
		return 0
	}
	if p.fractions == nil {
		p.fractions = map[int64]int64{}
	}
	sum := p.fractions[bin] + change
	if sum < 0 {
		carry = -1
	} else if sum >= p.maxVolume {
		carry = 1
	}
	p.fractions[bin] = sum - carry*p.maxVolume
	p.mostFractions = max(p.mostFractions, len(p.fractions))
	return carry
}

// dropFraction forgets a closed bin. A map never shrinks, so dropFraction replaces one that is left from a busier time.
func (p *sharePacker) dropFraction(bin int64) {
	delete(p.fractions, bin)
	if p.mostFractions > 4*len(p.fractions)+8 {
		p.fractions, p.mostFractions = maps.Collect(maps.All(p.fractions)), len(p.fractions)
	}
}

func (p *sharePacker) Bytes() int {
	const bytesPerMap, bytesPerFraction = 250, 24
	return p.sizePacker.Bytes() + bytesPerMap + p.Len()*bytesPerFraction
}

func (p *sharePacker) Place(item Item, nextBin int64) Placement {
	whole, fraction := p.share(item)
	chosen := p.sizePacker.Place(Item{Size: whole}, nextBin)
	p.dropFraction(chosen.Evicted)
	p.AdjustRoom(chosen.Bin, p.addFraction(chosen.Bin, -fraction)) // a room of 0 stays 0, and its bin closes
	return chosen
}

func (p *sharePacker) Remove(bin int64, _ int, item Item) bool {
	whole, fraction := p.share(item)
	return p.sizePacker.Remove(bin, 0, Item{Size: whole + p.addFraction(bin, fraction)})
}

func (p *sharePacker) Room(bin, _ int64) int64 {
	return (p.sizePacker.Room(bin, 0) + p.parts - 1) / p.parts
}

func (p *sharePacker) Close(bin int64) bool {
	p.dropFraction(bin)
	return p.sizePacker.Close(bin)
}

func (p *sharePacker) SetMaxOpenBins(limit int) (closed []int64, err error) {
	closed, err = p.sizePacker.SetMaxOpenBins(limit)
	for _, bin := range closed {
		p.dropFraction(bin)
	}
	return closed, err
}

// Reconcile works out each bin's room again, since the fractions are not stored.
func (p *sharePacker) Reconcile(contents func(int64) []Item) bool {
	agrees := true
	for _, bin := range slices.Collect(p.Bins()) {
		room := p.capacity * p.parts
		for _, item := range contents(bin) {
			whole, fraction := p.share(item)
			room = max(room-whole+p.addFraction(bin, -fraction), -1)
		}
		if change := room - p.sizePacker.Room(bin, 0); change != 0 {
			p.AdjustRoom(bin, change)
			p.Mature(bin) // a rounded share may have been in another class than the exact one
			agrees = false
		}
	}
	return agrees
}

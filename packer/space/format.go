package space

import (
	"errors"
	"fmt"
	"math"

	"github.com/stowage/stowage/internal/varint"
	"github.com/stowage/stowage/packer"
	"github.com/stowage/stowage/packer/pile"
)

// formatVersion is the first byte of the stored form. Unsigned varints follow:
//
//	the number of shapes in the sample, and how many of them are pending
//	for each, from the oldest: its scaled length and width, and twice its scaled height, plus 1 if it may tip
//	the number of open bins
//	for each, by rising id: its id less the one before, its rules, a divisor of all its measures, and its number of boxes
//		for each box, in order of placement: x, y, z, length, width and height over that divisor,
//		its weight, and its max load plus 1, or 0 for none
//
// A bin's rules are its tilt plus 1, or 0 if it began at level 2. Format 1 has none, and all its bins began then.
const formatVersion = 2

var errDamaged = errors.New("3d packer state is damaged, or was saved with other settings")

// AppendBinary appends the Packer's state, without its Config, for Restore.
// Equal histories give equal bytes. It fails only for a Packer from NewDeepestBottomLeft.
func (p *Packer) AppendBinary(data []byte) ([]byte, error) {
	if p.weights == nil {
		return nil, errors.New("deepest-bottom-left cannot be stored: use space.New")
	}
	data = append(data, formatVersion)
	data = varint.Append(data, len(p.sample.shapes), p.sample.pending)
	for _, x := range p.sample.shapes {
		last := 2 * int64(x.sides[2])
		if x.tips {
			last++
		}
		data = varint.Append(data, int64(x.sides[0]), int64(x.sides[1]), last)
	}
	data = varint.Append(data, len(p.bins))
	previous := int64(0)
	for _, b := range p.bins {
		g := b.divisor
		data = varint.Append(data, b.id-previous, storedRules(b), g, int64(b.pile.Len()))
		previous = b.id
		for i := range b.pile.Len() {
			x := b.pile.Box(i)
			maxLoad := int64(0)
			if x.HasMaxLoad {
				maxLoad = x.MaxLoad + 1
			}
			data = varint.Append(data, x.X/g, x.Y/g, x.Z/g, x.Length/g, x.Width/g, x.Height/g, x.Weight, maxLoad)
		}
	}
	return data, nil
}

func storedRules(b *bin) int64 {
	if b.gapsBear {
		return 0
	}
	return b.tilt + 1
}

// Restore returns a Packer that goes on exactly as the one that gave data would have.
// config must be what that one had, with its latest MaxOpenBins. If Tilt or AsLevel2 differ, they apply
// to new bins only. Restore refuses a pile that breaks a rule, but data has no checksum. The error wraps [packer.ErrNewer] if a
// later release wrote data.
func Restore(config Config, data []byte) (*Packer, error) {
	p, err := New(config)
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0 || data[0] == 0:
		return nil, errDamaged
	case data[0] > formatVersion:
		return nil, fmt.Errorf("3d packer state has format %d, which was %w: upgrade", data[0], packer.ErrNewer)
	}
	r := reader{Rest: data[1:]}
	p.sample = readSample(&r)
	p.restoreBins(&r, data[0])
	if err := r.Finish(); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return p, nil
}

type reader = varint.Reader[[]byte]

func readSample(r *reader) (s sample) {
	count := r.Number(sampleSize + renewEvery - 1)
	s.pending = int(r.Between(max(count-sampleSize, 0), min(count/4, renewEvery-1)))
	for range count {
		length, width, last := r.Number(scaledSide), r.Number(scaledSide), r.Number(2*scaledSide+1)
		s.shapes = append(s.shapes, shape{[3]uint16{uint16(length), uint16(width), uint16(last / 2)}, last%2 == 1})
	}
	return s
}

func (p *Packer) restoreBins(r *reader, format byte) {
	var scratch buffers
	for range r.Number(int64(p.config.MaxOpenBins)) {
		id := p.newest() + r.Between(1, math.MaxInt64-p.newest())
		b := p.newBin(readRules(r, &p.config, format), id)
		valid := b.load(readBoxes(r, &p.config), &scratch)
		if !r.Require(valid, "a pile breaks a rule") {
			return
		}
		p.bins = append(p.bins, b)
	}
}

func readRules(r *reader, c *Config, format byte) pile.Rules {
	if format == 1 {
		return c.rulesAtLevel2()
	}
	most := int64(1)
	if c.Balance {
		most += 100
	}
	stored := r.Number(most)
	if stored == 0 {
		return c.rulesAtLevel2()
	}
	return c.rulesWith(int(stored - 1))
}

// readBoxes reads one bin's boxes.
func readBoxes(r *reader, c *Config) []pile.Box {
	g := r.Between(1, maxMeasure)
	length, width, height := c.Length/g, c.Width/g, c.Height/g
	boxes := make([]pile.Box, r.Number(maxBoxes))
	for i := range boxes {
		x := &boxes[i]
		x.X, x.Y, x.Z = g*r.Number(length), g*r.Number(width), g*r.Number(height)
		x.Length, x.Width, x.Height = g*r.Number(length), g*r.Number(width), g*r.Number(height)
		x.Weight = r.Number(c.Capacity)
		x.MaxLoad = r.Number(maxMeasure) - 1
		x.HasMaxLoad = x.MaxLoad >= 0
		x.Slender = true // if it does not stand alone, it was placed as such
	}
	return boxes
}

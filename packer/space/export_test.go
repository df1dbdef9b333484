package space

import "github.com/stowage/stowage/packer/pile"

// Try searches the open bins for an item's place, changes nothing, and returns the work that it counted.
func (p *Packer) Try(item Item) int {
	s := p.borrowSearch()
	defer s.giveBack()
	s.begin(item)
	s.inOpenBins()
	return s.Work
}

// MostWork is the most work that an item of the hard streams may take, as docs/dev/3d.md states.
const MostWork = 500_000

// OpenCopies replaces the open bins by as many as the limit allows, each with the
// first boxes of the oldest. The copies may be searched, but not changed.
func (p *Packer) OpenCopies(boxes int) {
	original := &p.bins[0].pile
	first := make([]pile.Box, min(boxes, original.Len()))
	for i := range first {
		first[i] = original.Box(i)
	}
	b := p.newBin(original.Rules(), 0)
	b.load(first, new(buffers))
	p.bins = nil
	for id := range p.config.MaxOpenBins {
		twin := *b
		twin.id = int64(id + 1)
		p.bins = append(p.bins, &twin)
	}
}

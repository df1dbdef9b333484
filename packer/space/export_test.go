package space

import (
	"slices"

	"github.com/stowage/stowage/packer/pile"
)

// TunedWeights returns the weights that New uses, in the order of tuned.go.
func TunedWeights() (flat []float64) {
	for _, w := range slices.Concat(tuned.screening[:], tuned.final[:]) {
		flat = append(flat, float64(w[0]), float64(w[1]), float64(w[2]))
	}
	return flat
}

// SetWeights, Screening, Override and SurfaceTerms make a Packer a boxes.Tunable.
func (p *Packer) SetWeights(flat []float64) {
	all := make([]weight, len(flat)/3)
	for i, w := range flat {
		all[i/3][i%3] = int64(w)
	}
	p.weights = &weights{[placeTermCount]weight(all), [termCount]weight(all[placeTermCount:])}
}

func (p *Packer) Screening() int { return 3 * placeTermCount }

func (p *Packer) Override(rate func(option []float64) float64) {
	option := make([]float64, 3*termCount)
	p.override = func(s *search, c candidate) int64 {
		fill, notEmptiest := float64(s.conditions(c.bin)[1])/one, float64(s.conditions(c.bin)[2])/one
		for term, value := range s.values {
			v := float64(value) / one
			option[3*term], option[3*term+1], option[3*term+2] = v, v*fill, v*notEmptiest
		}
		return int64(rate(option) * one)
	}
}

func (p *Packer) SurfaceTerms(bin int64) (terms []float64, room float64) {
	at, _ := p.find(bin)
	a := &p.search.assessed[0]
	p.search.assess(p.bins[at], a)
	for _, value := range a.terms {
		terms = append(terms, float64(value)/one)
	}
	for _, t := range p.bins[at].tiles {
		room += float64(t.Length()) * float64(t.Width()) * float64(p.config.Height-t.z)
	}
	return terms, room / float64(p.config.Length) / float64(p.config.Width) / float64(p.config.Height)
}

// Try searches the open bins for an item's place, changes nothing, and returns the work that it counted.
func (p *Packer) Try(item Item) int {
	s := p.search
	s.item, s.orientations, s.Work = item, p.config.orientations(item, nil), 0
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
	b := newBin(original.Rules(), 0)
	b.load(first, new(buffers))
	p.bins = nil
	for id := range p.config.MaxOpenBins {
		twin := *b
		twin.id = int64(id + 1)
		p.bins = append(p.bins, &twin)
	}
}

package space

import (
	"slices"

	"github.com/stowage/stowage/packer/pile"
)

// A Tunable lets the tuner in research/boxes see and steer a Packer's scores. It is not
// for packing: it cannot be stored, and its methods change whenever the scores do.
type Tunable struct{ packer *Packer }

// NewTunable returns a Tunable with no bins and the weights of New.
func NewTunable(config Config) (Tunable, error) {
	p, err := New(config)
	return Tunable{p}, err
}

// Place is [Packer.Place].
func (t Tunable) Place(item Item, nextBin int64) Placement { return t.packer.Place(item, nextBin) }

// parts returns how many parts of each weight are tuned.
func (t Tunable) parts() int {
	if t.packer.config.tilt() == 0 {
		return bySmallness
	}
	return partCount
}

// Weights returns the weights in the order of tuned.go: first those of the screening score, then those of the final score.
func (t Tunable) Weights() (flat []float64) {
	for _, w := range slices.Concat(t.packer.weights.screening[:], t.packer.weights.final[:]) {
		for _, part := range w[:t.parts()] {
			flat = append(flat, float64(part))
		}
	}
	return flat
}

// SetWeights replaces what Weights returns.
func (t Tunable) SetWeights(flat []float64) {
	all := make([]weight, len(flat)/t.parts())
	for i, w := range flat {
		all[i/t.parts()][i%t.parts()] = int64(w)
	}
	t.packer.weights = &weights{[placeTermCount]weight(all), [termCount]weight(all[placeTermCount:])}
}

// Screening returns the number of weights of the screening score.
func (t Tunable) Screening() int { return t.parts() * placeTermCount }

// Fixed returns the indexes of the weights of cornerDistance. They keep a small pile near the low corner, where a smaller bin type can hold it.
func (t Tunable) Fixed() (indexes []int) {
	for part := range t.parts() {
		indexes = append(indexes, t.parts()*cornerDistance+part, t.Screening()+t.parts()*cornerDistance+part)
	}
	return indexes
}

// Override has rate give each allowed place its final score, from the values that the final weights would multiply.
func (t Tunable) Override(rate func(option []float64) float64) {
	parts := t.parts()
	option := make([]float64, parts*termCount)
	t.packer.override = func(s *search, c candidate) int64 {
		conditions := s.conditions(c.bin)
		for part, condition := range conditions[:parts] {
			factor := float64(condition) / one / one
			for term := range s.values {
				option[parts*term+part] = factor * float64(s.values[term])
			}
		}
		return int64(rate(option) * one)
	}
}

// SurfaceTerms returns the surface terms of an open bin with the room that its tilt has lost, and the share of its volume that is above its surface.
func (t Tunable) SurfaceTerms(bin int64) (terms []float64, room float64) {
	p := t.packer
	at, _ := p.find(bin)
	s := p.borrowSearch()
	defer s.giveBack()
	a := &s.assessed[0]
	s.assess(p.bins[at], a)
	for _, value := range a.terms {
		terms = append(terms, float64(value)/one)
	}
	b, lost := p.bins[at], int64(0)
	for _, tile := range b.tiles {
		room += float64(tile.Length()) * float64(tile.Width()) * float64(p.config.Height-tile.z)
		if b.tilt > 0 {
			lost += b.footingOf(&pile.Box{X: tile.X0, Y: tile.Y0, Z: tile.z, Length: tile.Length(), Width: tile.Width()}, 0).lostRoom
		}
	}
	terms = append(terms, float64(s.forecast.volume.of(lost))/one)
	return terms, room / float64(p.config.Length) / float64(p.config.Width) / float64(p.config.Height)
}

package space

import "slices"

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

// Weights returns the weights in the order of tuned.go: first those of the screening score, then those of the final score.
func (t Tunable) Weights() (flat []float64) {
	for _, w := range slices.Concat(t.packer.weights.screening[:], t.packer.weights.final[:]) {
		flat = append(flat, float64(w[0]), float64(w[1]), float64(w[2]))
	}
	return flat
}

// SetWeights replaces what Weights returns.
func (t Tunable) SetWeights(flat []float64) {
	all := make([]weight, len(flat)/3)
	for i, w := range flat {
		all[i/3][i%3] = int64(w)
	}
	t.packer.weights = &weights{[placeTermCount]weight(all), [termCount]weight(all[placeTermCount:])}
}

// Screening returns the number of weights of the screening score.
func (Tunable) Screening() int { return 3 * placeTermCount }

// Override has rate give each allowed place its final score, from the values that the final weights would multiply.
func (t Tunable) Override(rate func(option []float64) float64) {
	option := make([]float64, 3*termCount)
	t.packer.override = func(s *search, c candidate) int64 {
		conditions := s.conditions(c.bin)
		fill, notEmptiest := float64(conditions[1])/one, float64(conditions[2])/one
		for term, value := range s.values {
			v := float64(value) / one
			option[3*term], option[3*term+1], option[3*term+2] = v, v*fill, v*notEmptiest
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
		lost += b.footingOf(&tile).lostRoom
	}
	terms = append(terms, float64(s.forecast.volume.of(lost))/one)
	return terms, room / float64(p.config.Length) / float64(p.config.Width) / float64(p.config.Height)
}

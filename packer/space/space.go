// Package space gives each box of a stream its place in a bin, at once and for good.
//
// Every bin keeps the rules of package [pile]: a box is lowered from above, stays inside the
// bin, has the support that the Config asks for, and crushes nothing. With Balance, the pile
// is in static equilibrium after every call, at rest and while it is pushed sideways by Tilt.
// This package chooses among the places that those rules allow.
//
// Sides are integers in any one unit, and so are weights. The rules are checked
// exactly; only the scores that choose among allowed places are rounded. A decision
// depends only on the Config and on the calls before it: there is no clock,
// randomness or floating point, so a replay chooses the same places on any processor.
package space

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"weak"
)

// Position is a box's low corner and its extent along x, y and z as placed.
type Position struct{ X, Y, Z, Length, Width, Height int64 }

// Placement is the answer for one item.
type Placement struct {
	Bin int64
	New bool // the item opened Bin
	// Evicted is the bin that was closed first to keep MaxOpenBins, or 0.
	Evicted  int64
	Position Position
}

// A Packer packs one stream. It is not safe for concurrent use.
type Packer struct {
	config  Config
	scale   scale
	weights *weights // nil for deepest-bottom-left
	// override is set only by a Tunable. It replaces a place's final score.
	override func(*search, candidate) int64
	bins     []*bin // by rising id
	sample   sample
	// lastForecast saves building the sample's forecast again. The collector may take it, since it is larger than most piles.
	lastForecast weak.Pointer[forecast]
}

// New returns a Packer with no bins. It is small until items arrive.
func New(config Config) (*Packer, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	longest := max(config.Length, config.Width, config.Height)
	return &Packer{config: config, scale: newScale(longest), weights: config.weights()}, nil
}

// NewDeepestBottomLeft returns the usual baseline, for comparisons. It keeps the same rules
// and tries the same places as a Packer from New, but takes the one with the least z, then
// y, then x, in the fullest bin that has one. It cannot be stored.
func NewDeepestBottomLeft(config Config) (*Packer, error) {
	p, err := New(config)
	if err == nil {
		p.weights = nil
	}
	return p, err
}

// Place chooses the bin and the position for an item, with a bounded amount of
// work. If the item opens a bin, that bin's id is nextBin. A bin stays open until
// Close or the open-bin limit closes it, but takes no more than 1,000 items.
//
// Place panics unless the item Fits, 0 < Weight ≤ Capacity, MaxLoad is not
// negative, and nextBin is positive and above the id of every open bin.
func (p *Packer) Place(item Item, nextBin int64) Placement {
	if !p.config.Fits(item) || item.Weight <= 0 || item.Weight > p.config.Capacity || item.MaxLoad < 0 {
		panic(fmt.Sprintf("space: no empty bin takes the item %+v", item))
	}
	if newest := p.newest(); nextBin <= newest {
		panic(fmt.Sprintf("space: nextBin %d is not above %d", nextBin, newest))
	}
	if renew := p.sample.add(p.shapeOf(item)); renew {
		p.renewForecast()
	}
	s := p.borrowSearch()
	defer s.giveBack()
	s.begin(item)
	for _, b := range p.bins {
		b.updateSurface(&s.buffers)
	}

	var placement Placement
	chosen, found := s.inOpenBins()
	if !found {
		if len(p.bins) == p.config.MaxOpenBins {
			placement.Evicted = p.evict()
		}
		b := p.newBin(p.config.rules(), nextBin)
		p.bins = append(p.bins, b)
		placement.New = true
		chosen = s.inEmptyBin(b)
	}
	placed := s.boxAt(chosen)
	chosen.bin.add(placed, &s.buffers)
	placement.Bin, placement.Position = chosen.bin.id, positionOf(placed)
	return placement
}

// Remove takes an item out of an open bin, whose room is then offered again. index
// counts the items now in the bin from 0, in order of placement. Remove reports false
// and changes nothing if there is no such item, if an item lies above it, or if the
// pile needs it to balance. A bin that it empties stays open.
func (p *Packer) Remove(bin int64, index int) bool {
	at, found := p.find(bin)
	if !found {
		return false
	}
	var scratch buffers
	if !p.bins[at].pile.Remove(index, &scratch.Scratch) {
		return false
	}
	// A run of removals from one bin builds its surface once, afterwards. Only one
	// bin may wait for that, or one Place could have to build them all.
	for i, other := range p.bins {
		if i != at {
			other.updateSurface(&scratch)
		}
	}
	p.bins[at].pile.Shrink()
	p.bins[at].recount()
	return true
}

// Full reports whether a bin is open and its items fill its whole volume.
func (p *Packer) Full(bin int64) bool {
	at, found := p.find(bin)
	return found && p.bins[at].full()
}

// Close takes a bin out of use, and reports whether it was open.
func (p *Packer) Close(bin int64) bool {
	at, found := p.find(bin)
	if found {
		p.bins = slices.Delete(p.bins, at, at+1)
		if len(p.bins) == 0 {
			p.sample.shapes = slices.Clone(p.sample.shapes) // with no spare capacity
		}
	}
	return found
}

// SetMaxOpenBins changes the open-bin limit, and returns the bins that it closed
// to keep the new one, in order. After an error nothing has changed.
func (p *Packer) SetMaxOpenBins(n int) (closed []int64, err error) {
	config := p.config
	config.MaxOpenBins = n
	if err := config.Validate(); err != nil {
		return nil, err
	}
	p.configure(config)
	for len(p.bins) > n {
		closed = append(closed, p.evict())
	}
	return closed, nil
}

// SetTilt changes the Tilt for the bins that open from now on. Each open bin keeps
// the rules that it began with. After an error nothing has changed.
func (p *Packer) SetTilt(tilt int) error {
	config := p.config
	config.Tilt = tilt
	if err := config.Validate(); err != nil {
		return err
	}
	p.configure(config)
	return nil
}

// configure replaces the Config, and the weights that follow from it.
func (p *Packer) configure(config Config) {
	p.config = config
	if p.weights != nil {
		p.weights = config.weights()
	}
}

// Tilt returns the push that an open bin's pile is proved to stand. Nothing is
// proved without Balance, or of a pile that began at level 2 and may rest on gaps.
func (p *Packer) Tilt(bin int64) (tilt int, proved bool) {
	at, found := p.find(bin)
	if !found {
		return 0, false
	}
	rules := p.bins[at].pile.Rules()
	return rules.Tilt, rules.Balance && !rules.GapsBear
}

// Len returns the number of open bins.
func (p *Packer) Len() int { return len(p.bins) }

// Remembers reports whether, with no bin open, the Packer could still decide
// otherwise than a new one. If not, an idle Packer can be dropped.
func (p *Packer) Remembers() bool { return len(p.sample.shapes) > 0 }

// Bins yields each open bin by rising id, with its items' positions in order of
// placement. The caller may keep the slices. The Packer must not change during the loop.
func (p *Packer) Bins() iter.Seq2[int64, []Position] {
	return func(yield func(int64, []Position) bool) {
		for _, b := range p.bins {
			positions := make([]Position, b.pile.Len())
			for i := range positions {
				positions[i] = positionOf(b.pile.Box(i))
			}
			if !yield(b.id, positions) {
				return
			}
		}
	}
}

func (p *Packer) find(id int64) (at int, found bool) {
	return slices.BinarySearchFunc(p.bins, id, func(b *bin, id int64) int { return cmp.Compare(b.id, id) })
}

// newest returns the highest id of an open bin, or 0.
func (p *Packer) newest() int64 {
	if len(p.bins) == 0 {
		return 0
	}
	return p.bins[len(p.bins)-1].id
}

// evict closes the fullest bin, and of equals the oldest.
func (p *Packer) evict() int64 {
	id := slices.MinFunc(p.bins, fullerFirst).id
	p.Close(id)
	return id
}

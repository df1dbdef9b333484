// Package packer chooses a bin for each item of a stream, at once and for good.
//
// Sizes are integers in any one unit. A decision depends only on the Config and
// on the calls before it: there is no clock, randomness or floating point, so a
// replay chooses the same bins on any processor and in any later release.
//
// HM and RHM are from Kamali and López-Ortiz, "An All-Around Near-Optimal
// Solution for the Classic Bin Packing Problem" (arXiv 1404.4526).
package packer

import (
	"fmt"
	"iter"
)

// Rule says why an item went to its bin.
type Rule string

const (
	// RuleNew means that the item opened the bin.
	RuleNew Rule = "new"
	// RuleMature means the fullest mature bin that holds the item.
	RuleMature Rule = "mature"
	// RuleCompanion means a bin whose one item was waiting for such a partner.
	RuleCompanion Rule = "companion"
	// RuleClass means the bin that collects the small items of one class.
	RuleClass Rule = "class"
	// RuleFit means an open bin chosen by BestFit or Adaptive.
	RuleFit Rule = "fit"
)

// Placement is the answer for one item.
type Placement struct {
	Bin  int64
	New  bool // the item opened Bin
	Rule Rule
	Room int64 // what is left in Bin, with the item in it
	// Evicted is the bin that was closed first to keep MaxOpenBins, or 0.
	Evicted int64
}

// item is a size to place, and the id of the bin that it may open.
type item struct{ size, nextBin int64 }

// A Packer packs one stream. It is not safe for concurrent use.
type Packer struct {
	config  Config // with the Capacity in parts
	parts   int64  // of the unit that New was given; 1 unless subdivided
	bins    bins
	colours colours  // RHM only
	learner *learner // Adaptive only, from its first item
}

// New returns a Packer with no bins. It is small until items arrive.
func New(config Config) (*Packer, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	return &Packer{config: config, parts: 1}, nil
}

// Place chooses the bin for an item, in O(log n) amortised time with n bins
// open. If the item opens a bin, that bin's id is nextBin. A bin stays open,
// even with no room left, until Close or the open-bin limit closes it.
//
// Place panics unless 0 < size ≤ Capacity and nextBin is positive and above the
// id of every open bin.
func (p *Packer) Place(size, nextBin int64) Placement {
	if size <= 0 || size > p.config.Capacity {
		panic(fmt.Sprintf("packer: size %d is not from 1 to the capacity, %d", size, p.config.Capacity))
	}
	if newest := p.bins.newest(); nextBin <= newest {
		panic(fmt.Sprintf("packer: nextBin %d is not above %d", nextBin, newest))
	}
	x := item{size, nextBin}
	switch p.config.Algorithm {
	case HM:
		return p.harmonicMatch(x, p.config.Classes)
	case RHM:
		return p.refinedHarmonicMatch(x)
	case Adaptive:
		return p.adaptive(x)
	case BestFit:
	}
	return p.bestFit(x)
}

// Close takes a bin out of use, and reports whether it was open.
func (p *Packer) Close(bin int64) bool {
	at, found := p.bins.find(bin)
	if !found {
		return false
	}
	if p.learner != nil {
		p.learner.closing(p, p.bins.all[at])
	}
	p.closeAt(at)
	return true
}

// SetMaxOpenBins changes the open-bin limit, and returns the bins that it closed
// to keep the new one, in order. After an error nothing has changed.
func (p *Packer) SetMaxOpenBins(n int) (closed []int64, err error) {
	config := p.config
	config.MaxOpenBins = n
	if err := config.validateLimit(); err != nil {
		return nil, err
	}
	changed := config != p.config
	p.config = config
	if changed && p.learner != nil {
		p.adaptToLimit()
	}
	for !config.allows(p.Len()) {
		closed = append(closed, p.evict())
	}
	return closed, nil
}

// Prefetch brings the open bins into the processor's cache, and changes no result. It returns a
// number that means nothing. Keep that somewhere, or the compiler may drop the work.
func (p *Packer) Prefetch() int64 { return p.bins.load() }

// Len returns the number of open bins.
func (p *Packer) Len() int { return p.bins.open }

// Remembers reports whether, with no bin open, the Packer could still decide
// otherwise than a new one. If not, an idle Packer can be dropped.
func (p *Packer) Remembers() bool { return p.colours != colours{} || p.learner != nil }

// Rooms yields each open bin and its room, by rising id. The Packer must not
// change during the loop.
func (p *Packer) Rooms() iter.Seq2[int64, int64] {
	return func(yield func(int64, int64) bool) {
		for _, b := range p.bins.all {
			if b.pool != closed && !yield(b.id, b.room) {
				return
			}
		}
	}
}

func (p *Packer) bestFit(x item) Placement {
	if at, ok := p.bins.bestFit(mature, x.size); ok {
		return p.put(x, at, mature, RuleFit)
	}
	return p.open(x, mature)
}

// put adds x to an open bin, which then belongs to the given pool.
func (p *Packer) put(x item, at position, to pool, rule Rule) Placement {
	b := &p.bins.all[at]
	p.bins.move(at, to, b.room-x.size)
	return Placement{Bin: b.id, Rule: rule, Room: b.room}
}

// open starts a bin with x, first closing another if the limit asks for it.
func (p *Packer) open(x item, in pool) Placement {
	placement := Placement{Bin: x.nextBin, New: true, Rule: RuleNew, Room: p.config.Capacity - x.size}
	if !p.config.allows(p.Len() + 1) {
		placement.Evicted = p.evict()
	}
	p.bins.add(x.nextBin, in, placement.Room)
	return placement
}

// evict closes the fullest bin that is not a Next Fit bin. Every limit that
// Validate accepts leaves such a bin.
func (p *Packer) evict() int64 {
	return p.closeAt(p.bins.fullest())
}

func (p *Packer) closeAt(at position) int64 {
	id := p.bins.all[at].id
	p.bins.remove(at)
	return id
}

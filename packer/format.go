package packer

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/stowage/stowage/internal/varint"
)

// formatVersion is the first byte of the stored form. Unsigned varints follow:
//
//	the parts of a unit
//	the number of open bins
//	for each, by rising id: its id less the one before, its pool, its room
//	for RHM: the red and the blue count
//	for Adaptive: the grain, and unless that is 0
//		the credit, the horizon now and at the last review, the items with a short horizon
//		the past and the recent histogram
//		the number of size prices, and each as a signed varint
//
// A histogram is its number of distinct levels, and for each, by rising level,
// that level less the one before and its count.
const formatVersion = 3

// ErrNewer is wrapped by the error for a stored state that a later release wrote.
var ErrNewer = errors.New("written by a newer release of Stowage")

var errDamaged = errors.New("packer state is damaged, or was saved with other settings")

// AppendBinary appends the Packer's state, without its Config, for Restore.
// Equal histories give equal bytes. The error is always nil.
func (p *Packer) AppendBinary(data []byte) ([]byte, error) {
	data = append(data, formatVersion)
	data = varint.Append(data, p.parts, int64(p.Len()))
	previous := int64(0)
	for _, b := range p.bins.all {
		if b.pool != closed {
			data = varint.Append(data, b.id-previous, int64(b.pool), b.room)
			previous = b.id
		}
	}
	switch l := p.learner; {
	case p.config.Algorithm == RHM:
		data = varint.Append(data, p.colours.red, p.colours.blue)
	case l != nil:
		data = varint.Append(data, l.grid.grain, l.credit, l.horizon, l.reviewedHorizon, l.shortHorizonItems)
		data = appendHistogram(data, &l.past)
		data = appendHistogram(data, &l.recent)
		data = varint.Append(data, int64(len(l.sizePrices)))
		for _, sizePrice := range l.sizePrices {
			data = binary.AppendVarint(data, int64(sizePrice))
		}
	case p.config.Algorithm == Adaptive:
		data = varint.Append(data, 0)
	}
	return data, nil
}

func appendHistogram(data []byte, h *histogram) []byte {
	data = varint.Append(data, h.distinct)
	previous := 0
	for level, count := range h.counts {
		if count > 0 {
			data = varint.Append(data, int64(level-previous), int64(count))
			previous = level
		}
	}
	return data
}

// Restore returns a Packer that goes on exactly as the one that gave data would
// have. config must be what that one had, with its latest MaxOpenBins. Restore
// refuses a state that it cannot work with, but data has no checksum.
func Restore(config Config, data []byte) (*Packer, error) {
	p, err := New(config)
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0 || data[0] == 0:
		return nil, errDamaged
	case data[0] > formatVersion:
		return nil, fmt.Errorf("packer state has format %d, which was %w: upgrade", data[0], ErrNewer)
	}
	r := reader{Rest: data[1:]}
	if data[0] == formatVersion {
		r.Fail(p.Subdivide(r.Between(1, maxSubdivided)))
	} else {
		r.Fail(p.Subdivide(partsUpToLevel2(data[0], &r)))
	}
	p.restoreBins(&r)
	if config.Algorithm == RHM {
		p.colours = colours{red: r.Number(maxCount), blue: r.Number(maxCount)}
	}
	if config.Algorithm == Adaptive {
		p.restoreLearner(&r)
	}
	r.Require(config.allows(p.Len()), "too many bins are open")
	if err := r.Finish(); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return p, nil
}

func (p *Packer) restoreBins(r *reader) {
	for left := r.Number(math.MaxInt32); left > 0; left-- {
		previous := p.bins.newest()
		id := previous + r.Between(1, math.MaxInt64-previous)
		in := pool(r.Number(int64(nextFit(maxClasses))))
		room := r.Number(p.config.Capacity - 1)
		_, occupied := p.bins.bestFit(in, 0)
		r.Require(p.config.uses(in), "a bin is in a pool that the algorithm does not have")
		r.Require(!occupied || !in.isNextFit(), "a class has two Next Fit bins")
		if r.Err != nil {
			return
		}
		p.bins.add(id, in, room)
	}
}

func (p *Packer) restoreLearner(r *reader) {
	grain := r.Number(p.config.Capacity)
	if grain == 0 {
		r.Require(p.Len() == 0, "it has bins but no sizes")
		return
	}
	l := &learner{grid: newGrid(grain, p.config.Capacity)}
	l.credit, l.horizon, l.reviewedHorizon = r.Number(maxCredit), r.Number(maxHorizon), r.Number(maxHorizon)
	l.shortHorizonItems = r.Number(briefHorizon)
	l.past, l.recent = readHistogram(r, l.grid, maxRemembered), readHistogram(r, l.grid, maxReviewGap)
	for range r.Number(int64(l.grid.levels())) {
		zigzag := r.Number(2 * maxSizePrice)
		l.sizePrices = append(l.sizePrices, int32(zigzag>>1^-(zigzag&1)))
	}
	for _, room := range p.Rooms() {
		r.Require((p.config.Capacity-room)%grain == 0, "the grain does not divide a bin's load")
	}
	p.learner = l
}

// readHistogram reads a histogram of at most so many sizes.
func readHistogram(r *reader, g grid, most int64) (h histogram) {
	highest, level := int64(g.sizeLevel(g.full*g.grain)), int64(0)
	for range r.Number(highest) {
		step := r.Number(highest - level)
		count := r.Number(most - h.total)
		level += step
		r.Require(step > 0 && count > 0, "a histogram has an empty or repeated level")
		h.addMany(int(level), uint16(count))
	}
	return h
}

// uses reports whether the algorithm ever puts a bin into a pool.
func (c Config) uses(in pool) bool {
	switch c.Algorithm {
	case HM:
		return in == mature || waiting(1) <= in && in <= nextFit(c.Classes)
	case RHM:
		return in <= loneC || in == loneBlueA || waiting(1) <= in && in <= nextFit(rhmClasses)
	case Adaptive:
		return in == mature || c.guarded() && in.isNextFit() && nextFit(1) <= in && in <= nextFit(c.Classes)
	case BestFit:
	}
	return in == mature
}

// maxCount bounds a stored count of items or bins: more than any stream reaches,
// and little enough that sums of counts cannot overflow.
const maxCount = 1 << 60

type reader = varint.Reader[[]byte]

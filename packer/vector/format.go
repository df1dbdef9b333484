package vector

import (
	"errors"
	"fmt"
	"math"

	"github.com/stowage/stowage/internal/varint"
	"github.com/stowage/stowage/packer"
)

// formatVersion is the first byte of the stored form. Unsigned varints follow:
//
//	the number of items in the sample, and of items since
//	for each of them, oldest first: its shares of weight and volume, in 2⁻²⁰
//	the demand for weight and for volume, in 2⁻²⁰ bins
//	the number of open bins
//	for each, by rising id:
//		its id less the one before
//		its room's weight and volume
//		how many bins were opened after it and before the next, and have closed
const formatVersion = 1

// These bound what is stored: above what any stream reaches, and low enough
// that no sum overflows.
const (
	maxDemand = int64(2 * demandDecay * reviewGap * one)
	maxOpened = 1 << 60
)

var errDamaged = errors.New("vector state is damaged, or was saved with other settings")

// AppendBinary appends the Packer's state, without its Config, for Restore.
// Equal histories give equal bytes. The error is always nil.
func (p *Packer) AppendBinary(data []byte) ([]byte, error) {
	h := &p.history
	data = varint.Append(append(data, formatVersion), h.sampled, len(h.recent)-h.sampled)
	for _, item := range h.recent {
		data = varint.Append(data, item[:]...)
	}
	data = varint.Append(data, h.demand[:]...)
	data = varint.Append(data, p.Len())
	for b, previous := p.bins.oldest, int64(0); b != nil; b, previous = b.newer, b.id {
		next := p.bins.opened
		if b.newer != nil {
			next = b.newer.serial
		}
		data = varint.Append(data, b.id-previous, b.room.Weight, b.room.Volume, next-b.serial-1)
	}
	return data, nil
}

// Restore returns a Packer that goes on exactly as the one that gave data would
// have. config must be what that one had, with its latest MaxOpenBins. Restore
// refuses a state that it cannot work with, but data has no checksum. The error
// wraps [packer.ErrNewer] if a later release wrote data.
func Restore(config Config, data []byte) (*Packer, error) {
	p, err := New(config)
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0 || data[0] == 0:
		return nil, errDamaged
	case data[0] > formatVersion:
		return nil, fmt.Errorf("vector state has format %d, which was %w: upgrade", data[0], packer.ErrNewer)
	}
	r := reader{Rest: data[1:]}
	p.history = readHistory(&r)
	p.restoreBins(&r)
	r.Require(config.allows(p.Len()), "too many bins are open")
	r.Require(p.Len() == 0 || p.Remembers(), "it has bins but no items")
	if err := r.Finish(); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return p, nil
}

func (p *Packer) restoreBins(r *reader) {
	for left := r.Number(math.MaxInt32); left > 0 && r.Err == nil; left-- {
		previous := p.bins.newestID()
		b := p.bins.open(previous + r.Between(1, math.MaxInt64-previous))
		p.setRoom(b, Size{r.Number(p.config.Capacity), r.Number(p.config.MaxVolume)})
		p.bins.opened += r.Number(maxOpened - p.bins.opened)
	}
}

type reader = varint.Reader[[]byte]

func readHistory(r *reader) (h history) {
	sampled := r.Number(sampleSize)
	h.sampled, h.recent = int(sampled), make([]shares, sampled+r.Number(reviewGap))
	for i := range h.recent {
		h.recent[i] = shares{int32(r.Number(int64(one))), int32(r.Number(int64(one)))}
	}
	for resource := range h.demand {
		h.demand[resource] = fraction(r.Number(maxDemand * min(sampled, 1)))
	}
	r.Require(!h.reviewDue(), "a review is overdue")
	return h
}

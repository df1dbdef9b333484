package packer

import "github.com/stowage/stowage/internal/wide"

const (
	// A forecast lasts an eighth of the horizon, within these bounds.
	minReviewGap = 8
	maxReviewGap = 1024
	// shiftCheckGap is the number of items between two checks for a shift.
	shiftCheckGap = 64
	// maxRemembered is the count of sizes at which the older ones lose half
	// their weight.
	maxRemembered = 1 << 15
	maxHorizon    = 1 << 20
	maxSizePrice  = maxLevel * oneLevel
)

// A learner is what Adaptive knows of its stream. The prices of rooms are worked out
// from these fields and the open bins, so they are not stored.
type learner struct {
	credit int64 // the guard's
	grid   grid
	// past counts the sizes up to the last review, and recent those since.
	past, recent histogram
	// horizon estimates how many more items will come before the open bins must ship.
	// A stream is expected to go on for about as long as it has lasted, so horizon rises
	// with each item. It falls when bins are closed unfilled, or the sizes shift.
	horizon         int64
	reviewedHorizon int64
	// shortHorizonItems counts the items, up to briefHorizon, since the horizon was that long.
	shortHorizonItems int64
	// sizePrices holds, for each level of size, how much more waste than the average
	// such an item adds. It is negative for the sizes that many bins wait for.
	sizePrices []int32
}

// refineGrid makes the grid fine enough that size is a whole number of grains.
func (l *learner) refineGrid(p *Packer, size int64) {
	if !l.grid.measures(size) {
		finer := l.grid.refined(size, p.config.Capacity)
		l.past, l.recent = l.past.regrid(l.grid, finer), l.recent.regrid(l.grid, finer)
		l.grid, l.sizePrices, p.bins.roomPrices = finer, nil, nil
	}
}

// observe learns from a size, before it is placed.
func (l *learner) observe(p *Packer, size int64) {
	l.refineGrid(p, size)
	l.recent.add(l.grid.sizeLevel(size))
	l.horizon = min(l.horizon+1, maxHorizon)
	l.shortHorizonItems = min(l.shortHorizonItems+1, briefHorizon)
	if l.horizon >= briefHorizon {
		l.shortHorizonItems = 0
	}

	due := l.recent.total >= l.reviewGap()
	if (due || l.recent.total%shiftCheckGap == 0) && l.recent.differsFrom(&l.past) {
		l.past.clear()
		l.sizePrices = l.sizePrices[:0]
		l.horizon = min(l.horizon, l.recent.total)
		due = true
	}
	if due {
		l.review(p)
	}
}

// reviewGap returns the number of items from one review to the next. A review's
// work grows with the number of distinct sizes and of levels, so the gap does too.
func (l *learner) reviewGap() int64 {
	if l.past.total == 0 {
		return firstReview
	}
	work := l.past.distinct * int64(1+l.grid.levels()/200)
	return max(min(l.reviewedHorizon/8, l.horizon/8, maxReviewGap), minReviewGap+work/4)
}

// review brings the forecast up to date.
func (l *learner) review(p *Packer) {
	if l.past.total > 0 {
		l.updateSizePrices(p, l.roomPrices(p))
	}
	if l.past.total+l.recent.total > maxRemembered {
		l.past.halve()
	}
	l.past.merge(&l.recent)
	l.reviewedHorizon = l.horizon
	if p.bins.roomPrices != nil {
		p.bins.roomPrices.reprice(l, p)
	}
}

// roomPrices returns the prices of rooms, or nil before the first review. After a
// Restore it works them out again.
func (l *learner) roomPrices(p *Packer) *roomPrices {
	if p.bins.roomPrices == nil && l.past.total > 0 {
		p.bins.roomPrices = newRoomPrices(l, p)
	}
	return p.bins.roomPrices
}

// choose finds the open bin for a size, unless a new bin would be better.
func (l *learner) choose(p *Packer, size int64) (position, bool) {
	m := l.roomPrices(p)
	if m == nil || m.isTiny(size) || l.shortHorizonItems == briefHorizon {
		return p.bins.bestFit(mature, size)
	}
	room, _ := m.cheapestPlacement(p, size)
	return p.bins.bestFit(mature, room) // finds none if room is the capacity
}

// updateSizePrices moves each size's price towards what it would cost to place now.
// Like the dual prices of a linear program, they keep the forecasts of many rooms from
// relying on the same few items. While the open bins have little usable room, no size
// is scarce and the costs are mostly noise, so the step is small.
func (l *learner) updateSizePrices(p *Packer, m *roomPrices) {
	usableRoom := m.usableRoomInBins()
	step := oneShare * sizePriceStepPercent / 100 * usableRoom * usableRoom / (usableRoom*usableRoom + halfStepUsableRoom*halfStepUsableRoom*oneCount*oneCount)
	var sizePrices [maxLevel + 2]int64
	mean := int64(0)
	for level, count := range l.past.counts {
		if count > 0 {
			_, cost := m.cheapestPlacement(p, l.grid.largestSize(level))
			sizePrices[level] = l.sizePrice(level)*sizePriceKeptPercent/100 + cost*step/oneShare
			mean += int64(count) * sizePrices[level]
		}
	}
	mean /= l.past.total
	l.sizePrices = l.sizePrices[:0]
	for level, count := range l.past.counts {
		sizePrice := int64(0)
		if count > 0 {
			sizePrice = min(max(sizePrices[level]-mean, -maxSizePrice), maxSizePrice)
		}
		l.sizePrices = append(l.sizePrices, int32(sizePrice))
	}
}

func (l *learner) sizePrice(level int) int64 {
	if level >= len(l.sizePrices) {
		return 0
	}
	return int64(l.sizePrices[level])
}

// closing shortens the horizon by the share of the usable room that a bin takes
// away. So after a flush the learner packs for a short stream again, and under a
// max_age for the items that come in that time.
func (l *learner) closing(p *Packer, b bin) {
	if m := l.roomPrices(p); m != nil && b.pool == mature && m.usableRoom > 0 {
		l.horizon = wide.MulDiv(l.horizon+1, m.usableRoom-m.usable(b.room), m.usableRoom+1)
	}
}

package packer

import "github.com/stowage/stowage/internal/wide"

// wholeBin is one bin in the fixed point of weights and credit.
const (
	wholeBin  = 1 << 32
	maxCredit = wholeBin << 24
)

// adaptive places an item where the learner expects the least waste, behind a
// guard that keeps the worst case of Harmonic.
//
// The learner's bins are the mature pool. Each item that goes there earns its
// Harmonic weight as credit, and each bin that the learner opens costs a whole
// bin. The credit starts at K and is never overdrawn: an item whose bin cannot
// be paid for goes by HM(K), whose Next Fit bins pay for themselves. So there
// are at most 2K more bins than weight.
func (p *Packer) adaptive(x item) Placement {
	if p.learner == nil {
		p.learner = &learner{credit: int64(p.config.Classes) * wholeBin}
	}
	l := p.learner
	l.observe(p, x.size)
	earned, price := int64(0), int64(0)
	if p.config.guarded() {
		earned, price = weight(x.size, p.config), wholeBin
	}

	var placement Placement
	switch at, found := l.choose(p, x.size); {
	case found:
		placement = p.put(x, at, mature, RuleFit)
	case l.credit+earned >= price:
		placement = p.open(x, mature)
		earned -= price
	default:
		if placement = p.harmonicMatch(x, p.config.Classes); placement.Rule != RuleMature {
			earned = 0
		}
		if !placement.New {
			placement.Rule = RuleFit
		}
	}
	l.credit = min(l.credit+earned, maxCredit)
	return placement
}

// guarded reports whether the open-bin limit leaves room for Adaptive's guard.
func (c Config) guarded() bool { return c.allows(2 * c.Classes) }

// weight returns an item's Harmonic weight, rounded down: 1/j if j of its size
// fit in a bin, or (K+1)/K times its share of a bin if over K do.
func weight(size int64, config Config) int64 {
	classes := int64(config.Classes)
	if fit := config.Capacity / size; fit <= classes {
		return wholeBin / fit
	}
	share := wide.MulDiv(wholeBin, size, config.Capacity)
	return share + share/classes
}

// adaptToLimit follows a change of MaxOpenBins. Without the guard, its Next Fit
// bins become the learner's.
func (p *Packer) adaptToLimit() {
	for class := 1; class <= p.config.Classes && !p.config.guarded(); class++ {
		p.matureNextFit(nextFit(class))
	}
	p.bins.roomPrices = nil // its forecasts depend on the limit
}

package plan

import (
	"github.com/stowage/stowage/packer/pile"
	"github.com/stowage/stowage/packer/plan/internal/fill"
	"github.com/stowage/stowage/packer/plan/internal/trim"
)

// A Planner plans orders, one at a time, and keeps its scratch memory between them.
// Its zero value is ready. An order of over 20,000 units may be spread over all cores.
// No plan depends on their number, or on what the Planner did before.
type Planner struct {
	// Progress, if set, is called now and then during Plan, on its goroutine, with how
	// far the work has come, in thousandths. The numbers never fall, and a quick plan may report none.
	Progress func(thousandths int)
	// Pause, if set, is called between steps of the search, mostly a millisecond apart, on any of the Cores. It may block to let other work
	// run. Up to 20,000 units it may also panic to end the work, after which the Planner must not be used.
	Pause func()
	// Cores is how many goroutines may work on an order of over 20,000 units. It changes no plan.
	Cores int

	order *Order
	units int
	// parcel says that the order is one for small cartons, which must be quick.
	parcel bool
	// step is the length that is 1 in the problem.
	step    int64
	problem fill.Problem
	types   []binType
	offers  []offer
	// lines are indexes into the order's lines, sorted by goods, and shapes are by line.
	lines   []int
	shapes  []shape
	sources []source
	turns   [][3]int64
	lots    []fill.Lot

	random fill.Random
	// haste is the work that a unit may take in a first solution, and deadline the work at which the current search ends.
	haste, deadline int64
	meter           meter
	diver           dive
	covers          coverSearch
	search          search

	fillers fillers
	pile    pile.Pile
	scratch pile.Scratch
	dealer  dealer
	placed  []trim.Unit
}

// Plan returns the best plan that it finds. It does not change the order. The error is a
// *TooLargeError if a unit fits no container, and otherwise says what is out of range.
func (p *Planner) Plan(order Order) (Plan, error) {
	if err := order.validate(); err != nil {
		return Plan{}, err
	}
	if len(order.Lines) == 0 {
		return Plan{}, nil
	}
	p.order = &order
	defer func() { p.order = nil }()
	lots, err := p.prepare()
	if err != nil {
		return Plan{}, err
	}
	p.problem.OnPause, p.problem.PauseAt = p.Pause, 0
	return p.result(p.solve(lots)), nil
}

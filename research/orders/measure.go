package orders

import (
	"fmt"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/test/plancheck"
)

// Figures are sums over the plans for some orders.
type Figures struct {
	Orders, Bins int
	// InOneBin counts the orders that got one bin.
	InOneBin int
	// OverBound is the bins beyond each order's weight over the first container's capacity, rounded up.
	OverBound int
	// Litres is the bins' inner volume.
	Cost, Litres float64
	Work         int64
	// Goods is the units' volume in litres.
	Goods float64
	// Stacked counts a pallet's units that are off the deck, and OnLighter those on one of under half their weight.
	Stacked, OnLighter int
	// Leaning counts the vehicles whose centre of gravity is over 5% of the width from the middle. WorstLean is the highest such percentage.
	Leaning   int
	WorstLean float64
	// Densities is the sum, over the bins, of the units' volume as a percentage of the bin's up to its highest top.
	Densities float64
}

// Measure plans the orders, and has judge look at each plan, if it is not nil.
func Measure(orders []plan.Order, judge func(plan.Order, plan.Plan) error) (f Figures, _ error) {
	var planner plan.Planner
	for i, order := range orders {
		result, err := planner.Plan(order)
		if err == nil && judge != nil {
			err = judge(order, result)
		}
		if err != nil {
			return f, fmt.Errorf("order %d: %w", i+1, err)
		}
		f.add(order, result)
	}
	return f, nil
}

func (f *Figures) add(order plan.Order, result plan.Plan) {
	f.Orders++
	f.Bins += len(result.Bins)
	f.Work += result.Work
	if len(result.Bins) == 1 {
		f.InOneBin++
	}
	var weight int64
	for _, bin := range result.Bins {
		c := order.Containers[bin.Container]
		weight += bin.Weight
		f.Cost += float64(bin.Cost) / million
		f.Litres += float64(cubicMillimetres(c)) / million
		f.addPile(order, bin)
	}
	if capacity := order.Containers[0].Capacity; capacity > 0 {
		f.OverBound += len(result.Bins) - int((weight+capacity-1)/capacity)
	}
}

func (f *Figures) addPile(order plan.Order, bin plan.Bin) {
	litres := func(length, width, height int64) float64 {
		return float64(length) * float64(width) * float64(height) / 1e24
	}
	c := order.Containers[bin.Container]
	if c.Length == 0 {
		return
	}
	var goods float64
	var top int64
	for _, u := range bin.Units {
		goods, top = goods+litres(u.Length, u.Width, u.Height), max(top, u.Z+u.Height)
	}
	f.Goods += goods
	f.Densities += 100 * goods / litres(c.Length, c.Width, top)
	if order.Kind == plan.Pallet && len(bin.Units) <= mostCompared {
		stacked, onLighter := plancheck.OnLighter(order, bin)
		f.Stacked, f.OnLighter = f.Stacked+stacked, f.OnLighter+onLighter
	}
	if order.Kind != plan.Vehicle {
		return
	}
	lean := plancheck.OffCentre(order, bin)
	f.WorstLean = max(f.WorstLean, lean)
	if lean > 5 {
		f.Leaning++
	}
}

// mostCompared is the most units on a pallet that are compared two by two, so that measuring adds little to the planner's time.
const mostCompared = 300

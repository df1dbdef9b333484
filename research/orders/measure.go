package orders

import (
	"fmt"

	"github.com/stowage/stowage/packer/plan"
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
	}
	if capacity := order.Containers[0].Capacity; capacity > 0 {
		f.OverBound += len(result.Bins) - int((weight+capacity-1)/capacity)
	}
}

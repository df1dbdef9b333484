package orders_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/research/orders"
	"github.com/stowage/stowage/test/plancheck"
)

// small returns the orders that have from 3 to most units, with no support rule.
func small(all []plan.Order, most int) (kept []plan.Order) {
	for _, order := range all {
		units := 0
		for _, line := range order.Lines {
			units += line.Quantity
		}
		if 3 <= units && units <= most {
			order.MinSupport = 0
			kept = append(kept, order)
		}
	}
	return kept
}

func TestSmallOrdersMostlyCostTheLeast(t *testing.T) {
	const seed, million = 1, 1_000_000
	random := rand.New(rand.NewPCG(seed, 0))
	rates := plan.Tariff{DimDivisor: 5000 * million, Rates: []plan.Rate{{UpTo: 1000 * million, Cost: 3 * million}, {UpTo: 2000 * million, Cost: 4 * million}, {UpTo: 5000 * million, Cost: 7 * million}, {UpTo: 30000 * million, Cost: 15 * million}}}
	for name, set := range map[string][]plan.Order{
		"cartons":    small(orders.Shop(seed, 1000, 4), 5),
		"with rates": orders.With(small(orders.Shop(seed+10, 600, 4), 5), func(o *plan.Order) { o.Tariff = rates }),
		"by weight": orders.With(orders.Weights(seed, 300, 9, 5, 70, 100), func(o *plan.Order) {
			for range 3 {
				capacity := 20 + random.Int64N(130)
				o.Containers = append(o.Containers, plan.Container{Capacity: capacity * million, Cost: (capacity + random.Int64N(30)) * million / 115})
			}
		}),
	} {
		least, excess, sum := 0, int64(0), int64(0)
		for i, order := range set {
			result, err := new(plan.Planner).Plan(order)
			if err != nil {
				t.Fatal(err)
			}
			var cost int64
			for _, bin := range result.Bins {
				cost += bin.Cost
			}
			best := plancheck.LeastCost(order)
			if cost < best {
				t.Fatalf("%s, order %d: the plan costs %d, and the exhaustive search says that the least is %d", name, i, cost, best)
			}
			if cost == best {
				least++
			}
			excess, sum = excess+cost-best, sum+best
		}
		t.Logf("%s: %d of %d orders cost the least, and all together %.3f%% more", name, least, len(set), 100*float64(excess)/float64(sum))
		if least*100 < len(set)*97 {
			t.Errorf("%s: under 97%% of the orders cost the least", name)
		}
	}
}

package orders

import (
	"fmt"
	"math/rand/v2"

	"github.com/stowage/stowage/packer/plan"
)

// A Strain is an order that is made to take the planner long.
type Strain struct {
	Name string
	// Make draws the order, so that only one of a million lines need be in memory.
	Make func() plan.Order
}

// Strains returns orders of so many units, in 32 types of container, that are hard in different ways.
func Strains(units, mostBinUnits int) []Strain {
	var random *rand.Rand
	// draw makes so many lines, with sides from least to most, for containers from smallest to largest.
	draw := func(kind plan.Kind, lines, least, most, smallest, largest int) plan.Order {
		random = rand.New(rand.NewPCG(1, 4))
		order := plan.Order{Options: plan.Options{Kind: kind, MinSupport: 60, Balance: true, Tilt: 10, MaxBinUnits: mostBinUnits}}
		between := func(from, to int) int { return from + random.IntN(to-from+1) }
		for range lines {
			order.Lines = append(order.Lines, box(units/lines, [3]int{between(least, most), between(least, most), between(least, most)}, between(100, 9000)))
		}
		for i := range 32 {
			side := smallest + (largest-smallest)*i/31
			c := carton(side+between(0, side/4), side, side+between(0, side/4), side*side*side/200, 1)
			c.Cost = cubicMillimetres(c)/int64(between(100, 130)) + million
			order.Containers = append(order.Containers, c)
		}
		return order
	}
	eachLine := func(order plan.Order, change func(i int, line *plan.Line)) plan.Order {
		for i := range order.Lines {
			change(i, &order.Lines[i])
		}
		return order
	}
	counted := func(order plan.Order, count int) plan.Order {
		for i := range order.Containers {
			order.Containers[i].Count, order.Containers[i].HasCount = count, true
		}
		return eachLine(order, func(i int, line *plan.Line) { line.Priority = int64(i % 1000) })
	}
	rated := func(order plan.Order) plan.Order {
		for i := range 100 {
			order.Rates = append(order.Rates, plan.Rate{UpTo: whole(1000 * (i + 1)), Cost: whole(1 + i + i*i/50)})
		}
		return order
	}
	byWeight := func(order plan.Order, capacity int) plan.Order {
		for i := range order.Containers {
			order.Containers[i] = plan.Container{Capacity: whole(capacity + capacity*i/16), MaxVolume: whole(capacity + capacity*(31-i)/16), Cost: whole(100 + random.IntN(20))}
		}
		return eachLine(order, func(_ int, line *plan.Line) {
			line.Weight, line.Volume = line.Weight+random.Int64N(million), line.Length*30
		})
	}
	grouped := func(i int, line *plan.Line) { line.Group = fmt.Sprint(i / 3) }
	fragile := func(_ int, line *plan.Line) { line.MaxLoad, line.HasMaxLoad = line.Weight*40, true }
	stopped := func(i int, line *plan.Line) { line.Stop = 1 + i%40 }
	fine := func(_ int, line *plan.Line) { line.Length += random.Int64N(million) }
	return []Strain{
		{"Different units, about 2 to a carton", func() plan.Order { return draw(plan.Carton, units, 150, 300, 300, 400) }},
		{"Different units, about 50 to a carton", func() plan.Order { return eachLine(draw(plan.Carton, units, 50, 200, 200, 600), fine) }},
		{"Different units, thousands to a carton", func() plan.Order { return draw(plan.Carton, units, 30, 200, 200, 2500) }},
		{"Different units, thousands to a pallet, with load limits", func() plan.Order { return eachLine(draw(plan.Pallet, units, 30, 200, 200, 2500), fragile) }},
		{"Different units, about 50 to a pallet", func() plan.Order { return draw(plan.Pallet, units, 200, 500, 1000, 1400) }},
		{"Different units, thousands to a vehicle", func() plan.Order { return draw(plan.Vehicle, units, 30, 200, 2000, 2500) }},
		{"Ten lines, thousands to a pallet", func() plan.Order { return draw(plan.Pallet, 10, 30, 200, 1500, 2500) }},
		{"One line, thousands to a pallet", func() plan.Order { return draw(plan.Pallet, 1, 60, 120, 1000, 2000) }},
		{"Ten lines, for many stops and priorities", func() plan.Order {
			return counted(eachLine(draw(plan.Vehicle, 10, 200, 500, 2000, 4000), stopped), 1)
		}},
		{"Different units, for many stops, with load limits", func() plan.Order {
			return eachLine(eachLine(draw(plan.Vehicle, units, 100, 500, 2000, 4000), stopped), fragile)
		}},
		{"Ten lines, thousands to a carton", func() plan.Order { return draw(plan.Carton, 10, 30, 200, 1500, 5000) }},
		{"Different units, with 100 rates", func() plan.Order { return rated(draw(plan.Carton, units, 50, 200, 200, 600)) }},
		{"Groups of three, with counts", func() plan.Order {
			return counted(eachLine(draw(plan.Carton, units, 50, 200, 200, 600), grouped), units/100)
		}},
		{"Priorities, with few bins", func() plan.Order { return counted(draw(plan.Pallet, units, 100, 400, 500, 1200), 2) }},
		{"By weight and volume, about 3 to a bin", func() plan.Order { return byWeight(draw(plan.Carton, units, 50, 200, 1, 1), 9001) }},
		{"By weight and volume, thousands to a bin", func() plan.Order { return byWeight(draw(plan.Carton, units, 50, 200, 1, 1), 9_000_000) }},
		{"By weight, with 100 rates and counts", func() plan.Order {
			return counted(rated(byWeight(draw(plan.Carton, units, 50, 200, 1, 1), 20_000)), units/400)
		}},
	}
}

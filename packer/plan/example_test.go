package plan_test

import (
	"fmt"

	"github.com/stowage/stowage/packer/plan"
)

const mm, kg, cent = 1_000_000, 1_000_000, 10_000

func ExamplePlanner_Plan() {
	order := plan.Order{
		Lines: []plan.Line{{Quantity: 2, Weight: kg / 2, Length: 297 * mm, Width: 210 * mm, Height: 12 * mm, Up: plan.HeightUp}},
		Containers: []plan.Container{
			{Length: 650 * mm, Width: 450 * mm, Height: 400 * mm, Capacity: 30 * kg, Cost: 180 * cent},
			{Length: 330 * mm, Width: 250 * mm, Height: 30 * mm, Capacity: 2 * kg, Cost: 22 * cent},
		},
		Options: plan.Options{Kind: plan.Carton, MinSupport: 60},
	}
	var planner plan.Planner
	result, err := planner.Plan(order)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, bin := range result.Bins {
		fmt.Printf("container %d, for %d cents\n", bin.Container, bin.Cost/cent)
		for _, unit := range bin.Units {
			fmt.Printf("book %d at a height of %d mm\n", unit.Number, unit.Z/mm)
		}
	}
	// Output:
	// container 1, for 22 cents
	// book 1 at a height of 0 mm
	// book 2 at a height of 12 mm
}

func ExampleTariff_Price() {
	tariff := plan.Tariff{Rates: []plan.Rate{{UpTo: 2 * kg, Cost: 450 * cent}, {UpTo: 5 * kg, Cost: 610 * cent}}, DimDivisor: 5_000_000 * mm}
	carton := plan.Container{Length: 350 * mm, Width: 280 * mm, Height: 200 * mm, Tare: kg / 4, Cost: 58 * cent}
	charge, covered := tariff.Price(carton, 1*kg)
	fmt.Println(charge.Gross*1000/kg, "g, billed as", charge.Billed*1000/kg, "g, for", charge.Cost/cent, "cents:", covered)
	// Output: 1250 g, billed as 3920 g, for 668 cents: true
}

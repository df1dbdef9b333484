//go:build unix

// Command table prints the planner's figures: on the public data and the puzzles, or with -tuning on the generated orders alone.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/research/orders"
	"github.com/stowage/stowage/test/plancheck"
)

type row struct {
	name   string
	orders []plan.Order
	figure func(orders.Figures) string
}

func cartons(f orders.Figures) string {
	return fmt.Sprintf("%d cartons, %.0f litres", f.Bins, f.Litres)
}

func cost(f orders.Figures) string { return fmt.Sprintf("cost %.2f in %d bins", f.Cost, f.Bins) }

func overBound(f orders.Figures) string { return fmt.Sprintf("%d bins over the bound", f.OverBound) }

func inOne(f orders.Figures) string {
	return fmt.Sprintf("%.1f%% in one carton", 100*float64(f.InOneBin)/float64(f.Orders))
}

func main() {
	data := flag.String("data", os.Getenv("STOWAGE_TEST_DATA"), "the directory of the public data sets")
	tuning := flag.Bool("tuning", false, "measure the generated orders on which parameters are chosen")
	strain := flag.Int("strain", 0, "measure orders of so many units that are made to take long")
	only := flag.String("rows", "", "a regular expression for the rows to measure")
	effort := flag.Int("effort", 1, "how many times the usual work")
	loads := flag.Int("loads", 0, "measure containers, pallets and lorries, on the first so many orders of each set (100 is all)")
	check := flag.Bool("check", false, "have the checker judge each plan, which adds to the times")
	flag.Parse()
	var judge func(plan.Order, plan.Plan) error
	if *check {
		judge = plancheck.Check
	}
	wanted, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	var rows []row
	switch {
	case *loads > 0 && *tuning:
		rows = tuningLoadRows(*loads)
	case *loads > 0:
		rows, err = loadRows(*data, *loads)
	case *tuning:
		rows = tuningRows()
	case *strain > 0:
		rows = strainRows(*strain, wanted)
	default:
		rows, err = reportedRows(*data)
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("| Orders | Result | ms an order | Millions of steps an order |\n|---|---|--:|--:|")
	for _, r := range rows {
		if !wanted.MatchString(r.name) {
			continue
		}
		start := orders.CPU()
		f, err := orders.Measure(orders.With(r.orders, func(o *plan.Order) { o.Effort = *effort }), judge)
		if err != nil {
			log.Fatalf("%s: %v", r.name, err)
		}
		count := float64(f.Orders)
		fmt.Printf("| %s | %s | %.3f | %.3f |\n", r.name, r.figure(f), (orders.CPU()-start).Seconds()*1000/count, float64(f.Work)/1e6/count)
	}
}

func tuningRows() []row {
	const seed = 2
	return []row{
		{"Shop, up to 4 lines", orders.Shop(seed, 3000, 4), cost},
		{"Shop, up to 10 lines", orders.Shop(seed, 2000, 10), cost},
		{"Shop, up to 40 lines", orders.Shop(seed, 200, 40), cost},
		{"Shop, up to 20 lines", orders.Shop(seed+1, 600, 20), cost},
		{"Printed goods", orders.Printed(seed, 1000), cost},
		{"Puzzles of 8, worn", orders.Puzzles(seed, 100, 8, 4), inOne},
		{"Puzzles of 12", orders.Puzzles(seed, 100, 12, 0), inOne},
		{"Puzzles of 12, worn", orders.Puzzles(seed, 100, 12, 4), inOne},
		{"Weights, 100 units", orders.Weights(seed, 200, 100, 25, 130, 200), overBound},
		{"Weights, 300 units", orders.Weights(seed, 50, 300, 25, 130, 200), overBound},
		{"Weights, 90 units near a third", orders.Weights(seed, 20, 90, 250, 420, 1000), overBound},
	}
}

// strainRows holds an order to the service's limit on a bin's units, and a larger table to none.
func strainRows(units int, wanted *regexp.Regexp) (rows []row) {
	mostBinUnits := 3000
	if units > 10_000 {
		mostBinUnits = 0
	}
	for _, strain := range orders.Strains(units, mostBinUnits) {
		if wanted.MatchString(strain.Name) {
			rows = append(rows, row{strain.Name, []plan.Order{strain.Make()}, cost})
		}
	}
	return rows
}

func reportedRows(data string) (rows []row, _ error) {
	byCount, err := orders.BoxPacker(data)
	if err != nil {
		return nil, err
	}
	byVolume := orders.With(byCount, func(o *plan.Order) { o.Containers = orders.CostByVolume(o.Containers) })
	support := func(o *plan.Order) { o.MinSupport = 60 }
	rows = []row{
		{"BoxPacker, each carton at cost 1", byCount, cartons},
		{"BoxPacker, each carton at cost 1, support 60", orders.With(byCount, support), cartons},
		{"BoxPacker, cost equal to volume", byVolume, cartons},
		{"BoxPacker, cost equal to volume, support 60", orders.With(byVolume, support), cartons},
	}
	for _, boxes := range []int{5, 8, 12} {
		rows = append(rows,
			row{fmt.Sprintf("Puzzles of %d", boxes), orders.Puzzles(orders.PuzzleSeed, 200, boxes, 0), inOne},
			row{fmt.Sprintf("Puzzles of %d, worn by up to 4 mm", boxes), orders.Puzzles(orders.PuzzleSeed, 200, boxes, 4), inOne})
	}
	for set := 1; set <= 4; set++ {
		instances, err := orders.Falkenauer(data, set)
		if err != nil {
			return nil, err
		}
		rows = append(rows, row{fmt.Sprintf("OR%d", set), instances, overBound})
	}
	return rows, nil
}

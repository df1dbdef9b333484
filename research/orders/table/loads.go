//go:build unix

package main

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/research/orders"
)

func filled(f orders.Figures) string { return fmt.Sprintf("%.2f%% full", 100*f.Goods/f.Litres) }

func bins(f orders.Figures) string { return fmt.Sprintf("%d containers", f.Bins) }

func dense(f orders.Figures) string {
	return fmt.Sprintf("%d pallets, density %.1f%%, %d of %d on a lighter case", f.Bins, f.Densities/float64(f.Bins), f.OnLighter, f.Stacked)
}

func leaning(f orders.Figures) string {
	return fmt.Sprintf("%d lorries, %d off centre, the worst by %.1f%%", f.Bins, f.Leaning, f.WorstLean)
}

// containerRows measures the orders as cartons and as vehicles, with each support rule.
func containerRows(name string, all []plan.Order, figure func(orders.Figures) string) (rows []row) {
	for i, kind := range []plan.Kind{plan.Carton, plan.Vehicle} {
		for _, support := range []int{0, 60, 100} {
			changed := orders.With(all, func(o *plan.Order) { o.Kind, o.MinSupport = kind, support })
			rows = append(rows, row{fmt.Sprintf("%s, %s, support %d", name, []string{"carton", "vehicle"}[i], support), changed, figure})
		}
	}
	return rows
}

// loadRows takes so many instances of each of BR1 to BR7, and of those of BR8 to BR15 that the data has.
func loadRows(data string, sample int) (rows []row, _ error) {
	const seed = 1
	for class := 1; class <= 15; class++ {
		name := fmt.Sprint("BR", class)
		all, err := orders.Containers(data, name, true)
		if class > 7 && errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, err
		}
		rows = append(rows, containerRows(name, all[:min(sample, len(all))], filled)...)
	}
	ivancic, err := orders.Containers(data, "ivancic", false)
	if err != nil {
		return nil, err
	}
	groceries, err := orders.BedBPP(data)
	if err != nil {
		return nil, err
	}
	rows = append(rows, containerRows("Ivancic", ivancic, bins)...)
	return append(rows, row{"BED-BPP", groceries, dense}, row{"Drawn groceries", orders.Groceries(seed, sample), dense},
		row{"Drawn rounds", orders.Rounds(seed, 3*sample), leaning}, row{"Drawn lopsided", orders.Lopsided(seed, 3*sample), leaning}), nil
}

func tuningLoadRows(sample int) (rows []row) {
	const seed = 2
	for _, types := range []int{5, 15, 60} {
		rows = append(rows, containerRows(fmt.Sprintf("%d types", types), orders.Cargo(seed, sample, types), filled)...)
	}
	rows = append(rows, containerRows("Crates", orders.Crates(seed, sample), bins)...)
	return append(rows, row{"Groceries", orders.Groceries(seed, sample), dense}, row{"Rounds", orders.Rounds(seed, 3*sample), leaning},
		row{"Lopsided", orders.Lopsided(seed, 3*sample), leaning})
}

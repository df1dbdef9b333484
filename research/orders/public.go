package orders

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/packer/plan"
)

// readTable returns the first field of each row of a CSV file, and the numbers in some columns.
func readTable(path string, fields int, columns ...int) (names []string, numbers [][]int, _ error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.FieldsPerRecord = fields
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, row := range rows {
		values := make([]int, len(columns))
		for k, column := range columns {
			values[k], err = strconv.Atoi(row[column])
			if err != nil {
				return nil, nil, fmt.Errorf("%s, line %d: %w", path, i+1, err)
			}
		}
		names, numbers = append(names, row[0]), append(numbers, values)
	}
	return names, numbers, nil
}

// BoxPacker returns BoxPacker's orders from the public data sets, with any rotation and no support rule.
// Each of its four cartons costs 1, and takes its gross limit less its tare.
func BoxPacker(data string) (orders []plan.Order, _ error) {
	_, boxes, err := readTable(filepath.Join(data, "real", "boxpacker-boxes.csv"), 9, 5, 6, 7, 8, 4, 1, 2, 3)
	if err != nil {
		return nil, err
	}
	var cartons []plan.Container
	for _, n := range boxes {
		c := carton(n[0], n[1], n[2], n[3]-n[4], 1)
		c.Tare, c.OuterLength, c.OuterWidth, c.OuterHeight = whole(n[4]), whole(n[5]), whole(n[6]), whole(n[7])
		cartons = append(cartons, c)
	}
	ids, lines, err := readTable(filepath.Join(data, "real", "boxpacker-lines.csv"), 7, 1, 3, 4, 5, 6)
	if err != nil {
		return nil, err
	}
	places := map[string]int{}
	for i, n := range lines {
		if _, known := places[ids[i]]; !known {
			places[ids[i]] = len(orders)
			orders = append(orders, plan.Order{Containers: cartons, Options: plan.Options{Kind: plan.Carton}})
		}
		order := &orders[places[ids[i]]]
		order.Lines = append(order.Lines, box(n[0], [3]int(n[1:4]), n[4]))
	}
	return orders, nil
}

// With returns copies of the orders after a change to each.
func With(orders []plan.Order, change func(*plan.Order)) []plan.Order {
	orders = slices.Clone(orders)
	for i := range orders {
		change(&orders[i])
	}
	return orders
}

// Falkenauer returns the instances of one of OR-Library's files binpack1 to binpack4, from the public data sets.
func Falkenauer(data string, set int) (orders []plan.Order, _ error) {
	file, err := os.ReadFile(filepath.Join(data, "orlib", fmt.Sprintf("binpack%d.txt", set)))
	if err != nil {
		return nil, err
	}
	text := strings.NewReader(string(file))
	var instances int
	_, err = fmt.Fscan(text, &instances)
	for err == nil && len(orders) < instances {
		var name string
		var capacity, units, bestKnown int
		_, err = fmt.Fscan(text, &name, &capacity, &units, &bestKnown)
		order := plan.Order{Containers: []plan.Container{{Capacity: whole(capacity), Cost: million}}}
		for err == nil && len(order.Lines) < units {
			var weight int
			_, err = fmt.Fscan(text, &weight)
			order.Lines = append(order.Lines, plan.Line{Quantity: 1, Weight: whole(weight)})
		}
		orders = append(orders, order)
	}
	if err != nil {
		return nil, fmt.Errorf("binpack%d.txt: %w", set, err)
	}
	return orders, nil
}

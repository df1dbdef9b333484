package boxes

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"

	"github.com/stowage/stowage/packer/space"
)

// ParseBoxPacker returns the units of BoxPacker's order lines, in order. Sides are in millimetres and weights in grams.
// A line has an order, a quantity, an article, three sides and a weight. One with a measure of 0 is left out.
func ParseBoxPacker(data []byte) (items []space.Item, _ error) {
	reader := csv.NewReader(bytes.NewReader(data))
	reader.FieldsPerRecord = 7
	lines, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("not BoxPacker's order lines: %w", err)
	}
	for i, line := range lines {
		var n [5]int64
		for k, column := range [...]int{1, 3, 4, 5, 6} {
			if n[k], err = strconv.ParseInt(line[column], 10, 32); err != nil {
				return nil, fmt.Errorf("line %d: %w", i+1, err)
			}
		}
		if slices.Min(n[:]) > 0 {
			item := space.Item{Length: n[1] * million, Width: n[2] * million, Height: n[3] * million, Weight: n[4] * million}
			items = append(items, slices.Repeat([]space.Item{item}, int(n[0]))...)
		}
	}
	return items, nil
}

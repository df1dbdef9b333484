package itemfile_test

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/tools/itemfile"
)

type flags = itemfile.Flags

var inKilograms = flags{Unit: "kg"}

// TestCases reads the smallest forms of what real warehouse files have.
func TestCases(t *testing.T) {
	var forty []string
	for i := range 40 {
		forty = append(forty, "A#"+strconv.Itoa(i+1)+"/25")
	}
	cases := []reading{
		{name: "order-qty.csv", choice: "--quantity-column none", items: "1/25"},
		{name: "order-qty.csv", flags: flags{QuantityColumn: "Order Qty", IDColumn: "SKU"}, items: strings.Join(forty, " | ")},
		{name: "units.csv", fails: "--unit"},
		{name: "units.csv", flags: inKilograms, items: "A/1.474175 | B/12 | C/0.25"},
		{name: "unit-column.csv", fails: "--unit"},
		{name: "unit-column.csv", flags: inKilograms, items: "A/0.4 | B/12 | C/181.436948"},
		{name: "unit-format.xlsx", fails: "--unit"},
		{name: "unit-format.xlsx", flags: inKilograms, items: "A/0.4 | B/400"},
		{name: "lb-oz.csv", items: "A/3.9375", says: `size from "Weight (lbs)" plus "Ounces"`},
		{name: "pack-size.csv", items: "A/300 | B/400"},
		{name: "rate.csv", fails: "--size-column"},
		{name: "rate.csv", flags: flags{SizeColumn: "Gross"}, items: "A/300 | B/400"},
		{name: "two-row-header.xlsx", advice: "--size-column 'Weight (kg) Gross'", items: "1/260 | 2/260"},
		{name: "two-row-header.xlsx", flags: flags{SizeColumn: "Gross", IDColumn: "Carton"}, items: "A/260 | B/260"},
		{name: "total-weight.csv", items: "A/100 | B/120", says: "1 row skipped as a total: line 4"},
		{name: "subtotals.csv", items: "1/100 | 2/120 | 3/50 | 4/60", says: "3 rows skipped as a total: lines 4, 7, 8"},
		{name: "merged.xlsx", flags: flags{GroupColumn: "Destination"}, items: "A/10/Berlin | B/20/Berlin | C/30/Lyon | D/40/Lyon"},
		{name: "summary-sheet.xlsx", items: "A/10 | B/20", says: `not read: "Summary" (--sheet`},
		{name: "multiline.csv", items: "1/1 | 2/3"},
		{name: "tracking.csv", items: "1/10 | 2/20", says: `"Tracking No" may hold their ids (--id-column`},
	}
	for i := range cases {
		content, err := os.ReadFile(filepath.Join("testdata", "cases", cases[i].name))
		must(t, err)
		cases[i].file = string(content)
	}
	check(t, cases)
}

var plainNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?$`)

// checkFormats checks tables in every format. A table is written with / between its rows
// and | between its cells. In each format, its rows are on the same lines.
func checkFormats(t *testing.T, readings []reading) {
	var all []reading
	for _, r := range readings {
		var table [][]string
		for line := range strings.SplitSeq(r.file, " / ") {
			table = append(table, strings.Split(line, "|"))
		}
		for format, content := range map[string]string{
			"commas": asText(t, table, ','), "semicolons": asText(t, table, ';'), "xlsx": workbook(t, nil, asSheet(table)), "JSON": asJSON(t, table),
		} {
			saved := r
			saved.name, saved.file = r.name+"/"+format, content
			all = append(all, saved)
		}
	}
	check(t, all)
}

// asText writes decimal commas if the separator is not a comma.
func asText(t *testing.T, table [][]string, separator rune) string {
	var text strings.Builder
	writer := csv.NewWriter(&text)
	writer.Comma = separator
	for _, row := range table {
		cells := append([]string(nil), row...)
		for i, cell := range cells {
			if separator != ',' {
				cells[i] = decimalPoint.ReplaceAllString(cell, "$1,$2")
			}
		}
		must(t, writer.Write(cells))
	}
	writer.Flush()
	return text.String()
}

var decimalPoint = regexp.MustCompile(`(\d)\.(\d)`)

func asSheet(table [][]string) (sheet rows) {
	for _, row := range table {
		cells := make([]any, len(row))
		for i, cell := range row {
			if number, _ := strconv.ParseFloat(cell, 64); plainNumber.MatchString(cell) {
				cells[i] = number
			} else if cell != "" {
				cells[i] = cell
			}
		}
		sheet = append(sheet, cells)
	}
	return sheet
}

func asJSON(t *testing.T, table [][]string) string {
	encode := func(value string) string {
		text, err := json.Marshal(value)
		must(t, err)
		return string(text)
	}
	var objects []string
	for _, row := range table[1:] {
		var members []string
		for i, cell := range row {
			if cell == "" {
				cell = "null"
			} else if !plainNumber.MatchString(cell) {
				cell = encode(cell)
			}
			members = append(members, encode(table[0][i])+":"+cell)
		}
		objects = append(objects, "{"+strings.Join(members, ",")+"}")
	}
	return "[\n" + strings.Join(objects, ",\n") + "\n]\n"
}

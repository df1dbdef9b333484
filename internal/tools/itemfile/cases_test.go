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
	many := func(id string, count int, size string) string {
		var items []string
		for i := range count {
			items = append(items, id+"#"+strconv.Itoa(i+1)+"/"+size)
		}
		return strings.Join(items, " | ")
	}
	cases := []reading{
		{name: "unused-quantity.csv", fails: "--quantity-column Qty: a row is as many items as \"Qty\" says, each of its size → 80 items, a total weight of 800"},
		{name: "line-weights-proved-by-total.csv", flags: flags{QuantityColumn: "CTNS"}, advice: "--size-per row", items: many("1", 20, "12.5") + " | " + many("2", 15, "14")},
		{name: "pieces-per-carton.csv", items: "1/12.5 | 2/14", quiet: "--quantity-column"},
		{name: "carton-number-range.csv", advice: "--quantity-column 'Carton No.'", items: many("1", 20, "12.5") + " | " + many("2", 15, "14") + " | 3#1/8"},
		{name: "grams-beside-display-unit.csv", flags: inKilograms, items: "1/1.8 | 2/0.25"},
		{name: "thousands-of-kg.csv", flags: inKilograms, advice: "--size-unit t", items: "1/2000 | 2/500"},
		{name: "top-load-rating.csv", needs: pile, items: "lamps/20 120x80x50 max 0 | bolts/300 120x80x50 max 500"},
		{name: "ditto-marks-in-group.csv", flags: flags{GroupColumn: "Destination"}, items: "r1/10/Leeds | r2/10/Leeds | r3/10/Porto | r4/10/Porto"},
		{name: "failed-lookup.xlsx", fails: "--error-cells reject: their rows are rejected → 5 items, a total weight of 50, 5 rows rejected"},
		{name: "uncalculated-volume.xlsx", needs: itemfile.Needs{MaxVolume: 2}, fails: "Open it in a spreadsheet program and save it"},
		{name: "filtered-rows.xlsx", fails: "--hidden-rows skip: only the rows that show are packed → 5 items"},
		{name: "total-dragged-across.xlsx", items: "1/7.5 | 2/14 | 3/9"},
		{name: "merged-carton-size.xlsx", needs: pile, advice: "--merged-rows join", items: "1/2 100x60x50"},
		{name: "inch-fractions.csv", needs: pile, items: "frame/2.5 12.5x9.75x4"},
		{name: "length-and-girth.tsv", needs: pile, items: "1/2 30x20x18"},
		{name: "header-with-a-number.csv", items: "1/1.3 | 2/2.5"},
		{name: "parcels.ods", fails: "it is an OpenDocument file: save it as .xlsx or CSV"},
		{name: "order-qty.csv", choice: "--quantity-column none", items: "1/25"},
		{name: "order-qty.csv", flags: flags{QuantityColumn: "Order Qty", IDColumn: "SKU"}, items: many("A", 40, "25")},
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

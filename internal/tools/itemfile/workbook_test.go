package itemfile_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/stowage/stowage/internal/tools/itemfile"
)

type rows [][]any

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// workbook has another program write sheets named Sheet1, Sheet2 and so on.
func workbook(tb testing.TB, edit func(*excelize.File) error, sheets ...rows) string {
	book := excelize.NewFile()
	for i, sheet := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		_, err := book.NewSheet(name)
		must(tb, err)
		for line, row := range sheet {
			must(tb, book.SetSheetRow(name, fmt.Sprint("A", line+1), &row))
		}
	}
	if edit != nil {
		must(tb, edit(book))
	}
	content, err := book.WriteToBuffer()
	must(tb, err)
	return content.String()
}

func TestWorkbook(t *testing.T) {
	data := rows{{"id", "tenant", "weight"}, {"p1", "Côte d'Ivoire", 12.5}, {"p2", "acme", 1234.5}, {"p3", "acme", 2000}}
	other := rows{{"size"}, {1.234}}
	formatted := func(cell, code string) func(*excelize.File) error {
		return func(book *excelize.File) error {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
			must(t, err)
			return book.SetCellStyle("Sheet1", cell, cell, style)
		}
	}
	whole := workbook(t, nil, data)
	check(t, []reading{
		{name: "plain", file: whole, items: plainItems, says: `sheet "Sheet1": size from "weight"`},
		{name: "among notes", file: workbook(t, nil, rows{{"Notes"}, {2024}}, data, nil), items: plainItems},
		{name: "two tables", file: workbook(t, nil, data, other), choice: "--sheet Sheet2", items: "1/1.234"},
		{name: "sheet by name", file: workbook(t, nil, data, other), flags: itemfile.Flags{Sheet: "sheet2"}, items: "1/1.234"},
		{name: "no such sheet", file: whole, flags: itemfile.Flags{Sheet: "2"}, fails: `give --sheet one of "Sheet1"`},
		{name: "hidden sheet", file: workbook(t, func(b *excelize.File) error { return b.SetSheetVisible("Sheet2", false) }, data, other), items: plainItems},
		{name: "hidden row", file: workbook(t, func(b *excelize.File) error { return b.SetRowVisible("Sheet1", 3, false) }, data), items: plainItems, choice: "--hidden-rows keep"},
		{name: "offset", file: workbook(t, nil, rows{{}, {nil, "Title"}, {nil, "id", nil, "size"}, {nil, 1447296447.0, nil, 0.1 + 0.2}, {nil, "b"}}), items: "1447296447/0.3 | line 5: invalid"},
		{name: "shown rounded", file: workbook(t, formatted("C3", `#,##0 "kgs"`), data), items: plainItems},
		{name: "leading zeros", file: workbook(t, formatted("A2", "00000"), rows{{"group", "size"}, {1067, 1}}), items: "1/1/01067"},
		{name: "a size that became a date", file: workbook(t, formatted("A2", "d.m"), rows{{"size"}, {45413}, {2}}), items: "line 2: invalid | 2/2", says: "2024-05-01"},
		{name: "a date as a group", file: workbook(t, nil, rows{{"group", "size"}, {time.Date(2024, 2, 1, 0, 0, 0, 0, time.UTC), 1}}), items: "1/1/2024-02-01"},
		{name: "numbers as text", file: workbook(t, nil, rows{{"size"}, {"1,5"}, {1.234}, {true}}), items: "1/1.5 | 2/1.234 | line 4: invalid"},
		{name: "ambiguous text", file: workbook(t, nil, rows{{"size"}, {"1.234"}}), fails: "--decimal"},
		{
			name: "formula with no value", items: "1/1 | line 3: invalid", choice: "--error-cells reject",
			file: workbook(t, func(b *excelize.File) error { return b.SetCellFormula("Sheet1", "A3", "A2*2") }, rows{{"size"}, {1}}),
		},
		{name: "cut short", file: whole[:len(whole)/2], fails: "not a whole .xlsx workbook"},
	})
}

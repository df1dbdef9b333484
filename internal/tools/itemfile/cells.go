package itemfile

import (
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// Cell is one value of a row, as the user wrote it.
type Cell struct {
	// Text is the value without the spaces around it. A workbook's date is written as 2024-05-01,
	// its number with the unit that its format shows, and a JSON object or array as it stands.
	Text string
	// Number is the value as a plain decimal, such as 1234.5, if a spreadsheet can hold it as a
	// number with nothing lost. It is empty for text, which includes 007, 12 kg and an id in a text file.
	Number string
}

// SkippedRow is a row of the table that holds no item, such as a total.
type SkippedRow struct {
	Line   int
	Cells  []Cell
	Reason string // such as "a total"
}

// Headings returns the name of each of the file's columns, in the order of Record.Cells. A column with no heading has "".
func (f *File) Headings() []string {
	if f.fields != nil {
		return f.fields.Names
	}
	names := make([]string, len(f.columns))
	for i, c := range f.columns {
		names[i] = c.name
	}
	return names
}

// Skipped returns the rows that the last reading passed over. It needs KeepCells.
func (f *File) Skipped() []SkippedRow { return f.remarks.skipped }

// ownCells returns a row's cells, at least one a heading.
func (f *File) ownCells(row *grid.Row) []Cell {
	cells := make([]Cell, max(len(row.Cells), len(f.columns)))
	for i, c := range row.Cells {
		cells[i].Text = c.Text
		isName := i == f.index[ID] || i == f.index[Tenant] || i == f.index[Group]
		// Without its unit, 400 g would look like 400 kg.
		switch {
		case !c.ShownUnit(measure.Weight).IsZero() || !c.ShownUnit(measure.Length).IsZero() || !c.ShownUnit(measure.Volume).IsZero():
			cells[i].Text += " " + c.Suffix
		case c.Stored:
			cells[i].Number = losslessNumber(c.Text, measure.Program)
		case f.separator != 0 && !isName && !strings.ContainsAny(c.Text, "eE/"):
			cells[i].Number = losslessNumber(c.Text, f.marks[measure.Weight])
		}
	}
	return cells
}

// losslessNumber returns "" for what a spreadsheet would change if it took it for a number: leading zeros, a plus, or more than 15 digits.
func losslessNumber(text string, mark byte) string {
	const mostDigits = 15
	plain, ok := measure.Number(text, mark)
	digits := strings.TrimPrefix(plain, "-")
	if !ok || digits[0] == '+' || len(digits) > 1 && digits[0] == '0' && measure.IsDigits(digits[1:2]) {
		return ""
	}
	if len(strings.TrimLeft(strings.Replace(digits, ".", "", 1), "0")) > mostDigits {
		return ""
	}
	return plain
}

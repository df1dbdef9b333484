// Package grid is the reader's first step: it turns delimited text, JSON and workbooks into rows of cells.
package grid

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// MaxColumns is the most columns that a table may have. It is also Excel's limit.
const MaxColumns = 16_384

// Rows yields each row that is not empty, from the first. An error comes last.
type Rows = iter.Seq2[*Row, error]

// Row is a line of delimited text, a row of a sheet, or a JSON value.
type Row struct {
	Line      int
	Cells     []Cell
	Raw       string // its text, unless it is from a sheet
	OpenQuote bool   // it has a quote that is never closed, and so no cells
	Hidden    bool
	AfterGap  bool // the row above it is empty
	Whole     bool // Raw is JSON for the pipeline to read, such as a command
}

// Cell is one value of a row.
type Cell struct {
	Text   string
	Suffix string // what a sheet's number format shows beside the number, such as kg

	Stored       bool // the format holds it as a number, so the file's decimal mark does not apply
	Merged       bool // it lies in a merged range, and repeats the cell above
	Sum          bool // its formula adds up a range of its own column
	Failed       bool // its formula gave an error
	Uncalculated bool // its formula has no saved value
}

// At returns the cell in a column, which is empty if the row has none there.
func (r *Row) At(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[column]
}

// Count returns how many cells pass a test.
func (r *Row) Count(is func(Cell) bool) (n int) {
	for _, c := range r.Cells {
		if is(c) {
			n++
		}
	}
	return n
}

// Filled counts the cells that have a text.
func (r *Row) Filled() int { return r.Count(func(c Cell) bool { return c.Text != "" }) }

// Amounts counts the cells that are numbers, with or without a unit.
func (r *Row) Amounts() int { return r.Count(Cell.IsAmount) }

// Read returns the cell's amount under the file's decimal mark.
func (c Cell) Read(d measure.Dimension, mark byte) (measure.Amount, bool) {
	if c.Stored {
		mark = measure.Program
	}
	return d.Read(c.Text, mark)
}

// Roughly returns the cell's amount under whichever decimal mark reads it.
func (c Cell) Roughly(d measure.Dimension) (measure.Amount, bool) {
	if amount, ok := c.Read(d, '.'); ok {
		return amount, true
	}
	return c.Read(d, ',')
}

// Measures reports whether the cell is a number, bare or in a unit of that dimension.
func (c Cell) Measures(d measure.Dimension) bool {
	_, ok := c.Roughly(d)
	return ok
}

// IsAmount reports whether the cell is a number, or a weight such as "12 kg".
func (c Cell) IsAmount() bool { return c.Measures(measure.Weight) }

// ShownUnit returns the unit that the cell's number format shows, alone or before other words, as in "g/pc".
func (c Cell) ShownUnit(d measure.Dimension) measure.Unit {
	unit, known := d.Lookup(c.Suffix)
	if end := strings.IndexAny(c.Suffix, " /"); !known && end > 0 {
		unit, _ = d.Lookup(c.Suffix[:end])
	}
	return unit
}

// Tidy gives one spelling to names that look the same: accents composed, and plain spaces.
func Tidy(name string) string {
	return strings.ReplaceAll(norm.NFC.String(name), "\u00a0", " ")
}

// Quote shows a user's text in a message: escaped, and cut short.
func Quote(text string) string {
	const most = 48
	if len(text) > 4*most || len([]rune(text)) > most {
		return fmt.Sprintf("%.*q…", most, text)
	}
	return strconv.Quote(text)
}

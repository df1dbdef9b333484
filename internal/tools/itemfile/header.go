package itemfile

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// mostTitleRows is how many rows may stand above a header.
const mostTitleRows = 50

// header says where a table's data starts, and what its columns are called.
type header struct {
	columns   []column
	titles    []*grid.Row // the rows above the header
	data      []*grid.Row // the sample's rows below it
	items     []*grid.Row // those of them that have no label such as Total
	firstLine int         // of the data
	width     int         // how many cells a line of text may have
}

// column is a table's column or a JSON field.
type column struct {
	heading.Heading

	name    string // empty without a header
	example string // empty if the sample has no value
	numeric bool   // some of its first values are numbers or weights
	rank    heading.Rank
}

// findHeader finds the rows that name the columns: one, or up to three, as Weight over Net and Gross over kg.
func (f *File) findHeader(context.Context) error {
	if f.fields != nil {
		f.data = f.sample
		return f.describeColumns(f.fields.Names)
	}
	rows := f.sample
	top, next := f.headerRow()
	if line := f.flags.HeaderLine; line != nil {
		top = slices.IndexFunc(rows, func(r *grid.Row) bool { return r.Line == *line })
		next = top + 1
		if top < 0 && *line > 0 {
			return fmt.Errorf("--header-line %d: that line is empty, or not among the first %d", *line, len(rows))
		}
	}
	var names []string
	if top >= 0 {
		if top > 0 && f.flags.HeaderLine == nil && beginsHeader(rows[top-1], rows[top]) {
			top--
		}
		for _, c := range rows[top].Cells {
			names = append(names, c.Text)
		}
		for at := top + 1; at < min(len(rows), top+3) && (at < next || continuesHeader(names, rows[at], rows[at+1:])); at++ {
			names, next = joinNames(names, rows[at]), at+1
			f.note("line %d is read as part of the header", rows[at].Line)
		}
	} else {
		top = next
	}
	f.titles, f.data = rows[:top], rows[next:]
	if top > 0 {
		f.note("skipped %s above the table, which starts on line %d (--header-line changes that)", cli.Count(top, "line"), rows[top].Line)
	}
	if next > 0 {
		f.firstLine = rows[next-1].Line + 1
	}
	return f.describeColumns(names)
}

// headerRow returns the place in the sample of the header, or -1, and of the first row of data.
func (f *File) headerRow() (at, next int) {
	rows := f.sample[:min(len(f.sample), mostTitleRows)]
	usual := commonest(f.sample, (*grid.Row).Filled)
	// A title may name the size too, so the best such row has the fewest numbers, then the most cells, then the plainest name.
	at = -1
	var best []int
	numberAbove := map[int]bool{}
	for i, row := range rows {
		var named, plainly bool
		filled, amounts := row.Filled(), row.Amounts()
		for k, c := range row.Cells {
			if c.IsAmount() {
				numberAbove[k] = numberAbove[k] || filled >= usual
			} else if f.namesSize(c.Text) {
				overNumbers := i+1 < len(rows) && rows[i+1].At(k).IsAmount() && 2*amounts < filled
				isPlain := heading.Parse(c.Text).Only(heading.Weight | heading.Size | heading.Gross | heading.Net)
				isValue := numberAbove[k] && !isPlain // such as "weight unknown"
				plainly = plainly || isPlain
				named = named || !isValue && (amounts == 0 || overNumbers)
			}
		}
		score := []int{-amounts, filled, int(oneIf(plainly))}
		if named && 2*filled > usual && slices.Compare(score, best) > 0 && (at < 0 || !isUnitsRow(row)) {
			at, best = i, score
		}
	}
	if at >= 0 {
		return at, at + 1
	}
	// No known name shows the header, so it is the fullest row of words above the first numbers.
	first := slices.IndexFunc(f.sample, func(r *grid.Row) bool {
		return 2*r.Filled() > usual || r.Amounts() > 0 && r.Filled() > 1 || r.OpenQuote
	})
	for i := first; i < len(rows) && !looksLikeData(rows[i]); i++ {
		if at < 0 || rows[i].Filled() > rows[at].Filled() {
			at = i
		}
	}
	return at, max(first, at+1)
}

// namesSize reports whether a text may be the name of the size column.
func (f *File) namesSize(text string) bool {
	name := heading.Parse(text)
	if flag := f.flag(Size); flag != "" && flag != none && !measure.IsDigits(flag) {
		return name.HasWordsOf(heading.Parse(flag)) && !strings.ContainsAny(text, ";\t|")
	}
	return name.SizeRank() > heading.Unrelated
}

// commonest returns the commonest measure of the rows, and the highest of equals.
func commonest(rows []*grid.Row, of func(*grid.Row) int) (found int) {
	counts := map[int]int{}
	for _, row := range rows {
		value := of(row)
		counts[value]++
		if counts[value] > counts[found] || counts[value] == counts[found] && value > found {
			found = value
		}
	}
	return found
}

// looksLikeData reports whether a row has numbers, or what programs write in place of them.
func looksLikeData(r *grid.Row) bool {
	first, _, _ := strings.Cut(r.At(0).Text, "(")
	return r.OpenQuote || strings.ContainsAny(first, "0123456789") || slices.ContainsFunc(r.Cells, func(c grid.Cell) bool {
		missing := slices.Contains([]string{"na", "nan", "null", "none", "nil", "inf", "infinity", "unknown"}, heading.Parse(c.Text).Squashed())
		return missing || c.Uncalculated || heading.IsError(c.Text) || c.IsAmount() || c.Text != "" && measure.IsDigits(c.Text[:1])
	})
}

func isUnitsRow(r *grid.Row) bool {
	return 2*r.Count(func(c grid.Cell) bool { return c.Text != "" && heading.Parse(c.Text).IsOnlyUnit() }) > r.Filled()
}

// isPart reports whether a name says too little by itself, as Net, Total and kg do.
func isPart(name string) bool {
	h := heading.Parse(name)
	return name != "" && (h.IsOnlyUnit() || h.Only(heading.Gross|heading.Net|heading.Tare|heading.Total|heading.Each|heading.Per) && !h.Has(heading.Weight))
}

func isMeasure(name string) bool {
	h := heading.Parse(name)
	side, _ := h.Side()
	return h.SizeRank() > heading.Unrelated || side != 0 || h.Has(heading.Sides|heading.Volume|heading.Gross|heading.Net|heading.Tare)
}

// continuesHeader reports whether a row is more of the header, rather than a first item whose size cannot be read.
func continuesHeader(names []string, row *grid.Row, below []*grid.Row) bool {
	if looksLikeData(row) {
		return false
	}
	names = append(slices.Clip(names), make([]string, len(row.Cells))...)
	for i, c := range row.Cells {
		spanned := i > 0 && (names[i] == "" || names[i] == names[i-1]) && row.At(i-1).Text != ""
		completes := isMeasure(names[i]) && isPart(c.Text) && heading.Parse(c.Text).Squashed() != ""
		if c.Text != "" && !c.Merged && (spanned || completes) && slices.ContainsFunc(below, func(r *grid.Row) bool { return r.At(i).IsAmount() }) {
			return true
		}
	}
	return false
}

// beginsHeader reports whether the row above a header is its first row, rather than a title.
func beginsHeader(upper, lower *grid.Row) bool {
	if upper.Amounts() > 0 || lower.Line != upper.Line+1 {
		return false
	}
	isWeight := func(c grid.Cell) bool { return heading.Parse(c.Text).Has(heading.Weight) }
	for i, c := range upper.Cells {
		above, below := heading.Parse(c.Text), lower.At(i)
		side, _ := heading.Parse(below.Text).Side()
		fillsBothRows := below.Merged || below.Text == "" && i == 0 && upper.Filled() > 1
		overWeight := isPart(c.Text) && isWeight(below)                                                                                          // Gross over Weight
		overSide := above.Has(heading.Sides) && side != 0                                                                                        // Dimensions over L
		overPart := above.Has(heading.Weight) && above.Only(heading.Weight) && isPart(below.Text) && !slices.ContainsFunc(lower.Cells, isWeight) // Weight over Net
		if c.Text != "" && (fillsBothRows || overWeight || overSide || overPart) {
			return true
		}
	}
	return false
}

// joinNames adds a row to the names above it. A name that spans columns stands in the first, and the others are empty or repeat it.
func joinNames(upper []string, lower *grid.Row) []string {
	names := append(slices.Clone(upper), make([]string, max(0, len(lower.Cells)-len(upper)))...)
	spanning := ""
	for i, above := range names {
		if above != "" {
			spanning = above
		}
		below := lower.At(i)
		name := heading.Parse(below.Text)
		switch {
		case name.Squashed() == "" || below.Merged || below.Text == above:
			spanning = ""
		case name.IsOnlyUnit() && spanning != "":
			names[i] = spanning + " (" + strings.Trim(below.Text, "()[]") + ")"
		case isPart(below.Text) || isPart(spanning) || isMeasure(spanning) && !name.IsQuantity() && !name.Has(heading.Number) && name.Stem() != "group":
			names[i] = strings.TrimSpace(spanning + " " + below.Text)
		default:
			names[i] = below.Text
		}
	}
	return names
}

func (f *File) describeColumns(names []string) error {
	f.items = slices.DeleteFunc(slices.Clone(f.data), func(r *grid.Row) bool { return heading.ReadLabel(r.At(0).Text).Sense != 0 })
	f.width = len(names)
	if names == nil {
		f.width = commonest(f.data, func(r *grid.Row) int { return len(r.Cells) })
	}
	total := f.width
	for _, row := range f.data {
		if f.sheet != "" { // a sheet's cells cannot slip into another column
			total = max(total, len(row.Cells))
		}
	}
	if total > grid.MaxColumns {
		return fmt.Errorf("it has %s columns, over the limit of %s: keep only those that are needed, or check its line ends", cli.Number(total), cli.Number(grid.MaxColumns))
	}
	f.columns = make([]column, total)
	for i, name := range names {
		f.columns[i] = column{name: name, Heading: heading.Parse(name)}
		f.columns[i].rank = f.columns[i].SizeRank()
	}
	for _, row := range f.data {
		for i, cell := range row.Cells[:min(len(row.Cells), total)] {
			c := &f.columns[i]
			if !c.numeric && (cell.Uncalculated || cell.IsAmount()) && len(row.Cells) <= total {
				c.numeric, c.example = true, cell.Text
			} else if c.example == "" {
				c.example = cell.Text
			}
		}
	}
	return nil
}

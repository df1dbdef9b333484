package itemfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

const (
	roundedTolerance = 0.005 // sums are often shown rounded
	exactTolerance   = 1e-9
)

// verdict is what a row is taken for.
type verdict int

const (
	anItem verdict = iota
	aTotal
	perhapsATotal
)

// clues are what a row shows of being a total.
type clues struct {
	formula bool // its size is a formula that sums the column
	label   heading.Label
	named   bool // the label's subject is a value in the table, as in "Berlin Total"
	details bool // it has words of its own beside the label, as an item has
	blank   bool // it is empty where the items have words
	odd     bool // it starts with a word, and is blank elsewhere, or follows a code, or ends the list or a block; or it names a batch
	gap     bool // it is empty in a column that every item has filled, and has no code of its own
	// addsUp and addsUpExactly compare it with the rows since the start, or since an earlier total. With a gap, any run of rows above will do.
	addsUp, addsUpExactly bool
	afterTotal            bool
}

// verdict is the whole rule for totals. A label alone may be a product's name, and a sum alone may be chance.
func (c clues) verdict() verdict {
	labelled := c.label.Sense == heading.Sum || c.label.Sense == heading.WeakSum
	plain := c.label.Sense == heading.Sum && (c.label.Subject == "" || c.named)
	switch {
	case c.formula:
		return aTotal
	case c.label.Sense == heading.Statistic && !c.details && c.afterTotal:
		return aTotal
	case !c.details && (plain && c.addsUp || labelled && c.addsUpExactly):
		return aTotal
	case plain && (!c.details || c.addsUp):
		return perhapsATotal
	case c.label.Sense != 0 && c.blank && !c.details:
		return perhapsATotal
	case c.label.Sense == 0 && (c.blank && !c.details && c.addsUp || (c.odd || c.gap) && c.addsUpExactly):
		return perhapsATotal
	}
	return anItem
}

// tally adds up rows in each of the ways that a total may.
type tally struct {
	rows                    int
	written, grams          float64
	timesCount, gramsByItem float64
	count                   float64
}

func (t tally) plus(other tally, sign float64) tally {
	return tally{
		t.rows + int(sign)*other.rows, t.written + sign*other.written, t.grams + sign*other.grams,
		t.timesCount + sign*other.timesCount, t.gramsByItem + sign*other.gramsByItem, t.count + sign*other.count,
	}
}

// sums reports whether a row is the sum of other rows' sizes, or of their sizes times their quantities.
func (t tally) sums(rows tally, tolerance float64) (ofRows, ofItems bool) {
	return isNear(t.written, rows.written, tolerance) || isNear(t.grams, rows.grams, tolerance),
		isNear(t.written, rows.timesCount, tolerance) || isNear(t.grams, rows.gramsByItem, tolerance)
}

// totalEvidence follows a table's rows, to judge each.
type totalEvidence struct {
	sum      tally
	starts   []tally   // the sum before the first row, and at each of the latest totals
	recent   []tally   // the sum before each of the latest items since a total
	optional []bool    // for each column, whether some item has left it empty
	previous *grid.Row // the last item, or an empty row
	wasTotal bool

	sure     int
	doubtful []int // their lines
	example  string
	weak     bool // one of them is as likely to be an item
	// ofRows and ofItems say that some total is the plain sum of the sizes, or that of the sizes times their quantities.
	ofRows, ofItems bool
}

// isTotal judges the next row.
func (p *pass) isTotal(row *grid.Row) bool {
	if p.ownRecords {
		return false
	}
	t, own := &p.seen.totals, p.tally(row)
	c := p.readWords(row)
	c.formula, c.afterTotal = row.At(p.index[Size]).Sum || !p.has(Size) && row.At(p.index[Quantity]).Sum, t.wasTotal
	ofRows, ofItems := p.addUp(&c, own)
	found := c.verdict()
	if found == perhapsATotal {
		t.doubtful = append(t.doubtful, row.Line)
		t.weak = t.weak || c.details || !c.named && !c.addsUp && (!c.blank || c.label.Sense != heading.Sum || own.written < t.sum.written/2)
		if t.example == "" {
			t.example = list(slices.DeleteFunc(slices.Clone(row.Cells), func(c grid.Cell) bool { return c.Text == "" }), func(c grid.Cell) string { return grid.Quote(c.Text) })
		}
	}
	t.sure += int(oneIf(found == aTotal))
	t.wasTotal = found != anItem
	if found == anItem {
		t.addItem(row, own)
		return false
	}
	const mostLevels = 64
	t.ofRows, t.ofItems = t.ofRows || ofRows, t.ofItems || ofItems
	t.starts, t.recent = append(t.starts, t.sum), nil
	if len(t.starts) > mostLevels {
		t.starts = slices.Delete(t.starts, 1, 2)
	}
	return p.flags.Totals != "keep" && (found == aTotal || p.flags.Totals != "sure")
}

// addItem takes in a row that is no total.
func (t *totalEvidence) addItem(row *grid.Row, own tally) {
	const longestRun = 200
	// A row that repeats the only one above may be its subtotal, and so says nothing of what items leave empty.
	if len(t.recent) != 1 || own.written != t.sum.written-t.recent[0].written {
		for i := range t.optional {
			t.optional[i] = t.optional[i] || row.At(i).Text == ""
		}
	}
	t.recent = append(t.recent[max(0, len(t.recent)-longestRun):], t.sum)
	t.sum, t.previous = t.sum.plus(own, 1), row
}

// addUp sets the clues of a row's sum, and returns in which way alone the row adds up, if in one.
func (p *pass) addUp(c *clues, own tally) (ofRows, ofItems bool) {
	t := &p.seen.totals
	if c.label.Sense == 0 && !c.blank && !c.odd && !c.gap && !c.formula {
		return false, false
	}
	// One row is a sum only under a plain label, or in a file that has totals.
	hasTotals, fewest := len(t.starts) > 1, 2
	if c.label.Sense != 0 && (c.label.Subject == "" || c.named || hasTotals) || c.gap && (hasTotals || p.flags.Totals == "skip") {
		fewest = 1
	}
	for _, start := range t.starts {
		rows := t.sum.plus(start, -1)
		if rows.rows < fewest {
			continue
		}
		byRows, byItems := own.sums(rows, roundedTolerance)
		exactByRows, exactByItems := own.sums(rows, exactTolerance)
		ofCounts := own.written == 0 && own.count > 0 && own.count == rows.count
		c.addsUp, c.addsUpExactly = c.addsUp || byRows || byItems || ofCounts, c.addsUpExactly || exactByRows || exactByItems || ofCounts
		ofRows, ofItems = ofRows || byRows && !byItems, ofItems || byItems && !byRows
	}
	c.addsUpExactly = c.addsUpExactly || c.gap && slices.ContainsFunc(t.recent, func(start tally) bool {
		rows := t.sum.plus(start, -1)
		return rows.rows > 1 && isNear(own.written, rows.written, exactTolerance)
	})
	return ofRows, ofItems
}

// fallsIntoBlocks reports whether the whole sample is two or more runs of rows, each followed by its exact sum, and
// perhaps a grand total. Weights that are all alike, as in 5, 5, 10, do so by chance too often to count.
func (p *pass) fallsIntoBlocks() bool {
	var run, all float64
	var rows, blocks int
	var varied bool
	for i, row := range p.data {
		size := p.tally(row).written
		switch {
		case rows > 1 && isNear(size, run, exactTolerance):
			varied = varied || !isNear(p.tally(p.data[i-1]).written*float64(rows), run, exactTolerance)
			run, rows, blocks = 0, 0, blocks+1
		case rows > 0 || i+1 < len(p.data) || !isNear(size, all, exactTolerance):
			run, all, rows = run+size, all+size, rows+1
		}
	}
	const longestTail = 20 // of a sample that ends within a block
	return blocks > 1 && varied && (rows == 0 || len(p.sample) == sampleLength && rows < longestTail)
}

func (p *pass) tally(row *grid.Row) (t tally) {
	size, ok := p.amount(row, Size)
	if ok && !row.At(p.index[Size]).Merged {
		t.written = size.Float()
		t.grams = t.written * cmp.Or(size.Unit, p.units[measure.Weight]).Base()
	}
	if len(p.quantities) > 0 { // a total sums the quantities whether or not a flag makes items of them
		t.count, _ = p.quantities[0].read(row, '.')
	}
	t.rows, t.timesCount, t.gramsByItem = 1, t.written*t.count, t.grams*t.count
	return t
}

// readWords finds the clues in a row's words, by comparing it with the item above.
func (p *pass) readWords(row *grid.Row) (c clues) {
	above, at := p.seen.totals.previous, -1
	for i, cell := range row.Cells {
		if !cell.Stored && !cell.Merged && cell.Text != above.At(i).Text {
			c.label = heading.ReadLabel(cell.Text)
		}
		if c.label.Sense != 0 {
			at = i
			break
		}
	}
	for _, i := range p.worded {
		switch text := row.At(i).Text; {
		case i == at || row.At(i).Merged:
		case text == "":
			c.blank = c.blank || above.At(i).Text != ""
		case text != above.At(i).Text:
			c.details = c.details || at < 0 || !isRemark(text)
		}
	}
	if at < 0 {
		p.readPattern(&c, row, above)
	}
	c.named = c.label.Subject != "" && (p.subjects()[c.label.Subject] || slices.ContainsFunc(above.Cells, func(cell grid.Cell) bool { return heading.Parse(cell.Text).Subject() == c.label.Subject }))
	return c
}

// readPattern finds how a row with no label breaks the pattern of the items.
func (p *pass) readPattern(c *clues, row, above *grid.Row) {
	t := &p.seen.totals
	for i, isOptional := range t.optional {
		c.gap = c.gap || !isOptional && row.At(i).Text == "" && above.At(i).Text != ""
	}
	k := slices.IndexFunc(p.worded, func(i int) bool { return row.At(i).Text != "" && row.At(i).Text != above.At(i).Text })
	if k < 0 {
		return
	}
	first, before := row.At(p.worded[k]).Text, above.At(p.worded[k]).Text
	isWord := len(first) > 1 && !hasDigit(first)
	isLast := row.Line == p.lastLine && t.sum.rows > 2 && !p.Streaming()
	c.gap = c.gap && isWord
	c.odd = isWord && (hasDigit(before) || c.blank || isLast || p.inBlocks && len(t.recent) > 1)
	if hasDigit(first) && strings.Contains(first, " ") && !strings.Contains(before, " ") { // "Pallet 1" among codes or goods
		c.odd = heading.Parse(first).Has(heading.Package | heading.Document | heading.Destination | heading.NoCount)
	}
}

// isRemark reports whether a text is one that a total may have beside its label: "3 parcels", "kg" or "-".
func isRemark(text string) bool {
	words := heading.Parse(text)
	rest := words.Subject()
	return rest == "" || measure.IsDigits(rest) && words.Has(heading.Pieces|heading.Package|heading.Filler)
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// sampleSubjects returns the words of the sample that a label such as "Berlin Total" may name.
func (f *File) sampleSubjects(worded []int) map[string]bool {
	subjects := map[string]bool{}
	for _, row := range f.data {
		for _, i := range worded {
			if text := heading.Parse(row.At(i).Text); !text.Has(heading.Sum) {
				subjects[text.Subject()] = true
			}
		}
	}
	return subjects
}

func (f *File) doubtOfTotals(t *totalEvidence) *doubt {
	if len(t.doubtful) == 0 || f.flags.Totals != "" {
		return nil
	}
	others := "keep"
	if t.sure > 0 {
		others = "sure"
	}
	lines := map[bool]string{true: "Line %s may be a total", false: "Lines %s may be totals"}[len(t.doubtful) == 1]
	return newDoubt(map[bool]confidence{true: unsure, false: likeliestFirst}[t.weak], lines+", such as %s.", list(t.doubtful, strconv.Itoa), t.example).
		or("such a row is a total", "--totals", "skip").or("it is an item", "--totals", others)
}

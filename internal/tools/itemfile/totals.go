package itemfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

const (
	rounded, exact = 0.005, 1e-9 // how near a sum must be
	longestRun     = 200         // of rows that a total may sum, unless they go back to the start or to a total
)

// clues are what a row shows of being a total.
type clues struct {
	formula    bool // its size is a formula that sums the column
	label      heading.Label
	plain      bool // the label is such as "Total", or "Berlin Total" where Berlin is a value in the table
	details    bool // it has words of its own beside any label
	blank      bool // it has no words where the item above has
	coded      bool // it has a code of its own, like the items'
	unlike     bool // in a column in which all items have one form, it has another
	gap        bool // it is unlike them by being empty
	apart      bool // it is unlike them, has a weight, and stands below an empty row
	afterTotal bool

	addsUp, exactly bool // it is the sum of the rows since the start or since a total: within 0.5%, or exactly
	sumsRun         bool // it is the exact sum of some run of rows just above
	striking        bool // it is the exact sum of a whole block, and chance would seldom make it so
}

// verdict is the whole rule for totals. A label alone may be a product's name, and a sum alone may be chance.
func (c clues) verdict() (sure, perhaps bool) {
	isLabel := c.label.Sense != 0 && !c.details
	confirmed := c.exactly || c.plain && c.addsUp
	if c.label.Sense == heading.Statistic {
		confirmed = c.afterTotal
	}
	sure = c.formula || isLabel && confirmed
	byLabel := c.plain && (isLabel || c.addsUp) || isLabel && c.blank
	standsOut := c.unlike || c.blank && !c.details
	bySum := !c.coded && standsOut && c.addsUp || c.details && c.striking
	byPlace := !c.coded && (c.apart || c.gap && (c.sumsRun || c.afterTotal))
	return sure, !sure && (byLabel || bySum || byPlace)
}

// tally adds up rows in each of the ways that a total may.
type tally struct{ rows, weight, timesCount, count float64 }

func (t tally) plus(other tally, sign float64) tally {
	return tally{t.rows + sign*other.rows, t.weight + sign*other.weight, t.timesCount + sign*other.timesCount, t.count + sign*other.count}
}

func isNear(value, sum, tolerance float64) bool {
	return sum > 0 && math.Abs(value-sum) <= sum*tolerance
}

// totals follows a table's rows, to judge each.
type totals struct {
	sum      tally
	starts   []tally        // the sum before the first row, and at each of the latest totals
	recent   []float64      // the weights of the latest items since a total
	forms    map[int]string // of each column, as all items have it, or varied
	previous *grid.Row      // the last item, or an empty row
	headedTo int            // the line of the last row that a total above it sums
	wasTotal bool

	hasSure  bool
	doubtful []int // their lines
	example  string
	// ofRows and ofItems say that some total is the plain sum of the sizes, or that of the sizes times their quantities.
	ofRows, ofItems bool
}

const varied = "*"

// isTotal judges the next row.
func (p *pass) isTotal(row *grid.Row) bool {
	if p.ownRecords {
		return false
	}
	t, own := &p.totals, p.tally(row)
	c := p.readWords(row)
	c.formula, c.afterTotal = row.At(p.index[Size]).Sum || !p.has(Size) && row.At(p.index[Quantity]).Sum, t.wasTotal
	c.apart = c.unlike && row.AfterGap && own.weight > 0
	ofRows, ofItems := p.addUp(&c, own)
	runEnd := 0
	if c.coded { // a column of serial numbers may have been dragged down one row too far
		c.striking = c.exactly && p.endsList(row) && measure.IsDigits(row.At(p.key()).Text)
	} else if c.unlike || c.details {
		runEnd = p.compareRuns(&c, row, own.weight)
	}
	sure, perhaps := c.verdict()
	t.hasSure, t.wasTotal = t.hasSure || sure, sure || perhaps
	if !t.wasTotal {
		t.addItem(row, own)
		return false
	}
	if perhaps {
		filled := slices.DeleteFunc(slices.Clone(row.Cells), func(c grid.Cell) bool { return c.Text == "" })
		t.doubtful, t.example = append(t.doubtful, row.Line), cmp.Or(t.example, list(filled, func(c grid.Cell) string { return grid.Quote(c.Text) }))
	}
	const mostLevels = 64
	t.ofRows, t.ofItems = t.ofRows || ofRows, t.ofItems || ofItems
	t.starts, t.recent, t.headedTo = append(t.starts, t.sum), nil, runEnd
	if len(t.starts) > mostLevels {
		t.starts = slices.Delete(t.starts, 1, 2)
	}
	return p.flags.Totals != "keep" && (sure || p.flags.Totals != "sure")
}

// endsList reports whether a row is the file's last, and follows three items or more.
func (p *pass) endsList(row *grid.Row) bool {
	return len(p.totals.recent) > 2 && row.Line == p.lastLine && !p.live
}

func (t *totals) addItem(row *grid.Row, own tally) {
	mayBeSubtotal := len(t.recent) == 1 && own.weight == t.recent[0] // and so says nothing of the items' forms
	for i := range max(len(row.Cells), len(t.forms)) {
		if usual, known := t.forms[i]; !known {
			t.forms[i] = formOf(row.At(i))
		} else if usual != varied && !mayBeSubtotal && usual != formOf(row.At(i)) {
			t.forms[i] = varied
		}
	}
	t.recent = append(t.recent[max(0, len(t.recent)-longestRun):], own.weight)
	t.sum, t.previous = t.sum.plus(own, 1), row
}

// formOf tells apart an empty cell, words, words with digits such as "Pallet 1", and a code or a number.
func formOf(c grid.Cell) string {
	switch {
	case c.Text == "":
		return ""
	case !hasDigit(c.Text) && len(c.Text) > 1:
		return "words"
	case strings.Contains(c.Text, " ") && !c.IsAmount():
		return "words and digits"
	}
	return "code"
}

func (p *pass) tally(row *grid.Row) (t tally) {
	if size, ok := p.amount(row, Size); ok && !row.At(p.index[Size]).Merged {
		unit := cmp.Or(size.Unit, p.units[measure.Weight], p.seen.units[measure.Weight].first)
		t.weight = size.Float() * cmp.Or(unit.Base(), 1)
	}
	if len(p.quantities) > 0 { // a total sums the quantities whether or not a flag makes items of them
		t.count, _ = p.quantities[0].read(row, '.')
	}
	t.rows, t.timesCount = 1, t.weight*t.count
	return t
}

// addUp compares a row with the rows since the start and since each total, and returns in which way alone it adds up, if in one.
func (p *pass) addUp(c *clues, own tally) (ofRows, ofItems bool) {
	t := &p.totals
	hasTotals := len(t.starts) > 1
	// A row that equals the one row above is most often another item, so it needs a further clue.
	isLabelled := c.plain || c.label.Sense != 0 && (c.label.Subject == "" || hasTotals)
	sumsOne := isLabelled || c.gap && (hasTotals || p.flags.Totals == "skip")
	for _, start := range t.starts {
		rows := t.sum.plus(start, -1)
		if rows.rows > 1 || rows.rows == 1 && sumsOne {
			byRows, byItems := isNear(own.weight, rows.weight, rounded), isNear(own.weight, rows.timesCount, rounded)
			byCounts := own.weight == 0 && isNear(own.count, rows.count, exact)
			c.addsUp = c.addsUp || byRows || byItems || byCounts
			c.exactly = c.exactly || byCounts || isNear(own.weight, rows.weight, exact) || isNear(own.weight, rows.timesCount, exact)
			ofRows, ofItems = ofRows || byRows && !byItems, ofItems || byItems && !byRows
		}
	}
	return ofRows, ofItems
}

// compareRuns looks for a run of rows beside a row that has its weight. If that run is below, it returns the line on which it ends.
func (p *pass) compareRuns(c *clues, row *grid.Row, weight float64) (end int) {
	t := &p.totals
	endsBlock := c.exactly && len(t.recent) > 1 || c.addsUp && p.endsList(row)
	mayHead := t.previous.Line == t.headedTo // the row is the first, or follows the rows of a total above them
	if !c.gap && !endsBlock && !mayHead {
		return 0
	}
	next, _ := slices.BinarySearchFunc(p.data, row.Line+1, func(r *grid.Row, line int) int { return r.Line - line })
	var below []float64
	recurs := len(t.starts) > 1 // the file has another such row, above or below
	for _, r := range p.data[next:min(len(p.data), next+longestRun)] {
		other := p.tally(r).weight
		recurs = recurs || endsBlock && different(below) > 1 && len(runOf(other, below)) == len(below)
		below = append(below, other)
	}
	above := slices.Clone(t.recent)
	slices.Reverse(above)
	run := runOf(weight, below)
	c.sumsRun = runOf(weight, above) != nil
	switch {
	case endsBlock:
		climbs := below == nil || below[0] == weight+slices.Min(above) // as 10, 20, 30, 40 do
		c.striking = recurs || !isUsual(above) || different(above) > 1 && !climbs || len(above) > 2 && below == nil
	case mayHead && run != nil:
		rest := below[len(run):]
		isWhole := len(rest) == 0 || runOf(rest[0], rest[1:]) != nil // what follows the run is the end, or another total
		standsOut := formOf(p.data[next].At(p.key())) == "code" && formOf(row.At(p.key())) == "words"
		c.striking, end = recurs || standsOut || isWhole && !isUsual(run), p.data[next+len(run)-1].Line
	}
	return end
}

// isUsual reports whether weights are such as 5 and 5, or 10 and 20, whose sum another item often has.
func isUsual(run []float64) bool {
	return different(run) == 1 || len(run) == 2 && slices.Max(run) == 2*slices.Min(run)
}

func different(weights []float64) int {
	return len(slices.Compact(slices.Sorted(slices.Values(weights))))
}

// runOf returns the first weights, two or more, that make up a sum, or nil.
func runOf(sum float64, weights []float64) []float64 {
	var run float64
	for i, weight := range weights {
		run += weight
		if i > 0 && isNear(sum, run, exact) {
			return weights[:i+1]
		}
	}
	return nil
}

// readWords finds the clues in a row's words, by comparing it with the items above.
func (p *pass) readWords(row *grid.Row) (c clues) {
	t := &p.totals
	above := t.previous
	label, at := findLabel(row, above)
	c.label = label
	for _, i := range p.worded {
		switch text := row.At(i).Text; {
		case i == at || row.At(i).Merged:
		case text == "":
			c.blank = c.blank || above.At(i).Text != ""
		case text != above.At(i).Text:
			c.details = c.details || at < 0 || !isRemark(text)
		}
	}
	c.plain = c.label.Sense == heading.Sum && (c.label.Subject == "" || p.subjects()[c.label.Subject] ||
		slices.ContainsFunc(above.Cells, func(cell grid.Cell) bool { return heading.Parse(cell.Text).Subject() == c.label.Subject }))
	c.coded = p.hasOwnCode(row)
	for i := 0; i < len(t.forms) && !c.coded; i++ {
		if usual := t.forms[i]; i != p.index[Size] && usual != varied && usual != "" && usual != formOf(row.At(i)) {
			c.unlike, c.gap = true, c.gap || row.At(i).Text == ""
		}
	}
	return c
}

// findLabel looks among the first cells with words that the row above has not, and returns the label with its column, or -1.
func findLabel(row, above *grid.Row) (label heading.Label, column int) {
	const places = 3
	for i, tried := 0, 0; i < len(row.Cells) && tried < places; i++ {
		cell := row.Cells[i]
		isWords := cell.Text != "" && !cell.Stored && !measure.IsDigits(cell.Text)
		if !isWords || cell.Merged || cell.Text == above.At(i).Text {
			continue
		}
		tried++
		label = heading.ReadLabel(cell.Text)
		if label.Sense != 0 {
			return label, i
		}
	}
	return label, -1
}

// key returns the column in which items may have their codes.
func (p *pass) key() int { return max(p.index[ID], 0) }

// hasOwnCode reports whether a row has a new code, of the same kind as that of the item above. LKW1 is not of the kind of R103.
func (p *pass) hasOwnCode(row *grid.Row) bool {
	own, above := row.At(p.key()), p.totals.previous.At(p.key())
	isAmount := p.key() == p.index[Size] || len(p.quantities) > 0 && p.key() == p.quantities[0].index && p.quantities[0].ranges == nil
	isAlike := above.Text == "" || formOf(own) == formOf(above) && strings.IndexAny(own.Text, digits) == strings.IndexAny(above.Text, digits)
	return !isAmount && isAlike && own.Text != above.Text && (hasDigit(own.Text) || len(own.Text) == 1)
}

// isRemark reports whether a text is one that a total may have beside its label: "3 parcels", "kg" or "-".
func isRemark(text string) bool {
	words := heading.Parse(text)
	rest := words.Subject()
	return rest == "" || measure.IsDigits(rest) && words.Has(heading.Pieces|heading.Package|heading.Filler)
}

// sampleSubjects returns the words of the sample that a label such as "Berlin Total" may name.
func (p *pass) sampleSubjects() map[string]bool {
	subjects := map[string]bool{}
	for _, row := range p.data {
		for _, i := range p.worded {
			if text := heading.Parse(row.At(i).Text); !text.Has(heading.Sum) {
				subjects[text.Subject()] = true
			}
		}
	}
	return subjects
}

func (p *pass) doubtOfTotals() *doubt {
	t := &p.totals
	if len(t.doubtful) == 0 || p.flags.Totals != "" {
		return nil
	}
	lines, keep := "Lines %s may be totals", "keep"
	if len(t.doubtful) == 1 {
		lines = "Line %s may be a total"
	}
	if t.hasSure {
		keep = "sure"
	}
	return ask(lines+", such as %s.", list(t.doubtful, strconv.Itoa), t.example).
		or("such a row is a total", "--totals", "skip").or("it is an item", "--totals", keep)
}

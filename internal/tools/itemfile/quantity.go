package itemfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

const (
	// maxQuantity is the most items that one row may stand for.
	maxQuantity = 100_000
	// maxAddedItems is the most items that quantities may add to a file's rows.
	maxAddedItems = 10_000_000
)

var errTooManyItems = fmt.Errorf("its quantities come to over the limit of %s items: check --quantity-column, or split the file", cli.Number(maxAddedItems))

// quantityColumn is a column that says, or may say, how many items a row is.
type quantityColumn struct {
	index  int
	ranges func(*grid.Row) string // is set if the column numbers packages, and returns a row's numbers, as in 1-20
	inSize bool                   // it is the size's column, with cells such as "3 x 10 kg"
	inName bool                   // it names the goods, with cells such as "3 x Mug"
}

// counted is what a pass has seen in a quantityColumn.
type counted struct {
	several bool // some row has another quantity than 1
	sum     float64
	bulky   int64 // the rows of over 100
}

// read returns how many items a row stands for.
func (q quantityColumn) read(row *grid.Row, mark byte) (n float64, ok bool) {
	if q.ranges != nil {
		numbers, ok := heading.Range(q.ranges(row))
		return float64(numbers.Count), ok
	}
	c := row.At(q.index)
	if q.inSize {
		c.Text, _ = heading.SplitTimes(c.Text)
	} else if q.inName {
		c.Text = cmp.Or(heading.CountInName(c.Text), "1")
	}
	c.Text = heading.WithoutPieces(c.Text)
	amount, ok := c.Read(measure.None, mark)
	return amount.Float(), ok
}

// findQuantities lists the column that --quantity-column names, or else those that it might.
func (f *File) findQuantities() {
	for i, c := range f.columns {
		role, used := f.RoleOf(i)
		isCandidate := !f.has(Quantity) && !f.ownRecords && c.example != "" && (!used || role == ID)
		if i != f.index[Quantity] && !isCandidate {
			continue
		}
		q := quantityColumn{index: i, ranges: f.rangesIn(i), inSize: f.hasCountInSize()}
		q.inName = !c.numeric && slices.ContainsFunc(f.values(i), func(c grid.Cell) bool { return heading.CountInName(c.Text) != "" })
		if f.has(Quantity) || q.ranges != nil || q.inName && !f.describesGoods || f.mayCount(i) {
			f.quantities = append(f.quantities, q)
		}
	}
	// A count of packages comes before one of pieces, unless the size is that of a piece.
	rank := func(q quantityColumn) int {
		switch c := &f.columns[q.index]; {
		case c.IsContents():
		case f.countsPackages(q) != f.weighsOnePiece():
			return 0
		case c.IsQuantity():
			return 1
		}
		return 2
	}
	slices.SortStableFunc(f.quantities, func(a, b quantityColumn) int { return rank(a) - rank(b) })
}

// mayBeCount reports whether a cell is such as 40, "40 pcs" or "2 dozen", and no code such as 1Z1.
func mayBeCount(c grid.Cell) bool {
	first, _, _ := strings.Cut(heading.WithoutPieces(c.Text), " ")
	return c.Uncalculated || grid.Cell{Text: first}.Measures(measure.None)
}

func (f *File) countsPackages(q quantityColumn) bool {
	return q.ranges != nil || f.columns[q.index].Has(heading.Package)
}

// hasCountInSize reports whether the quantity and the size share a column.
func (f *File) hasCountInSize() bool { return f.has(Size) && f.index[Size] == f.index[Quantity] }

func (f *File) weighsOnePiece() bool {
	return f.column(Size).IsEach() && !f.column(Size).Has(heading.Package)
}

// mayCount is the rule for a column that no flag names. It is named as a quantity, or else it has whole numbers that say
// that they are pieces, or multiply one column into another, or are small and no serial under a name that leaves it open.
func (f *File) mayCount(i int) bool {
	c := &f.columns[i]
	if c.IsQuantity() {
		isNumbering := i == 0 && c.Has(heading.Package) && len(f.items) > 2 && f.numbersRows(i)                          // "Colis" is a singular too
		hasCounts := c.Has(heading.Quantity) && c.Only(heading.Quantity) || slices.ContainsFunc(f.values(i), mayBeCount) // "Qty unit" has none
		return (!c.IsContents() || f.weighsOnePiece()) && !isNumbering && hasCounts
	}
	isOpen := c.SpeaksOfCounting() || f.isStrange(c) && f.every(func(c *column) bool { return c.IsQuantity() && !c.IsContents() }) == nil
	const others = heading.Money | heading.Stock | heading.Number | heading.Weight | heading.AnySide | heading.Sides | heading.Size | heading.Volume | heading.Attribute | heading.Most
	if c.name == "" || i == f.index[ID] || !isOpen && c.Has(others) {
		return false
	}
	if !c.numeric {
		return f.mostly(i, func(c grid.Cell) bool { return heading.SaysPieces(c.Text) }) && (!c.Has(heading.Package) || strings.ContainsAny(c.example, "x×"))
	}
	counts := f.wholeNumbers(i)
	if len(counts) == 0 {
		return false
	}
	const small, fewRows = 100, 5
	least, most := slices.Min(counts), slices.Max(counts)
	rises := slices.IsSorted(counts) && least < most
	isSerial := f.numbersRows(i) || rises && (len(counts) > fewRows || c.Has(heading.Number) && f.distinct(i) == len(counts))
	isSmall := least > 0 && least <= small
	if !c.IsUnknown() || f.weighsOnePiece() { // with such a hint, larger counts and zeros are likely too
		isSmall = least < 10*small
	}
	looksLikeCounts := isOpen && most > 1 && isSmall && !isSerial
	return looksLikeCounts || c.Squashed() == "amount" || !c.Has(heading.Number) && f.multiplies(i, -1)
}

// wholeNumbers returns a column's values, or nil if some is no whole number.
func (f *File) wholeNumbers(i int) (counts []int) {
	for _, cell := range f.values(i) {
		n, err := strconv.Atoi(heading.WithoutPieces(strings.TrimSuffix(strings.ReplaceAll(cell.Text, ",", "."), ".0")))
		if err == nil && n >= 0 && (n == 0 || cell.Text[0] != '0') {
			counts = append(counts, n)
		} else if strings.Trim(cell.Text, "-–?") != "" {
			return nil
		}
	}
	return counts
}

// numbersRows reports whether a column runs 1, 2, 3 and so on.
func (f *File) numbersRows(i int) bool {
	for k, c := range f.values(i) {
		if c.Text != strconv.Itoa(k+1) {
			return false
		}
	}
	return true
}

// multiplies reports whether, in the first rows, a column of counts times some other column gives the column product, or with -1 any column.
func (f *File) multiplies(counts, product int) bool {
	const mostColumns, mostRows = 60, 20
	if len(f.columns) > mostColumns {
		return false
	}
	numeric := f.every(func(c *column) bool { return c.numeric })
	rows := slices.DeleteFunc(slices.Clone(f.items[:min(len(f.items), mostRows)]), func(r *grid.Row) bool { return roughly(r.At(counts)) <= 1 })
	for _, each := range numeric {
		for _, all := range numeric {
			fails := func(r *grid.Row) bool {
				return !isNear(roughly(r.At(counts))*roughly(r.At(each)), roughly(r.At(all)), rounded)
			}
			isCandidate := all == product && len(rows) > 0
			if product < 0 { // one row may be chance, and contents or sides multiply in any table
				isCandidate = len(rows) > 1 && !f.columns[each].IsQuantity() && !f.columns[all].Has(heading.Volume|heading.AnySide)
			}
			if each != counts && all != counts && isCandidate && !slices.ContainsFunc(rows, fails) {
				return true
			}
		}
	}
	return false
}

// dividesSizes reports whether every size is a multiple of its quantity. In decimals any number is one of 2 and of 5, so those prove nothing.
func (f *File) dividesSizes(q quantityColumn) bool {
	const beyondChance = 20
	odds := 1.0
	for _, row := range f.items {
		n, _ := q.read(row, '.')
		if n > 1 && math.Mod(1e6, n) != 0 {
			odds *= n
		}
		if n > 1 && math.Mod(math.Round(roughly(row.At(f.index[Size]))*1e6), n) != 0 {
			return false
		}
	}
	return odds >= beyondChance
}

// whySizeMayBeOfRow returns a reason to ask whether the size is that of a whole row, or "".
func (p *pass) whySizeMayBeOfRow(q quantityColumn) string {
	switch size := p.column(Size); {
	case size.IsEach() || q.inSize || !p.has(Size) || p.flags.SizePer != "":
	case p.totals.ofRows && !p.totals.ofItems:
		return "the file's total is its plain sum"
	case size.IsTotal():
		return "its name says so"
	case p.multiplies(q.index, p.index[Size]):
		return "it is the quantity times another column"
	case size.IsRatio() || p.totals.ofItems:
	case size.Has(heading.Weight) && size.Unexplained() != nil:
		return grid.Quote(strings.Join(size.Unexplained(), " ")) + " is not understood"
	case size.Has(heading.Gross|heading.Net) && p.countsPackages(q):
		return "packing lists give such weights either way"
	case p.dividesSizes(q):
		return "it is a multiple of the quantity in every row"
	}
	return ""
}

// doubtOfQuantity is about a quantity that no flag names, or one that would multiply what is already a row's sum.
func (p *pass) doubtOfQuantity() *doubt {
	var open []quantityColumn
	for k, q := range p.quantities {
		switch seen := p.counts[k]; {
		case !seen.several && k == 0 && p.columns[q.index].Has(heading.Package) && !p.weighsOnePiece():
			return nil // each row is one package
		case !seen.several || p.flag(Quantity) == none:
		case p.has(Quantity):
			if why := p.whySizeMayBeOfRow(q); why != "" {
				return ask("%s may be the size of a whole row, since %s.", p.show(p.index[Size]), why).
					or("it is shared among the row's items", "--size-per", "row").or("it is that of each item", "--size-per", "item")
			}
		case seen.sum > maxAddedItems && 2*seen.bulky > p.seen.records && !p.column(Size).IsEach(): // consignments of pills or screws
			p.note("each row is one item: %s adds up to more items than a file may have", p.show(q.index))
		case p.countsContents(q):
			p.note("each row is one package, and %s is what it holds (--quantity-column changes that)", p.show(q.index))
		default:
			open = append(open, q)
		}
	}
	if len(open) == 0 {
		return nil
	}
	return p.offerQuantities(open)
}

// offerQuantities asks which of some columns is the quantity, if any.
func (p *pass) offerQuantities(open []quantityColumn) *doubt {
	size := p.column(Size)
	d := ask("%s is not used, but may say how many items a row is.", p.show(open[0].index))
	for _, q := range open[:min(len(open), 3)] {
		that, name := "a row is as many items as "+p.show(q.index)+" says", p.flagValue(q.index)
		if size.IsEach() || !p.has(Size) || p.flags.SizePer != "" || p.whySizeMayBeOfRow(q) != "" { // the last is the next doubt
			d.add(that, Quantity.flag(), name)
		} else {
			d.add(that+", each of its size", Quantity.flag(), name)
			d.add(that+", which share its size", Quantity.flag(), name, "--size-per", "row")
		}
	}
	d.add("a row is one item", Quantity.flag(), none)
	first := &p.columns[open[0].index]
	countsOtherThings := p.countsPackages(open[0]) == p.weighsOnePiece() // than the size is that of
	hasContents := p.every(func(c *column) bool { return c.IsContents() && c.numeric }) != nil
	switch {
	case p.weighsOnePiece() && count(open, func(q quantityColumn) bool { return p.columns[q.index].IsUnknown() }) > 1:
		d.mustMend = true
		d.cause += " If several columns say so together, add one with their sum."
	case countsOtherThings && size.IsEach() && hasContents && !first.IsContents():
		d.mustMend = true
		d.cause += " If it does not count what " + p.show(p.index[Size]) + " weighs, pieces or packages, add a column that does."
	case countsOtherThings && !p.weighsOnePiece() && (size.Has(heading.Package) || strings.Contains(first.Squashed(), "packing")):
		slices.Reverse(d.readings) // pieces beside a package's weight are more often what it holds
	}
	return d
}

// countsContents reports whether each row is a numbered package with its own weight, so that a count is of what it holds.
func (p *pass) countsContents(q quantityColumn) bool {
	size := p.column(Size)
	weighsPackage := size.Has(heading.Package|heading.Gross|heading.Net|heading.Total) || p.totals.ofRows && !p.totals.ofItems || p.multiplies(q.index, p.index[Size])
	return weighsPackage && !p.countsPackages(q) && !p.weighsOnePiece() && slices.ContainsFunc(p.every((*column).IsPackageID), func(i int) bool {
		c := &p.columns[i]
		isNumbered := c.Has(heading.Tracking|heading.Number) && c.example != "" || hasDigit(c.example)
		return isNumbered && (c.Has(heading.Package) || c.Squashed() == "sscc") && p.rangesIn(i) == nil && p.isUnique(i)
	})
}

// seeQuantities takes in a row's counts.
func (p *pass) seeQuantities(row *grid.Row) {
	for k, q := range p.quantities {
		n, ok := q.read(row, cmp.Or(p.marks[measure.None], '.'))
		text, column, seen := row.At(q.index).Text, &p.columns[q.index], &p.counts[k]
		isFilled := strings.Trim(text, "-–") != "" && text != column.name
		isUnreadCount := !ok && isFilled && (column.IsQuantity() || column.numeric || measure.IsDigits(text[:1])) // such as "ca. 20" or "two"
		seen.several = seen.several || ok && n != 1 || isUnreadCount
		seen.sum, seen.bulky = seen.sum+n, seen.bulky+oneIf(n > 100)
	}
}

// readQuantity returns how many items a line stands for. If that cannot be read, it rejects the line and returns 1.
func (f *File) readQuantity(l *line) int64 {
	if !f.has(Quantity) {
		return 1
	}
	c := l.row.At(f.index[Quantity])
	n, ok := f.quantities[0].read(l.row, f.marks[measure.None])
	switch {
	case c.Text == "":
		l.reject(Quantity, "is missing: give how many items the row stands for")
	case c.Merged && f.flags.MergedRows != "join":
		l.reject(Quantity, "is merged with the row above: unmerge it, and give each row its own")
	case ok && n > maxQuantity:
		l.Problem = event.NewProblem(event.Limit, "quantity %s is over the limit of %s a row: check --quantity-column, or split the row", grid.Quote(c.Text), cli.Number(maxQuantity))
	case !ok || n < 0 || n != math.Trunc(n):
		l.reject(Quantity, "%s is not a whole number of items: write it like 12", grid.Quote(c.Text))
	default:
		return int64(n)
	}
	return 1
}

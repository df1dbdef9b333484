package itemfile

import (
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

// quantityColumn is a column that says, or may say, how many items a row is.
type quantityColumn struct {
	index   int
	ranges  func(*grid.Row) string // is set if the column numbers packages, and returns a row's numbers, as in 1-20
	guessed bool                   // its name is not known
	inSize  bool                   // it is the size's column, with cells such as "3 x 10 kg"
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
	}
	c.Text = heading.WithoutPieces(c.Text)
	amount, ok := c.Read(measure.None, mark)
	return amount.Float(), ok
}

// findQuantities lists the column that --quantity-column names, or else those that it might.
func (f *File) findQuantities() {
	if f.has(Quantity) {
		f.quantities = []quantityColumn{f.asRanges(f.index[Quantity])}
		f.quantities[0].inSize = f.hasCountInSize()
		return
	}
	unexplained := f.unexplainedNumbers()
	for i := range f.columns {
		c := &f.columns[i]
		if role, used := f.RoleOf(i); used && role != ID || c.example == "" || f.ownRecords {
			continue
		}
		q := f.asRanges(i)
		if q.ranges == nil {
			q.guessed = !c.IsQuantity() && i != f.index[ID] && f.looksLikeCounts(i, unexplained)
		} else {
			q.guessed = !c.Has(heading.Package|heading.Number) && !c.IsPackageID()
		}
		if q.ranges != nil || q.guessed || c.IsQuantity() && (!c.IsContents() || f.weighsOnePiece()) && slices.ContainsFunc(f.values(i), mayBeCount) {
			f.quantities = append(f.quantities, q)
		}
	}
	// A count of packages comes before one of pieces, unless the size is that of a piece.
	rank := func(q quantityColumn) int {
		c := &f.columns[q.index]
		return slices.Index([]bool{f.countsPackages(q) != f.weighsOnePiece() && !c.IsContents(), !q.guessed && !c.IsContents(), true}, true)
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

// asRanges tells whether a column numbers packages: as 1-20, as 1,2,3, as 1/20, or with the last number in the next column.
// The ranges must follow one another from 1, under a name that is not that of days or the like.
// Those such as 1-20 under a name such as "Carton No." need only rise.
func (f *File) asRanges(i int) quantityColumn {
	c := &f.columns[i]
	forms := []func(*grid.Row) string{
		func(row *grid.Row) string { return row.At(i).Text },
		func(row *grid.Row) string {
			text := row.At(i).Text
			if strings.Count(text, "/") > 1 {
				return strings.ReplaceAll(text, "/", ",")
			}
			return strings.Replace(text, "/", "-", 1)
		},
	}
	if hasDigit(c.example) && !c.IsQuantity() && !slices.Contains(f.index[:], i+1) {
		forms = append(forms, func(row *grid.Row) string {
			return strings.ReplaceAll(row.At(i).Text+"-"+row.At(i+1).Text, ",", ".") // a comma here is a decimal mark
		})
	}
	for k, form := range forms {
		var previous, read, spans, follows, falls int64
		for _, row := range f.data {
			n, ok := heading.Range(form(row))
			if !ok || row.At(i).Merged {
				continue
			}
			read++
			hasGaps := n.Count <= n.Last-n.First
			isDecimal := row.At(i).IsAmount() && strings.Contains(row.At(i).Text, ",") && !c.IsPackageID() && (hasGaps || !c.Has(heading.Package))
			spans += oneIf(n.Count > 1 && !isDecimal)
			follows += oneIf(n.First == previous+1)
			falls += oneIf(n.First <= previous && n.First != 1)
			previous = n.Last
			if hasGaps { // the next row may fill the gaps of 1,3,5
				previous = n.First
			}
		}
		isNamed := c.IsPackageID() && !c.Has(heading.Tracking) && falls == 0 || i == f.index[Quantity]
		if spans > 0 && 2*read >= int64(len(f.data)) && (isNamed && k == 0 || follows == read && (read > 1 || c.Has(heading.Package)) && !c.Has(heading.NoCount|heading.Attribute|heading.Size)) {
			return quantityColumn{index: i, ranges: form}
		}
	}
	return quantityColumn{index: i}
}

// looksLikeCounts reports whether a column of whole numbers with no name for a quantity behaves as quantities do.
func (f *File) looksLikeCounts(i int, unexplained []int) bool {
	c := &f.columns[i]
	isBareNumber := slices.Contains([]string{"number", "no", "num", "n", "numero"}, c.Squashed()) || c.name == "#"
	isKnown := c.Has(heading.Money | heading.Stock | heading.Number | heading.Weight | heading.AnySide | heading.Sides | heading.Size | heading.Volume | heading.Attribute | heading.Most)
	isSaid := c.SpeaksOfCounting() && !c.Has(heading.NoCount|heading.Money|heading.Stock|heading.Weight|heading.Most|heading.Attribute) && (!c.Has(heading.Number) || c.Has(heading.Filler))
	if c.name == "" || isKnown && !isBareNumber && !isSaid {
		return false
	}
	var counts []int
	for _, cell := range f.values(i) {
		n, err := strconv.Atoi(heading.WithoutPieces(cell.Text))
		if err == nil && (n == 0 || cell.Text[0] != '0') {
			counts = append(counts, n)
		} else if strings.Trim(cell.Text, "-–?") != "" {
			return false
		}
	}
	if len(counts) == 0 {
		return false
	}
	const small, fewRows = 999, 3
	isSerial := slices.IsSorted(counts) && (len(counts) > 1 && counts[0] == 1 && counts[len(counts)-1] == len(counts) || len(counts) > fewRows && counts[0] < counts[len(counts)-1])
	isLikely := slices.Min(counts) >= 0 && slices.Max(counts) > 1 && slices.Max(counts) <= small && !isSerial
	switch {
	case isBareNumber: // the numbers of rows would rise, or at least differ
		return isLikely && (!slices.IsSorted(counts) || len(slices.Compact(counts)) < len(counts))
	case !c.numeric && (!c.Has(heading.Package) || strings.ContainsAny(c.example, "x×")), c.Squashed() == "amount": // the former has cells such as "40 pcs"
		return true
	}
	return isLikely && (isSaid || slices.Min(counts) > 0 && f.standsAsCount(i, unexplained)) || f.multiplies(i, -1)
}

// unexplainedNumbers returns the columns of numbers in whose names no word is known. It returns none if a column is named as the quantity.
func (f *File) unexplainedNumbers() []int {
	if f.every(func(c *column) bool { return c.IsQuantity() && !c.IsContents() }) != nil {
		return nil
	}
	return f.unused(func(i int, c *column) bool {
		isUnknown := !c.Has(^(heading.Filler | heading.Goods)) && !c.Only(0) && c.rank == heading.Unrelated
		return c.numeric && isUnknown && f.headingUnit(i, measure.Length).IsZero()
	})
}

// standsAsCount reports whether an unexplained column of small whole numbers is where a count would be. Lists
// put their count before the weight, and exports with many such columns have them for other things.
func (f *File) standsAsCount(i int, unexplained []int) bool {
	const reach, fewColumns = 3, 4
	size := f.column(Size)
	isBefore, isAlone := i < f.index[Size] && f.index[Size]-i <= reach, len(unexplained) == 1
	switch _, isUnexplained := slices.BinarySearch(unexplained, i); {
	case !isUnexplained || size.IsTotal():
		return false
	case !size.Has(^heading.Filler) && !size.Only(0): // the table's language is not known
		return true
	case size.Has(heading.Each|heading.Per) && (isBefore || isAlone && i-f.index[Size] <= reach): // "Weight each" wants a count
		return true
	}
	isOnlyOther := isAlone && !f.has(ID) && len(f.columns) <= fewColumns
	if f.columns[i].MayBePlural() {
		return isBefore || isOnlyOther
	}
	return isBefore && isOnlyOther
}

// multiplies reports whether, in the first rows, a column of counts times some other column gives the column
// product, or with -1 any column.
func (f *File) multiplies(counts, product int) bool {
	const mostColumns, mostRows = 60, 20
	if len(f.columns) > mostColumns {
		return false
	}
	numeric := f.every(func(c *column) bool { return c.numeric })
	rows := slices.DeleteFunc(slices.Clone(f.data[:min(len(f.data), mostRows)]), func(r *grid.Row) bool {
		return roughly(r.At(counts)) <= 1 || heading.ReadLabel(r.At(0).Text).Sense != 0
	})
	if len(rows) == 0 {
		return false
	}
	for _, each := range numeric {
		for _, all := range numeric {
			holds := func(r *grid.Row) bool {
				return isNear(roughly(r.At(counts))*roughly(r.At(each)), roughly(r.At(all)), roundedTolerance)
			}
			isCandidate := all == product || product < 0 && len(rows) > 1 && !f.columns[each].IsQuantity() && !f.columns[all].Has(heading.Volume|heading.AnySide)
			if each != counts && all != counts && isCandidate && count(rows, holds) == len(rows) {
				return true
			}
		}
	}
	return false
}

func isNear(value, sum, tolerance float64) bool {
	return sum > 0 && math.Abs(value-sum) <= sum*tolerance
}

// sizeIsOfRow returns why the size seems to be that of a whole row, or "".
func (f *File) sizeIsOfRow(q quantityColumn, seen *evidence) string {
	switch size := f.column(Size); {
	case size.IsEach() || q.inSize:
		return ""
	case seen.totals.ofRows && !seen.totals.ofItems:
		return "the file's total is its plain sum"
	case size.IsTotal():
		return "its name says so"
	case f.multiplies(q.index, f.index[Size]):
		return "it is the quantity times another column"
	}
	return ""
}

// sizeMayBeOfRow returns a weaker reason than those of sizeIsOfRow, or "".
func (f *File) sizeMayBeOfRow(q quantityColumn, seen *evidence) string {
	size := f.column(Size)
	if size.IsEach() || q.inSize || size.IsRatio() || seen.totals.ofItems {
		return ""
	}
	if words := size.Unexplained(); words != nil && size.Has(heading.Weight) {
		return grid.Quote(strings.Join(words, " ")) + " is not understood"
	}
	if size.Has(heading.Gross|heading.Net) && f.countsPackages(q) {
		return "packing lists give such weights either way"
	}
	// Any number divides evenly by 2 and 5, in decimals. By the rest of a quantity, only one in so many does.
	odds := 1.0
	for _, row := range f.data {
		n, _ := q.read(row, '.')
		millionths := math.Round(roughly(row.At(f.index[Size])) * 1e6)
		if n < 2 || n > maxQuantity || millionths == 0 {
			continue
		}
		if math.Mod(millionths, n) != 0 {
			return ""
		}
		for _, factor := range []float64{2, 5} {
			for math.Mod(n, factor) == 0 {
				n /= factor
			}
		}
		odds *= n
	}
	const beyondChance = 20
	if odds >= beyondChance {
		return "it is a multiple of the quantity in every row"
	}
	return ""
}

// doubtOfQuantity is about a quantity that no flag names, or one that would multiply what is already a row's sum.
func (f *File) doubtOfQuantity(seen *evidence) *doubt {
	if f.has(Quantity) && f.flags.SizePer == "" && f.has(Size) && seen.counts[0].several {
		why, confidence := f.sizeIsOfRow(f.quantities[0], seen), likeliestFirst
		if why == "" {
			why, confidence = f.sizeMayBeOfRow(f.quantities[0], seen), unsure
		}
		if why != "" {
			return newDoubt(confidence, "%s may be the size of a whole row, since %s.", f.show(f.index[Size]), why).
				or("it is shared among the row's items", "--size-per", "row").or("it is that of each item", "--size-per", "item")
		}
	}
	var open []quantityColumn
	for k, q := range f.quantities {
		counted := seen.counts[k]
		switch {
		case f.flag(Quantity) != "" || f.has(Quantity):
		case !counted.several && k == 0 && f.columns[q.index].Has(heading.Package) && !f.weighsOnePiece():
			return nil // each row is one package
		case !counted.several:
		case counted.sum > maxAddedItems && 2*counted.bulky > seen.records && !f.column(Size).IsEach(): // consignments of pills or screws
			f.note("each row is one item: %s adds up to more items than a file may have", f.show(q.index))
		case f.countsContents(q, seen):
			f.note("each row is one package, and %s is what it holds (--quantity-column changes that)", f.show(q.index))
		default:
			open = append(open, q)
		}
	}
	if len(open) == 0 {
		return nil
	}
	return f.offerQuantities(open[:min(len(open), 3)], seen)
}

// countsContents reports whether each row is a numbered package with its own weight, so that a count is of what it holds.
func (f *File) countsContents(q quantityColumn, seen *evidence) bool {
	size := f.column(Size)
	weighsPackage := size.IsEach() && size.Has(heading.Package) || size.Has(heading.Gross) || f.sizeIsOfRow(q, seen) != ""
	if f.countsPackages(q) || !weighsPackage || f.weighsOnePiece() {
		return false
	}
	return slices.ContainsFunc(f.every(func(c *column) bool { return c.IsPackageID() }), func(i int) bool {
		isNumbered := f.columns[i].Has(heading.Tracking|heading.Number) || f.mostly(i, func(c grid.Cell) bool { return hasDigit(c.Text) })
		isPackage := f.columns[i].Has(heading.Package) || f.columns[i].Squashed() == "sscc"
		return isNumbered && isPackage && f.asRanges(i).ranges == nil && f.columns[i].example != "" && f.distinct(i) == len(f.values(i))
	})
}

func (f *File) offerQuantities(open []quantityColumn, seen *evidence) *doubt {
	size, first := f.column(Size), &f.columns[open[0].index]
	d := newDoubt(likeliestFirst, "%s is not used, but may say how many items a row is.", f.show(open[0].index))
	for k, q := range open {
		flag := []string{Quantity.flag(), f.flagValue(q.index)}
		that := "a row is as many items as " + f.show(q.index) + " says"
		each := reading{meaning: that + ", each of its size", args: flag}
		shared := reading{meaning: that + ", which share its size", args: append(flag, "--size-per", "row")}
		switch {
		case size.IsEach() || !f.has(Size) || f.flags.SizePer != "":
			d.offer(that, flag...)
		case f.sizeIsOfRow(q, seen) != "":
			d.readings = append(d.readings, shared)
		case f.sizeMayBeOfRow(q, seen) != "":
			each.args = slices.Concat(flag, []string{"--size-per", "item"})
			d.readings, d.confidence = append(d.readings, shared, each), unsure
		default:
			d.readings = append(d.readings, each, shared)
			if k == 0 && size.Has(heading.Gross|heading.Net) && !seen.totals.ofItems { // packing lists give such weights either way
				d.confidence = unsure
			}
		}
	}
	countsPackages := f.countsPackages(open[0]) && !first.IsContents()
	hasContents := f.every(func(c *column) bool { return c.IsContents() }) != nil
	if open[0].guessed || first.IsContents() || hasContents && countsPackages == f.weighsOnePiece() || size.Has(heading.Package) && !countsPackages {
		d.confidence = unsure
	}
	d.offer("a row is one item", Quantity.flag(), none)
	if !countsPackages && !f.weighsOnePiece() && strings.Contains(first.Squashed(), "packing") { // more often what a package holds
		slices.Reverse(d.readings)
		d.confidence = unsure
	}
	return d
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

var errTooManyItems = fmt.Errorf("its quantities come to over the limit of %s items: check --quantity-column, or split the file", cli.Number(maxAddedItems))

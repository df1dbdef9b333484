package itemfile

import (
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// rangesIn tells whether a column numbers packages. Ranges such as 1-20 and lists such as 1,2,3 must rise from row to row.
// Those such as 1/20, and those with their last number in the next column, must follow one another from 1.
func (f *File) rangesIn(i int) func(*grid.Row) string {
	c := &f.columns[i]
	isChosen := i == f.index[Quantity]
	isOtherMatter := !isChosen && !c.IsPackageID() && c.Has(heading.OtherMatter|heading.Attribute|heading.Size)
	if isOtherMatter || !hasDigit(c.example) {
		return nil
	}
	asWritten := func(row *grid.Row) string { return row.At(i).Text }
	withSlashes := func(row *grid.Row) string {
		text := row.At(i).Text
		if strings.Count(text, "/") > 1 {
			return strings.ReplaceAll(text, "/", ",")
		}
		return strings.ReplaceAll(text, "/", "-")
	}
	// In two columns, a comma is a decimal mark.
	inTwoColumns := func(row *grid.Row) string { return strings.ReplaceAll(row.At(i).Text+"-"+row.At(i+1).Text, ",", ".") }
	forms := []func(*grid.Row) string{asWritten, withSlashes}
	if !c.IsQuantity() && !slices.Contains(f.index[:], i+1) && measure.IsDigits(c.example) {
		forms = append(forms, inTwoColumns)
	}
	for k, form := range forms {
		n := f.numberingOf(i, form)
		mayNumberPackages := c.IsPackageID() && !c.Has(heading.Tracking) || c.IsUnknown() && n.rows > 1
		rises := k == 0 && (isChosen || !n.falls && mayNumberPackages)
		follows := !n.skips && (n.rows > 1 || c.Has(heading.Package))
		if n.spans && 2*n.rows >= len(f.data) && (rises || follows) {
			return form
		}
	}
	return nil
}

// numbering is how the numbers of packages run down a column.
type numbering struct {
	rows  int  // that have such numbers
	spans bool // some row has several
	skips bool // some row does not start just after the row above
	falls bool // some row starts no higher than the row above ends, and does not begin again at carton 1
}

func (f *File) numberingOf(i int, form func(*grid.Row) string) (found numbering) {
	c := &f.columns[i]
	var previous int64
	for _, row := range f.data {
		n, ok := heading.Range(form(row))
		if !ok || row.At(i).Merged {
			continue
		}
		hasGaps := n.Count <= n.Last-n.First // which the next row may fill
		mayBeList := c.IsPackageID() || !hasGaps && c.Has(heading.Package)
		isDecimal := row.At(i).IsAmount() && strings.Contains(row.At(i).Text, ",") && !mayBeList
		beginsAgain := n.First == 1 && c.IsPackageID()
		found.rows++
		found.spans = found.spans || n.Count > 1 && !isDecimal
		found.skips = found.skips || n.First != previous+1
		found.falls = found.falls || n.First <= previous && !beginsAgain
		previous = n.Last
		if hasGaps {
			previous = n.First
		}
	}
	return found
}

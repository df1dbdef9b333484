package itemfile

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// decimals has the decimal mark of each dimension's numbers, with what shows it. Quantities have measure.None.
type decimals struct {
	marks    [measure.Dimensions]byte
	shown    [measure.Dimensions]markEvidence
	lastLine int
}

type markEvidence struct {
	point, comma sighting // numbers that can be read only with that mark
	either       sighting // numbers such as 1.234 and 1,234, which the two marks read as different values
	eitherComma  bool     // some of those has a comma
	hundreds     bool     // there is a number such as 950, beside which 1.200 may well be 1200
}

var numericRoles = []Role{Size, Remainder, Volume, Length, Width, Height, MaxLoad, Quantity}

// findDecimals reads every row, since the mark may rest on the last.
func (f *File) findDecimals(ctx context.Context) error {
	if f.passesRecordsOn() {
		return nil
	}
	err := f.eachRow(ctx, func(row *grid.Row) error {
		f.lastLine = row.Line
		f.seeMarks(row)
		return nil
	})
	return cmp.Or(err, f.chooseMarks())
}

// seeMarks reports whether the row has a number whose value depends on the mark.
func (f *File) seeMarks(row *grid.Row) (depends bool) {
	for _, r := range numericRoles {
		isList := r == Quantity && f.has(r) && f.quantities[0].ranges != nil
		if !f.has(r) || isList {
			continue
		}
		text, shown := row.At(f.index[r]).Text, &f.shown[about[r].measures]
		if !strings.ContainsAny(text, ".,．，") {
			shown.hundreds = shown.hundreds || r != MaxLoad && len(text) == 3 && measure.IsDigits(text)
			continue
		}
		c := f.cell(row, r)
		withPoint, point := c.Read(about[r].measures, '.')
		withComma, comma := c.Read(about[r].measures, ',')
		switch {
		case point == comma && (!point || withPoint.Float() == withComma.Float()):
			continue
		case !comma:
			shown.point.add(row.Line, c.Text)
		case !point:
			shown.comma.add(row.Line, c.Text)
		default:
			shown.either.add(row.Line, c.Text)
			shown.eitherComma = shown.eitherComma || strings.Contains(c.Text, ",")
		}
		depends = true
	}
	return depends
}

// chooseMarks goes by a dimension's own numbers, or else by another's. Where a few numbers disagree, they become bad rows.
func (f *File) chooseMarks() error {
	for d := range measure.Dimensions {
		own := &f.shown[d]
		point, comma := own.point, own.comma
		for _, other := range f.shown {
			if point.count+comma.count == 0 && own.either.count > 0 {
				point, comma = other.point, other.comma
			}
		}
		mark := byte('.')
		withPoint, _ := d.Read(own.either.text, '.')
		withComma, _ := d.Read(own.either.text, ',')
		formatHasPoints := f.separator == ',' || f.separator == grid.NoSeparator || f.fields != nil
		pointIsUsual := formatHasPoints && !own.eitherComma && !own.hundreds
		switch {
		case f.flags.Decimal != "":
			mark = decimalMarks[f.flags.Decimal]
		case point.count > 0 && comma.count > 0 && (own.either.count > 0 || point.count == comma.count):
			return f.excuse(d, mend("%s has a decimal point, but %s has a decimal comma. Correct one of them.", point, comma).
				or("the mark is a point", "--decimal", "point").or("it is a comma", "--decimal", "comma"))
		case comma.count > point.count:
			mark = ','
			f.note("the %s have decimal commas, as %s on line %d shows", plurals[d], comma.text, comma.lines[0])
		case own.either.count == 0 || point.count > 0 && !own.eitherComma:
		case point.count > 0 || pointIsUsual:
			f.note("%s on line %d is read as %v, not %v (--decimal comma changes that)", own.either.text, own.either.lines[0], withPoint.Float(), withComma.Float())
		default:
			return f.excuse(d, ask("%s could be %v or %v.", own.either, withPoint.Float(), withComma.Float()).
				or(fmt.Sprint("it is ", withPoint.Float()), "--decimal", "point").or(fmt.Sprint("it is ", withComma.Float()), "--decimal", "comma"))
		}
		if f.marks[d] != 0 && f.marks[d] != mark && own.either.count > 0 && own.either.lines[0] < f.lastLine {
			return fmt.Errorf("line %d shows that %s was read with the wrong decimal mark: give --decimal point or --decimal comma", f.lastLine, own.either)
		}
		f.marks[d] = mark
	}
	return nil
}

package itemfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

var errNoNumbers = errors.New("none holds numbers")

// chooseSize takes the column of numbers whose name suits a size best, unless another could be it too.
func (f *File) chooseSize() (err error) {
	if f.flag(Size) == "" {
		f.index[Size], err = f.findSize()
		if err != nil {
			return err
		}
	}
	if f.has(Size) && f.flag(Remainder) == "" && !f.ownRecords {
		return f.chooseRemainder()
	}
	return nil
}

func (f *File) findSize() (int, error) {
	if f.ownRecords {
		return slices.Index(f.fields.Names, "size"), nil
	}
	ranks, top := make([]heading.Rank, len(f.columns)), heading.Doubtful
	for _, i := range f.unused(func(_ int, c *column) bool { return c.numeric }) {
		ranks[i] = f.sizeRank(i)
		top = max(top, ranks[i])
	}
	found := f.unused(func(i int, _ *column) bool { return ranks[i] == top })
	if len(found) == 0 {
		return f.findUnnamedSize()
	}
	if len(found) == 2 && f.isRemainder(found[0], found[1]) && f.flag(Remainder) != none {
		found = found[:1]
	}
	// Beside a weight with a unit, a size is that of a shoe.
	found = prefer(found, func(i int) bool {
		return !f.columns[i].Has(heading.Size) || !slices.ContainsFunc(found, func(k int) bool { return !f.headingUnit(k, measure.Weight).IsZero() })
	})
	found = prefer(found, func(i int) bool {
		return slices.ContainsFunc(f.values(i), func(c grid.Cell) bool { return roughly(c) != 0 })
	})
	if f.has(Quantity) { // of a unit weight and a line weight, --size-per says which is meant
		found = prefer(found, func(i int) bool { return f.columns[i].IsTotal() == (f.flags.SizePer == "row") })
	}
	best := found[0]
	found = append(found, f.unused(func(i int, c *column) bool {
		return !slices.Contains(found, i) && isRival(c, &f.columns[best], ranks[i], top)
	})...)
	// A bin carries the gross weight, so that is offered first, and a net weight last.
	place := func(i int) int {
		return int(oneIf(f.columns[i].Has(heading.Net)) - oneIf(f.columns[i].Has(heading.Gross)))
	}
	slices.SortStableFunc(found, func(a, b int) int { return place(a) - place(b) })
	return f.only(Size, found)
}

// prefer returns those that pass a test, or all if none does.
func prefer[T any](all []T, is func(T) bool) []T {
	if passed := slices.DeleteFunc(slices.Clone(all), func(t T) bool { return !is(t) }); len(passed) > 0 {
		return passed
	}
	return all
}

// sizeRank judges a column by its name, or else by the units of its values.
func (f *File) sizeRank(i int) heading.Rank {
	c := &f.columns[i]
	showsWeight := func(cell grid.Cell) bool {
		amount, _ := cell.Roughly(measure.Weight)
		return !amount.Unit.IsZero() || !cell.ShownUnit(measure.Weight).IsZero()
	}
	switch {
	case c.rank == heading.Unrelated && c.name != "" && !c.IsQuantity() && f.mostly(i, showsWeight):
		return heading.Likely
	case c.Has(heading.Size) && !f.mostly(i, grid.Cell.IsAmount) && len(f.every(func(c *column) bool { return c.rank >= heading.Likely })) > 1: // S, M, 42
		return heading.Unrelated
	}
	return c.rank
}

// isRival reports whether a column with a worse name may be the size all the same.
func isRival(other, best *column, rank, top heading.Rank) bool {
	isBare := other.Has(heading.Gross|heading.Net) && other.Only(heading.Gross|heading.Net) // it may be a weight, or money
	switch {
	case !other.numeric: // its weights may be written in a way that cannot be read
		return top == heading.Doubtful && other.rank == heading.Named && !other.Has(heading.UnitName)
	case other.Has(heading.Gross) && !best.Has(heading.Gross):
		return rank >= heading.Likely || isBare && (best.Has(heading.Net) || top == heading.Doubtful || !best.Has(heading.Weight|heading.Size))
	case top == heading.Likely: // as with "File size" and "Sugar (g)"
		return rank == heading.Doubtful
	}
	return top == heading.Doubtful && isBare
}

// findUnnamedSize is for a table in which no column of numbers has a name for a size.
func (f *File) findUnnamedSize() (int, error) {
	needsNoSize := f.orders && f.has(Length)
	named := f.unused(func(_ int, c *column) bool { return c.rank == heading.Named && c.Only(heading.Size|heading.Weight) })
	if named != nil && (!needsNoSize || f.columns[named[0]].example != "") {
		return f.only(Size, named)
	}
	numeric := f.unused(func(_ int, c *column) bool { return c.numeric })
	hasNames := f.every(func(c *column) bool { return c.name != "" }) != nil
	unknown := f.unused(func(_ int, c *column) bool { return c.numeric && !c.Has(^heading.Filler) })
	switch {
	case needsNoSize && len(unknown) == 0:
		return -1, nil
	case needsNoSize:
		return -1, f.offer(ask("No column is named size or weight."), Size, unknown).or("the file has no weights", Size.flag(), none)
	case len(numeric) == 0:
		return -1, fmt.Errorf("no column is named size or weight, and %w. The columns are:%s", errNoNumbers, f.listColumns())
	case len(numeric) == 1 && (!hasNames || len(f.every(func(c *column) bool { return c.name != "" || c.example != "" })) == 1):
		return numeric[0], nil
	}
	return -1, f.offer(mend("No column is named size or weight: choose one with --size-column. If none is that of a whole item, add one."), Size, numeric)
}

func (f *File) chooseRemainder() error {
	size := f.index[Size]
	for _, i := range f.unused(func(_ int, c *column) bool { return c.numeric }) {
		c := &f.columns[i]
		isLighter := c.Has(heading.Package) && c.Has(heading.Weight) && roughly(grid.Cell{Text: c.example}) < roughly(grid.Cell{Text: f.column(Size).example})
		isTare := (c.Has(heading.Tare) || isLighter) && c.Only(heading.Tare|heading.Weight|heading.Package) && f.column(Size).Has(heading.Net|heading.Goods)
		isRemainder := i > size && f.isRemainder(size, i)
		switch {
		case isRemainder && (i <= size+2 || c.Has(heading.Weight)): // further off, ounces may be what a product holds
			f.index[Remainder] = i
			return nil
		case isRemainder || isTare:
			return ask("%s is not used, but may be part of the weight.", f.showWithExample(i)).
				or("it is added to "+f.show(size), Remainder.flag(), f.flagValue(i)).or("it is not", Remainder.flag(), none)
		}
	}
	return nil
}

// isRemainder reports whether one column has what is left over from the whole pounds or
// kilograms of another, rather than the same weight in a smaller unit.
func (f *File) isRemainder(whole, rest int) bool {
	large, small := f.headingUnit(whole, measure.Weight), f.headingUnit(rest, measure.Weight)
	if small.IsZero() || map[string]string{"lb": "oz", "kg": "g", "t": "kg"}[large.Name] != small.Name || !f.columns[rest].Only(heading.Weight) {
		return false
	}
	return !slices.ContainsFunc(f.values(whole), func(c grid.Cell) bool { return roughly(c) != math.Trunc(roughly(c)) }) &&
		!slices.ContainsFunc(f.values(rest), func(c grid.Cell) bool { return roughly(c)*small.Base() >= large.Base()*0.999999 })
}

const digits = "0123456789"

func hasDigit(text string) bool { return strings.ContainsAny(text, digits) }

// roughly returns a cell's number under whichever decimal mark reads it, or 0.
func roughly(c grid.Cell) float64 {
	amount, _ := c.Roughly(measure.Weight)
	return amount.Float()
}

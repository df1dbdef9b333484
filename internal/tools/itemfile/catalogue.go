package itemfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// ReadBinTypes reads the catalogue that --bin-types names, if it is given, into the flags. Each number keeps its unit.
func ReadBinTypes(ctx context.Context, flags *cli.SettingFlags) error {
	if flags.BinTypes == "" {
		return nil
	}
	in, err := openInput(ctx, flags.BinTypes, strings.NewReader(""))
	if err != nil {
		return fmt.Errorf("--bin-types: %w", err)
	}
	defer in.close()
	f := &File{input: in}
	if flags.Catalogue, err = f.readCatalogue(ctx); err != nil {
		if d, isDoubt := errors.AsType[*doubt](err); isDoubt { // the flags for reading are those of the items' file
			err = errors.New(d.cause + " Write it more plainly")
		}
		return fmt.Errorf("--bin-types %s: %w", in.name, err)
	}
	return nil
}

func (f *File) readCatalogue(ctx context.Context) (types []map[string]string, err error) {
	if err := f.findRows(ctx); err != nil {
		return nil, err
	}
	if err := f.findHeader(ctx); err != nil {
		return nil, err
	}
	fields, err := f.catalogueFields()
	if err != nil {
		return nil, err
	}
	// One mark serves the whole catalogue.
	mark := byte('.')
	for _, row := range f.data {
		if slices.ContainsFunc(row.Cells, func(c grid.Cell) bool { return !c.Stored && decimalComma.MatchString(c.Text) }) {
			mark = ','
		}
	}
	for _, row := range f.data {
		entry := map[string]string{"cost": "0"}
		for i, field := range fields {
			if err := f.readField(entry, field, &f.columns[i], row.At(i), mark); err != nil {
				return nil, fmt.Errorf("line %d: %w", row.Line, err)
			}
		}
		if flaw := f.flaw(row); flaw != nil {
			return nil, fmt.Errorf("line %d: %s", row.Line, flaw.Message)
		}
		if !row.Hidden {
			types = append(types, entry)
		}
	}
	if len(types) == 0 {
		return nil, errors.New("it has no bin types: give a row for each")
	}
	return types, nil
}

var (
	decimalComma = regexp.MustCompile(`^\D{0,4}(\d+,(\d\d?|\d{4,})|0,\d+|[\d.]+\.\d{3},\d+)\D{0,4}$`)
	currency     = regexp.MustCompile(`\p{Sc}|EUR|USD|GBP|CHF`)
)

// catalogueFields returns the field of a bin type that each column has, or "". A column of numbers that it does not know is an error.
func (f *File) catalogueFields() ([]string, error) {
	fields := make([]string, len(f.columns))
	for i := range f.columns {
		c := &f.columns[i]
		outer := ""
		if c.Has(heading.Outer) {
			outer = "outer_"
		}
		side, _ := c.Side()
		switch {
		case c.example == "":
		case side != 0:
			fields[i] = outer + map[heading.Sense]string{heading.Length: "length", heading.Width: "width", heading.Height: "height", heading.Depth: "depth"}[side]
		case c.Has(heading.Sides) && f.holdsThreeSides(i, true):
			fields[i] = outer + "sides"
		case c.Has(heading.Money):
			fields[i] = "cost"
		case c.Has(heading.Tare) || c.Has(heading.Weight) && c.Only(heading.Weight|heading.Package) && c.Has(heading.Package):
			fields[i] = "tare"
		case c.Has(heading.Volume) || !f.headingUnit(i, measure.Volume).IsZero():
			fields[i] = "max_volume"
		case c.Has(heading.Capacity) || c.Has(heading.Most) && c.Has(heading.Load|heading.Weight) && !c.Has(heading.Gross):
			fields[i] = "capacity"
		case c.numeric && (c.Has(heading.Stock|heading.Quantity) || c.Squashed() == "count"):
			fields[i] = "count"
		case !slices.Contains(fields, "name") && (!c.numeric || i == 0):
			fields[i] = "name"
		case c.numeric && !c.Has(heading.Number):
			return nil, fmt.Errorf("%s is not understood: name it capacity, tare, cost, count, max_volume, length, width, height or outer_length and so on, or delete it", f.show(i))
		}
		if first := slices.Index(fields, fields[i]); fields[i] != "" && first < i {
			return nil, fmt.Errorf("both %s and %s could hold the %s: keep one", f.show(first), f.show(i), fields[i])
		}
	}
	for _, outer := range []string{"", "outer_"} { // a depth stands for the side that is missing
		missing := slices.DeleteFunc([]string{outer + "length", outer + "width", outer + "height"}, func(side string) bool { return slices.Contains(fields, side) })
		if depth := slices.Index(fields, outer+"depth"); depth >= 0 && len(missing) > 0 {
			fields[depth] = missing[0]
		}
	}
	return fields, nil
}

func (f *File) readField(entry map[string]string, field string, column *column, c grid.Cell, mark byte) error {
	if field == "" || c.Text == "" {
		return nil
	}
	if outer, isThree := strings.CutSuffix(field, "sides"); isThree {
		sides, ok := heading.SplitSides(c.Text, column.SideOrder(), true)
		if !ok {
			return fmt.Errorf("%s is not three sides: write it like 60x40x30", grid.Quote(c.Text))
		}
		return errors.Join(f.readField(entry, outer+"length", column, grid.Cell{Text: sides[0]}, mark),
			f.readField(entry, outer+"width", column, grid.Cell{Text: sides[1]}, mark), f.readField(entry, outer+"height", column, grid.Cell{Text: sides[2]}, mark))
	}
	if field == "name" {
		entry[field] = grid.Tidy(c.Text)
		return nil
	}
	d := cli.DimensionOf(field)
	c.Text = strings.TrimSpace(currency.ReplaceAllString(c.Text, ""))
	amount, ok := c.Read(d, mark)
	other, either := c.Read(d, '.'+','-mark)
	stated, strange := column.Unit(d)
	value, err := amount.Quantity()
	switch {
	case !ok || err != nil:
		return fmt.Errorf("%s %s is not a number: write it like 12.5", field, grid.Quote(c.Text))
	case either && other.Float() != amount.Float() && mark == '.' && (f.separator != ',' || strings.Contains(c.Text, ",")):
		return fmt.Errorf("%s %s could be %v or %v: write it with no separator of thousands, or with another number of decimals", field, grid.Quote(c.Text), amount.Float(), other.Float())
	case d != measure.None && len(strange) > 0 && !column.Has(heading.Outer) && !stated.IsZero():
		return fmt.Errorf("in the unit of %s, %s is not understood: leave only the unit", grid.Quote(column.name), grid.Quote(strange[0]))
	}
	entry[field] = value.String() + cmp.Or(amount.Unit, c.ShownUnit(d), stated).Name
	return nil
}

package itemfile

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// Role is what a column means to an item.
type Role int

// The roles.
const (
	Size Role = iota
	ID
	Tenant
	Group
	Volume
	Length
	Width
	Height
	MaxLoad
	Upright
	Quantity
	Remainder // a weight that is added to the size, as ounces are to pounds
	SizeUnit
	Order
	Priority
	Stop
	Up
	roles // how many there are
)

// about has each role's name, what it measures, and the stems that give a column that role with no flag, the earlier first.
// An order's id is no item's id. A product's code is the id of an order's line, since those need only differ within an order.
var about = [roles]struct {
	name            string
	measures        measure.Dimension
	stems, inOrders string
}{
	Size:      {name: "size", measures: measure.Weight},
	ID:        {name: "id", stems: "itemid id parcelid packageid parcel trackingnumber", inOrders: "sku"},
	Tenant:    {name: "tenant", stems: "tenant tenantid"},
	Group:     {name: "group", stems: "group"},
	Volume:    {name: "volume", measures: measure.Volume},
	Length:    {name: "length", measures: measure.Length},
	Width:     {name: "width", measures: measure.Length},
	Height:    {name: "height", measures: measure.Length},
	MaxLoad:   {name: "max_load", measures: measure.Weight},
	Upright:   {name: "upright"},
	Quantity:  {name: "quantity", inOrders: "qty quantity menge quantite cantidad"},
	Remainder: {name: "remainder", measures: measure.Weight},
	SizeUnit:  {name: "unit"},
	Order:     {name: "order"},
	Priority:  {name: "priority", inOrders: "priority"},
	Stop:      {name: "stop", inOrders: "stop"},
	Up:        {name: "up", inOrders: "up"},
}

func (r Role) String() string { return about[r].name }

func (r Role) flag() string { return "--" + strings.ReplaceAll(r.String(), "_", "-") + "-column" }

// IsSide reports whether the role is Length, Width or Height.
func (r Role) IsSide() bool { return r >= Length && r <= Height }

// choice says which column has each role.
type choice struct {
	index     [roles]int      // -1 for a role with no column
	sideOrder []heading.Sense // as the name of a column with all three sides lists them
	// rules are the further columns that may say that an item bears nothing, or stays upright.
	rules          [roles][]int
	remarkColumns  []int            // named as such, or with an unknown name and mostly empty
	quantities     []quantityColumn // those that may say how many items a row is, the likeliest first
	unitOf         [roles]unitSource
	ownRecords     bool // see hasOwnRecords
	volumeIsOfRow  bool
	describesGoods bool // see judgeTable
}

// chooseColumns gives each role its column: by its flag, or else by its name and its values.
func (f *File) chooseColumns(context.Context) (err error) {
	f.choice = choice{ownRecords: f.hasOwnRecords()}
	for r := range roles {
		f.index[r] = -1
	}
	if f.fields != nil && len(f.columns) == 0 { // only commands have arrived
		return nil
	}
	for r := range roles {
		switch flag := f.flag(r); {
		case flag == "":
			f.index[r], err = f.only(r, f.named(about[r].stems))
		case flag != none:
			f.index[r], err = f.byFlag(r, flag)
		}
		if err != nil {
			return err
		}
	}
	f.chooseOrderColumns()
	for _, step := range []func() error{f.chooseVolume, f.chooseSides, f.chooseSize, f.judgeTable, f.chooseRules, f.chooseUnits} {
		if err := step(); err != nil {
			return err
		}
	}
	f.volumeIsOfRow = cmp.Or(f.volumePer(), f.flags.SizePer) == "row"
	f.findQuantities()
	f.noteUnused()
	return nil
}

// chooseOrderColumns takes the columns that an order's lines plainly have.
func (f *File) chooseOrderColumns() {
	// With no orders named, or with two counts, a row may be a package with so many pieces in it.
	isLine := f.has(Order) && len(f.unused(func(_ int, c *column) bool { return c.IsQuantity() })) == 1
	for r := range roles {
		found := f.unused(func(_ int, c *column) bool {
			return f.orders && slices.Contains(strings.Fields(about[r].inOrders), c.Squashed()) && (c.numeric || r == ID || r == Up)
		})
		if !f.has(r) && f.flag(r) == "" && len(found) == 1 && (r != Quantity || isLine) {
			f.index[r] = found[0]
		}
	}
}

// judgeTable tells a shop's or a database's export from a list of what to load. In an export, a column with an
// unknown name is one more fact about the goods. But a weight of one piece suggests that some column counts the pieces.
func (f *File) judgeTable() error {
	const widestList = 12
	sells := f.every(func(c *column) bool {
		return c.Has(heading.Shop|heading.Money|heading.Stock) || c.Has(heading.Number) && c.Only(heading.Number|heading.Goods) && len(c.Squashed()) > 3
	})
	isKnownLanguage := f.column(Size).Has(heading.Weight) || f.column(Size).Unexplained() == nil
	hintsAtCount := f.weighsOnePiece() && !f.column(Size).Has(heading.Document) // as "Unit weight" does, and "Item weight" does not
	f.describesGoods = len(f.columns) > widestList || len(sells) > 1 && isKnownLanguage && !hintsAtCount
	return nil
}

// isStrange reports whether nothing tells what a column is, so that its values must show whether it could change the answer.
func (f *File) isStrange(c *column) bool {
	unit, _ := c.Unit(measure.Weight)
	return c.IsUnknown() && !f.describesGoods && len(unit.Name) < 2
}

func (f *File) has(r Role) bool { return f.index[r] >= 0 }

// hasSidesInOne reports whether the three sides share a column.
func (f *File) hasSidesInOne() bool { return f.has(Length) && f.index[Length] == f.index[Width] }

// column returns the column of a role, or an empty one.
func (f *File) column(r Role) *column {
	if !f.has(r) {
		return new(column)
	}
	return &f.columns[f.index[r]]
}

// RoleOf returns what is read from a column, counted from 0.
func (f *File) RoleOf(column int) (r Role, used bool) {
	r = Role(slices.Index(f.index[:], column))
	return r, r >= 0
}

// unused returns the columns that have no role yet, and pass a test.
func (f *File) unused(is func(int, *column) bool) (found []int) {
	for i := range f.columns {
		if !slices.Contains(f.index[:], i) && is(i, &f.columns[i]) {
			found = append(found, i)
		}
	}
	return found
}

// named returns the columns that have the first of the stems that any has.
func (f *File) named(stems string) (found []int) {
	for stem := range strings.FieldsSeq(stems) {
		found = f.every(func(c *column) bool { return c.Stem() == stem })
		if found != nil {
			break
		}
	}
	if f.ownRecords && len(found) > 1 {
		return found[:1]
	}
	return found
}

// values returns the cells that a column has in the sample, less the empty ones and those of rows that may be totals.
func (f *File) values(column int) (cells []grid.Cell) {
	for _, row := range f.items {
		if c := row.At(column); c.Text != "" && !c.Sum {
			cells = append(cells, c)
		}
	}
	return cells
}

// distinct counts the different texts among a column's values.
func (f *File) distinct(column int) int {
	texts := map[string]bool{}
	for _, c := range f.values(column) {
		texts[c.Text] = true
	}
	return len(texts)
}

// isUnique reports whether no two of a column's values are the same.
func (f *File) isUnique(column int) bool { return f.distinct(column) == len(f.values(column)) }

// mostly reports whether at least half of a column's first values pass a test.
func (f *File) mostly(column int, is func(grid.Cell) bool) bool {
	const enough = 100
	cells := f.values(column)
	cells = cells[:min(len(cells), enough)]
	return len(cells) > 0 && 2*count(cells, is) >= len(cells)
}

// byFlag returns the column that a flag's value means: its number, its name, or some of its name's words.
func (f *File) byFlag(r Role, value string) (int, error) {
	if number, err := strconv.Atoi(value); err == nil && number <= len(f.columns) {
		return number - 1, nil
	}
	wanted := heading.Parse(value)
	for _, matches := range []func(*column) bool{
		func(c *column) bool { return grid.Tidy(c.name) == grid.Tidy(value) },
		func(c *column) bool { return c.Squashed() == wanted.Squashed() && c.Squashed() != "" },
		func(c *column) bool { return c.Stem() == wanted.Squashed() && c.Stem() != "" },
		func(c *column) bool { return c.HasWordsOf(wanted) && !measure.IsDigits(value) },
	} {
		if found := f.every(matches); found != nil {
			return f.only(r, found)
		}
	}
	return -1, fmt.Errorf("%s %q: there is no such column. The columns are:%s", r.flag(), value, f.listColumns())
}

func (f *File) every(is func(*column) bool) (found []int) {
	for i := range f.columns {
		if is(&f.columns[i]) {
			found = append(found, i)
		}
	}
	return found
}

// only returns the one column found, -1 if there is none, or a doubt.
func (f *File) only(r Role, found []int) (int, error) {
	switch len(found) {
	case 0:
		return -1, nil
	case 1:
		return found[0], nil
	}
	return -1, f.offer(ask("%d columns could hold the %s.", len(found), r), r, found)
}

// offer adds a reading for each of the columns.
func (f *File) offer(d *doubt, r Role, columns []int) *doubt {
	for _, i := range columns[:min(len(columns), mostReadings)] {
		d.add(fmt.Sprintf("the %s is %s", r, f.showWithExample(i)), r.flag(), f.flagValue(i))
	}
	return d
}

// flagValue returns how a flag names a column: by its name, if that is short and can mean no other.
func (f *File) flagValue(i int) string {
	name := f.columns[i].name
	_, err := strconv.Atoi(name)
	isPlain := name != "" && len(name) < 60 && name == cli.Printable(name) && name != none && name[0] != '-' && err != nil
	if isPlain && len(f.every(func(c *column) bool { return c.name == name })) == 1 {
		return name
	}
	return strconv.Itoa(i + 1)
}

func (f *File) show(i int) string {
	if f.columns[i].name == "" {
		return "column " + strconv.Itoa(i+1)
	}
	return grid.Quote(f.columns[i].name)
}

func (f *File) showWithExample(i int) string {
	if f.columns[i].example == "" {
		return f.show(i)
	}
	return fmt.Sprintf("%s (such as %s)", f.show(i), grid.Quote(f.columns[i].example))
}

func (f *File) listColumns() string {
	const most = 40
	var text strings.Builder
	filled := f.every(func(c *column) bool { return c.name != "" || c.example != "" })
	for _, i := range filled[:min(len(filled), most)] {
		fmt.Fprintf(&text, "\n%4d  %s", i+1, f.showWithExample(i))
	}
	if len(filled) > most {
		fmt.Fprintf(&text, "\n      and %d more", len(filled)-most)
	}
	return text.String()
}

// list names a few things within a sentence.
func list[T any](things []T, show func(T) string) string {
	const most = 5
	var shown []string
	for _, thing := range things[:min(len(things), most)] {
		shown = append(shown, show(thing))
	}
	if len(things) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(things)-most)
	}
	return strings.Join(shown, ", ")
}

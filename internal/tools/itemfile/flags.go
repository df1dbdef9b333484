package itemfile

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// Flags say how to read a file. The zero value detects everything. Embed it in a command with the tag `embed:""`.
type Flags struct {
	SizeColumn   string `group:"Reading the file" placeholder:"COLUMN" help:"The sizes: a name, or a number from 1 (default: size, weight or the like)."`
	IDColumn     string `group:"Reading the file" placeholder:"COLUMN" help:"The items' ids, or none (default: item_id, id or the like)."`
	TenantColumn string `group:"Reading the file" placeholder:"COLUMN" help:"The tenants, or none (default: tenant)."`
	GroupColumn  string `group:"Reading the file" placeholder:"COLUMN" help:"The groups, which never share a bin, or none (default: group)."`
	VolumeColumn string `group:"Reading the file" placeholder:"COLUMN" help:"The volumes, or none (default: volume, or else the product of the sides)."`
	Tenant       string `group:"Reading the file" placeholder:"NAME" help:"The tenant of rows that name none (default: default)."`

	QuantityColumn  string `group:"Reading the file" placeholder:"COLUMN" help:"How many items each row stands for, or their numbers as in 1-20, or none. They get the ids ID#1, ID#2 and so on."`
	SizePer         string `group:"Reading the file" placeholder:"WHAT" help:"With a quantity, what a size is that of: item or row (default: item)."`
	VolumePer       string `group:"Reading the file" placeholder:"WHAT" help:"The same for a volume (default: as its name says, or else as the size)."`
	Unit            string `group:"Reading the file" placeholder:"UNIT" help:"Convert weights to g, kg, t, oz or lb."`
	LengthUnit      string `group:"Reading the file" placeholder:"UNIT" help:"Convert sides to mm, cm, m or in, and volumes to its cube."`
	SizeUnit        string `group:"Reading the file" placeholder:"UNIT" help:"What the file's weights are in, such as g or 100kg, whatever its heading says."`
	SideUnit        string `group:"Reading the file" placeholder:"UNIT" help:"What the file's sides are in, and its volumes in the cube of, whatever its headings say."`
	UnitColumn      string `group:"Reading the file" placeholder:"COLUMN" help:"The sizes' units, or none (default: a column of units such as kg)."`
	RemainderColumn string `group:"Reading the file" placeholder:"COLUMN" help:"A weight to add to the size, such as ounces or a tare, or none (default: ounces beside pounds)."`

	LengthColumn  string `group:"Reading the file" placeholder:"COLUMN" help:"The lengths, or all three sides as in 60x40x30 (default: length or the like)."`
	WidthColumn   string `group:"Reading the file" placeholder:"COLUMN" help:"The widths (default: width or the like)."`
	HeightColumn  string `group:"Reading the file" placeholder:"COLUMN" help:"The heights (default: height or the like)."`
	UprightColumn string `group:"Reading the file" placeholder:"COLUMN" help:"Under 3d, which items must stay upright, or none (default: upright)."`
	MaxLoadColumn string `group:"Reading the file" placeholder:"COLUMN" help:"Under 3d, what may rest on an item: a weight, a number of layers, or words such as fragile; or none (default: max_load)."`

	LargestFirst bool   `group:"Reading the file" help:"Sort each group's items, largest first, when all are at hand."`
	FillDown     *bool  `group:"Reading the file" negatable:"" help:"Give a row with no group or tenant that of the row above."`
	Totals       string `group:"Reading the file" placeholder:"WHAT" help:"Rows that look like totals: skip them all, skip only the sure ones, or keep them all (skip, sure or keep)."`
	HiddenRows   string `group:"Reading the file" placeholder:"WHAT" help:"Rows that a workbook hides: skip or keep."`
	MergedRows   string `group:"Reading the file" placeholder:"WHAT" help:"Rows that share a merged carton: join them into one item, or keep them apart."`
	ErrorCells   string `group:"Reading the file" placeholder:"WHAT" help:"Rows with #N/A or a formula that has no value: reject."`

	Decimal    string `group:"Reading the file" placeholder:"MARK" help:"The decimal mark: point or comma."`
	Separator  string `group:"Reading the file" placeholder:"CHAR" help:"What separates the cells: comma, semicolon, tab, none, or one character."`
	Encoding   string `group:"Reading the file" placeholder:"NAME" help:"The encoding of text that is not Unicode, such as windows-1252 or shift_jis."`
	HeaderLine *int   `group:"Reading the file" placeholder:"N" help:"The line that names the columns, or 0 if none does."`
	Sheet      string `group:"Reading the file" placeholder:"SHEET" help:"A workbook's sheet: a name, or a number from 1."`
}

// OrderFlags name the columns that only orders have. See [AsOrders].
type OrderFlags struct {
	OrderColumn    string `group:"Reading the file" placeholder:"COLUMN" help:"The order that each row belongs to. A column named Qty or Quantity is then taken as the quantity."`
	PriorityColumn string `group:"Reading the file" placeholder:"COLUMN" help:"Whole numbers: when the bins run out, higher ones are loaded first; or none (default: priority)."`
	StopColumn     string `group:"Reading the file" placeholder:"COLUMN" help:"In a vehicle, the stop at which a row's goods leave, from 1, or none (default: stop)."`
	UpColumn       string `group:"Reading the file" placeholder:"COLUMN" help:"Which sides may be vertical, as in \"height, width\" or HW, or none (default: up)."`
}

const (
	defaultTenant = "default"
	// none is the value of a column's flag that leaves its role without a column.
	none = "none"
)

var (
	decimalMarks   = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}
	separatorNames = map[string]string{"comma": ",", "semicolon": ";", "tab": "\t", `\t`: "\t", none: string(grid.NoSeparator)}
)

// with returns the flags with more set, as they would be typed.
func (f Flags) with(args []string) Flags {
	for i := 0; i < len(args); i++ {
		if strings.HasSuffix(args[i], "fill-down") {
			f.FillDown = new(args[i] == "--fill-down")
			continue
		}
		name := strings.ReplaceAll(args[i], "-", "")
		i++
		reflect.ValueOf(&f).Elem().FieldByNameFunc(func(field string) bool { return strings.EqualFold(field, name) }).SetString(args[i])
	}
	return f
}

// flag returns the value of the flag that names a role's column.
func (f *File) flag(r Role) string {
	return strings.TrimSpace([roles]string{
		Size: f.flags.SizeColumn, ID: f.flags.IDColumn, Tenant: f.flags.TenantColumn, Group: f.flags.GroupColumn, Volume: f.flags.VolumeColumn,
		Length: f.flags.LengthColumn, Width: f.flags.WidthColumn, Height: f.flags.HeightColumn, MaxLoad: f.flags.MaxLoadColumn,
		Upright: f.flags.UprightColumn, Quantity: f.flags.QuantityColumn, Remainder: f.flags.RemainderColumn, SizeUnit: f.flags.UnitColumn,
		Order: f.byOrder.OrderColumn, Priority: f.byOrder.PriorityColumn, Stop: f.byOrder.StopColumn, Up: f.byOrder.UpColumn,
	}[r])
}

// wantedUnits returns the units that the flags convert to. One that is not given is zero.
func (f *Flags) wantedUnits() cli.Units {
	weight, _ := measure.Weight.Lookup(f.Unit)
	length, _ := measure.Length.Lookup(f.LengthUnit)
	return cli.Units{measure.Weight: weight, measure.Length: length, measure.Volume: length.Cubed()}
}

// checkFlags finds the flags that are wrong whatever the file.
func (f *File) checkFlags() error {
	for r := range roles {
		if number, err := strconv.Atoi(f.flag(r)); err == nil && number < 1 {
			return cli.Usagef("%s %d: columns count from 1", r.flag(), number)
		}
	}
	flags, wanted := &f.flags, f.flags.wantedUnits()
	_, isSizeUnit := measure.Weight.Scaled(flags.SizeUnit)
	_, isSideUnit := measure.Length.Scaled(flags.SideUnit)
	_, noEncoding := htmlindex.Get(flags.Encoding)
	separator := cmp.Or(separatorNames[flags.Separator], flags.Separator)
	for _, check := range []struct {
		flag, value, use string
		valid            bool
	}{
		{"--unit", flags.Unit, "g, kg, t, oz or lb", wanted[measure.Weight].IsKnown()},
		{"--length-unit", flags.LengthUnit, "mm, cm, m or in", wanted[measure.Volume].IsKnown()},
		{"--size-unit", flags.SizeUnit, "g, kg, t, oz or lb, or a multiple such as 100kg", isSizeUnit},
		{"--side-unit", flags.SideUnit, "mm, cm, m or in", isSideUnit},
		{"--size-per", flags.SizePer, "item or row", flags.SizePer == "item" || flags.SizePer == "row"},
		{"--volume-per", flags.VolumePer, "item or row", flags.VolumePer == "item" || flags.VolumePer == "row"},
		{"--totals", flags.Totals, "skip, sure or keep", slices.Contains([]string{"skip", "sure", "keep"}, flags.Totals)},
		{"--hidden-rows", flags.HiddenRows, "skip or keep", flags.HiddenRows == "skip" || flags.HiddenRows == "keep"},
		{"--merged-rows", flags.MergedRows, "join or apart", flags.MergedRows == "join" || flags.MergedRows == "apart"},
		{"--error-cells", flags.ErrorCells, "reject", flags.ErrorCells == "reject"},
		{"--decimal", flags.Decimal, "point or comma", decimalMarks[flags.Decimal] != 0},
		{"--separator", flags.Separator, "comma, semicolon, tab, none, or one character", utf8.RuneCountInString(separator) == 1 && !strings.ContainsAny(separator, "\"\r\n")},
		{"--encoding", flags.Encoding, "a name such as windows-1252, windows-1250, windows-1251, gbk or shift_jis", noEncoding == nil},
	} {
		if check.value != "" && !check.valid {
			return cli.Usagef("%s %q is unknown: use %s", check.flag, check.value, check.use)
		}
	}
	switch {
	case f.flag(Size) == none && !f.orders:
		return cli.Usagef("--size-column none: every item needs a size")
	case flags.HeaderLine != nil && *flags.HeaderLine < 0:
		return cli.Usagef("--header-line %d: lines count from 1, and 0 means no header", *flags.HeaderLine)
	case flags.Tenant != "":
		_, err := Name("--tenant", flags.Tenant)
		return err
	}
	return nil
}

// Name checks a tenant or group given by a flag, and spells it as a file's would be.
func Name(flag, text string) (string, error) {
	text = grid.Tidy(text)
	if text == "" {
		return "", cli.Usagef("%s is empty: give a name", flag)
	}
	if flush := (event.Record{Kind: event.KindFlush, Tenant: text}); flush.Check() != nil {
		return "", cli.Usagef("%s %s is not a name: use at most %d bytes of UTF-8, with no control characters", flag, grid.Quote(text), event.MaxNameBytes)
	}
	return text, nil
}

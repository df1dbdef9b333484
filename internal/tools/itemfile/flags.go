package itemfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/layout"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
	"github.com/stowage/stowage/internal/tools/itemfile/textfile"
)

// Flags say how to read a file. The zero value detects everything. Embed it in
// a command with the tag `embed:""`.
type Flags struct {
	SizeColumn   string `group:"Reading the file" placeholder:"COLUMN" help:"The sizes: a name, or a number from 1 (default: size, weight or the like)."`
	IDColumn     string `group:"Reading the file" placeholder:"COLUMN" help:"The items' ids, or none (default: item_id, id or the like)."`
	TenantColumn string `group:"Reading the file" placeholder:"COLUMN" help:"The tenants, or none (default: tenant)."`
	GroupColumn  string `group:"Reading the file" placeholder:"COLUMN" help:"The groups, which never share a bin, or none (default: group)."`
	VolumeColumn string `group:"Reading the file" placeholder:"COLUMN" help:"The volumes, or none (default: volume, or else the product of the sides)."`
	Tenant       string `group:"Reading the file" placeholder:"NAME" help:"The tenant of rows that name none (default: default)."`

	QuantityColumn  string `group:"Reading the file" placeholder:"COLUMN" help:"How many items each row stands for. They get the ids ID#1, ID#2 and so on."`
	SizePer         string `group:"Reading the file" placeholder:"WHAT" help:"With a quantity, what a size is that of: item or row (default: item)."`
	Unit            string `group:"Reading the file" placeholder:"UNIT" help:"Convert weights to g, kg, t, oz or lb."`
	LengthUnit      string `group:"Reading the file" placeholder:"UNIT" help:"Convert sides to mm, cm, m or in, and volumes to its cube."`
	UnitColumn      string `group:"Reading the file" placeholder:"COLUMN" help:"The sizes' units, or none (default: a column of units such as kg)."`
	RemainderColumn string `group:"Reading the file" placeholder:"COLUMN" help:"The ounces to add to a size in pounds, or none (default: ounces or the like)."`

	LengthColumn  string `group:"Reading the file" placeholder:"COLUMN" help:"The lengths, or all three sides as in 60x40x30 (default: length or the like)."`
	WidthColumn   string `group:"Reading the file" placeholder:"COLUMN" help:"The widths (default: width or the like)."`
	HeightColumn  string `group:"Reading the file" placeholder:"COLUMN" help:"The heights (default: height or the like)."`
	UprightColumn string `group:"Reading the file" placeholder:"COLUMN" help:"Under 3d, which items must stay upright, or none (default: upright)."`
	MaxLoadColumn string `group:"Reading the file" placeholder:"COLUMN" help:"Under 3d, the most weight that may rest on an item, or none (default: max_load)."`

	LargestFirst bool   `group:"Reading the file" help:"Sort each group's items, largest first, when all are at hand."`
	FillDown     bool   `group:"Reading the file" help:"Give a row with no group or tenant that of the row above."`
	Totals       string `group:"Reading the file" placeholder:"WHAT" help:"Rows that look like totals: keep them all, or skip the doubtful ones too."`

	Decimal    string `group:"Reading the file" placeholder:"MARK" help:"The decimal mark: point or comma."`
	Separator  string `group:"Reading the file" placeholder:"CHAR" help:"What separates the cells: comma, semicolon, tab, none, or one character."`
	Encoding   string `group:"Reading the file" placeholder:"NAME" help:"The text's encoding, such as windows-1250 or shift_jis."`
	HeaderLine *int   `group:"Reading the file" placeholder:"N" help:"The line that names the columns, or 0 if none does."`
	Sheet      string `group:"Reading the file" placeholder:"SHEET" help:"A workbook's sheet: a name, or a number from 1."`
}

const defaultTenant = "default"

var (
	decimalMarks   = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}
	separatorNames = map[string]string{"comma": ",", "semicolon": ";", "tab": "\t", `\t`: "\t", layout.None: textfile.NoSeparator}
)

// request returns what the flags and the needs ask of a table.
func (f *Flags) request(needs Needs) *layout.Request {
	request := &layout.Request{
		Columns: [layout.Roles]string{
			layout.Size: f.SizeColumn, layout.ID: f.IDColumn, layout.Tenant: f.TenantColumn, layout.Group: f.GroupColumn,
			layout.Volume: f.VolumeColumn, layout.Length: f.LengthColumn, layout.Width: f.WidthColumn, layout.Height: f.HeightColumn,
			layout.MaxLoad: f.MaxLoadColumn, layout.Upright: f.UprightColumn, layout.Quantity: f.QuantityColumn, layout.Remainder: f.RemainderColumn,
		},
		UnitColumn: strings.TrimSpace(f.UnitColumn), HeaderLine: f.HeaderLine, SizePer: f.SizePer,
		Separator: cmp.Or(separatorNames[f.Separator], f.Separator), HasDecimal: f.Decimal != "",
	}
	for r, flag := range request.Columns {
		request.Columns[r] = strings.TrimSpace(flag)
	}
	if needs.Unknown {
		request.Sides, request.Volume = layout.Optional, layout.Optional
	}
	if needs.Sides {
		request.Sides = layout.Required
	}
	if needs.MaxVolume > 0 {
		request.Volume = layout.Required
	}
	return request
}

// units returns the units to convert to. One that is not given, or not known, is zero.
func (f *Flags) units() (weight, length measure.Unit) {
	if weight, _ = measure.Weight.Lookup(f.Unit); !weight.IsKnown() {
		weight = measure.Unit{}
	}
	if length, _ = measure.Length.Lookup(f.LengthUnit); length.Cubed().IsZero() {
		length = measure.Unit{}
	}
	return weight, length
}

// check finds the flags that are wrong whatever the file.
func (f *Flags) check() error {
	request := f.request(Needs{})
	columns := map[string]string{"--unit-column": request.UnitColumn}
	for r := range layout.Roles {
		columns[r.Flag()] = request.Columns[r]
	}
	for _, flag := range slices.Sorted(maps.Keys(columns)) {
		if number, err := strconv.Atoi(columns[flag]); err == nil && number < 1 {
			return cli.Usagef("%s %d: columns count from 1", flag, number)
		}
	}
	weight, length := f.units()
	var wrong error
	switch _, unknown := htmlindex.Get(f.Encoding); {
	case request.Columns[layout.Size] == layout.None:
		wrong = fmt.Errorf("%s none: every item needs a size", layout.Size.Flag())
	case f.Unit != "" && weight.IsZero():
		wrong = fmt.Errorf("--unit %q is unknown: use g, kg, t, oz or lb", f.Unit)
	case f.LengthUnit != "" && length.IsZero():
		wrong = fmt.Errorf("--length-unit %q is unknown: use mm, cm, m or in", f.LengthUnit)
	case !slices.Contains([]string{"", "item", "row"}, f.SizePer):
		wrong = fmt.Errorf("--size-per %q is unknown: use item or row", f.SizePer)
	case !slices.Contains([]string{"", "keep", "skip"}, f.Totals):
		wrong = fmt.Errorf("--totals %q is unknown: use keep or skip", f.Totals)
	case f.Decimal != "" && decimalMarks[f.Decimal] == 0:
		wrong = fmt.Errorf("--decimal %q is unknown: use point or comma", f.Decimal)
	case utf8.RuneCountInString(request.Separator) > 1 || f.Separator == `"`:
		wrong = fmt.Errorf("--separator %q is unknown: use comma, semicolon, tab, none, or one character", f.Separator)
	case f.Encoding != "" && unknown != nil:
		wrong = fmt.Errorf("--encoding %q is unknown: use a name such as %s", f.Encoding, textfile.SomeEncodings)
	case f.HeaderLine != nil && *f.HeaderLine < 0:
		wrong = fmt.Errorf("--header-line %d: lines count from 1, and 0 means no header", *f.HeaderLine)
	case f.Tenant != "":
		_, err := Name("--tenant", f.Tenant)
		return err
	default:
		return nil
	}
	return cli.Usagef("%w", wrong)
}

// Name checks a tenant or group given by a flag, and spells it as a file's would be.
func Name(flag, text string) (string, error) {
	text = grid.Tidy(text)
	if text == "" {
		return "", cli.Usagef("%s is empty: give a name", flag)
	}
	if decoded, _ := event.Decode(&event.Message{Key: text}, level.Newest); decoded.Tenant != text {
		return "", cli.Usagef("%s %s is not a name: use at most %d bytes of UTF-8, with no control characters", flag, grid.Quote(text), event.MaxNameBytes)
	}
	return text, nil
}

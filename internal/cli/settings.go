package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// SettingFlags has a flag for each of a tenant's settings, which its tag names. Embed it in a
// command with the tag `embed:""`.
type SettingFlags struct {
	Capacity    *string  `setting:"capacity" group:"Settings" placeholder:"SIZE" help:"What a bin holds (default 1). With a file, a limit may have a unit, as in 800kg or 120cm."`
	Algorithm   *string  `setting:"algorithm" group:"Settings" placeholder:"NAME" help:"hm (default), rhm, best-fit, adaptive, vector or 3d."`
	Classes     *string  `setting:"classes" group:"Settings" placeholder:"K" help:"Size classes of hm and adaptive, 1 to 100 (default 20)."`
	MaxOpenBins *string  `setting:"max_open_bins" group:"Settings" placeholder:"N" help:"Open bins for each group; 0 is no limit (default 1000). 3d takes 1 to 64 (default 4)."`
	MaxItems    *string  `setting:"max_items" group:"Settings" placeholder:"N" help:"Close a bin at this many items (default and most: 3000; 1000 under 3d). A table that is planned may have any limit, and has none by default."`
	MinRoom     *string  `setting:"min_room" group:"Settings" placeholder:"SIZE" help:"Close a bin when its room is this or less (default 0)."`
	MaxAge      *string  `setting:"max_age" group:"Settings" placeholder:"TIME" help:"Close a bin this long after it opened, such as 15m, or off."`
	MaxVolume   *string  `setting:"max_volume" group:"Settings" placeholder:"VOLUME" help:"A second limit, on the items' volume, or off."`
	BinType     []string `setting:"bin_types" group:"Settings" placeholder:"TYPE" sep:"none" help:"A container that a closed bin can ship in, such as name=half,cost=6,capacity=250. Repeat it for each type, or give none."`
	BinTypes    string   `group:"Settings" placeholder:"FILE" help:"A spreadsheet of bin types, with columns such as Name, Length (mm), Capacity (kg) and Cost."`
	// Catalogue has the fields of each type in that file, once the command has read it.
	Catalogue []map[string]string `kong:"-"`

	Length     *string `setting:"length" group:"Settings of 3d" placeholder:"X" help:"The bin's inside along x."`
	Width      *string `setting:"width" group:"Settings of 3d" placeholder:"Y" help:"The bin's inside along y."`
	Height     *string `setting:"height" group:"Settings of 3d" placeholder:"Z" help:"The bin's inside along z, which points up."`
	Rotation   *string `setting:"rotation" group:"Settings of 3d" placeholder:"HOW" help:"How items may be turned: upright (default), any or none."`
	MinSupport *string `setting:"min_support" group:"Settings of 3d" placeholder:"PERCENT" help:"How much of an item's base must rest on something (default 60)."`
	Tolerance  *string `setting:"tolerance" group:"Settings of 3d" placeholder:"GAP" help:"A top this much under an item's base still counts as support (default 0)."`
	Balance    *string `setting:"balance" group:"Settings of 3d" placeholder:"BOOL" help:"Whether the pile must be in equilibrium: true (default) or false."`
	Tilt       *string `setting:"tilt" group:"Settings of 3d" placeholder:"PERCENT" help:"The sideways push that a pile must stand, as a share of its weight (default 10). 0 is at rest only."`
	BinKind    *string `setting:"bin_kind" group:"Settings of 3d" placeholder:"KIND" help:"pallet (default), carton, whose walls hold the pile, or for orders vehicle."`
	Padding    *string `setting:"padding" group:"Settings of 3d" placeholder:"GAP" help:"Room that an order keeps free along each wall, the floor and the lid (default 0)."`

	Rates      *string `setting:"rates" group:"Settings of a carrier" placeholder:"JSON" help:"Prices by billed weight, such as [{\"up_to\":2,\"cost\":4.5}], or none."`
	DimDivisor *string `setting:"dim_divisor" group:"Settings of a carrier" placeholder:"N" help:"Bill a bin's outer volume divided by this, if that is more than its gross weight; or off."`
}

// Units has a unit for each dimension. One that is not known is zero.
type Units [measure.Dimensions]measure.Unit

// DimensionOf returns what a setting, or a bin type's field, measures.
func DimensionOf(name string) measure.Dimension {
	switch strings.TrimPrefix(name, "outer_") {
	case "capacity", "min_room", "tare":
		return measure.Weight
	case "length", "width", "height", "tolerance", "padding":
		return measure.Length
	case "max_volume":
		return measure.Volume
	}
	return measure.None
}

// Apply calls set with the name and text of each setting that was given, as in flags.Apply(settings.Set).
// It is for a command with no file, which cannot know the items' units. A failure is a usage error that names the flag.
func (f *SettingFlags) Apply(set func(name, text string) error) error {
	typed := *f
	typed.Catalogue = nil
	if units, _ := typed.Units(); units != (Units{}) {
		return Usagef("a limit can have a unit only beside a file: give a plain number, in the unit of the items")
	}
	return f.ApplyIn(Units{}, set)
}

// ApplyIn is Apply with each limit that has a unit converted. Where units has none, the first limit's serves.
func (f *SettingFlags) ApplyIn(units Units, set func(name, text string) error) error {
	first, _ := f.Units()
	return f.apply(set, func(d measure.Dimension, limit measure.Amount, text string) (string, error) {
		if limit.Unit.IsZero() {
			return text, nil
		}
		converted, ok := limit.In(cmp.Or(units[d], first[d]))
		if !ok || !limit.Unit.IsKnown() {
			return "", fmt.Errorf("%q cannot be converted to the unit of the items: give a plain number", text)
		}
		value, err := converted.Quantity()
		return value.String(), err
	})
}

// Units returns, for each dimension, the first unit that a limit has, and whether some limit has none. The flags may be nil.
func (f *SettingFlags) Units() (first Units, bare [measure.Dimensions]bool) {
	if f == nil {
		return first, bare
	}
	// ApplyIn reports what is wrong with the flags.
	_ = f.apply(func(_, _ string) error { return nil }, func(d measure.Dimension, limit measure.Amount, text string) (string, error) {
		first[d], bare[d] = cmp.Or(first[d], limit.Unit), bare[d] || limit.Unit.IsZero()
		return text, nil
	})
	return first, bare
}

// rewriter returns the text to set for a limit.
type rewriter func(d measure.Dimension, limit measure.Amount, text string) (string, error)

func (r rewriter) field(name, text string) (string, error) {
	d := DimensionOf(name)
	if limit, ok := d.Read(text, measure.Program); ok && d != measure.None {
		return r(d, limit, text)
	}
	return text, nil
}

func (f *SettingFlags) apply(set func(name, text string) error, rewrite rewriter) error {
	for field, value := range reflect.ValueOf(*f).Fields() {
		given, isText := reflect.TypeAssert[*string](value)
		if !isText || given == nil {
			continue
		}
		name := field.Tag.Get("setting")
		text, err := rewrite.field(name, *given)
		if err == nil {
			err = set(name, text)
		}
		if err != nil {
			return Usagef("--%s: %w", strings.ReplaceAll(name, "_", "-"), err)
		}
	}
	if f.BinType == nil && f.Catalogue == nil {
		return nil
	}
	list, err := f.binTypesText(rewrite)
	if err == nil {
		err = set("bin_types", list)
	}
	if err != nil && f.Catalogue != nil {
		return Usagef("--bin-types: %w", err)
	} else if err != nil {
		return Usagef("--bin-type: %w", err)
	}
	return nil
}

// binTypesText returns the catalogue's types and then those of --bin-type, as the setting has them.
func (f *SettingFlags) binTypesText(rewrite rewriter) (string, error) {
	if len(f.BinType) == 1 && f.BinType[0] == "none" && f.Catalogue == nil {
		return "none", nil
	}
	var entries []map[string]string
	for _, entry := range f.Catalogue {
		entries = append(entries, maps.Clone(entry))
	}
	for _, flag := range f.BinType {
		entry := map[string]string{}
		for pair := range strings.SplitSeq(flag, ",") {
			field, value, ok := strings.Cut(pair, "=")
			field = strings.ReplaceAll(strings.TrimSpace(field), "-", "_")
			if _, repeated := entry[field]; !ok || repeated {
				return "", fmt.Errorf("%q cannot be read: give each field once, like name=half,cost=6,capacity=250, with a point in decimals", flag)
			}
			entry[field] = strings.TrimSpace(value)
		}
		entries = append(entries, entry)
	}
	for _, entry := range entries {
		for _, field := range slices.Sorted(maps.Keys(entry)) {
			var err error
			if entry[field], err = rewrite.field(field, entry[field]); err != nil {
				return "", err
			}
		}
	}
	list, err := json.Marshal(entries)
	return string(list), err
}

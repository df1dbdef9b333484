package cli

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
)

// SettingFlags has a flag for each of a tenant's settings, which its tag names. Embed it in a
// command with the tag `embed:""`.
type SettingFlags struct {
	Capacity    *string  `setting:"capacity" group:"Settings" placeholder:"SIZE" help:"What a bin holds (default 1)."`
	Algorithm   *string  `setting:"algorithm" group:"Settings" placeholder:"NAME" help:"hm (default), rhm, best-fit, adaptive, vector or 3d."`
	Classes     *string  `setting:"classes" group:"Settings" placeholder:"K" help:"Size classes of hm and adaptive, 1 to 100 (default 20)."`
	MaxOpenBins *string  `setting:"max_open_bins" group:"Settings" placeholder:"N" help:"Open bins for each group; 0 is no limit (default 1000). 3d takes 1 to 64 (default 4)."`
	MaxItems    *string  `setting:"max_items" group:"Settings" placeholder:"N" help:"Close a bin at this many items (default and most: 3000; 1000 under 3d)."`
	MinRoom     *string  `setting:"min_room" group:"Settings" placeholder:"SIZE" help:"Close a bin when its room is this or less (default 0)."`
	MaxAge      *string  `setting:"max_age" group:"Settings" placeholder:"TIME" help:"Close a bin this long after it opened, such as 15m, or off."`
	MaxVolume   *string  `setting:"max_volume" group:"Settings" placeholder:"VOLUME" help:"A second limit, on the items' volume, or off."`
	BinType     binTypes `setting:"bin_types" group:"Settings" placeholder:"TYPE" sep:"none" help:"A container that a closed bin can ship in, such as name=half,cost=6,capacity=250. Repeat it for each type, or give none."`

	Length     *string `setting:"length" group:"Settings of 3d" placeholder:"X" help:"The bin's inside along x."`
	Width      *string `setting:"width" group:"Settings of 3d" placeholder:"Y" help:"The bin's inside along y."`
	Height     *string `setting:"height" group:"Settings of 3d" placeholder:"Z" help:"The bin's inside along z, which points up."`
	Rotation   *string `setting:"rotation" group:"Settings of 3d" placeholder:"HOW" help:"How items may be turned: upright (default), any or none."`
	MinSupport *string `setting:"min_support" group:"Settings of 3d" placeholder:"PERCENT" help:"How much of an item's base must rest on something (default 60)."`
	Tolerance  *string `setting:"tolerance" group:"Settings of 3d" placeholder:"GAP" help:"A top this much under an item's base still carries it (default 0)."`
	Balance    *string `setting:"balance" group:"Settings of 3d" placeholder:"BOOL" help:"Whether the pile must be in equilibrium: true (default) or false."`
	BinKind    *string `setting:"bin_kind" group:"Settings of 3d" placeholder:"KIND" help:"pallet (default), carton, whose walls hold the pile, or for orders vehicle."`
	Padding    *string `setting:"padding" group:"Settings of 3d" placeholder:"GAP" help:"Room that an order keeps free along each wall, the floor and the lid (default 0)."`

	Rates      *string `setting:"rates" group:"Settings of a carrier" placeholder:"JSON" help:"Prices by billed weight, such as [{\"up_to\":2,\"cost\":4.5}], or none."`
	DimDivisor *string `setting:"dim_divisor" group:"Settings of a carrier" placeholder:"N" help:"Bill a bin's outer volume divided by this, if that is more than its gross weight; or off."`
}

// Apply calls set with the name and text of each setting that was given, as in
// flags.Apply(settings.Set). A failure is a usage error that names the flag.
func (f *SettingFlags) Apply(set func(name, text string) error) error {
	for field, value := range reflect.ValueOf(*f).Fields() {
		if value.IsNil() {
			continue
		}
		name := field.Tag.Get("setting")
		flag, err := strings.ReplaceAll(name, "_", "-"), error(nil)
		switch given := value.Interface().(type) {
		case *string:
			err = set(name, *given)
		case binTypes:
			flag, err = "bin-type", given.apply(name, set)
		}
		if err != nil {
			return Usagef("--%s: %w", flag, err)
		}
	}
	return nil
}

// binTypes holds each --bin-type as it was typed: name=value pairs with commas between.
type binTypes []string

func (flags binTypes) apply(setting string, set func(name, text string) error) error {
	if len(flags) == 1 && flags[0] == "none" {
		return set(setting, flags[0])
	}
	var entries []map[string]string
	for _, flag := range flags {
		entry := map[string]string{}
		for pair := range strings.SplitSeq(flag, ",") {
			field, value, ok := strings.Cut(pair, "=")
			field = strings.ReplaceAll(strings.TrimSpace(field), "-", "_")
			if _, repeated := entry[field]; !ok || repeated {
				return fmt.Errorf("%q cannot be read: give each field once, like name=half,cost=6,capacity=250, with a point in decimals", flag)
			}
			entry[field] = strings.TrimSpace(value)
		}
		entries = append(entries, entry)
	}
	list, err := json.Marshal(entries)
	if err != nil {
		return err
	}
	return set(setting, string(list))
}

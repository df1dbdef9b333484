package event

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/level"
)

// maxBinItems keeps the longest manifest under Kafka's default message limit.
const maxBinItems = 3000

// Settings say how one tenant's items are packed. Start from [DefaultSettings].
type Settings struct {
	Capacity    Quantity `json:"capacity"`
	Algorithm   string   `json:"algorithm"`
	Classes     int      `json:"classes"`
	MaxOpenBins int      `json:"max_open_bins"` // for each group; 0 is no limit
	MaxItems    int      `json:"max_items"`
	MinRoom     Quantity `json:"min_room"`
	MaxAge      Duration `json:"max_age"`    // 0 is off
	MaxVolume   Quantity `json:"max_volume"` // 0 is off

	BinTypes []BinType `json:"bin_types,omitempty"`

	// The algorithm 3d and orders use these.
	Length     Quantity `json:"length,omitzero"`
	Width      Quantity `json:"width,omitzero"`
	Height     Quantity `json:"height,omitzero"`
	Rotation   Rotation `json:"rotation,omitzero"`
	MinSupport int      `json:"min_support"` // the percentage of an item's base that must rest on something
	Tolerance  Quantity `json:"tolerance,omitzero"`
	Balance    bool     `json:"balance"` // the pile must be in static equilibrium

	BinKind    BinKind  `json:"bin_kind,omitzero"`
	Tilt       int      `json:"tilt"`             // the sideways push that a balanced pile must stand, as a percentage of its weight
	Padding    Quantity `json:"padding,omitzero"` // kept free by an order along each wall, the floor and the lid
	Rates      []Rate   `json:"rates,omitempty"`
	DimDivisor Quantity `json:"dim_divisor,omitzero"` // turns a bin's outer volume into a weight; 0 is off
}

// setting declares one setting: its name, the level at which it starts, and its field as text.
type setting struct {
	name  string
	since int
	value func(*Settings) textValue
}

// settings has a row for each field of [Settings], in the same order.
var settings = []setting{
	{"capacity", level.First, func(s *Settings) textValue { return amount{&s.Capacity, 1} }},
	{"algorithm", level.First, func(s *Settings) textValue { return algorithmName{&s.Algorithm} }},
	{"classes", level.First, func(s *Settings) textValue { return count{&s.Classes, 1, 100} }},
	{"max_open_bins", level.First, func(s *Settings) textValue { return count{&s.MaxOpenBins, 0, math.MaxInt32} }},
	{"max_items", level.First, func(s *Settings) textValue { return count{&s.MaxItems, 1, maxBinItems} }},
	{"min_room", level.First, func(s *Settings) textValue { return amount{&s.MinRoom, 0} }},
	{"max_age", level.First, func(s *Settings) textValue { return &s.MaxAge }},
	{"max_volume", level.First, func(s *Settings) textValue { return amountOrOff{&s.MaxVolume, 0} }},
	{"bin_types", level.BinTypes, func(s *Settings) textValue { return binTypesText{&s.BinTypes} }},
	{"length", level.Space, func(s *Settings) textValue { return amountOrOff{&s.Length, 1} }},
	{"width", level.Space, func(s *Settings) textValue { return amountOrOff{&s.Width, 1} }},
	{"height", level.Space, func(s *Settings) textValue { return amountOrOff{&s.Height, 1} }},
	{"rotation", level.Space, func(s *Settings) textValue { return &s.Rotation }},
	{"min_support", level.Space, func(s *Settings) textValue { return count{&s.MinSupport, 0, 100} }},
	{"tolerance", level.Space, func(s *Settings) textValue { return amount{&s.Tolerance, 0} }},
	{"balance", level.Space, func(s *Settings) textValue { return boolean{&s.Balance} }},
	{"bin_kind", level.Orders, func(s *Settings) textValue { return &s.BinKind }},
	{"tilt", level.Tilt, func(s *Settings) textValue { return count{&s.Tilt, 0, 100} }},
	{"padding", level.Orders, func(s *Settings) textValue { return amount{&s.Padding, 0} }},
	{"rates", level.Orders, func(s *Settings) textValue { return ratesText{&s.Rates} }},
	{"dim_divisor", level.Orders, func(s *Settings) textValue { return amountOrOff{&s.DimDivisor, 1} }},
}

func settingNamed(name string) *setting {
	if i := slices.IndexFunc(settings, func(s setting) bool { return s.name == name }); i >= 0 {
		return &settings[i]
	}
	return nil
}

// DefaultSettings returns the settings of a pipeline whose environment sets none.
func DefaultSettings() Settings {
	return Settings{Capacity: Unit, Algorithm: "hm", Classes: 20, MaxOpenBins: 1000, MaxItems: maxBinItems, MinSupport: 60, Balance: true, Tilt: 10}
}

// InForce returns the settings as they apply to streamed items. The defaults of max_items and
// max_open_bins suit packing by weight, and stand for lower numbers under the algorithm 3d.
func (s Settings) InForce() Settings {
	const (
		pileItems = 1000 // the work of placing a box grows with the boxes in its bin
		openPiles = 4
	)
	if s.Algorithm != spatialAlgorithm {
		return s
	}
	s.MaxItems = min(s.MaxItems, pileItems)
	if s.MaxOpenBins == DefaultSettings().MaxOpenBins {
		s.MaxOpenBins = openPiles
	}
	return s
}

// Equal reports whether every setting has the same value in both.
func (s Settings) Equal(other Settings) bool { return s.ChangesFrom(&other) == nil }

// ChangesFrom returns the settings whose values differ from those of base, in the order of [SettingNames].
// It formats only those, since every new state and every order with settings of its own pays for a call.
func (s *Settings) ChangesFrom(base *Settings) (changes []Change) {
	fields, baseFields := reflect.ValueOf(s).Elem(), reflect.ValueOf(base).Elem()
	for i, declared := range settings {
		if !sameValue(fields.Field(i), baseFields.Field(i)) {
			changes = append(changes, Change{Name: declared.name, Text: declared.value(s).String()})
		}
	}
	return changes
}

func sameValue(a, b reflect.Value) bool {
	if a.Kind() != reflect.Slice {
		return a.Equal(b)
	}
	return a.Len() == b.Len() && (a.Len() == 0 || reflect.DeepEqual(a.Interface(), b.Interface()))
}

// Clone returns settings that share no list with s.
func (s Settings) Clone() Settings {
	s.BinTypes, s.Rates = slices.Clone(s.BinTypes), slices.Clone(s.Rates)
	return s
}

// SettingNames returns the names that Set and Get take.
func SettingNames() (names []string) {
	for _, s := range settings {
		names = append(names, s.name)
	}
	return names
}

// SettingLevel returns the level at which a setting starts, or 0 for an unknown name.
func SettingLevel(name string) int {
	if declared := settingNamed(name); declared != nil {
		return declared.since
	}
	return 0
}

// RequireLevel returns an error if the change names a setting, an algorithm or a field of a bin type that starts above a level.
func (c Change) RequireLevel(at int) error {
	if err := level.Require(SettingLevel(c.Name), at); err != nil {
		return fmt.Errorf("%s %w", c.Name, err)
	}
	if err := level.Require(algorithmLevel(c.Text), at); err != nil && c.Name == "algorithm" {
		return fmt.Errorf("algorithm %s %w", strconv.Quote(c.Text), err)
	}
	if c.Name == "bin_types" && at < level.Orders {
		if _, err := parseBinTypes(c.Text, at); err != nil {
			return fmt.Errorf("%s %w", c.Name, err)
		}
	}
	return nil
}

// Change makes a record's changes as a pipeline at that level does, and stops at the first that is wrong.
func (s *Settings) Change(changes []Change, defaults *Settings, at int) error {
	for _, change := range changes {
		if change.ToDefault {
			change.Text = defaults.Get(change.Name)
		}
		if err := change.RequireLevel(at); err != nil {
			return err
		}
		if err := s.Set(change.Name, change.Text); err != nil {
			return err
		}
	}
	return nil
}

// Set changes one setting, if the text is a value that it may have by itself.
// The error names the setting.
func (s *Settings) Set(name, text string) error {
	declared := settingNamed(name)
	if declared == nil {
		return fmt.Errorf("%s is not a setting: use %s", quote(name), strings.Join(SettingNames(), ", "))
	}
	changed := *s
	if err := declared.value(&changed).parse(text); err != nil {
		return fmt.Errorf("%s %w", name, err)
	}
	*s = changed
	return nil
}

// Get returns one setting as Set reads it, or "" for an unknown name.
func (s *Settings) Get(name string) string {
	if declared := settingNamed(name); declared != nil {
		return declared.value(s).String()
	}
	return ""
}

// Balances reports whether a pile must stand by itself, at rest and under the Tilt.
func (s *Settings) Balances() bool { return s.Balance && s.BinKind == Pallet }

// BinSides returns the inside of a bin under an algorithm that gives items positions, and otherwise nil.
func (s *Settings) BinSides() *Sides {
	if s.Algorithm != spatialAlgorithm {
		return nil
	}
	return &Sides{s.Length, s.Width, s.Height}
}

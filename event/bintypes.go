package event

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/level"
)

const (
	maxBinTypes = 32
	emptyList   = "none"
)

// BinType is a container that a closed bin can ship in. A limit of 0 is the tenant's.
type BinType struct {
	Name      string   `json:"name"`
	Cost      Quantity `json:"cost"`
	Capacity  Quantity `json:"capacity,omitempty"`
	MaxVolume Quantity `json:"max_volume,omitempty"`
	Length    Quantity `json:"length,omitempty"`
	Width     Quantity `json:"width,omitempty"`
	Height    Quantity `json:"height,omitempty"`

	Count Stock    `json:"count,omitzero"`
	Tare  Quantity `json:"tare,omitempty"` // its own weight, which Capacity does not include

	// The outer sides give its dimensional weight. One that is 0 is taken from the inside.
	OuterLength Quantity `json:"outer_length,omitempty"`
	OuterWidth  Quantity `json:"outer_width,omitempty"`
	OuterHeight Quantity `json:"outer_height,omitempty"`
}

// Stock is the most bins of a type that one order may use. Its zero value is no limit.
type Stock struct {
	Most    int
	Limited bool
}

// String returns the number, or null for no limit.
func (s Stock) String() string {
	if !s.Limited {
		return null
	}
	return strconv.Itoa(s.Most)
}

// MarshalJSON writes s as String does.
func (s Stock) MarshalJSON() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalJSON reads a whole number from 0, or null.
func (s *Stock) UnmarshalJSON(data []byte) error {
	if string(data) == null {
		return nil
	}
	return s.parse(scalar(string(data)))
}

func (s *Stock) parse(text string) (err error) {
	s.Limited = true
	s.Most, err = parseCount(text, 0, math.MaxInt32)
	return err
}

// binTypesText is the setting bin_types as text: "none", or the list as JSON.
type binTypesText struct{ types *[]BinType }

func (l binTypesText) String() string {
	if len(*l.types) == 0 {
		return emptyList
	}
	list, _ := json.Marshal(*l.types) // names and quantities cannot fail
	return string(list)
}

const binTypeExample = `{"name":"half","cost":6,"capacity":250}`

func (l binTypesText) parse(text string) (err error) {
	*l.types, err = parseBinTypes(text, level.Newest)
	return err
}

func parseBinTypes(text string, at int) (types []BinType, err error) {
	var entries []json.RawMessage
	if text != emptyList && json.Unmarshal([]byte(text), &entries) != nil {
		return nil, fmt.Errorf("%s must be a list such as [%s], or none", quote(text), binTypeExample)
	}
	for i, entry := range entries {
		binType, err := parseBinType(entry, at)
		switch {
		case i == maxBinTypes:
			err = fmt.Errorf("the list has %d entries: keep it to %d", len(entries), maxBinTypes)
		case err == nil && slices.ContainsFunc(types, func(earlier BinType) bool { return earlier.Name == binType.Name }):
			err = errors.New("an earlier entry has the same name: give each its own")
		}
		if err != nil && binType.Name != "" {
			return nil, fmt.Errorf("entry %d, %s: %w", i+1, quote(binType.Name), err)
		} else if err != nil {
			return nil, fmt.Errorf("entry %d: %w", i+1, err)
		}
		types = append(types, binType)
	}
	return types, nil
}

// parseBinType returns the entry's name even with an error, if it has one.
func parseBinType(entry json.RawMessage, at int) (t BinType, err error) {
	var members map[string]json.RawMessage
	if json.Unmarshal(entry, &members) != nil {
		return t, fmt.Errorf("it must be an object such as %s", binTypeExample)
	}
	var p *Problem
	switch t.Name, p = readName("name", string(members["name"])); {
	case p != nil:
		return t, errors.New(p.Message)
	case strings.TrimSpace(t.Name) == "":
		return BinType{}, errors.New("name is missing: give each type one")
	case absent(string(members["cost"])):
		return t, errors.New("cost is missing: give each type one, which may be 0")
	}
	for _, field := range slices.Sorted(maps.Keys(members)) {
		if err := t.set(field, string(members[field]), at); err != nil {
			return t, err
		}
	}
	return t, nil
}

// set reads one member of an entry, as a pipeline at that level does.
func (t *BinType) set(field, raw string, at int) (err error) {
	var value textValue
	since := level.BinTypes
	switch field {
	case "name":
		return nil
	case "cost":
		value = amount{&t.Cost, 0}
	case "capacity":
		value = amount{&t.Capacity, 1}
	case "max_volume":
		value = amount{&t.MaxVolume, 1}
	case "length":
		value = amount{&t.Length, 1}
	case "width":
		value = amount{&t.Width, 1}
	case "height":
		value = amount{&t.Height, 1}
	case "count":
		value, since = &t.Count, level.Orders
	case "tare":
		value, since = amount{&t.Tare, 0}, level.Orders
	case "outer_length":
		value, since = amount{&t.OuterLength, 1}, level.Orders
	case "outer_width":
		value, since = amount{&t.OuterWidth, 1}, level.Orders
	case "outer_height":
		value, since = amount{&t.OuterHeight, 1}, level.Orders
	default:
		return fmt.Errorf("%s is not a field: use name, cost, capacity, max_volume, length, width, height, count, tare, outer_length, outer_width or outer_height", quote(field))
	}
	err = level.Require(since, at)
	if err == nil && raw != null {
		err = value.parse(scalar(raw))
	}
	if err != nil {
		return fmt.Errorf("%s %w", field, err)
	}
	return nil
}

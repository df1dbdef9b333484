package event

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

const (
	maxBinTypes = 32
	noBinTypes  = "none"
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
}

// binTypesText is the setting bin_types as text: "none", or the list as JSON.
type binTypesText struct{ types *[]BinType }

func (l binTypesText) String() string {
	if len(*l.types) == 0 {
		return noBinTypes
	}
	list, _ := json.Marshal(*l.types) // names and quantities cannot fail
	return string(list)
}

const binTypeExample = `{"name":"half","cost":6,"capacity":250}`

func (l binTypesText) parse(text string) error {
	var entries []json.RawMessage
	if text != noBinTypes && json.Unmarshal([]byte(text), &entries) != nil {
		return fmt.Errorf("%s must be a list such as [%s], or none", quote(text), binTypeExample)
	}
	var types []BinType
	for i, entry := range entries {
		binType, err := parseBinType(entry)
		switch {
		case i == maxBinTypes:
			err = fmt.Errorf("the list has %d entries: keep it to %d", len(entries), maxBinTypes)
		case err == nil && slices.ContainsFunc(types, func(earlier BinType) bool { return earlier.Name == binType.Name }):
			err = errors.New("an earlier entry has the same name: give each its own")
		}
		if err != nil && binType.Name != "" {
			return fmt.Errorf("entry %d, %s: %w", i+1, quote(binType.Name), err)
		} else if err != nil {
			return fmt.Errorf("entry %d: %w", i+1, err)
		}
		types = append(types, binType)
	}
	*l.types = types
	return nil
}

// parseBinType returns the entry's name even with an error, if it has one.
func parseBinType(entry json.RawMessage) (t BinType, err error) {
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
	amounts := map[string]*Quantity{"cost": &t.Cost, "capacity": &t.Capacity, "max_volume": &t.MaxVolume, "length": &t.Length, "width": &t.Width, "height": &t.Height}
	for _, field := range slices.Sorted(maps.Keys(members)) {
		raw, least := string(members[field]), Quantity(1)
		if field == "cost" {
			least = 0
		}
		switch amount := amounts[field]; {
		case field == "name":
		case amount == nil:
			return t, fmt.Errorf("%s is not a field: use name, cost, capacity, max_volume, length, width or height", quote(field))
		case raw != null:
			if *amount, err = parseAtLeast(scalar(raw), least); err != nil {
				return t, fmt.Errorf("%s %w", field, err)
			}
		}
	}
	return t, nil
}

package event

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// maxRates has room for a price for each half kilogram up to 150.
const maxRates = 300

// Rate is a carrier's price for a bin whose billed weight is at most UpTo, and above that of the rate before.
type Rate struct {
	UpTo Quantity `json:"up_to"`
	Cost Quantity `json:"cost"`
}

// ratesText is the setting rates as text: "none", or the list as JSON.
type ratesText struct{ rates *[]Rate }

func (l ratesText) String() string {
	if len(*l.rates) == 0 {
		return emptyList
	}
	list, _ := json.Marshal(*l.rates) // quantities cannot fail
	return string(list)
}

const rateExample = `{"up_to":2,"cost":4.5}`

func (l ratesText) parse(text string) error {
	var entries []map[string]json.RawMessage
	if text != emptyList && json.Unmarshal([]byte(text), &entries) != nil {
		return fmt.Errorf("%s must be a list such as [%s], or none", quote(text), rateExample)
	}
	if len(entries) > maxRates {
		return fmt.Errorf("has %d entries: keep it to %d", len(entries), maxRates)
	}
	var rates []Rate
	for i, entry := range entries {
		rate, err := parseRate(entry)
		if err != nil {
			return fmt.Errorf("entry %d: %w", i+1, err)
		}
		if i > 0 && rate.UpTo <= rates[i-1].UpTo {
			return fmt.Errorf("entry %d: up_to %s is not above the one before: list the rates from the lightest", i+1, rate.UpTo)
		}
		rates = append(rates, rate)
	}
	*l.rates = rates
	return nil
}

func parseRate(members map[string]json.RawMessage) (rate Rate, err error) {
	if !slices.Equal(slices.Sorted(maps.Keys(members)), []string{"cost", "up_to"}) {
		return rate, errors.New("it must have up_to and cost and no more, such as " + rateExample)
	}
	if rate.UpTo, err = parseAtLeast(scalar(string(members["up_to"])), 1); err != nil {
		return rate, fmt.Errorf("up_to %w", err)
	}
	if rate.Cost, err = parseAtLeast(scalar(string(members["cost"])), 0); err != nil {
		return rate, fmt.Errorf("cost %w", err)
	}
	return rate, nil
}

package web

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

// settings are a tenant's, as they apply. The fields here stand in for those of event.Settings,
// so that a setting of 3d shows only under that algorithm, or if it is not at its default.
type settings struct {
	event.Settings

	Rotation   *event.Rotation `json:"rotation,omitempty"`
	MinSupport *int            `json:"min_support,omitempty"`
	Tolerance  *event.Quantity `json:"tolerance,omitempty"`
	Balance    *bool           `json:"balance,omitempty"`
	Tilt       *int            `json:"tilt,omitempty"`
}

func effective(s event.Settings) settings {
	spatial := s.BinSides() != nil
	s = s.InForce()
	defaults := event.DefaultSettings()
	return settings{
		s, shown(spatial, s.Rotation, defaults.Rotation), shown(spatial, s.MinSupport, defaults.MinSupport),
		shown(spatial, s.Tolerance, defaults.Tolerance), shown(spatial, s.Balance, defaults.Balance), shown(spatial, s.Tilt, defaults.Tilt),
	}
}

// shown returns nil for a value at its default, unless it is wanted all the same.
func shown[V comparable](wanted bool, value, usual V) *V {
	if !wanted && value == usual {
		return nil
	}
	return &value
}

type summary struct {
	Tenant     string   `json:"tenant"`
	Settings   settings `json:"settings"`
	Configured bool     `json:"configured"`
	Seq        int64    `json:"seq"`
	Items      int64    `json:"items_placed"`
	Cancelled  int64    `json:"items_cancelled,omitempty"`
	BinsOpened int64    `json:"bins_opened"`
	BinsClosed int64    `json:"bins_closed"`
	OpenBins   int64    `json:"open_bins"`
	LowerBound int64    `json:"lower_bound"`

	Cost       *event.Quantity      `json:"cost,omitempty"`
	BinsByType []state.BinTypeCount `json:"bins_by_type,omitempty"`
}

func summarize(t *state.Tenant) summary {
	s := summary{
		Tenant: t.Name, Settings: effective(t.Settings), Configured: t.Configured, Seq: t.Seq, Items: t.Items, Cancelled: t.Cancelled,
		BinsOpened: t.BinsOpened, BinsClosed: t.BinsClosed, OpenBins: t.BinsOpened - t.BinsClosed, LowerBound: t.LowerBound,
	}
	used := map[string]int64{}
	for _, count := range t.BinsByType {
		used[count.Name] = count.Bins
	}
	for _, binType := range t.Settings.BinTypes {
		s.BinsByType = append(s.BinsByType, state.BinTypeCount{Name: binType.Name, Bins: used[binType.Name]})
	}
	s.Cost = shown(s.BinsByType != nil, t.Cost, 0)
	return s
}

type detail struct {
	freshness
	summary
	binCounts
}

// binCounts sums up a tenant's open bins.
type binCounts struct {
	OpenItems  int     `json:"open_items"`
	BinsByFill [10]int `json:"open_bins_by_fill"` // under 10%, under 20%, and so on
}

func (c *binCounts) add(b *state.Bin) {
	c.OpenItems += len(b.Items)
	c.BinsByFill[min(10*fill(b)/event.Unit, 9)]++
}

// fill returns how full a bin is, rounded down to millionths. An algorithm of one dimension gives
// a bulky item more room than its size, so the load that counts is all that is no longer room.
func fill(b *state.Bin) event.Quantity {
	const roundingError = 1e-6 // of a millionth
	shares := b.Container.Shares(b.Container.Capacity-b.Room, b.Volume, b.Items)
	return event.Quantity(shares.Fill()*float64(event.Unit) + roundingError)
}

package gateway

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/outputs"
)

// Retention may take a record from the items topic before its events. Its placements then stand in for it.

// placedGoods is what a placement or an order_packed event tells of its record.
type placedGoods struct {
	ItemID     string          `json:"item_id"`
	Size       event.Quantity  `json:"size"`
	Group      string          `json:"group"`
	Meta       json.RawMessage `json:"meta"`
	LeftBehind []struct {
		Quantity int `json:"quantity"`
	} `json:"left_behind"`
}

func goodsOf(eventJSON string) (goods placedGoods) {
	_ = json.Unmarshal([]byte(eventJSON), &goods) // the pipeline wrote it
	return goods
}

// placedLines returns a line for each unit in the closings of the order whose record was at an offset.
func (s *session) placedLines(ctx context.Context, about subject, offset int64, closings []string) ([]event.Line, error) {
	units := 0
	for _, closing := range closings {
		units += strings.Count(closing, beforeID)
	}
	if units == 0 {
		return nil, nil
	}
	lines := make([]event.Line, 0, units)
	metas := map[string]string{} // so that the units of a line share its meta
	err := s.search(ctx, s.Home(about.tenant), outputs.Placements, offset, func(r *kafka.Record) (enough bool) {
		if r.Key != about.tenant || !hasType(r, placement) || idsOf(r).OrderID != about.id {
			return false
		}
		unit := goodsOf(r.Value)
		meta, known := metas[string(unit.Meta)]
		if !known {
			meta = string(unit.Meta)
			metas[meta] = meta
		}
		lines = append(lines, event.Line{ItemID: unit.ItemID, Quantity: 1, Size: unit.Size, Group: unit.Group, Meta: meta})
		return len(lines) == units
	})
	return lines, err
}

// resembles reports whether a record has the units, sizes, groups and meta that were answered.
// It is for a first record that is gone, and whose digest a reset may have lost.
func (f *firstAnswer) resembles(record *event.Record) bool {
	answered := goodsOf(f.event)
	if string(answered.Meta) != record.Meta {
		return false
	}
	if record.Order == nil {
		return answered.Size == record.Size && answered.Group == record.Group
	}
	unplaced := map[string]*event.Line{}
	for i := range record.Order.Lines {
		line := &record.Order.Lines[i]
		for number := range line.Quantity {
			unplaced[line.UnitID(number+1)] = line
		}
	}
	for i := range f.lines {
		unit := &f.lines[i]
		line := unplaced[unit.ItemID]
		if line == nil || line.Size != unit.Size || line.Group != unit.Group || line.Meta != unit.Meta {
			return false
		}
		delete(unplaced, unit.ItemID)
	}
	leftBehind := 0
	for _, left := range answered.LeftBehind {
		leftBehind += left.Quantity
	}
	return len(unplaced) == leftBehind
}

package orders

import (
	"fmt"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/packer/plan"
)

// Settings returns those under which the service plans boxes into an order's cartons, with any rotation and the default support.
func Settings(order plan.Order) event.Settings {
	settings := event.DefaultSettings()
	settings.BinKind, settings.Rotation = event.Carton, event.AnyRotation
	for i, c := range order.Containers {
		settings.BinTypes = append(settings.BinTypes, event.BinType{
			Name: fmt.Sprint("carton-", i+1), Cost: event.Quantity(c.Cost), Capacity: event.Quantity(c.Capacity), Tare: event.Quantity(c.Tare),
			Length: event.Quantity(c.Length), Width: event.Quantity(c.Width), Height: event.Quantity(c.Height),
		})
	}
	return settings
}

// Record returns an order of boxes as a client sends it, with no tenant.
func Record(id string, order plan.Order) *event.Record {
	lines := make([]event.Line, len(order.Lines))
	for i, l := range order.Lines {
		sides := event.Sides{Length: event.Quantity(l.Length), Width: event.Quantity(l.Width), Height: event.Quantity(l.Height)}
		lines[i] = event.Line{ItemID: fmt.Sprint("sku-", i+1), Quantity: l.Quantity, Size: event.Quantity(l.Weight), Box: event.Box{Sides: sides}}
	}
	return &event.Record{Kind: event.KindOrder, Order: &event.Order{ID: id, Lines: lines}}
}

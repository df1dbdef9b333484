package plancheck_test

import (
	"errors"
	"testing"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/test/pile"
	"github.com/stowage/stowage/test/plancheck"
)

// stack returns an order of two boxes, and a right plan in which one stands on the other.
func stack() (plan.Order, plan.Plan) {
	line := plan.Line{Quantity: 1, Weight: 3, Length: 4, Width: 3, Height: 2, Up: plan.HeightUp}
	order := plan.Order{
		Lines:      []plan.Line{line, line},
		Containers: []plan.Container{{Length: 10, Width: 10, Height: 10, Capacity: 6, Cost: 5, Tare: 1}},
		Options:    plan.Options{Padding: 1, MinSupport: 20, Balance: true, Tariff: plan.Tariff{Rates: []plan.Rate{{UpTo: 6, Cost: 1}, {UpTo: 7, Cost: 2}}}},
	}
	units := []plan.Unit{{Line: 0, Number: 1, X: 1, Y: 1, Z: 1, Length: 4, Width: 3, Height: 2}, {Line: 1, Number: 1, X: 1, Y: 1, Z: 3, Length: 4, Width: 3, Height: 2}}
	return order, plan.Plan{Bins: []plan.Bin{{Weight: 6, Charge: plan.Charge{Cost: 7, Gross: 7, Billed: 7}, Units: units}}}
}

// behind changes a stack into a vehicle whose second box is lifted over the first, to stand further from the door.
func behind(o *plan.Order, p *plan.Plan) {
	o.Kind, p.Bins[0].Units[0].X, p.Bins[0].Units[1].Z = plan.Vehicle, 5, 1
}

func TestEachBrokenRuleIsFound(t *testing.T) {
	for i, c := range []struct {
		want   error
		change func(*plan.Order, *plan.Plan)
	}{
		{nil, func(*plan.Order, *plan.Plan) {}},
		{plancheck.ErrUnits, func(o *plan.Order, _ *plan.Plan) { o.Lines[0].Quantity = 2 }},
		{plancheck.ErrUnits, func(_ *plan.Order, p *plan.Plan) { p.Bins[0].Units[1].Line = 0 }},
		{plancheck.ErrStock, func(o *plan.Order, _ *plan.Plan) { o.Containers[0].HasCount = true }},
		{plancheck.ErrLeft, func(o *plan.Order, p *plan.Plan) {
			o.Lines[0].Quantity, p.LeftBehind = 2, []plan.Remainder{{Quantity: 1}}
		}},
		{plancheck.ErrEmpty, func(_ *plan.Order, p *plan.Plan) { p.Bins = append(p.Bins, plan.Bin{}) }},
		{plancheck.ErrGroups, func(o *plan.Order, _ *plan.Plan) { o.Lines[1].Group = "b" }},
		{plancheck.ErrLimit, func(o *plan.Order, _ *plan.Plan) { o.Containers[0].Capacity = 5 }},
		{plancheck.ErrLimit, func(o *plan.Order, _ *plan.Plan) { o.Containers[0].MaxVolume, o.Lines[0].Volume = 1, 2 }},
		{plancheck.ErrLimit, func(o *plan.Order, _ *plan.Plan) { o.Containers[0].Tare = 2 }},
		{plancheck.ErrLimit, func(o *plan.Order, _ *plan.Plan) { o.MaxBinUnits = 1 }},
		{plancheck.ErrFigures, func(_ *plan.Order, p *plan.Plan) { p.Bins[0].Cost = 6 }},
		{plancheck.ErrTurned, func(o *plan.Order, _ *plan.Plan) { o.Lines[1].Up = plan.LengthUp | plan.WidthUp }},
		{pile.ErrOutside, func(_ *plan.Order, p *plan.Plan) { p.Bins[0].Units[0].X = 0 }},
		{pile.ErrCrushed, func(o *plan.Order, _ *plan.Plan) { o.Lines[0].MaxLoad, o.Lines[0].HasMaxLoad = 2, true }},
		{pile.ErrTips, func(_ *plan.Order, p *plan.Plan) { p.Bins[0].Units[1].X = 4 }},
		{nil, func(o *plan.Order, p *plan.Plan) { o.Kind, p.Bins[0].Units[1].X = plan.Carton, 4 }},
		{nil, func(o *plan.Order, _ *plan.Plan) { o.Kind, o.Lines[0].Stop, o.Lines[1].Stop = plan.Vehicle, 2, 1 }},
		{plancheck.ErrStops, func(o *plan.Order, _ *plan.Plan) { o.Kind, o.Lines[0].Stop, o.Lines[1].Stop = plan.Vehicle, 1, 2 }},
		{nil, behind},
		{plancheck.ErrDoor, func(o *plan.Order, p *plan.Plan) {
			behind(o, p)
			o.Containers[0].Height = 5
		}},
		{plancheck.ErrStops, func(o *plan.Order, p *plan.Plan) {
			behind(o, p)
			o.Lines[0].Stop, o.Lines[1].Stop = 2, 1
		}},
	} {
		order, result := stack()
		c.change(&order, &result)
		if err := plancheck.Check(order, result); !errors.Is(err, c.want) {
			t.Errorf("case %d: got %v, want %v", i+1, err, c.want)
		}
	}
}

func TestTheExhaustiveSearchFindsAPinwheel(t *testing.T) {
	order := plan.Order{
		Lines:      []plan.Line{{Quantity: 4, Weight: 1, Length: 3, Width: 2, Height: 1, Up: plan.HeightUp}},
		Containers: []plan.Container{{Length: 5, Width: 5, Height: 1, Cost: 7}, {Length: 13, Width: 1, Height: 2, Cost: 1}},
	}
	if got := plancheck.LeastCost(order); got != 7 {
		t.Errorf("four boxes turn around the middle of one bin for 7, but the least cost is %d", got)
	}
	order.Lines[0].Up = 0
	if got := plancheck.LeastCost(order); got != 14 {
		t.Errorf("unturned, two boxes go in a bin, but the least cost is %d", got)
	}
}

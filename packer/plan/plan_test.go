package plan_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/research/orders"
)

const unit = 1_000_000

func goods(quantity int, length, width, height int64, up plan.Sides) plan.Line {
	return plan.Line{Quantity: quantity, Weight: unit, Length: length * unit, Width: width * unit, Height: height * unit, Up: up}
}

func carton(length, width, height, cost int64) plan.Container {
	return plan.Container{Length: length * unit, Width: width * unit, Height: height * unit, Cost: cost * unit}
}

func cartonOrder(containers []plan.Container, lines ...plan.Line) plan.Order {
	return plan.Order{Lines: lines, Containers: containers, Options: plan.Options{Kind: plan.Carton, MinSupport: 60, Balance: true}}
}

func weights(amounts ...int64) (lines []plan.Line) {
	for _, amount := range amounts {
		lines = append(lines, plan.Line{Quantity: 1, Weight: amount})
	}
	return lines
}

func containersOf(result plan.Plan) (containers []int) {
	for _, bin := range result.Bins {
		containers = append(containers, bin.Container)
	}
	slices.Sort(containers)
	return containers
}

func TestOrdersGetTheirRightBins(t *testing.T) {
	const upright, anyUp = plan.HeightUp, plan.AnyUp
	type types = []plan.Container
	shelf := goods(1, 40, 30, 20, upright)
	shelf.Weight = 0
	padded := cartonOrder(types{carton(10, 10, 10, 1), carton(12, 12, 12, 2)}, goods(1, 10, 10, 10, anyUp))
	padded.Padding = unit
	rates := plan.Tariff{Rates: []plan.Rate{{UpTo: 2, Cost: 4}, {UpTo: 5, Cost: 20}}}
	falling := plan.Tariff{Rates: []plan.Rate{{UpTo: 2, Cost: 20}, {UpTo: 5, Cost: 4}}}
	bulky := cartonOrder(types{carton(50, 50, 50, 1), carton(10, 10, 10, 2)}, goods(1, 5, 5, 5, anyUp))
	bulky.Tariff = plan.Tariff{DimDivisor: 5000 * unit, Rates: []plan.Rate{{UpTo: 2 * unit, Cost: 4 * unit}, {UpTo: 30 * unit, Cost: 9 * unit}}}
	for name, c := range map[string]struct {
		order plan.Order
		want  []int
	}{
		"a clock that needs a turn":      {cartonOrder(types{carton(9, 19, 6, 1), carton(22, 20, 16, 2)}, goods(1, 12, 8, 5, upright)), []int{0}},
		"jars and tins":                  {cartonOrder(types{carton(240, 150, 180, 1), carton(340, 180, 260, 2)}, goods(6, 70, 70, 95, anyUp), goods(2, 95, 75, 95, anyUp)), []int{0}},
		"small goods first":              {cartonOrder(types{carton(180, 140, 80, 1)}, goods(2, 45, 20, 35, anyUp), goods(1, 175, 70, 70, anyUp), goods(1, 155, 70, 70, anyUp)), []int{0}},
		"1,050 cartons":                  {cartonOrder(types{carton(589, 235, 239, 1)}, goods(1050, 40, 30, 20, upright)), []int{0}},
		"sides without weights":          {cartonOrder(types{carton(60, 40, 40, 1)}, shelf), []int{0}},
		"two books in the mailer":        {cartonOrder(orders.Cartons(), goods(2, 297, 210, 12, upright)), []int{0}},
		"a rod in the tube":              {cartonOrder(orders.Cartons(), goods(1, 900, 100, 100, upright)), []int{7}},
		"padding":                        {padded, []int{1}},
		"dimensional weight":             {bulky, []int{1}},
		"the cheapest, not the fewest":   {plan.Order{Lines: weights(5, 5), Containers: types{{Capacity: 10, Cost: 5}, {Capacity: 5, Cost: 2}}}, []int{1, 1}},
		"at one cost, the fewest":        {plan.Order{Lines: weights(5, 5), Containers: types{{Capacity: 5, Cost: 2}, {Capacity: 10, Cost: 4}}}, []int{1}},
		"at no cost, the least volume":   {cartonOrder(types{carton(20, 20, 20, 0), carton(10, 10, 10, 0), carton(11, 10, 10, 0)}, goods(8, 5, 5, 5, anyUp)), []int{1}},
		"two parcels at the lower rate":  {plan.Order{Lines: weights(2, 2), Containers: types{{Cost: 1}}, Options: plan.Options{Tariff: rates}}, []int{0, 0}},
		"a rate that falls":              {plan.Order{Lines: weights(1), Containers: types{{Cost: 1}, {Cost: 2, Tare: 2}}, Options: plan.Options{Tariff: falling}}, []int{1}},
		"no low rate for a light bin":    {plan.Order{Lines: weights(2, 2), Containers: types{{Cost: 9}, {Capacity: 3, Cost: 1}}, Options: plan.Options{Tariff: falling}}, []int{0}},
		"the tare counts in the rate":    {plan.Order{Lines: weights(1, 1), Containers: types{{Cost: 1, Tare: 1}, {Cost: 5}}, Options: plan.Options{Tariff: rates}}, []int{1}},
		"the one cheap bin, then others": {plan.Order{Lines: weights(9, 9, 9), Containers: types{{Capacity: 10, Cost: 1, Count: 1, HasCount: true}, {Capacity: 10, Cost: 3}}}, []int{0, 1, 1}},
		"the largest weights":            {plan.Order{Lines: []plan.Line{{Quantity: 20, Weight: plan.MaxAmount / 2}}, Containers: types{{Cost: plan.MaxAmount}}}, make([]int, 10)},
	} {
		t.Run(name, func(t *testing.T) {
			result := mustPlan(t, c.order)
			if got := containersOf(result); !slices.Equal(got, c.want) || len(result.LeftBehind) > 0 {
				t.Errorf("got the containers %v, and %v left behind; want %v", got, result.LeftBehind, c.want)
			}
		})
	}
}

func TestAParcelIsQuickThoughTheKindIsLeftAtPallet(t *testing.T) {
	all := orders.Cartons()
	for _, cartons := range [][]plan.Container{all, {all[3], all[6], all[9]}, {all[3], all[9]}} {
		var work [2]int64
		for _, order := range orders.Shop(1, 40, 6) {
			order.Containers, order.Balance, order.Tilt = cartons, true, 10
			for _, kind := range []plan.Kind{plan.Pallet, plan.Carton} {
				order.Kind = kind
				work[kind] += mustPlan(t, order).Work
			}
		}
		if work[plan.Pallet] > 4*work[plan.Carton] {
			t.Errorf("in %d types, free piles take %d steps, and cartons %d", len(cartons), work[plan.Pallet], work[plan.Carton])
		}
	}
}

func TestPilesAreLow(t *testing.T) {
	result := mustPlan(t, cartonOrder([]plan.Container{carton(60, 40, 50, 1)}, goods(3, 10, 20, 30, plan.AnyUp), goods(1, 30, 10, 20, plan.AnyUp)))
	for _, u := range result.Bins[0].Units {
		if u.Z+u.Height != 10*unit {
			t.Errorf("%+v is not flat on the floor, which has room for all", u)
		}
	}
}

func TestWhatIsLeftBehind(t *testing.T) {
	type line struct {
		weight, priority int64
		group            string
	}
	for name, c := range map[string]struct {
		bins  int
		lines []line
		left  []int
	}{
		"the lower priority, though it is larger": {1, []line{{10, 0, ""}, {1, 1, ""}}, []int{0}},
		"the least volume within a priority":      {1, []line{{6, 0, ""}, {5, 0, ""}, {5, 0, ""}}, []int{0}},
		"nothing, if priorities can be mixed":     {2, []line{{4, 1, ""}, {4, 1, ""}, {6, 0, ""}, {6, 0, ""}}, nil},
		"the lower priority of any group":         {2, []line{{10, 5, "a"}, {10, 0, "a"}, {3, 3, "b"}}, []int{1}},
	} {
		t.Run(name, func(t *testing.T) {
			order := plan.Order{Containers: []plan.Container{{Capacity: 10, Count: c.bins, HasCount: true}}}
			for _, l := range c.lines {
				order.Lines = append(order.Lines, plan.Line{Quantity: 1, Weight: l.weight, Priority: l.priority, Group: l.group})
			}
			var left []int
			for _, remainder := range mustPlan(t, order).LeftBehind {
				left = append(left, remainder.Line)
			}
			if !slices.Equal(left, c.left) {
				t.Errorf("the lines %v are left behind, want %v", left, c.left)
			}
		})
	}
}

// Among thousands of lines, the search sees only a batch at a time.
func TestPrioritiesHoldAcrossBatches(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	order := plan.Order{Containers: []plan.Container{{Capacity: 100_000, Count: 150, HasCount: true}}}
	for i := range 1200 {
		order.Lines = append(order.Lines, plan.Line{Quantity: 1, Weight: 10_000 + random.Int64N(40_000), Priority: int64(i % 3)})
	}
	result := mustPlan(t, order)
	for _, left := range result.LeftBehind {
		if order.Lines[left.Line].Priority == 2 {
			t.Fatalf("line %d has the highest priority, whose goods need only 120 of the 150 bins", left.Line)
		}
	}
	if len(result.LeftBehind) == 0 {
		t.Error("nothing is left behind")
	}
}

func TestALargeTableIsTightAndShowsProgress(t *testing.T) {
	order := orders.Weights(1, 1, 30_000, 100_000, 600_000, 1_000_000)[0]
	var progress []int
	planner := plan.Planner{Progress: func(thousandths int) { progress = append(progress, thousandths) }}
	result, err := planner.Plan(order)
	if err != nil {
		t.Fatal(err)
	}
	var weight int64
	units := 0
	for _, bin := range result.Bins {
		weight += bin.Weight
		units += len(bin.Units)
	}
	if bound := weight / order.Containers[0].Capacity; units != 30_000 || int64(len(result.Bins)) > bound*101/100 {
		t.Errorf("%d units are in %d bins, and the bound is %d", units, len(result.Bins), bound)
	}
	if len(progress) < 100 || !slices.IsSorted(progress) || progress[len(progress)-1] < 950 || progress[len(progress)-1] > 1000 {
		t.Errorf("the progress was %v", progress)
	}
}

func TestEffortMultipliesTheWork(t *testing.T) {
	// No bound shows that nine of these do not fit, so the search goes on to its end.
	order := cartonOrder([]plan.Container{carton(100, 100, 100, 1)}, goods(9, 40, 41, 42, plan.AnyUp))
	usual := mustPlan(t, order).Work
	order.Effort = 10
	if more := mustPlan(t, order).Work; usual > 2_000_000 || more < 8*usual || more > 11*usual {
		t.Errorf("the work is %d, and %d at ten times the effort", usual, more)
	}
}

func TestAUnitThatFitsNowhereNamesItsLine(t *testing.T) {
	for name, change := range map[string]func(*plan.Order){
		"by its sides":           func(o *plan.Order) { o.Lines[1].Height = plan.MaxAmount },
		"by the side that is up": func(o *plan.Order) { o.Lines[1].Up = plan.LengthUp },
		"by the padding":         func(o *plan.Order) { o.Padding = 1 },
		"by its weight":          func(o *plan.Order) { o.Containers[0].Capacity, o.Lines[1].Weight = unit, unit+1 },
		"by the last rate":       func(o *plan.Order) { o.Rates, o.Lines[1].Weight = []plan.Rate{{UpTo: unit}}, unit+1 },
	} {
		order := cartonOrder([]plan.Container{carton(20, 10, 10, 1)}, goods(1, 1, 1, 1, plan.AnyUp), goods(1, 20, 5, 5, plan.AnyUp))
		change(&order)
		_, err := new(plan.Planner).Plan(order)
		if tooLarge, ok := errors.AsType[*plan.TooLargeError](err); !ok || tooLarge.Line != 1 {
			t.Errorf("%s: got the error %v", name, err)
		}
	}
}

func TestAnOrderOutOfRangeIsRefused(t *testing.T) {
	for want, change := range map[string]func(*plan.Order){
		"from 1 to 64 containers":    func(o *plan.Order) { o.Containers = nil },
		"container 2: give all":      func(o *plan.Order) { o.Containers = append(o.Containers, plan.Container{}) },
		"line 2: the quantity":       func(o *plan.Order) { o.Lines[1].Quantity = 0 },
		"line 2: give a weight":      func(o *plan.Order) { o.Lines[1].Weight = 0 },
		"line 2: the containers":     func(o *plan.Order) { o.Lines[1].Width = 0 },
		"line 1: an amount":          func(o *plan.Order) { o.Lines[0].Volume = -1 },
		"more than 16777216 units":   func(o *plan.Order) { o.Lines[1].Quantity = plan.MaxUnits },
		"rate 2":                     func(o *plan.Order) { o.Rates = []plan.Rate{{UpTo: 2}, {UpTo: 2}} },
		"percentages, from 0 to 100": func(o *plan.Order) { o.MinSupport = 101 },
	} {
		order := cartonOrder([]plan.Container{carton(9, 9, 9, 1)}, goods(1, 1, 1, 1, plan.AnyUp), goods(1, 2, 2, 2, plan.AnyUp))
		change(&order)
		if _, err := new(plan.Planner).Plan(order); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

package plan_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/test/plancheck"
)

// A maker draws orders that use every field. Lengths and weights are multiples of a scale, plus a little in some orders.
type maker struct {
	*rand.Rand
	scale, jitter int64
}

func (m maker) oneIn(n int) bool { return m.IntN(n) == 0 }

func (m maker) amount(least, most int64) int64 {
	return (least+m.Int64N(most-least+1))*m.scale - m.Int64N(m.jitter+1)
}

func (m maker) sometimes(n int, least, most int64) int64 {
	if m.oneIn(n) {
		return m.amount(least, most)
	}
	return 0
}

func randomOrder(seed uint64) plan.Order {
	m := maker{Rand: rand.New(rand.NewPCG(seed, 0))}
	m.scale = []int64{1, 1_000_000, plan.MaxAmount / 100}[m.IntN(3)]
	if m.scale > 1 && m.oneIn(2) {
		m.jitter = m.scale / 2
	}
	sides := !m.oneIn(4)
	order := plan.Order{Options: m.options(), Containers: m.containers(sides), Lines: m.lines(sides)}
	if order.Kind == plan.Vehicle && !m.oneIn(3) {
		for i := range order.Lines {
			order.Lines[i].Stop = 1 + m.IntN(3)
		}
	}
	return order
}

func (m maker) options() plan.Options {
	o := plan.Options{
		Kind: plan.Kind(m.IntN(3)), MinSupport: []int{0, 60, 60, 100}[m.IntN(4)], Balance: !m.oneIn(4),
		Tilt: []int{0, 10, 40}[m.IntN(3)], Padding: m.sometimes(4, 1, 2), Tolerance: m.sometimes(4, 1, 4),
	}
	if m.oneIn(5) {
		o.MaxBinUnits = 1 + m.IntN(6)
	}
	if m.oneIn(3) {
		o.Rates = []plan.Rate{{m.amount(5, 15), m.amount(1, 20)}, {m.amount(17, 40), m.amount(10, 30)}, {m.amount(50, 100), m.amount(20, 100)}}
		o.DimDivisor = m.sometimes(2, 1, 100)
		if m.scale == 1_000_000 {
			o.DimDivisor *= 100
		}
	}
	return o
}

func (m maker) containers(sides bool) []plan.Container {
	containers := make([]plan.Container, 1+m.IntN(5))
	counted := m.oneIn(3)
	for i := range containers {
		c := plan.Container{Capacity: m.amount(15, 100), MaxVolume: m.sometimes(4, 15, 100), Cost: m.amount(1, 9), Tare: m.sometimes(2, 1, 6)}
		if m.oneIn(5) {
			c.Capacity = 0
		}
		if m.oneIn(8) {
			c.Cost = 0
		}
		if sides {
			c.Length, c.Width, c.Height, c.OuterHeight = m.amount(15, 60), m.amount(15, 60), m.amount(15, 60), m.sometimes(4, 60, 100)
		}
		if counted && !m.oneIn(4) {
			c.Count, c.HasCount = m.IntN(3), true
		}
		containers[i] = c
	}
	return containers
}

func (m maker) lines(sides bool) []plan.Line {
	lines := make([]plan.Line, 1+m.IntN(7))
	weighed, grouped, fixed, fragile := !m.oneIn(6), m.oneIn(4), m.oneIn(5), m.oneIn(3)
	for i := range lines {
		l := plan.Line{Quantity: 1 + m.IntN(1+m.IntN(5)), Volume: m.amount(1, 15), Priority: m.Int64N(3) - 1, Up: plan.Sides(1 + m.IntN(7))}
		if weighed {
			l.Weight = m.amount(1, 15)
		}
		if sides {
			l.Length, l.Width, l.Height = m.amount(3, 28), m.amount(3, 22), m.amount(1, 18)
		}
		if grouped {
			l.Group = fmt.Sprint(m.IntN(3))
		}
		if fixed && m.oneIn(2) {
			l.Up = 0
		}
		if fragile && m.oneIn(2) {
			l.MaxLoad, l.HasMaxLoad = m.sometimes(2, 1, 30), true
		}
		lines[i] = l
	}
	return lines
}

func TestRandomOrdersKeepEveryRule(t *testing.T) {
	var planner plan.Planner
	planned, short := 0, 0
	for seed := range uint64(1500) {
		order := randomOrder(seed)
		homeless := slices.IndexFunc(order.Lines, func(line plan.Line) bool {
			return !slices.ContainsFunc(order.Containers, func(c plan.Container) bool { return plancheck.HoldsAlone(order, c, line) })
		})
		result, err := planner.Plan(order)
		if tooLarge, ok := errors.AsType[*plan.TooLargeError](err); ok && tooLarge.Line == homeless {
			continue
		}
		if err != nil || homeless >= 0 {
			t.Fatalf("seed %d: got the error %v, and the line with index %d fits nowhere", seed, err, homeless)
		}
		if err := plancheck.Check(order, result); err != nil {
			t.Fatalf("seed %d: %v\n%+v", seed, err, order)
		}
		planned++
		short += min(len(result.LeftBehind), 1)
	}
	if planned < 1000 || short < 50 {
		t.Errorf("only %d orders were planned, and %d of them left something behind", planned, short)
	}
}

// mustPlan returns a plan that has passed the checker.
func mustPlan(t *testing.T, order plan.Order) plan.Plan {
	t.Helper()
	result, err := new(plan.Planner).Plan(order)
	if err == nil {
		err = plancheck.Check(order, result)
	}
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestAPlanDoesNotDependOnEarlierOnes(t *testing.T) {
	var used plan.Planner
	for seed := range uint64(200) {
		order := randomOrder(seed)
		got, gotErr := used.Plan(order)
		want, wantErr := new(plan.Planner).Plan(randomOrder(seed))
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotErr, wantErr) {
			t.Fatalf("seed %d: a used planner gives\n%+v, %v\nand a new one\n%+v, %v", seed, got, gotErr, want, wantErr)
		}
		if !reflect.DeepEqual(order, randomOrder(seed)) {
			t.Fatalf("seed %d: the order was changed", seed)
		}
	}
}

func TestAPlanDoesNotDependOnHowItsOrderIsWritten(t *testing.T) {
	var planner plan.Planner
	for seed := range uint64(200) {
		order, rewritten := randomOrder(seed), randomOrder(seed)
		want, err := planner.Plan(order)
		if err != nil {
			continue
		}
		slices.Reverse(rewritten.Lines)
		turnable := order.Kind != plan.Vehicle && !slices.ContainsFunc(order.Lines, func(l plan.Line) bool { return l.Up == 0 })
		for i := range rewritten.Containers {
			if c := &rewritten.Containers[i]; turnable {
				c.Length, c.Width = c.Width, c.Length
			}
		}
		got := mustPlan(t, rewritten)
		if !reflect.DeepEqual(describe(order, want), describe(rewritten, got)) {
			t.Fatalf("seed %d: got\n%+v\nand after rewriting\n%+v", seed, want, got)
		}
	}
}

// describe lists a plan's units by what they are, and places them along the longer and the shorter side of their bins.
func describe(order plan.Order, result plan.Plan) (units []string) {
	for i, bin := range result.Bins {
		for _, u := range bin.Units {
			if c := order.Containers[bin.Container]; c.Width > c.Length {
				u.X, u.Y, u.Length, u.Width = u.Y, u.X, u.Width, u.Length
			}
			line := order.Lines[u.Line]
			u.Line, u.Number = 0, 0
			units = append(units, fmt.Sprint(i, bin.Container, line.Weight, line.Volume, line.Priority, u))
		}
	}
	return units
}

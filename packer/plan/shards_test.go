package plan_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/stowage/stowage/packer/plan"
)

func TestAHugeOrderGetsOneTightPlanOnAnyNumberOfCores(t *testing.T) {
	const capacity = 900 * unit
	random := rand.New(rand.NewPCG(1, 2))
	order := plan.Order{Containers: []plan.Container{{Capacity: capacity, Cost: 1}}}
	totals := map[string]int64{}
	for i := range 21_000 {
		line := plan.Line{Quantity: 1, Weight: 1 + random.Int64N(20*unit), Group: fmt.Sprint(min(i/100, 20), i/13_000)}
		order.Lines = append(order.Lines, line)
		totals[line.Group] += line.Weight
	}
	bound := 0
	for _, total := range totals {
		bound += int((total + capacity - 1) / capacity)
	}
	alone := mustPlan(t, order)
	if len(alone.Bins) != bound {
		t.Errorf("got %d bins, want %d", len(alone.Bins), bound)
	}
	planner := plan.Planner{Cores: 3}
	if together, err := planner.Plan(order); err != nil || !reflect.DeepEqual(together, alone) {
		t.Error("the plan on three cores is not that on one")
	}
}

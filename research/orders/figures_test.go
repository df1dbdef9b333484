package orders_test

import (
	"testing"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/research/orders"
	"github.com/stowage/stowage/test/plancheck"
	"github.com/stowage/stowage/test/teststack/shared"
)

func measure(t *testing.T, all []plan.Order) orders.Figures {
	t.Helper()
	figures, err := orders.Measure(all, plancheck.Check)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%+v", figures)
	return figures
}

// The limits are the best that other packers reach.
func TestBoxPackersOrders(t *testing.T) {
	all, err := orders.BoxPacker(shared.Data(t, ""))
	if err != nil {
		t.Fatal(err)
	}
	if f := measure(t, all); f.Orders != 4288 || f.Bins > 4557 || f.Litres > 76_414 {
		t.Error("at one cost, 4,288 orders should take at most 4,557 cartons and 76,414 litres")
	}
	byVolume := orders.With(all, func(o *plan.Order) { o.Containers = orders.CostByVolume(o.Containers) })
	if measure(t, byVolume).Litres > 61_442 {
		t.Error("with cost equal to volume, the orders should take at most 61,442 litres")
	}
}

func TestPuzzles(t *testing.T) {
	for boxes, percent := range map[int]int{5: 100, 8: 95, 12: 70} {
		if measure(t, orders.Puzzles(orders.PuzzleSeed, 200, boxes, 0)).InOneBin < 2*percent {
			t.Errorf("%d%% of the puzzles of %d boxes should go in one carton", percent, boxes)
		}
	}
}

func TestFalkenauersUniformSets(t *testing.T) {
	over := 0
	for set := 1; set <= 4; set++ {
		all, err := orders.Falkenauer(shared.Data(t, ""), set)
		if err != nil || len(all) != 20 {
			t.Fatalf("got %d instances, and the error %v", len(all), err)
		}
		over += measure(t, all).OverBound
	}
	if over > 15 {
		t.Errorf("%d bins are over the bound, want at most 15", over)
	}
}

// The slowest kinds of order, at the service's limits, keep every rule and count at most two seconds of work.
func TestTheWorkOfAnOrderIsBounded(t *testing.T) {
	for _, strain := range orders.Strains(10_000, 3000) {
		if strain.Name != "Different units, thousands to a pallet, with load limits" && strain.Name != "Groups of three, with counts" {
			continue
		}
		if work := measure(t, []plan.Order{strain.Make()}).Work; work > 2e9 {
			t.Errorf("%s: %d steps", strain.Name, work)
		}
	}
}

// A small sample must meet the floors that the whole sets are held to.
func TestContainers(t *testing.T) {
	var sample []plan.Order
	for _, name := range []string{"BR2", "BR7"} {
		all, err := orders.Containers(shared.Data(t, ""), name, true)
		if err != nil || len(all) != 100 {
			t.Fatalf("got %d instances, and the error %v", len(all), err)
		}
		sample = append(sample, all[0])
	}
	if f := measure(t, sample); 100*f.Goods < 93*f.Litres {
		t.Error("with no support rule, containers should be 93% full")
	}
	if f := measure(t, orders.With(sample, func(o *plan.Order) { o.Kind, o.MinSupport = plan.Vehicle, 100 })); 100*f.Goods < 90*f.Litres {
		t.Error("with full support and a door, containers should be 90% full")
	}
	ivancic, err := orders.Containers(shared.Data(t, ""), "ivancic", false)
	if err != nil {
		t.Fatal(err)
	}
	if f := measure(t, ivancic); f.Orders != 47 || f.Bins > 695 {
		t.Error("Ivancic's 47 instances should take at most 695 containers")
	}
}

func TestGroceryPallets(t *testing.T) {
	all, err := orders.BedBPP(shared.Data(t, ""))
	if err != nil {
		t.Fatal(err)
	}
	if f := measure(t, all); f.Bins != 5 || f.Densities < 5*80 || 100*f.OnLighter > 3*f.Stacked {
		t.Error("five pallets should have a density of 80%, with at most 3% of stacked cases on one of under half their weight")
	}
}

func TestLorriesAreCentred(t *testing.T) {
	if measure(t, orders.Rounds(orders.PuzzleSeed, 15)).Leaning > 0 {
		t.Error("each centre of gravity should be within 5% of the width from the middle")
	}
}

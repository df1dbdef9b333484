package plan_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stowage/stowage/packer/plan"
)

// A logged order must get the same plan in every later release, so testdata/decisions-3.txt never changes.
// A better plan needs a new level, and a new file.
func TestPlansArePinned(t *testing.T) {
	var got strings.Builder
	for first := uint64(0); first < 300; first += 25 {
		var orders []plan.Order
		for seed := range uint64(25) {
			orders = append(orders, randomOrder(first+seed))
		}
		fmt.Fprintf(&got, "orders from %d: %s\n", first, digest(orders...))
	}
	for seed := range uint64(18) {
		fmt.Fprintf(&got, "load %d: %s\n", seed, digest(randomLoad(seed)))
	}
	fmt.Fprintln(&got, "one product:", digest(loadOrder(plan.Pallet, 1200, 800, 2000, cases(200, 310, 230, 160, 3))))
	fmt.Fprintln(&got, "narrow cases:", digest(loadOrder(plan.Pallet, 1200, 800, 1800, cases(600, 150, 60, 200, 1))))
	fmt.Fprintln(&got, "a heavy pallet:", digest(loadOrder(plan.Vehicle, 7200, 2450, 2400, cases(1, 1200, 1000, 2100, 3500), cases(16, 1200, 1000, 1800, 60))))
	fmt.Fprintln(&got, "a container:", digest(loadOrder(plan.Vehicle, 5898, 2352, 2393, cases(500, 400, 320, 250, 8), cases(200, 600, 400, 300, 12))))
	fmt.Fprintln(&got, "by weight:", digest(byWeight(40), byWeight(600)))

	want, err := os.ReadFile("testdata/decisions-3.txt")
	if err != nil {
		t.Fatal(err)
	}
	if got.String() != string(want) {
		t.Errorf("the third release gave\n%s\nand the planner now gives\n%s", want, &got)
	}
}

func byWeight(lines int64) plan.Order {
	order := plan.Order{Containers: []plan.Container{{Capacity: 1000, Cost: 10}, {Capacity: 600, Cost: 7}}}
	for i := range lines {
		order.Lines = append(order.Lines, plan.Line{Quantity: 1, Weight: 200 + i*i*37%311})
	}
	return order
}

// digest plans orders, and sums up all that their events would show.
func digest(orders ...plan.Order) string {
	var planner plan.Planner
	sum, bins := sha256.New(), 0
	for _, order := range orders {
		result, err := planner.Plan(order)
		fmt.Fprintln(sum, err != nil, result.LeftBehind)
		for _, bin := range result.Bins {
			writeBin(sum, bin)
		}
		bins += len(result.Bins)
	}
	return fmt.Sprintf("%d bins, %.8x", bins, sum.Sum(nil))
}

func writeBin(w io.Writer, bin plan.Bin) {
	fmt.Fprintln(w, bin.Container, bin.Charge)
	for _, u := range bin.Units {
		fmt.Fprintln(w, u.Line, u.Number, u.X, u.Y, u.Z, u.Length, u.Width, u.Height)
	}
}

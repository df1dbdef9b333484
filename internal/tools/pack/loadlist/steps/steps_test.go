package steps_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/steps"
)

// at returns an item whose width and height are 10.
func at(weight, x, z, length event.Quantity) event.BinItem {
	return event.BinItem{Size: weight, Position: &event.Position{X: x, Z: z, Length: length, Width: 10, Height: 10}}
}

func TestColumnsBecomeLayersOrWalls(t *testing.T) {
	columns := []event.BinItem{at(1, 0, 0, 10), at(1, 0, 10, 10), at(1, 10, 0, 10), at(1, 10, 10, 10)}
	rows := []event.BinItem{columns[0], columns[2], columns[1], columns[3]}
	for name, c := range map[string]struct {
		got  []steps.Step
		want string
	}{
		"runs of columns":    {steps.Runs(columns, steps.FromAbove), "[[0] [1 2] [3]]"},
		"runs from the door": {steps.Runs(columns, steps.FromDoor), "[[0 1] [2 3]]"},
		"layers of columns":  {steps.Layers(columns), "[[0 2] [1 3]]"},
		"walls of rows":      {steps.Walls(rows), "[[0 2] [1 3]]"},
	} {
		if got := fmt.Sprint(c.got); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func overlap(a, aSide, b, bSide event.Quantity) bool { return a < b+bSide && b < a+aSide }

func isUnder(a, b *event.Position) bool {
	return overlap(a.X, a.Length, b.X, b.Length) && overlap(a.Y, a.Width, b.Y, b.Width) && a.Z < b.Z
}

func TestStepsNeverPutAnItemBeforeOneUnderIt(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	below := func(n int) event.Quantity { return event.Quantity(random.IntN(n)) }
	for range 200 {
		var items []event.BinItem
		for range 40 { // each is dropped from above
			p := &event.Position{X: below(12), Y: below(8), Z: 1 << 20, Length: 1 + below(4), Width: 1 + below(4), Height: 1 + below(3)}
			var z event.Quantity
			for _, other := range items {
				if q := other.Position; isUnder(q, p) {
					z = max(z, q.Z+q.Height)
				}
			}
			p.Z = z
			items = append(items, event.BinItem{Position: p})
		}
		for name, divided := range map[string][]steps.Step{"layers": steps.Layers(items), "walls": steps.Walls(items)} {
			order := slices.Concat(divided...)
			if len(order) != len(items) {
				t.Fatalf("the %s have %d of %d items", name, len(order), len(items))
			}
			for k, i := range order {
				if slices.ContainsFunc(order[k:], func(later int) bool { return isUnder(items[later].Position, items[i].Position) }) {
					t.Fatalf("the %s put item %d before one under it", name, i)
				}
			}
		}
	}
}

func TestLayersThatNeedALaterCounterweightDoNotBalance(t *testing.T) {
	// A plank overhangs its post. Its far end takes a box only once a heavy one is on the near end, which is a layer higher.
	post, plank, spacer, counterweight, far := at(1, 0, 0, 60), at(1, 0, 10, 100), at(1, 0, 20, 20), at(100, 0, 30, 20), at(20, 80, 20, 20)
	bin := &event.BinClosed{BinSides: &event.Sides{Length: 100, Width: 10, Height: 100}, Tilt: new(0), Items: []event.BinItem{post, plank, spacer, counterweight, far}}
	if !steps.Balance(bin, []steps.Step{{0, 1, 2, 3, 4}}) {
		t.Error("the manifest's order does not balance")
	}
	if steps.Balance(bin, steps.Layers(bin.Items)) {
		t.Error("the layers balance")
	}
}

func TestLayersBalanceBesideASlenderBoxAndOnPadding(t *testing.T) {
	for _, padding := range []event.Quantity{0, 3} {
		pole := event.BinItem{Size: 1, Position: &event.Position{X: 50, Z: padding, Length: 2, Width: 2, Height: 80}}
		items := []event.BinItem{at(1, 0, padding, 10), at(1, 0, padding+10, 10), pole}
		bin := &event.BinClosed{BinSides: &event.Sides{Length: 100, Width: 10, Height: 100}, Tilt: new(10), Items: items}
		if !steps.Balance(bin, steps.Layers(items)) {
			t.Errorf("with a padding of %d, the layers do not balance", padding)
		}
	}
}

func TestNoRowRunsAheadOfItsWall(t *testing.T) {
	var items []event.BinItem
	for y, depth := range []event.Quantity{10, 40} { // a row of thin items, and beside it one of deep items
		for x := event.Quantity(0); x < 400; x += depth {
			item := at(1, x, 0, depth)
			item.Position.Y = 10 * event.Quantity(y)
			items = append(items, item)
		}
	}
	walls := steps.Walls(items)
	if len(walls) != 40 {
		t.Fatalf("got %d walls, want one for each of the 40 thin items", len(walls))
	}
	for k, wall := range walls {
		for _, i := range wall {
			if x := items[i].Position.X; x > 10*event.Quantity(k+1) {
				t.Fatalf("wall %d has an item at x = %d", k, x)
			}
		}
	}
}

func TestWallsAreDrawnTogetherWhileTheyLengthenRows(t *testing.T) {
	// A row of two long items lies under one of four short ones.
	items := []event.BinItem{at(1, 0, 0, 20), at(1, 0, 10, 10), at(1, 10, 10, 10), at(1, 20, 0, 20), at(1, 20, 10, 10), at(1, 30, 10, 10)}
	walls := []steps.Step{{0, 1}, {2}, {3, 4}, {5}}
	for name, c := range map[string]struct {
		last event.BinItem
		want int
	}{
		"an equal item":   {items[5], 4},
		"a gap":           {at(1, 31, 10, 10), 3},
		"another length":  {at(1, 30, 10, 9), 3},
		"another level":   {at(1, 30, 11, 10), 3},
		"another product": {at(2, 30, 10, 10), 3},
	} {
		items[5] = c.last
		if got := steps.InRows(items, walls, func(i, k int) bool { return items[i].Size == items[k].Size }); got != c.want {
			t.Errorf("with %s at the end, %d walls go together, want %d", name, got, c.want)
		}
	}
}

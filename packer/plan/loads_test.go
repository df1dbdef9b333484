package plan_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/test/plancheck"
)

func cases(quantity int, length, width, height, weight int64) plan.Line {
	return plan.Line{Quantity: quantity, Length: length, Width: width, Height: height, Weight: weight, Up: plan.HeightUp}
}

func loadOrder(kind plan.Kind, length, width, height int64, lines ...plan.Line) plan.Order {
	return plan.Order{
		Lines: lines, Containers: []plan.Container{{Length: length, Width: width, Height: height, Cost: 1}},
		Options: plan.Options{Kind: kind, MinSupport: 60, Balance: true, Tilt: 10},
	}
}

// layersOf returns a bin's units by the height of their bases, from the lowest.
func layersOf(bin plan.Bin) (layers [][]plan.Unit) {
	units := slices.SortedStableFunc(slices.Values(bin.Units), func(a, b plan.Unit) int { return int(a.Z - b.Z) })
	for i, u := range units {
		if i == 0 || u.Z != units[i-1].Z {
			layers = append(layers, nil)
		}
		layers[len(layers)-1] = append(layers[len(layers)-1], u)
	}
	return layers
}

func countsOf(layers [][]plan.Unit) (counts []int) {
	for _, layer := range layers {
		counts = append(counts, len(layer))
	}
	return counts
}

func TestOneProductGetsTheBestLayers(t *testing.T) {
	for _, c := range []struct {
		length, width, deck int64
		each                int
		interlocks          bool
	}{
		{400, 300, 800, 8, false},
		{350, 250, 800, 10, true},
		{330, 220, 800, 11, true},
		{270, 190, 800, 17, true},
		{400, 200, 800, 12, true},
		{400, 300, 1000, 10, true},
		{350, 250, 1000, 13, true},
		{330, 220, 1000, 15, false},
		{270, 190, 1000, 22, true},
	} {
		result := mustPlan(t, loadOrder(plan.Pallet, 1200, c.deck, 1800, cases(3*c.each+1, c.length, c.width, 200, 5)))
		layers := layersOf(result.Bins[0])
		if got, want := countsOf(layers), []int{c.each, c.each, c.each, 1}; !slices.Equal(got, want) {
			t.Fatalf("%+v: the layers have %v cartons, want %v", c, got, want)
		}
		square := 0
		for _, u := range layers[1] {
			if slices.ContainsFunc(layers[0], func(o plan.Unit) bool { return o.X == u.X && o.Y == u.Y && o.Length == u.Length }) {
				square++
			}
		}
		if c.interlocks && 2*square > c.each {
			t.Errorf("%+v: %d cartons of the second layer stand squarely on one of the first", c, square)
		}
	}
}

func TestAHighPileInterlocksAboveItsColumns(t *testing.T) {
	layers := layersOf(mustPlan(t, loadOrder(plan.Pallet, 1200, 800, 2000, cases(144, 310, 230, 160, 3))).Bins[0])
	for _, u := range layers[11] {
		if slices.ContainsFunc(layers[10], func(o plan.Unit) bool { return o.X == u.X && o.Y == u.Y && o.Length == u.Length }) {
			t.Errorf("%+v, in the top layer, stands squarely on a carton", u)
		}
	}
}

func TestPalletsAreFullAndThenEven(t *testing.T) {
	for units, want := range map[int][]int{20: {20}, 65: {65}, 66: {33, 33}, 80: {41, 39}, 200: {50, 50, 50, 50}} {
		var got []int
		for _, bin := range mustPlan(t, loadOrder(plan.Pallet, 1200, 1000, 1000, cases(units, 350, 250, 200, 5))).Bins {
			got = append(got, len(bin.Units))
			if deck := len(layersOf(bin)[0]); deck != 13 {
				t.Errorf("%d cartons: a deck has %d of them, want 13", units, deck)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d cartons are shared as %v, want %v", units, got, want)
		}
	}
}

func TestHeavyCasesGoUnderLightOnes(t *testing.T) {
	order := loadOrder(plan.Pallet, 1200, 800, 1800, cases(4, 600, 400, 300, 2), cases(8, 400, 300, 150, 20), cases(12, 400, 200, 200, 8))
	bin := mustPlan(t, order).Bins[0]
	for i, line := range []int{1, 2, 0} {
		if layer := layersOf(bin)[i]; len(layer) != order.Lines[line].Quantity || layer[0].Line != line {
			t.Errorf("layer %d is %+v, want all of line %d", i+1, layer, line+1)
		}
	}
}

func TestALorryIsLoadedInRowsFromTheFront(t *testing.T) {
	for _, height := range []int64{1000, 1600} {
		order := loadOrder(plan.Vehicle, 13600, 2450, 2700)
		for i, stop := range []int{1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4} {
			order.Lines = append(order.Lines, cases(1, 1200, 800, height, 200+int64(i*i*37%700)))
			order.Lines[i].Stop = stop
		}
		result := mustPlan(t, order)
		bin := result.Bins[0]
		var length, top int64
		for _, u := range bin.Units {
			length, top = max(length, u.X+u.Length), max(top, u.Z)
		}
		if len(result.Bins) != 1 || length != 9600 || top != 0 || plancheck.OffCentre(order, bin) > 5 {
			t.Errorf("24 pallets should stand on the first 9,600 of the floor, and be centred. Got %+v", result.Bins)
		}
		if !slices.IsSortedFunc(bin.Units, func(a, b plan.Unit) int { return order.Lines[b.Line].Stop - order.Lines[a.Line].Stop }) {
			t.Errorf("the last stop should be loaded first: %+v", bin.Units)
		}
	}
}

func TestAVehicleIsCentred(t *testing.T) {
	for name, lines := range map[string][]plan.Line{
		"one pallet":                 {cases(1, 1200, 800, 1200, 500)},
		"four pallets":               {cases(4, 1200, 800, 1200, 500)},
		"a heavy pallet among light": {cases(1, 1200, 800, 1200, 5000), cases(8, 1200, 800, 1200, 50)},
		"a machine among cartons":    {cases(1, 1500, 900, 1400, 4000), cases(30, 600, 400, 400, 5)},
		"a heavy pallet, two a row":  {cases(1, 1200, 1000, 2100, 3500), cases(9, 1200, 1000, 1800, 60)},
		"the same, in two lorries":   {cases(1, 1200, 1000, 2100, 3500), cases(16, 1200, 1000, 1800, 60)},
	} {
		order := loadOrder(plan.Vehicle, 7200, 2450, 2400, lines...)
		for _, bin := range mustPlan(t, order).Bins {
			if off := plancheck.OffCentre(order, bin); off > 5 {
				t.Errorf("%s: the centre of gravity is %.1f%% of the width from the middle", name, off)
			}
		}
	}
}

func TestEqualCartonsFillAContainer(t *testing.T) {
	for _, kind := range []plan.Kind{plan.Carton, plan.Vehicle} {
		// No plain grid holds more than 1,890 of these.
		line := cases(1900, 400, 320, 250, 8)
		line.Up = plan.AnyUp
		if result := mustPlan(t, loadOrder(kind, 12032, 2352, 2393, line)); len(result.Bins) != 1 || result.Work > 2e9 {
			t.Errorf("kind %d: %d containers, in %d steps", kind, len(result.Bins), result.Work)
		}
	}
}

func TestAFleetIsFilledByPriority(t *testing.T) {
	// The two lorries take 18 and 9 pallets. Each stop has 5 of each of two priorities.
	order := loadOrder(plan.Vehicle, 7200, 2450, 2400)
	order.Containers = append(order.Containers, plan.Container{Length: 3600, Width: 2450, Height: 2000, Cost: 1})
	for i := range order.Containers {
		order.Containers[i].Count, order.Containers[i].HasCount = 1, true
	}
	for i := range 8 {
		order.Lines = append(order.Lines, cases(5, 1200, 800, 1500, 400))
		order.Lines[i].Stop, order.Lines[i].Priority = 1+i/2, int64(i%2)
	}
	left := 0
	for _, rest := range mustPlan(t, order).LeftBehind {
		left += rest.Quantity
		if order.Lines[rest.Line].Priority > 0 {
			t.Errorf("%+v is left behind, and has the higher priority", rest)
		}
	}
	if left != 13 {
		t.Errorf("%d pallets are left behind, want 13", left)
	}
}

// randomLoad returns an order of some dozens of units that are small beside their bins, so that the searches for large loads run.
func randomLoad(seed uint64) plan.Order {
	m := maker{Rand: rand.New(rand.NewPCG(seed, 1)), scale: []int64{1, 1_000_000, plan.MaxAmount / 1000}[seed/3%3]}
	if m.oneIn(2) {
		m.jitter = m.scale / 2
	}
	order := plan.Order{Options: plan.Options{
		Kind: plan.Kind(seed % 3), MinSupport: []int{0, 0, 20, 60, 85, 100}[m.IntN(6)], Balance: !m.oneIn(6), Tilt: 10, Tolerance: m.sometimes(4, 1, 2),
	}}
	c := plan.Container{Length: m.amount(50, 60), Width: m.amount(16, 24), Height: m.amount(16, 24), Capacity: m.sometimes(4, 100, 200), Count: 1, HasCount: m.oneIn(2)}
	units := 62 + m.IntN(10)
	if order.Kind != plan.Carton {
		c.Length, units = m.amount(18, 30), 12+m.IntN(24)
	}
	order.Containers = []plan.Container{c}
	stops, priorities, fragile, most := 1+2*m.IntN(2), 1+2*m.Int64N(2), m.oneIn(3), 1+m.IntN(20)
	for units > 0 {
		line := cases(min(units, 1+m.IntN(most)), m.amount(4, 11), m.amount(4, 10), m.amount(3, 9), m.amount(1, 9))
		line.Up, line.Stop, line.Priority = plan.Sides(m.IntN(8)), 1+m.IntN(stops), m.Int64N(priorities)
		if fragile && m.oneIn(2) {
			line.MaxLoad, line.HasMaxLoad = m.amount(1, 20), true
		}
		order.Lines, units = append(order.Lines, line), units-line.Quantity
	}
	return order
}

func TestRandomLoadsKeepEveryRule(t *testing.T) {
	var used plan.Planner
	for seed := range uint64(45) {
		order := randomLoad(seed)
		result, err := used.Plan(order)
		if err == nil {
			err = plancheck.Check(order, result)
		}
		if err != nil {
			t.Fatalf("seed %d: %v\n%+v", seed, err, order)
		}
		if seed%10 != 9 {
			continue
		}
		if fresh, _ := new(plan.Planner).Plan(order); fmt.Sprint(fresh) != fmt.Sprint(result) {
			t.Fatalf("seed %d: a used planner and a new one differ", seed)
		}
	}
}

func TestVeryThinGoodsGoOnAPallet(t *testing.T) {
	foil := plan.Line{Quantity: 9, Weight: 1, Length: 10_000, Width: 1, Height: 5, Up: plan.HeightUp}
	box := plan.Line{Quantity: 9, Weight: 1, Length: 3000, Width: 2000, Height: 2000, Up: plan.HeightUp}
	for _, lines := range [][]plan.Line{{foil}, {foil, box}} {
		result := mustPlan(t, plan.Order{
			Options: plan.Options{MinSupport: 60, Balance: true, Tilt: 10}, Lines: lines,
			Containers: []plan.Container{{Length: 12_000, Width: 8000, Height: 20_000, Cost: 1}},
		})
		if len(result.Bins) != 1 || len(result.LeftBehind) > 0 {
			t.Errorf("%d lines take %d pallets, and leave %v behind", len(lines), len(result.Bins), result.LeftBehind)
		}
	}
}

// Columns of these tip beyond 600 and 450, and would take three pallets. The proof sees the second as 4 × 1 × 3, which must not weaken it.
func TestNarrowCasesAreLaidCrosswise(t *testing.T) {
	for line, most := range map[plan.Line]int{cases(800, 150, 60, 200, 1): 2, cases(800, 200, 50, 150, 1): 1} {
		if bins := mustPlan(t, loadOrder(plan.Pallet, 1200, 800, 1800, line)).Bins; len(bins) > most {
			t.Errorf("%+v takes %d pallets, want at most %d", line, len(bins), most)
		}
	}
}

func TestAPartLayerLiesInTheMiddle(t *testing.T) {
	for _, units := range []int{4, 20, 36} {
		layers := layersOf(mustPlan(t, loadOrder(plan.Pallet, 1200, 800, 1800, cases(units, 300, 200, 200, 5))).Bins[0])
		var x, y int64
		for _, u := range layers[len(layers)-1] {
			x, y = x+2*u.X+u.Length-1200, y+2*u.Y+u.Width-800
		}
		if max(x, -x, y, -y) > 4*2*60 {
			t.Errorf("of %d cartons, the top four are at %+v", units, layers[len(layers)-1])
		}
	}
}

func TestFourSizesOfPalletAreNotTakenForCartons(t *testing.T) {
	order := loadOrder(plan.Pallet, 1200, 800, 1800, cases(3*17, 270, 190, 200, 5))
	for _, deck := range [][2]int64{{1200, 1000}, {800, 600}, {600, 400}} {
		order.Containers = append(order.Containers, plan.Container{Length: deck[0], Width: deck[1], Height: 1800, Cost: 2})
	}
	if got := countsOf(layersOf(mustPlan(t, order).Bins[0])); !slices.Equal(got, []int{17, 17, 17}) {
		t.Errorf("the layers have %v cartons, want three of 17", got)
	}
}

func TestAPileIsInTheMiddleOfItsDeck(t *testing.T) {
	for _, line := range []plan.Line{cases(1, 400, 400, 400, 9), cases(4, 350, 350, 350, 9), cases(20, 380, 280, 240, 8)} {
		for _, deck := range [][2]int64{{1200, 800}, {800, 1200}} {
			order := loadOrder(plan.Pallet, deck[0]+40, deck[1]+40, 1800, line)
			order.Padding = 20
			left, right, front, back := deck[0], deck[0], deck[1], deck[1]
			for _, u := range mustPlan(t, order).Bins[0].Units {
				left, right = min(left, u.X), min(right, deck[0]+40-u.X-u.Length)
				front, back = min(front, u.Y), min(back, deck[1]+40-u.Y-u.Width)
			}
			if left != right || front != back {
				t.Errorf("%+v on %v has margins of %d and %d, and of %d and %d", line, deck, left, right, front, back)
			}
		}
	}
}

func TestNothingIsStackedInALorryWithFloorToSpare(t *testing.T) {
	order := loadOrder(plan.Vehicle, 13600, 2450, 2700)
	for i := range int64(24) {
		order.Lines = append(order.Lines, cases(1, 1200, 800, 700+i*5%13*100, 200+i*i*37%700))
		order.Lines[i].Stop = 1 + int(i*7%11%4)
	}
	for _, u := range mustPlan(t, order).Bins[0].Units {
		if u.Z > 0 {
			t.Errorf("%+v is not on the floor", u)
		}
	}
}

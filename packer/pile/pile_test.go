package pile_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stowage/stowage/packer/pile"
	checker "github.com/stowage/stowage/test/pile"
)

const largest = 1_000_000_000_000_000_000

// A game plays random boxes on one Pile, and keeps its own list of them from the answers alone.
type game struct {
	t *testing.T
	*rand.Rand
	pile             pile.Pile
	scratch          pile.Scratch
	boxes            []pile.Box
	unit, weightUnit int64
}

func (g *game) pick(choices ...int64) int64 { return choices[g.IntN(len(choices))] }

// begin reuses the Pile and the Scratch under new rules. Sides and weights reach 10¹⁸.
func (g *game) begin(seed uint64) {
	g.Rand, g.boxes = rand.New(rand.NewPCG(seed, 1)), nil
	g.unit, g.weightUnit = g.pick(1, 1000, largest/12), g.pick(1, largest/2000)
	tilt := int(g.pick(0, 0, 10, 13, 40))
	g.pile.Reset(pile.Rules{
		Length: g.unit * g.pick(6, 9), Width: g.unit * g.pick(4, 7), Height: g.unit * 12, Capacity: g.weightUnit * g.pick(700, 2000),
		MaxBoxes: int(g.pick(12, 3000, 3000)), MinSupport: int(g.pick(0, 0, 30, 60, 100)), Tolerance: g.unit * g.pick(0, 0, 1, 2), Balance: g.IntN(3) > 0,
		Tilt: tilt, GapsBear: tilt == 0 && g.IntN(3) == 0,
	})
}

// draw returns a box that is lowered onto the pile, or now and then left too high or too low. It may stick out.
func (g *game) draw() pile.Box {
	rules := g.pile.Rules()
	x := pile.Box{Length: g.unit * g.pick(1, 2, 3, 4), Width: g.unit * g.pick(1, 2, 3), Height: g.unit * g.pick(1, 1, 2, 3), Weight: g.weightUnit << g.IntN(8)}
	x.X, x.Y = g.unit*g.Int64N(rules.Length/g.unit-1), g.unit*g.Int64N(rules.Width/g.unit-1)
	for _, b := range g.boxes {
		if overlap(x, b) {
			x.Z = max(x.Z, b.Z+b.Height)
		}
	}
	if g.IntN(8) == 0 {
		x.Z += g.unit * g.pick(-4, -2, -1, 1)
	}
	x.Slender = !rules.StandsAlone(x.Length, x.Width, x.Height)
	if g.IntN(6) == 0 {
		x.MaxLoad, x.HasMaxLoad = g.weightUnit*g.pick(0, 40, 200), true
	}
	return x
}

// overlap reports whether two boxes overlap when seen from above.
func overlap(a, b pile.Box) bool {
	return b.X < a.X+a.Length && a.X < b.X+b.Length && b.Y < a.Y+a.Width && a.Y < b.Y+b.Width
}

// judge asks the independent checker, with or without equilibrium.
func (g *game) judge(boxes []pile.Box, balance bool) error {
	r := g.pile.Rules()
	var judged []checker.Box
	for _, b := range boxes {
		judged = append(judged, checker.Box{
			X: b.X, Y: b.Y, Z: b.Z, Length: b.Length, Width: b.Width, Height: b.Height, Sides: [3]int64{b.Length, b.Width, b.Height},
			Weight: b.Weight, MaxLoad: b.MaxLoad, HasMaxLoad: b.HasMaxLoad,
		})
	}
	rules := checker.Rules{Length: r.Length, Width: r.Width, Height: r.Height, Capacity: r.Capacity, MinSupport: r.MinSupport, Tolerance: r.Tolerance, Balance: balance}
	rules.Tilt, rules.GapsBear = r.Tilt, r.GapsBear
	return checker.Check(rules, judged)
}

// place tries a random box, and returns the checker's reason against it, if any.
// The Pile may refuse a box that the checker accepts only in the two cases that Allows documents.
func (g *game) place() error {
	rules, x, before := g.pile.Rules(), g.draw(), g.pile.Clone()
	allowed := g.pile.Allows(x, &g.scratch)
	g.wantSame(before, "Allows")
	if placed := g.pile.Place(x, &g.scratch); placed != allowed {
		g.t.Fatalf("%+v: Allows says %t and Place %t for %+v", rules, allowed, placed, x)
	}
	with := append(slices.Clone(g.boxes), x)
	fault := g.judge(with, rules.Balance)
	onThinBox := slices.ContainsFunc(g.boxes, func(b pile.Box) bool {
		return b.Height <= rules.Tolerance && x.Z-b.Z <= rules.Tolerance && overlap(x, b)
	})
	cautious := rules.Balance && x.Z > 0 || rules.MinSupport > 0 && onThinBox
	switch {
	case allowed && (fault != nil || len(with) > rules.MaxBoxes):
		g.t.Fatalf("%+v: placed the last of %+v: %v", rules, with, fault)
	case allowed:
		g.boxes = with
	case fault == nil && !cautious && len(with) <= rules.MaxBoxes:
		g.t.Fatalf("%+v: refused the last of %+v", rules, with)
	default:
		g.wantSame(before, "a refused Place")
	}
	return fault
}

// remove tries to take out a random box, and reports whether it went.
func (g *game) remove() bool {
	index, before := g.IntN(len(g.boxes)), g.pile.Clone()
	x, rest := g.boxes[index], slices.Delete(slices.Clone(g.boxes), index, index+1)
	covered := slices.ContainsFunc(rest[index:], func(b pile.Box) bool { return overlap(x, b) })
	want := !covered && g.load(rest) != nil
	if got := g.pile.Remove(index, &g.scratch); got != want {
		g.t.Fatalf("%+v: Remove(%d) of %+v is %t", g.pile.Rules(), index, g.boxes, got)
	}
	if !want {
		g.wantSame(before, "a refused Remove")
		return false
	}
	g.boxes = rest
	if err := g.judge(rest, g.pile.Rules().Balance); err != nil {
		g.t.Fatalf("%+v: after Remove: %v", g.pile.Rules(), err)
	}
	return true
}

// load returns a new Pile of these boxes, or nil if it refuses them.
func (g *game) load(boxes []pile.Box) *pile.Pile {
	var fresh pile.Pile
	fresh.Reset(g.pile.Rules())
	if !fresh.Load(boxes, new(pile.Scratch)) {
		return nil
	}
	return &fresh
}

func (g *game) wantSame(want *pile.Pile, after string) {
	g.t.Helper()
	if want == nil || !g.pile.Equal(want) {
		g.t.Fatalf("after %s the pile is\n%+v\nwant\n%+v", after, g.pile, want)
	}
}

func TestRandomPilesKeepTheRulesAndUndoExactly(t *testing.T) {
	g := game{t: t}
	var faults []error
	var undone, removed int
	for seed := range uint64(150) {
		g.begin(seed)
		marks := []*pile.Pile{g.pile.Clone()}
		for range 120 {
			switch step := g.IntN(40); {
			case step < 4:
				marks = append(marks, g.pile.Clone())
			case step == 4:
				marks = marks[:max(len(marks)-g.IntN(2), 1)]
				mark := marks[len(marks)-1]
				undone += len(g.boxes) - mark.Len()
				if !g.pile.Undo(mark.Len(), &g.scratch) {
					t.Fatalf("seed %d: Undo refused a mark", seed)
				}
				g.boxes = g.boxes[:mark.Len()]
				g.wantSame(mark, "Undo")
			case step < 8 && len(g.boxes) > 0:
				if g.remove() {
					removed++
					marks = []*pile.Pile{g.pile.Clone()}
				}
			default:
				faults = append(faults, g.place())
			}
			g.wantSame(g.load(g.boxes), "a step")
		}
		for i, want := range g.boxes {
			if got := g.pile.Box(i); got != want {
				t.Fatalf("seed %d: box %d is %+v, want %+v", seed, i, got, want)
			}
		}
	}
	for _, kind := range []error{
		nil, checker.ErrOutside, checker.ErrOverlap, checker.ErrCovered, checker.ErrFloating,
		checker.ErrSupport, checker.ErrCrushed, checker.ErrWeight, checker.ErrTips,
	} {
		if !slices.ContainsFunc(faults, func(err error) bool { return errors.Is(err, kind) }) {
			t.Errorf("no box met the verdict %v", kind)
		}
	}
	if undone < 200 || removed < 200 {
		t.Errorf("only %d boxes were undone and %d removed", undone, removed)
	}
}

func TestACounterweightStays(t *testing.T) {
	post := pile.Box{X: 40, Length: 20, Width: 10, Height: 10, Weight: 1}
	plank := pile.Box{Z: 10, Length: 100, Width: 10, Height: 1, Weight: 1}
	left := pile.Box{Z: 11, Length: 10, Width: 10, Height: 10, Weight: 50}
	right := left
	right.X = 90
	var p pile.Pile
	var s pile.Scratch
	p.Reset(pile.Rules{Length: 100, Width: 10, Height: 50, Capacity: 1000, MaxBoxes: 10, Balance: true})
	if p.Load([]pile.Box{post, plank, left}, &s) || p.Len() > 0 || p.Weight() > 0 {
		t.Fatalf("a seesaw with one rider left %d boxes", p.Len())
	}
	if !p.Load([]pile.Box{post, plank, left, right}, &s) {
		t.Fatal("a level seesaw was refused")
	}
	before := p.Clone()
	if p.Undo(3, &s) || p.Remove(2, &s) || !p.Equal(before) {
		t.Error("one rider got off alone")
	}
	if !p.Undo(2, &s) || p.Weight() != 2 {
		t.Error("both riders could not get off together")
	}
}

func TestAColumnStandsExactlyAsHighAsTheTiltAllows(t *testing.T) {
	for _, unit := range []int64{1, 1_000_000, largest / 100} {
		var p pile.Pile
		var s pile.Scratch
		p.Reset(pile.Rules{Length: 9 * unit, Width: 9 * unit, Height: 100 * unit, Capacity: largest, MaxBoxes: 100, Balance: true, Tilt: 10})
		for p.Place(pile.Box{X: unit, Y: 6 * unit, Z: int64(p.Len()) * unit, Length: 7 * unit, Width: 3 * unit, Height: unit, Weight: 1}, &s) {
		}
		if p.Len() != 30 {
			t.Errorf("with a unit of %d, a column that is 3 wide is %d high", unit, p.Len())
		}
	}
}

func TestASlenderBoxStandsOnlyOnTheFloorWithNothingOnIt(t *testing.T) {
	var p pile.Pile
	var s pile.Scratch
	p.Reset(pile.Rules{Length: 100, Width: 100, Height: 100, Capacity: 100, MaxBoxes: 10, Balance: true, Tilt: 10})
	pole := pile.Box{Length: 2, Width: 2, Height: 21, Weight: 1}
	if p.Allows(pole, &s) {
		t.Error("a box that tips was allowed, though it was not said to be slender")
	}
	pole.Slender = true
	placeAll(t, &p, []pile.Box{pole, {X: 2, Length: 50, Width: 50, Height: 21, Weight: 50}}, &s)
	pole.X, pole.Y, pole.Z = 20, 20, 21
	if p.Allows(pole, &s) || p.Allows(pile.Box{Z: 21, Length: 50, Width: 50, Height: 1, Weight: 1}, &s) {
		t.Error("a slender box was allowed on another, or another on it")
	}
}

func TestBoxesThatMakeNoSenseAreRefused(t *testing.T) {
	var p pile.Pile
	p.Reset(pile.Rules{Length: 10, Width: 10, Height: 10, Capacity: 10, MaxBoxes: 1, Balance: true})
	for name, spoil := range map[string]func(*pile.Box){
		"":                    func(*pile.Box) {},
		"no weight":           func(b *pile.Box) { b.Weight = 0 },
		"no height":           func(b *pile.Box) { b.Height = 0 },
		"a negative x":        func(b *pile.Box) { b.X = -1 },
		"an end that wraps":   func(b *pile.Box) { b.Y, b.Width = math.MaxInt64, math.MaxInt64 },
		"a negative max load": func(b *pile.Box) { b.MaxLoad, b.HasMaxLoad = -1, true },
	} {
		box := pile.Box{Length: 1, Width: 1, Height: 1, Weight: 1}
		spoil(&box)
		if got := p.Allows(box, new(pile.Scratch)); got != (name == "") {
			t.Errorf("%q: Allows is %t", name, got)
		}
	}
}

// brickwork returns an empty Pile, and so many boxes for it, in layers of about 100 that bridge the joints below.
func brickwork(count int, balance bool) (*pile.Pile, []pile.Box) {
	var p pile.Pile
	p.Reset(pile.Rules{Length: 1000, Width: 1000, Height: 10_000, Capacity: 1 << 30, MaxBoxes: count, MinSupport: 50, Balance: balance})
	var boxes []pile.Box
	for layer := int64(0); len(boxes) < count; layer++ {
		edges := [][]int64{{0, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000}, {0, 150, 250, 350, 450, 550, 650, 750, 850, 1000}}[layer%2]
		for y := int64(0); y < 1000; y += 100 {
			for i, x := range edges[:len(edges)-1] {
				boxes = append(boxes, pile.Box{X: x, Y: y, Z: 100 * layer, Length: edges[i+1] - x, Width: 100, Height: 100, Weight: 5})
			}
		}
	}
	return &p, boxes[:count]
}

func placeAll(tb testing.TB, p *pile.Pile, boxes []pile.Box, s *pile.Scratch) {
	for i := range boxes {
		if !p.Place(boxes[i], s) {
			tb.Fatalf("refused %+v", boxes[i])
		}
	}
}

func TestALargePileIsUndoneExactlyAndReusedWithoutAllocating(t *testing.T) {
	p, boxes := brickwork(3000, true)
	for i := range boxes {
		boxes[i].MaxLoad, boxes[i].HasMaxLoad = 10_000, true
	}
	var s pile.Scratch
	placeAll(t, p, boxes[:1000], &s)
	early := p.Clone()
	placeAll(t, p, boxes[1000:], &s)
	if !p.Undo(1000, &s) || !p.Equal(early) {
		t.Fatal("Undo did not restore the pile")
	}
	allocations := testing.AllocsPerRun(1, func() {
		p.Reset(p.Rules())
		placeAll(t, p, boxes, &s)
		if !p.Remove(2990, &s) || !p.Allows(boxes[2990], &s) || !p.Undo(500, &s) || !p.Load(boxes, &s) {
			t.Error("a step was refused")
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

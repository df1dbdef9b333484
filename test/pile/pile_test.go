package pile_test

import (
	"errors"
	"testing"

	"github.com/stowage/stowage/test/pile"
)

// box is 10 wide and weighs 10.
func box(x, z, length, height int64) pile.Box {
	return pile.Box{X: x, Z: z, Length: length, Width: 10, Height: height, Sides: [3]int64{length, 10, height}, Weight: 10}
}

func changed(b pile.Box, change func(*pile.Box)) pile.Box {
	change(&b)
	return b
}

func weighing(weight int64, b pile.Box) pile.Box {
	b.Weight = weight
	return b
}

func bearing(most int64, b pile.Box) pile.Box {
	b.MaxLoad, b.HasMaxLoad = most, true
	return b
}

var rules = pile.Rules{Length: 100, Width: 100, Height: 100, Capacity: 1000, MinSupport: 60, Tolerance: 1, Balance: true}

func TestCheck(t *testing.T) {
	ground := box(0, 0, 10, 10)
	for name, c := range map[string]struct {
		want  error
		boxes []pile.Box
	}{
		"an empty bin":           {nil, nil},
		"beyond a wall":          {pile.ErrOutside, []pile.Box{box(91, 0, 10, 10)}},
		"above the lid":          {pile.ErrOutside, []pile.Box{ground, box(0, 10, 10, 91)}},
		"an overlap":             {pile.ErrOverlap, []pile.Box{ground, box(9, 0, 10, 10)}},
		"a floating box":         {pile.ErrFloating, []pile.Box{ground, box(0, 11, 10, 10)}},
		"pushed under a ledge":   {pile.ErrCovered, []pile.Box{ground, box(4, 10, 10, 10), box(10, 0, 10, 10)}},
		"just enough support":    {nil, []pile.Box{ground, box(4, 10, 10, 10)}},
		"too little support":     {pile.ErrSupport, []pile.Box{ground, box(5, 10, 10, 10)}},
		"a top within tolerance": {nil, []pile.Box{ground, box(10, 0, 10, 9), box(5, 10, 10, 10)}},
		"a top beyond tolerance": {pile.ErrSupport, []pile.Box{ground, box(10, 0, 10, 8), box(5, 10, 10, 10)}},
		"a sheet counts once":    {pile.ErrSupport, []pile.Box{ground, box(0, 10, 10, 1), box(5, 11, 10, 10)}},
		"over the capacity":      {pile.ErrWeight, []pile.Box{ground, weighing(991, box(10, 0, 10, 10))}},
		"at the max load":        {nil, []pile.Box{bearing(20, ground), box(0, 10, 10, 10), box(0, 20, 10, 10)}},
		"over the max load":      {pile.ErrCrushed, []pile.Box{bearing(19, ground), box(0, 10, 10, 10), box(0, 20, 10, 10)}},
		"touching a max load 0":  {pile.ErrCrushed, []pile.Box{ground, bearing(0, box(10, 0, 10, 9)), box(1, 10, 10, 10)}},
		"a supported tower tips": {pile.ErrTips, []pile.Box{ground, box(4, 10, 10, 10), box(8, 20, 10, 10)}},
		"a leaning tower stands": {nil, []pile.Box{ground, box(4, 10, 10, 10), weighing(3, box(8, 20, 10, 10))}},
		"it tips along y": {pile.ErrTips, []pile.Box{
			ground, changed(box(0, 10, 10, 10), func(b *pile.Box) { b.Y = 4 }), changed(box(0, 20, 10, 10), func(b *pile.Box) { b.Y = 8 }),
		}},
		"a bridge": {nil, []pile.Box{ground, box(20, 0, 10, 10), box(0, 10, 30, 10), weighing(900, box(10, 20, 10, 10))}},
	} {
		if err := pile.Check(rules, c.boxes); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestAGapHoldsNothingUp(t *testing.T) {
	boxes := []pile.Box{box(0, 0, 10, 10), box(10, 0, 10, 9), box(7, 10, 10, 10)}
	if err := pile.Check(rules, boxes); !errors.Is(err, pile.ErrTips) {
		t.Errorf("got %v, want that it tips", err)
	}
	old := rules
	old.GapsBear = true
	if err := pile.Check(old, boxes); err != nil {
		t.Errorf("by the rules of level 2: %v", err)
	}
}

func TestTilt(t *testing.T) {
	column, pole := []pile.Box{box(0, 0, 10, 25), box(0, 25, 10, 25)}, box(0, 0, 2, 50)
	for name, c := range map[string]struct {
		tilt, friction int
		rotation       string
		want           error
		boxes          []pile.Box
	}{
		"a column at its limit":           {20, 0, "", nil, column},
		"a column past it":                {21, 0, "", pile.ErrTips, column},
		"friction does not save it":       {21, 60, "", pile.ErrTips, column},
		"with just enough friction":       {15, 16, "", nil, column},
		"it slides":                       {15, 14, "", pile.ErrTips, column},
		"an overhang that stands at rest": {21, 60, "", pile.ErrTips, []pile.Box{box(0, 0, 10, 10), box(4, 10, 10, 10)}},
		"a pole is excused":               {10, 60, "", nil, []pile.Box{pole}},
		"a pole that could lie":           {10, 60, "any", pile.ErrTips, []pile.Box{pole}},
		"a pole off the floor":            {10, 60, "", pile.ErrTips, []pile.Box{box(0, 0, 10, 10), box(4, 10, 2, 50)}},
		"a pole with something on it":     {10, 60, "", pile.ErrTips, []pile.Box{pole, box(0, 50, 2, 1)}},
	} {
		r := rules
		r.Tilt, r.Friction, r.Rotation = c.tilt, c.friction, c.rotation
		if err := pile.Check(r, c.boxes); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestRotation(t *testing.T) {
	for _, c := range []struct {
		rotation string
		upright  bool
		sent     [3]int64
		want     error
	}{
		{"none", false, [3]int64{20, 10, 30}, nil},
		{"none", false, [3]int64{10, 20, 30}, pile.ErrTurned},
		{"upright", false, [3]int64{10, 20, 30}, nil},
		{"upright", false, [3]int64{30, 10, 20}, pile.ErrTurned},
		{"any", false, [3]int64{30, 10, 20}, nil},
		{"any", true, [3]int64{30, 10, 20}, pile.ErrTurned},
		{"any", false, [3]int64{30, 10, 21}, pile.ErrTurned},
	} {
		r, b := rules, box(0, 0, 20, 30)
		r.Rotation, b.Upright, b.Sides = c.rotation, c.upright, c.sent
		if err := pile.Check(r, []pile.Box{b}); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestACounterweightMustComeFirst(t *testing.T) {
	ground, plank := box(0, 0, 20, 10), box(0, 10, 30, 10)
	counterweight, end := weighing(100, box(0, 20, 10, 10)), weighing(100, box(20, 20, 10, 10))
	if err := pile.CheckLoading(rules, []pile.Box{ground, plank, counterweight, end}); err != nil {
		t.Errorf("with the counterweight first: %v", err)
	}
	late := []pile.Box{ground, plank, end, counterweight}
	if err := pile.Check(rules, late); err != nil {
		t.Errorf("the finished pile: %v", err)
	}
	if err := pile.CheckLoading(rules, late); !errors.Is(err, pile.ErrTips) {
		t.Errorf("with the counterweight last: got %v, want that it tips", err)
	}
}

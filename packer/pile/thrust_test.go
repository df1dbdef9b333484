package pile_test

import (
	"slices"
	"testing"

	"github.com/stowage/stowage/packer/pile"
)

func TestThrustsMoveOutwardsOnTheWayDown(t *testing.T) {
	var p pile.Pile
	p.Reset(pile.Rules{Length: 1000, Width: 1000, Height: 1000, Capacity: 100, MaxBoxes: 10, Balance: true, Tilt: 10})
	lower := pile.Box{X: 100, Length: 200, Width: 200, Height: 200, Weight: 5}
	upper := lower
	upper.Z = 200
	if !p.Load([]pile.Box{lower, upper}, new(pile.Scratch)) {
		t.Fatal("a column of two cubes was refused")
	}
	const whole, half = pile.WholeWeight, pile.WholeWeight / 2
	for index, want := range [][4]pile.Thrust{
		{{Weight: whole, At: 180}, {Weight: whole, At: 220}, {Weight: whole, At: 80}, {Weight: whole, At: 120}},
		{{Weight: half, At: 190}, {Weight: half, At: 210}, {Weight: half, At: 90}, {Weight: half, At: 110}},
	} {
		if got := p.Thrusts(index); got != want {
			t.Errorf("box %d passes down %v, want %v", index, got, want)
		}
	}
	if got := slices.Collect(p.Bearers(1)); !slices.Equal(got, []int{0}) {
		t.Errorf("the upper box rests on %v", got)
	}
}

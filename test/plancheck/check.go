// Package plancheck judges a plan by the rules of its order. It takes only
// the types from the planner, and works out every sum and price again, exactly.
package plancheck

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/test/pile"
)

// Each error from Check wraps one of these, or one from package pile.
var (
	ErrUnits   = errors.New("units are missing, repeated or misnumbered")
	ErrStock   = errors.New("more bins of a type are used than its count")
	ErrLeft    = errors.New("a unit is left behind, though a bin that holds it is in stock")
	ErrEmpty   = errors.New("the bin is empty")
	ErrGroups  = errors.New("the bin mixes groups")
	ErrLimit   = errors.New("the bin is over a limit")
	ErrTurned  = errors.New("a unit is turned in a way that its line forbids")
	ErrFigures = errors.New("the bin's weight, volume or charge is wrong")
	ErrDoor    = errors.New("a unit cannot be pushed in from the door past those before it")
	ErrStops   = errors.New("a unit has one of a later stop above it, or between it and the door")
)

// mostBalanced is the most units in a bin whose equilibrium is judged. The linear programme is slow beyond it.
const mostBalanced = 60

// Check reports the first rule that a plan breaks.
func Check(order plan.Order, result plan.Plan) error {
	if err := checkUnits(order, result); err != nil {
		return err
	}
	for i, bin := range result.Bins {
		if err := cmp.Or(checkLimits(order, bin), checkPile(order, bin), checkDoor(order, bin)); err != nil {
			return fmt.Errorf("bin %d: %w", i+1, err)
		}
	}
	return checkStock(order, result)
}

func checkUnits(order plan.Order, result plan.Plan) error {
	seen := make([]int, len(order.Lines))
	for _, bin := range result.Bins {
		for _, unit := range bin.Units {
			seen[unit.Line]++
			if unit.Number != seen[unit.Line] {
				return fmt.Errorf("line %d: %w", unit.Line+1, ErrUnits)
			}
		}
	}
	for _, left := range result.LeftBehind {
		if left.Quantity < 1 {
			return fmt.Errorf("line %d: %w", left.Line+1, ErrUnits)
		}
		seen[left.Line] += left.Quantity
	}
	for i, line := range order.Lines {
		if seen[i] != line.Quantity {
			return fmt.Errorf("line %d: %w", i+1, ErrUnits)
		}
	}
	return nil
}

func checkStock(order plan.Order, result plan.Plan) error {
	used := make([]int, len(order.Containers))
	for _, bin := range result.Bins {
		used[bin.Container]++
	}
	for i, c := range order.Containers {
		if c.HasCount && used[i] > c.Count {
			return fmt.Errorf("container %d: %w", i+1, ErrStock)
		}
		if c.HasCount && used[i] == c.Count {
			continue
		}
		for _, left := range result.LeftBehind {
			if HoldsAlone(order, c, order.Lines[left.Line]) {
				return fmt.Errorf("line %d: %w", left.Line+1, ErrLeft)
			}
		}
	}
	return nil
}

// HoldsAlone reports whether one unit of the line may be in the container.
func HoldsAlone(order plan.Order, c plan.Container, line plan.Line) bool {
	_, allowed := Charge(order, c, big.NewInt(line.Weight), big.NewInt(line.Volume), 1)
	room := Inside(order, c)
	fits := func(turn [3]int64) bool { return turn[0] <= room[0] && turn[1] <= room[1] && turn[2] <= room[2] }
	return allowed && (c.Length == 0 || slices.ContainsFunc(Turns(line), fits))
}

// Inside returns a container's sides less the padding.
func Inside(order plan.Order, c plan.Container) [3]int64 {
	return [3]int64{c.Length - 2*order.Padding, c.Width - 2*order.Padding, c.Height - 2*order.Padding}
}

// Turns returns the extents that a unit of the line may have. Some may be equal.
func Turns(line plan.Line) (turns [][3]int64) {
	l, w, h := line.Length, line.Width, line.Height
	if line.Up == 0 {
		turns = append(turns, [3]int64{l, w, h})
	}
	if line.Up&plan.HeightUp != 0 {
		turns = append(turns, [3]int64{l, w, h}, [3]int64{w, l, h})
	}
	if line.Up&plan.WidthUp != 0 {
		turns = append(turns, [3]int64{l, h, w}, [3]int64{h, l, w})
	}
	if line.Up&plan.LengthUp != 0 {
		turns = append(turns, [3]int64{w, h, l}, [3]int64{h, w, l})
	}
	return turns
}

// Charge returns what a bin costs with so many units of this weight and volume in all, and whether its limits allow them.
func Charge(order plan.Order, c plan.Container, weight, volume *big.Int, units int) (charge plan.Charge, allowed bool) {
	over := func(amount *big.Int, limit int64) bool { return limit > 0 && amount.Cmp(big.NewInt(limit)) > 0 }
	if over(weight, cmp.Or(c.Capacity, plan.MaxAmount)) || over(volume, c.MaxVolume) || order.MaxBinUnits > 0 && units > order.MaxBinUnits {
		return charge, false
	}
	charge = plan.Charge{Cost: c.Cost, Gross: weight.Int64() + c.Tare}
	charge.Billed = charge.Gross
	if order.DimDivisor > 0 {
		dimensional := big.NewRat(1_000_000, order.DimDivisor)
		for _, side := range [][2]int64{{c.OuterLength, c.Length}, {c.OuterWidth, c.Width}, {c.OuterHeight, c.Height}} {
			dimensional.Mul(dimensional, big.NewRat(cmp.Or(side[0], side[1]), 1_000_000))
		}
		millionths := dimensional.Mul(dimensional, big.NewRat(-1_000_000, 1))
		roundedUp := new(big.Int).Div(millionths.Num(), millionths.Denom())
		roundedUp.Neg(roundedUp)
		if over(roundedUp, 1<<63-1) {
			roundedUp.SetInt64(1<<63 - 1)
		}
		charge.Billed = max(charge.Gross, roundedUp.Int64())
	}
	rate := slices.IndexFunc(order.Rates, func(r plan.Rate) bool { return r.UpTo >= charge.Billed })
	if rate >= 0 {
		charge.Cost += order.Rates[rate].Cost
	}
	return charge, rate >= 0 || len(order.Rates) == 0
}

func checkLimits(order plan.Order, bin plan.Bin) error {
	if len(bin.Units) == 0 {
		return ErrEmpty
	}
	weight, volume := new(big.Int), new(big.Int)
	for _, unit := range bin.Units {
		line := order.Lines[unit.Line]
		if line.Group != order.Lines[bin.Units[0].Line].Group {
			return ErrGroups
		}
		weight.Add(weight, big.NewInt(line.Weight))
		volume.Add(volume, big.NewInt(line.Volume))
	}
	charge, allowed := Charge(order, order.Containers[bin.Container], weight, volume, len(bin.Units))
	if !allowed {
		return ErrLimit
	}
	if most := big.NewInt(plan.MaxAmount); volume.Cmp(most) > 0 {
		volume = most
	}
	if charge != bin.Charge || weight.Int64() != bin.Weight || volume.Int64() != bin.Volume {
		return fmt.Errorf("%w: it has %+v for %d, and should have %+v for %d", ErrFigures, bin.Charge, bin.Weight, charge, weight)
	}
	return nil
}

func checkPile(order plan.Order, bin plan.Bin) error {
	c := order.Containers[bin.Container]
	if c.Length == 0 {
		return nil
	}
	room := Inside(order, c)
	rules := pile.Rules{
		Length: room[0], Width: room[1], Height: room[2], Capacity: 1<<63 - 1, Rotation: "any", MinSupport: order.MinSupport, Tolerance: order.Tolerance,
		Balance: order.Balance && order.Kind == plan.Pallet && len(bin.Units) <= mostBalanced, Tilt: order.Tilt,
	}
	boxes := make([]pile.Box, len(bin.Units))
	for i, unit := range bin.Units {
		line := order.Lines[unit.Line]
		if !slices.Contains(Turns(line), [3]int64{unit.Length, unit.Width, unit.Height}) {
			return ErrTurned
		}
		boxes[i] = pile.Box{
			X: unit.X - order.Padding, Y: unit.Y - order.Padding, Z: unit.Z - order.Padding, Length: unit.Length, Width: unit.Width, Height: unit.Height,
			Sides: [3]int64{line.Length, line.Width, line.Height}, Weight: line.Weight, MaxLoad: line.MaxLoad, HasMaxLoad: line.HasMaxLoad,
		}
		copy(boxes[i].Turns[:], Turns(line))
		if line.Weight == 0 {
			share := float64(unit.Length) / float64(room[0]) * float64(unit.Width) / float64(room[1]) * float64(unit.Height) / float64(room[2])
			boxes[i].Weight, boxes[i].HasMaxLoad = 1+int64(share*1e17), line.HasMaxLoad && line.MaxLoad == 0
		}
	}
	return pile.CheckLoading(rules, boxes)
}

package plancheck

import (
	"fmt"
	"math"
	"slices"

	"github.com/stowage/stowage/packer/plan"
)

func overlap(a, lengthA, b, lengthB int64) bool { return a < b+lengthB && b < a+lengthA }

// checkDoor judges the order of loading and the stops of a vehicle. That each unit can be lowered is a rule of every pile.
func checkDoor(order plan.Order, bin plan.Bin) error {
	c := order.Containers[bin.Container]
	if order.Kind != plan.Vehicle || c.Length == 0 {
		return nil
	}
	for i, u := range bin.Units {
		var inLane []plan.Unit
		for j, other := range bin.Units {
			if !overlap(u.Y, u.Width, other.Y, other.Width) || other.X+other.Length <= u.X {
				continue
			}
			above := overlap(u.X, u.Length, other.X, other.Length) && other.Z > u.Z
			inTheWay := above || overlap(u.Z, u.Height, other.Z, other.Height)
			if inTheWay && order.Lines[other.Line].Stop > order.Lines[u.Line].Stop {
				return fmt.Errorf("units %d and %d: %w", i+1, j+1, ErrStops)
			}
			if j < i {
				inLane = append(inLane, other)
			}
		}
		if lowestPassage(u, inLane)+u.Height > c.Height-order.Padding {
			return fmt.Errorf("unit %d: %w", i+1, ErrDoor)
		}
	}
	return nil
}

// lowestPassage returns the least height, from its own, at which a unit passes all the others.
func lowestPassage(u plan.Unit, others []plan.Unit) int64 {
	for z := u.Z; ; {
		hit := slices.IndexFunc(others, func(o plan.Unit) bool { return overlap(z, u.Height, o.Z, o.Height) })
		if hit < 0 {
			return z
		}
		z = others[hit].Z + others[hit].Height
	}
}

// OffCentre returns how far a bin's centre of gravity is from the middle of its width, in percent of the width.
func OffCentre(order plan.Order, bin plan.Bin) float64 {
	var weight, moment float64
	for _, u := range bin.Units {
		each := float64(order.Lines[u.Line].Weight)
		if each == 0 {
			each = float64(u.Length) * float64(u.Width) * float64(u.Height)
		}
		weight, moment = weight+each, moment+each*(float64(u.Y)+float64(u.Width)/2)
	}
	return 100 * math.Abs(moment/weight/float64(order.Containers[bin.Container].Width)-0.5)
}

// OnLighter counts a bin's units that are off the floor, and those of them that touch the top of one of under half their weight.
func OnLighter(order plan.Order, bin plan.Bin) (stacked, onLighter int) {
	for _, u := range bin.Units {
		if u.Z == order.Padding {
			continue
		}
		stacked++
		if slices.ContainsFunc(bin.Units, func(o plan.Unit) bool {
			touches := o.Z+o.Height == u.Z && overlap(u.X, u.Length, o.X, o.Length) && overlap(u.Y, u.Width, o.Y, o.Width)
			return touches && 2*order.Lines[o.Line].Weight < order.Lines[u.Line].Weight
		}) {
			onLighter++
		}
	}
	return stacked, onLighter
}

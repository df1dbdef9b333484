package plancheck

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/stowage/stowage/packer/plan"
)

// LeastCost returns the least cost of any plan for an order, by trying every partition of its units, and every way
// in which the units of a bin can lie. It knows nothing of counts, support, balance or load limits. It
// takes milliseconds for about five units with sides, or ten without.
func LeastCost(order plan.Order) int64 {
	var units []plan.Line
	for _, line := range order.Lines {
		units = append(units, slices.Repeat([]plan.Line{line}, line.Quantity)...)
	}
	const impossible = math.MaxInt64 / 2
	least := make([]int64, 1<<len(units))
	for set := 1; set < len(least); set++ {
		least[set] = impossible
		for part := (set - 1) & set; part > 0; part = (part - 1) & set {
			least[set] = min(least[set], least[part]+least[set^part])
		}
		var lines []plan.Line
		weight, volume := new(big.Int), new(big.Int)
		for rest := uint(set); rest != 0; rest &= rest - 1 {
			line := units[bits.TrailingZeros(rest)]
			lines = append(lines, line)
			weight.Add(weight, big.NewInt(line.Weight))
			volume.Add(volume, big.NewInt(line.Volume))
		}
		if slices.ContainsFunc(lines, func(l plan.Line) bool { return l.Group != lines[0].Group }) {
			continue
		}
		for _, c := range order.Containers {
			charge, allowed := Charge(order, c, weight, volume, len(lines))
			if allowed && charge.Cost < least[set] && (c.Length == 0 || fitTogether(Inside(order, c), lines)) {
				least[set] = charge.Cost
			}
		}
	}
	return least[len(least)-1]
}

// An arrangement says of pairs of units that one ends before the other begins, along some axis.
// Units fit together if and only if each pair can be given such a relation, and no chain is longer than the room.
type arrangement struct {
	room      [3]int64
	lines     []plan.Line
	turns     [][3]int64
	relations []relation
}

type relation struct{ axis, before, after int }

func fitTogether(room [3]int64, lines []plan.Line) bool {
	volume := func(l plan.Line) float64 { return float64(l.Length) * float64(l.Width) * float64(l.Height) }
	air := 1.000001 * float64(room[0]) * float64(room[1]) * float64(room[2])
	for _, line := range lines {
		air -= volume(line)
	}
	slices.SortFunc(lines, func(a, b plan.Line) int { return big.NewFloat(volume(b)).Cmp(big.NewFloat(volume(a))) })
	a := arrangement{room: room, lines: lines, turns: make([][3]int64, len(lines))}
	return air >= 0 && a.turn(0)
}

func (a *arrangement) turn(unit int) bool {
	if unit == len(a.lines) {
		return true
	}
	for _, turn := range Turns(a.lines[unit]) {
		a.turns[unit] = turn
		if turn[0] <= a.room[0] && turn[1] <= a.room[1] && turn[2] <= a.room[2] && a.relate(unit, 0) {
			return true
		}
	}
	return false
}

func (a *arrangement) relate(unit, other int) bool {
	if other == unit {
		return a.turn(unit + 1)
	}
	for axis := range a.room {
		for _, r := range [2]relation{{axis, other, unit}, {axis, unit, other}} {
			a.relations = append(a.relations, r)
			if a.chainsFit(axis) && a.relate(unit, other+1) {
				return true
			}
			a.relations = a.relations[:len(a.relations)-1]
		}
	}
	return false
}

// chainsFit pushes units along the axis until all relations hold. A cycle of relations pushes them out of the room.
func (a *arrangement) chainsFit(axis int) bool {
	var starts [16]int64
	for moved := true; moved; {
		moved = false
		for _, r := range a.relations {
			end := starts[r.before] + a.turns[r.before][axis]
			if r.axis != axis || end <= starts[r.after] {
				continue
			}
			if end+a.turns[r.after][axis] > a.room[axis] {
				return false
			}
			starts[r.after], moved = end, true
		}
	}
	return true
}

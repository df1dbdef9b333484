package planning

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
)

// check returns why the lines and the bins do not go together, or nil.
func (j *job) check(mostUnits int) *event.Problem {
	types, lines := j.catalogue.Types, j.order.Lines
	j.hasSides = slices.ContainsFunc(types, func(t event.BinType) bool { return max(t.Length, t.Width, t.Height) > 0 })
	j.limitsVolume = slices.ContainsFunc(types, func(t event.BinType) bool { return t.MaxVolume > 0 })
	if j.hasSides { // the sides limit the volume, so lines need give none
		j.limitsVolume = j.limitsVolume && slices.ContainsFunc(lines, func(l event.Line) bool { return l.HasVolume })
	}
	for i := range types {
		t := &types[i]
		missing := missingSide(event.Sides{Length: t.Length, Width: t.Width, Height: t.Height})
		switch {
		case !j.hasSides || missing == "":
		case t.Name == "":
			return event.NewProblem(event.Invalid, "the bin has no %s: set its length, width and height, or none of them", missing)
		default:
			return event.NewProblem(event.Invalid, "bin type %q has no %s: give every type a length, a width and a height, or give sides to none", t.Name, missing)
		}
	}
	units := 0
	for i := range lines {
		if problem := j.checkLine(&lines[i]); problem != nil {
			return j.order.InLine(i, problem)
		}
		if lines[i].Quantity > mostUnits-units {
			return j.order.InLine(i, event.NewProblem(event.Limit, "the order is over the limit of %d units: split it", mostUnits))
		}
		units += lines[i].Quantity
	}
	return nil
}

func (j *job) checkLine(line *event.Line) *event.Problem {
	missing := missingSide(line.Box.Sides)
	switch {
	case j.hasSides && missing != "":
		return event.NewProblem(event.Invalid, "%s is missing: the bins have sides, so give each line's length, width and height", missing)
	case j.limitsVolume && !line.HasVolume:
		return event.NewProblem(event.Invalid, "volume is missing: the bins have a max_volume, so give each line's volume")
	case line.Size == 0 && missing != "":
		return event.NewProblem(event.Invalid, "size is missing: give each line's size as a number")
	case line.Size == 0 && !j.hasSides && !j.limitsVolume:
		return event.NewProblem(event.Invalid, "size is missing, and the bins have no sides to pack by: give each line's size, or give the bins a length, a width and a height")
	}
	return nil
}

// missingSide returns the name of the first side that is 0, or "".
func missingSide(s event.Sides) string {
	switch {
	case s.Length == 0:
		return "length"
	case s.Width == 0:
		return "width"
	case s.Height == 0:
		return "height"
	}
	return ""
}

// AsTurned is in the message for a unit that fits no bin, if the unit may not lie on every face.
const AsTurned = " as it may be turned"

// tooLarge explains why a unit of the order's line i fits no bin.
func (j *job) tooLarge(i int) *event.Problem {
	line := &j.order.Lines[i]
	var capacity event.Quantity
	for _, t := range j.catalogue.Types {
		capacity = max(capacity, t.Capacity)
	}
	if line.Size > capacity {
		return j.order.InLine(i, event.NewProblem(event.TooLarge,
			"size %s is over the largest capacity, %s: raise a bin type's capacity, or the setting capacity, which a type without one has", line.Size, capacity))
	}
	var measures []string
	if line.Size > 0 {
		measures = append(measures, fmt.Sprintf("size %s", line.Size))
	}
	if j.limitsVolume {
		measures = append(measures, fmt.Sprintf("volume %s", line.Volume))
	}
	if j.hasSides {
		measures = append(measures, fmt.Sprintf("sides %s × %s × %s", line.Box.Length, line.Box.Width, line.Box.Height))
	}
	unit := strings.Join(measures, ", ")
	var rules string
	if j.hasSides && j.up(line) != anyUp {
		rules += AsTurned
	}
	if j.hasSides && j.settings.Padding > 0 {
		rules += fmt.Sprintf(" with a padding of %s", j.settings.Padding)
	}
	if rates := j.settings.Rates; len(rates) > 0 {
		rules += fmt.Sprintf(" within the last rate, up to %s", rates[len(rates)-1].UpTo)
	}
	return j.order.InLine(i, event.NewProblem(event.TooLarge, "a unit (%s) fits no bin%s: add a bin type that holds it, or take the line out", unit, rules))
}

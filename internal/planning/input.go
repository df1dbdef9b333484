package planning

import (
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/packer/plan"
)

const anyUp = plan.AnyUp

var kinds = [...]plan.Kind{event.Pallet: plan.Pallet, event.Carton: plan.Carton, event.Vehicle: plan.Vehicle}

// input returns the order as package plan takes it. The lines go in order of id, so that
// which of two equal units lies where does not depend on how they were listed.
func (j *job) input() plan.Order {
	s, lines := j.settings, j.order.Lines
	input := plan.Order{
		Lines: make([]plan.Line, len(lines)), Containers: make([]plan.Container, len(j.catalogue.Types)),
		Options: plan.Options{
			Tariff: j.catalogue.Tariff, Padding: int64(s.Padding), Kind: kinds[s.BinKind],
			MinSupport: s.MinSupport, Tolerance: int64(s.Tolerance), Balance: s.Balance, Tilt: s.Tilt,
		},
	}
	j.sorted = make([]int, len(lines))
	for i := range j.sorted {
		j.sorted[i] = i
	}
	slices.SortFunc(j.sorted, func(a, b int) int { return strings.Compare(lines[a].ItemID, lines[b].ItemID) })
	for at, i := range j.sorted {
		input.Lines[at] = j.line(&lines[i])
	}
	for i := range input.Containers {
		input.Containers[i] = packing.PlanContainer(&j.catalogue.Types[i])
	}
	return input
}

func (j *job) line(l *event.Line) plan.Line {
	line := plan.Line{
		Quantity: l.Quantity, Weight: int64(l.Size), Volume: int64(j.volume(l)),
		Length: int64(l.Box.Length), Width: int64(l.Box.Width), Height: int64(l.Box.Height), Up: j.up(l),
		Group: l.Group, Priority: l.Priority, Stop: max(l.Stop, 1),
	}
	if l.Box.MaxLoad != nil {
		line.MaxLoad, line.HasMaxLoad = int64(*l.Box.MaxLoad), true
	}
	return line
}

// volume returns what a unit counts against a max_volume.
func (j *job) volume(l *event.Line) event.Quantity {
	if !j.limitsVolume {
		return 0
	}
	return l.Volume
}

// up returns the sides of a unit that may be vertical.
func (j *job) up(l *event.Line) plan.Sides {
	switch {
	case l.Up != 0:
		return plan.Sides(l.Up) // both sets have length, width and height as their bits, in that order
	case j.settings.Rotation == event.NoRotation:
		return 0
	case j.settings.Rotation == event.Upright || l.Box.Upright:
		return plan.HeightUp
	}
	return anyUp
}

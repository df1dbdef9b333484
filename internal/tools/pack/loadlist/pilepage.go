package loadlist

import (
	"fmt"
	"html/template"
	"maps"
	"math"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/picture"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/steps"
	"github.com/stowage/stowage/packer/pile"
)

// pilePage is what the page of a bin has if its items have positions.
type pilePage struct {
	Floor, Height string
	Transport     *transport // nil for a carton

	Whole   template.HTML
	Vehicle *vehiclePlan

	// A pile whose items are numbered has Thumbnails beside it, if those can be read. Any other has Steps, row by row, after its checklist.
	Thumbnails       []stepFigure
	ThumbnailsAcross int
	PicturesAlone    bool // the pictures fill the page, and the checklist starts on the next
	Steps            [][]stepFigure

	room pageRoom // that is left for the checklist
}

// transport is what those who move a pallet or drive a vehicle must know.
type transport struct{ Gross, GrossDetail, Centre, Tilt, TiltDetail string }

type vehiclePlan struct {
	Above, Side template.HTML
	Stops       []chip
}

func newPilePage(b *bin, d *details, counted bool) (*pilePage, []*lot) {
	inSteps := stepsOf(b, counted)
	var lots, lotOf []*lot
	if counted {
		lots, lotOf = countedLots(b, d, slices.Concat(inSteps...))
	} else {
		lots = numberedLots(b)
		lotOf = lots
	}
	stops := colourStops(b, lots, d)
	marks, top := make([]picture.Mark, len(lotOf)), event.Quantity(0)
	for i, l := range lotOf {
		marks[i] = l.mark
		if counted && len(lots) == 1 {
			marks[i].Number = 0
		}
		top = max(top, b.Items[i].Position.Z+b.Items[i].Position.Height)
	}
	load, sides := picture.NewLoad(&b.BinClosed, marks), b.Container().Sides
	p := &pilePage{Floor: sides.Length.String() + " × " + withUnit(sides.Width, d.lengthUnit), Height: partOf(top, sides.Height, d.lengthUnit), room: roomUnderPile}
	if b.kind != event.Carton {
		p.Transport = newTransport(b, d)
	}
	switch {
	case b.kind == event.Vehicle:
		p.Vehicle = &vehiclePlan{load.VehicleFromAbove(), load.VehicleFromSide(), stops}
		p.PicturesAlone, p.room = true, roomOnOwnPage
		floor := steps.Floor(b.Items)
		if slices.ContainsFunc(b.Items, func(i event.BinItem) bool { return i.Position.Z > floor }) { // or else the view from above shows all
			p.Steps = largeSteps(b, d, load, inSteps, lotOf)
		}
	case counted:
		p.Whole, p.Steps = load.Pile(), largeSteps(b, d, load, inSteps, lotOf)
	default:
		p.Whole = load.Pile()
		small := p.addThumbnails(load, inSteps, len(b.Items))
		if !small {
			p.Steps = largeSteps(b, d, load, inSteps, lotOf)
		}
	}
	return p, lots
}

// stepsOf keeps the manifest's order where items are numbered, and where a free pile needs it.
func stepsOf(b *bin, counted bool) []steps.Step {
	switch {
	case b.kind == event.Vehicle && counted:
		return steps.Walls(b.Items)
	case b.kind == event.Vehicle:
		return steps.Runs(b.Items, steps.FromDoor)
	case counted:
		layers := steps.Layers(b.Items)
		if b.Tilt == nil || slices.IsSorted(slices.Concat(layers...)) || steps.Balance(&b.BinClosed, layers) {
			return layers
		}
	}
	return steps.Runs(b.Items, steps.FromAbove)
}

func hasStops(b *bin) bool {
	return b.kind == event.Vehicle && slices.ContainsFunc(b.contents, func(i *item) bool { return i.stop() > 0 })
}

// colourStops gives a vehicle's lots the colours of their stops, if they have several, and returns the key to those.
func colourStops(b *bin, lots []*lot, d *details) (key []chip) {
	if !hasStops(b) {
		return nil
	}
	byStop := map[int][]*lot{}
	for _, l := range lots {
		stop := max(l.stop(), 1)
		byStop[stop] = append(byStop[stop], l)
	}
	if len(byStop) == 1 {
		return nil
	}
	for colour, stop := range slices.Sorted(maps.Keys(byStop)) {
		count, weight := 0, event.Quantity(0)
		for _, l := range byStop[stop] {
			l.mark.Colour = colour
			count += l.count
			weight += event.Quantity(l.count) * l.size
		}
		text := cli.Count(count, "item")
		if weight > 0 {
			text += ", " + withUnit(weight, d.weightUnit)
		}
		key = append(key, chip{picture.Mark{Number: stop, Colour: colour}, text})
	}
	return key
}

func newTransport(b *bin, d *details) *transport {
	t := &transport{Gross: withUnit(max(b.Gross, b.Load), d.weightUnit)}
	switch {
	case b.Load == 0:
		t.Gross, t.GrossDetail = "not known", "the file has no weights"
	case b.Gross == 0:
		t.GrossDetail = "no tare was given"
	}
	if c := b.CentreOfGravity; c != nil {
		// A loader measures to about a thousandth of the bin's length.
		longest := max(b.BinSides.Length, b.BinSides.Width, b.BinSides.Height)
		step := max(event.Quantity(math.Pow10(len(fmt.Sprint(int64(longest)))-4)), 1)
		round := func(q event.Quantity) event.Quantity { return (q + step/2) / step * step }
		t.Centre = fmt.Sprintf("%s, %s, %s", round(c.X), round(c.Y), withUnit(round(c.Z), d.lengthUnit))
	}
	switch {
	case b.kind == event.Vehicle:
		t.Tilt, t.TiltDetail = "none", "the load needs its walls"
	case b.Tilt == nil:
		t.Tilt, t.TiltDetail = "none", "balance is off"
	case *b.Tilt == 0:
		t.Tilt, t.TiltDetail = "0%", "it stands at rest only"
	default:
		t.Tilt, t.TiltDetail = fmt.Sprint(*b.Tilt, "%"), "of its weight, pushed sideways"
		if slender := tooSlender(b); slender > 0 {
			t.TiltDetail += "; but not " + cli.Count(slender, "slender item") + " on the floor"
		}
	}
	return t
}

// tooSlender counts the boxes that cannot stand the bin's tilt even alone, which the proof leaves out. They are all on the floor.
func tooSlender(b *bin) (count int) {
	rules := pile.Rules{Balance: true, Tilt: *b.Tilt}
	floor := steps.Floor(b.Items)
	for _, item := range b.Items {
		p := item.Position
		if p.Z == floor && !rules.StandsAlone(int64(p.Length), int64(p.Width), int64(p.Height)) {
			count++
		}
	}
	return count
}

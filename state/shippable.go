package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/packer/space"
)

// A packer fills bins to the tenant's limits and knows nothing of the bin types. This file keeps
// each open bin within some type all the same, so that its closing can name one.

// checkShippable returns a problem if no type holds an item by itself.
func (r *rules) checkShippable(item algorithm.Item) *event.Problem {
	if _, _, found := r.standAlone(item); found {
		return nil
	}
	return event.NewProblem(event.TooLarge, "no bin type holds the item, so its bin could not ship: add a type that holds it to bin_types")
}

// standAlone returns an item on a face on which a type holds it alone, and the cheapest such type.
// It prefers a face on which the item stands the tilt, and then the face as sent.
func (r *rules) standAlone(item algorithm.Item) (stood algorithm.Item, best packing.Choice, found bool) {
	contents := packing.Contents{Weight: event.Quantity(item.Size), Volume: event.Quantity(item.Volume)}
	if item.Box == nil {
		best, found = r.catalogue.Cheapest(&contents)
		return item, best, found
	}
	faces := r.faces(*item.Box)
	for _, suits := range [...]func(space.Item) bool{r.packers.StandsAlone, r.packers.Fits} {
		for _, box := range faces {
			contents.Extent = event.Sides{Length: event.Quantity(box.Length), Width: event.Quantity(box.Width), Height: event.Quantity(box.Height)}
			best, found = r.catalogue.Cheapest(&contents)
			if found && suits(box) {
				item.Box = &box
				return item, best, true
			}
		}
	}
	return item, best, false
}

// faces returns a box upright on each face that it may stand on, first as it was sent.
func (r *rules) faces(box space.Item) []space.Item {
	turnsOver := r.Rotation == event.AnyRotation && !box.Upright
	box.Upright = true
	if !turnsOver {
		return []space.Item{box}
	}
	onSide, onEnd := box, box
	onSide.Width, onSide.Height = box.Height, box.Width
	onEnd.Length, onEnd.Height = box.Height, box.Length
	return []space.Item{box, onSide, onEnd}
}

// keepShippable mends a packer's choice for an item that some type holds alone. An open bin that no type would
// hold with the item closes without the item. A box that opens a bin is not turned over into a dearer type.
func (s *State) keepShippable(t *tenant, g *group, item algorithm.Item, chosen algorithm.Placement) algorithm.Placement {
	for !chosen.New {
		b := t.bins.find(chosen.Bin)
		if t.rules.catalogue.HoldsFullBin {
			return chosen
		}
		if _, found := t.rules.cheapestWith(s.readManifest(t, b), item, &chosen); found {
			return chosen
		}
		g.packer.Remove(b.id, int(b.count), whereChosen(item, &chosen)) // nothing rests on the last item
		g.packer.Close(b.id)
		s.ship(t, b, event.Full)
		chosen = g.packer.Place(item, t.lastBin+1)
	}
	asChosen, held := t.rules.cheapestWith(nil, item, &chosen)
	stood, asStood, canStand := t.rules.standAlone(item)
	if !canStand || held && !asStood.CostsLess(&asChosen) {
		return chosen
	}
	if chosen.Evicted != 0 {
		s.ship(t, t.bins.find(chosen.Evicted), event.OpenLimit)
	}
	g.packer.Close(chosen.Bin)
	chosen = g.packer.Place(stood, t.lastBin+1)
	if chosen.New {
		return chosen
	}
	return s.keepShippable(t, g, stood, chosen)
}

// cheapestWith returns the cheapest type that holds a bin's items, and one more where a packer chose to put it.
func (r *rules) cheapestWith(items []event.BinItem, item algorithm.Item, chosen *algorithm.Placement) (packing.Choice, bool) {
	contents, line := packing.ContentsOf(items), manifestLine("", whereChosen(item, chosen))
	contents.Add(&line)
	return r.catalogue.Cheapest(&contents)
}

func whereChosen(item algorithm.Item, chosen *algorithm.Placement) algorithm.Item {
	item.Position = chosen.Position
	return item
}

// closeUnshippable closes, as a type that the tenant still has, each bin that none of its coming types would hold.
func (s *State) closeUnshippable(t *tenant, coming *rules) {
	if coming.catalogue.HoldsFullBin {
		return
	}
	for b := range t.bins.all {
		contents := packing.ContentsOf(s.readManifest(t, b))
		if _, found := coming.catalogue.Cheapest(&contents); !found {
			s.close(t, b, event.Reconfigured)
		}
	}
}

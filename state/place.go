package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/packer/space"
)

// place puts an item in a bin, or says why not. A refused item changes nothing.
func (s *State) place(r *event.Record) *event.Problem {
	t := s.byName[r.Tenant]
	if first, found := s.firstUse(t, r.ItemID); found {
		return s.duplicateProblem(first, r.Digest(), "item %q is already in bin %d: give a new item a new id", r.ItemID, first.bin)
	}
	item, problem := s.rulesOf(t).measure(r)
	if problem == nil && t == nil {
		t, problem = s.admit(r.Tenant)
	}
	if problem != nil {
		return problem
	}
	bytesBefore := t.bytes()
	g, problem := s.activate(t, r.Group)
	if problem != nil {
		return problem
	}
	chosen := g.packer.Place(item, t.lastBin+1)
	if t.rules.watchesTypes {
		chosen = s.keepShippable(t, g, item, chosen)
	}
	item.Position = chosen.Position
	t.groups.recount(g)
	s.follow(t, g, r, item, &chosen)
	s.keepWithinLimits(t, bytesBefore)
	s.touch(t)
	return nil
}

// follow does what a group's packer has chosen for an item: the item joins its bin, and the bins that are done close.
func (s *State) follow(t *tenant, g *group, r *event.Record, item algorithm.Item, chosen *algorithm.Placement) {
	if chosen.Evicted != 0 {
		s.ship(t, t.bins.find(chosen.Evicted), event.OpenLimit)
	}
	var b *bin
	if chosen.New {
		b = s.openBin(t, g)
	} else {
		b = t.bins.find(chosen.Bin)
	}
	line := manifestLine(r.ItemID, item)
	s.addItems(t, b, line)
	t.count(&line, 1)
	s.remember(t, r.ItemID, use{bin: b.id, offset: s.step.offset, digest: r.Digest()})
	label := t.label(b)
	s.recordPlacement(t, &label, b.load, &line, r.Meta, choice{t.rules.Algorithm, string(chosen.Rule), chosen.New}, r)

	if chosen.Full {
		s.close(t, b, event.Full)
	} else {
		s.closeIfDone(t, b)
	}
}

// measure returns the item as a packer takes it, if it has all that these rules need and an empty bin would hold it.
func (r *rules) measure(record *event.Record) (item algorithm.Item, problem *event.Problem) {
	var volume event.Quantity
	if r.MaxVolume != 0 {
		if !record.HasVolume {
			return item, event.NewProblem(event.Invalid, "volume is missing: the tenant has a max_volume, so give each item's volume")
		}
		volume = record.Volume
	}
	if r.container.Sides != nil {
		if item.Box, problem = r.measureBox(record); problem != nil {
			return item, problem
		}
	}
	switch {
	case record.Size > r.Capacity:
		return item, event.NewProblem(event.TooLarge, "size %s is over the capacity, %s", record.Size, r.Capacity)
	case volume > r.MaxVolume:
		return item, event.NewProblem(event.TooLarge, "volume %s is over the max_volume, %s", volume, r.MaxVolume)
	}
	item.Size, item.Volume = int64(record.Size), int64(volume)
	if !r.catalogue.HoldsFullBin {
		return item, r.checkShippable(item)
	}
	return item, nil
}

func (r *rules) measureBox(record *event.Record) (*space.Item, *event.Problem) {
	if r.BinKind == event.Vehicle {
		return nil, event.NewProblem(event.Invalid, "bin_kind vehicle is for orders only: send the goods as an order, or set bin_kind to pallet or carton")
	}
	if problem := record.CheckBox(); problem != nil {
		return nil, problem
	}
	box := &record.Box
	item := packing.Box(record.Size, box)
	if !r.packers.Fits(item) {
		rotation := r.Rotation
		if box.Upright && rotation == event.AnyRotation {
			rotation = event.Upright
		}
		return nil, event.NewProblem(event.TooLarge, "the item's sides, %s × %s × %s, do not fit an empty bin of %s × %s × %s with rotation %s",
			box.Length, box.Width, box.Height, r.Length, r.Width, r.Height, rotation)
	}
	return &item, nil
}

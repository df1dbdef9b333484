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
	if t != nil {
		if id, found := s.window.find(t.index, r.ItemID); found {
			return rejection(event.Duplicate, "item %q is already in bin %d: give a new item a new id", r.ItemID, id)
		}
	}
	item, problem := s.rulesOf(t).measure(r, s.step.message)
	if problem == nil && t == nil {
		t, problem = s.admit(r.Tenant)
	}
	if problem != nil {
		return problem
	}
	g, problem := t.activate(r.Group)
	if problem != nil {
		return problem
	}

	choice := g.packer.Place(item, t.lastBin+1)
	if choice.Evicted != 0 {
		s.emitClosing(t, t.bins.find(choice.Evicted), event.OpenLimit)
	}
	var b *bin
	if choice.New {
		b = s.openBin(t, g)
	} else {
		b = t.bins.find(choice.Bin)
	}
	item.Position = choice.Position
	line := manifestLine(r.ItemID, item)
	s.addItems(t, b, line)
	t.count(item, 1)
	t.placed++
	s.window.add(t.index, r.ItemID, b.id, s.config.Defaults.DedupeWindow)
	s.emitPlacement(t, b, r, &line, &choice)

	if choice.Full {
		s.close(t, b, event.Full)
	} else {
		s.closeIfDone(t, b)
	}
	for t.openItems > maxOpenItems {
		s.close(t, t.bins.oldest(), event.OpenLimit)
	}
	s.touch(t)
	return nil
}

// measure returns the item as a packer takes it, if it has all that these rules need and an empty bin would hold it.
func (r *rules) measure(record *event.Record, m *event.Message) (item algorithm.Item, problem *event.Problem) {
	var volume event.Quantity
	if r.MaxVolume != 0 {
		if !record.HasVolume {
			return item, rejection(event.Invalid, "volume is missing: the tenant has a max_volume, so give each item's volume")
		}
		volume = record.Volume
	}
	if r.binSides != nil {
		if item.Box, problem = r.measureBox(record, m); problem != nil {
			return item, problem
		}
	}
	switch {
	case record.Size > r.Capacity:
		return item, rejection(event.TooLarge, "size %s is over the capacity, %s", record.Size, r.Capacity)
	case volume > r.MaxVolume:
		return item, rejection(event.TooLarge, "volume %s is over the max_volume, %s", volume, r.MaxVolume)
	}
	item.Size, item.Volume = int64(record.Size), int64(volume)
	return item, nil
}

func (r *rules) measureBox(record *event.Record, m *event.Message) (*space.Item, *event.Problem) {
	box, problem := event.DecodeBox(m)
	if problem != nil {
		return nil, problem
	}
	item := packing.Box(record.Size, &box)
	if !r.packers.Fits(item) {
		rotation := r.Rotation
		if box.Upright && rotation == event.AnyRotation {
			rotation = event.Upright
		}
		return nil, rejection(event.TooLarge, "the item's sides, %s × %s × %s, do not fit an empty bin of %s × %s × %s with rotation %s",
			box.Length, box.Width, box.Height, r.Length, r.Width, r.Height, rotation)
	}
	return &item, nil
}

func (s *State) emitPlacement(t *tenant, b *bin, r *event.Record, line *event.BinItem, choice *algorithm.Placement) {
	t.seq++
	e := &s.scratch.placement
	// Each field is set in place, since a literal would be built elsewhere and then copied.
	e.Tenant, e.Seq, e.Time, e.Source = t.name, t.seq, s.step.time, s.step.source
	e.ItemID, e.Size, e.Volume, e.Position = line.ItemID, line.Size, line.Volume, line.Position
	e.Group, e.BinID, e.NewBin, e.Load, e.Rule = t.groupOf(b).name, b.id, choice.New, b.load, string(choice.Rule)
	e.Algorithm, e.Capacity, e.MaxVolume, e.BinSides = t.rules.Algorithm, t.rules.Capacity, t.rules.MaxVolume, t.rules.binSides
	e.Meta, e.Traceparent = append(e.Meta[:0], r.Meta...), r.Traceparent
	s.step.out.Emit(e)
	e.ItemID, e.Traceparent = "", "" // let go of the message's memory
}

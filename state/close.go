package state

import (
	"slices"

	"github.com/stowage/stowage/event"
)

// flush closes a group's bins, or all the tenant's, oldest first.
func (s *State) flush(r *event.Record) {
	t := s.byName[r.Tenant]
	if t == nil {
		return
	}
	if r.Group == "" {
		for b := range t.bins.all {
			s.close(t, b, event.Flush)
		}
	} else if g := t.groups.find(r.Group); g != nil {
		for _, id := range slices.Collect(g.packer.Bins()) {
			s.close(t, t.bins.find(id), event.Flush)
		}
	}
	s.touch(t)
}

func (s *State) closeOne(r *event.Record) *event.Problem {
	t := s.byName[r.Tenant]
	if t == nil || r.BinID > t.lastBin {
		return rejection(event.UnknownBin, "the tenant has no bin %d: check the tenant and the bin_id", r.BinID)
	}
	b := t.bins.find(r.BinID)
	if b == nil {
		return rejection(event.UnknownBin, "bin %d is already closed", r.BinID)
	}
	s.close(t, b, event.Manual)
	s.touch(t)
	return nil
}

func (s *State) closeIfDone(t *tenant, b *bin) {
	switch {
	case t.room(b) <= t.rules.MinRoom:
		s.close(t, b, event.Full)
	case int(b.count) >= t.rules.maxItems:
		s.close(t, b, event.MaxItems)
	}
}

func (s *State) close(t *tenant, b *bin, reason event.Reason) {
	g := t.groupOf(b)
	g.packer.Close(b.id)
	s.emitClosing(t, b, reason)
	if g.packer.Len() == 0 {
		t.groups.markIdle(g)
	}
}

// emitClosing emits the closing of, and then forgets, a bin that its packer has closed.
func (s *State) emitClosing(t *tenant, b *bin, reason event.Reason) {
	t.seq++
	e := &s.scratch.closed
	s.describe(e, t, b)
	e.Seq, e.Reason, e.ClosedAt = t.seq, reason, s.step.time
	t.chooseBinType(e)
	s.step.out.Emit(e)

	t.openItems -= int(b.count)
	s.openBins--
	t.bins.remove(b)
}

// describe fills in what a closing says about the bin itself. Its items are valid until the next call.
func (s *State) describe(e *event.BinClosed, t *tenant, b *bin) {
	items := s.readManifest(t, b)
	*e = event.BinClosed{
		Tenant: t.name, BinID: b.id, Group: t.groupOf(b).name, Load: b.load, Capacity: t.rules.Capacity,
		Volume: volumeOf(items), MaxVolume: t.rules.MaxVolume, Items: items, OpenedAt: b.openedAt, BinSides: t.rules.binSides,
	}
}

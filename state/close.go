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
	if source := s.step.source; source != nil && s.carriedOut.lists(source.Partition, source.Offset) {
		s.step.closings++ // before a reset
		return nil
	}
	t := s.byName[r.Tenant]
	if t == nil || r.BinID > t.lastBin {
		return event.NewProblem(event.UnknownBin, "the tenant has no bin %d: check the tenant and the bin_id", r.BinID)
	}
	b := t.bins.find(r.BinID)
	if b == nil {
		return event.NewProblem(event.UnknownBin, "bin %d is already closed", r.BinID)
	}
	s.close(t, b, event.Manual)
	s.touch(t)
	return nil
}

func (s *State) closeIfDone(t *tenant, b *bin) {
	switch {
	case t.room(b) <= t.rules.MinRoom:
		s.close(t, b, event.Full)
	case int(b.count) >= t.rules.maxItems && !s.config.AnyNumberOfItems:
		s.close(t, b, event.MaxItems)
	}
}

func (s *State) close(t *tenant, b *bin, reason event.Reason) {
	g := t.groupOf(b)
	g.packer.Close(b.id)
	t.groups.recount(g)
	s.ship(t, b, reason)
	if g.packer.Len() == 0 {
		t.groups.markIdle(g)
	}
}

// ship records the closing of, and then forgets, a bin that its packer has closed.
func (s *State) ship(t *tenant, b *bin, reason event.Reason) {
	label := t.label(b)
	closing := &s.scratch.closed
	*closing = t.closingOf(&label, s.readManifest(t, b), reason)
	if reason != event.Emptied {
		closing.Tilt = b.proof.tilt()
	}
	t.completeClosing(closing)
	s.recordClosing(t, closing)

	s.step.closings++
	t.openItems -= int(b.count)
	s.openBins--
	t.bins.remove(b)
	t.releaseOpenIDs()
}

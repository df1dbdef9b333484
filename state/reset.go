package state

import (
	"iter"
	"maps"
	"slices"

	"github.com/stowage/stowage/event"
)

// Reset prepares a state to go on where a replay cannot. It takes the events that were
// published after the state's last message, those of the placements topic before the closings.
// It returns how many bins it gives up.
//
// Settings stay. Counters go on from the highest published. The next message first
// closes each bin that the state or those events show as open. Records that have an
// answer among the events get no second one. Call [State.FinishOrders] next.
func (s *State) Reset(published iter.Seq[event.Event]) (abandoned int) {
	s.rejectsAfterReset = true
	open := s.abandonAll()
	stillOwed := s.owed.keys()
	orders := publishedOrders{map[event.Source]*publishedOrder{}, map[string]*topicSeqs{}}
	for e := range published {
		if len(stillOwed) > 0 && stillOwed[keyOf(e)] { // an earlier reset has counted it
			delete(stillOwed, keyOf(e))
			continue
		}
		orders.note(e)
		s.applyPublished(e, open)
	}
	s.owed = s.owed.only(stillOwed)
	s.giveUp(orders.unfinished())
	s.answered.sort()
	s.carriedOut.sort()
	for _, key := range slices.SortedFunc(maps.Keys(open), binKey.compare) {
		s.abandoned = append(s.abandoned, open[key])
	}
	return len(s.abandoned)
}

// applyPublished counts an event that the state did not emit. Open has the bins that are open so far.
func (s *State) applyPublished(e event.Event, open map[binKey]*abandonedBin) {
	s.answered.add(event.SourceOf(e))
	switch e := e.(type) {
	case *event.Placement:
		s.applyPlacement(e, open)
	case *event.Cancelled:
		s.applyCancellation(e, open)
	case *event.BinClosed:
		s.applyClosing(e, open)
		if e.Reason == event.Manual {
			s.carriedOut.add(e.Source)
		}
	case *event.Acknowledged:
		if e.Command == event.KindConfigure.String() {
			s.carriedOut.add(e.Source)
		}
	case *event.OrderPacked:
		t := s.raiseCounters(e.Tenant, e.Seq, 0)
		s.rememberPublished(t, orderMark+e.OrderID, noBin, e.Source)
	case *event.Rejected:
	}
}

// abandonAll takes all open bins out of the state, and those that an earlier reset has yet to close.
func (s *State) abandonAll() map[binKey]*abandonedBin {
	open := map[binKey]*abandonedBin{}
	for _, b := range s.abandoned {
		open[binKey{s.raiseCounters(b.tenant(), 0, 0).index, b.id}] = b
	}
	for _, t := range s.tenants {
		for b := range t.bins.all {
			label := t.label(b)
			closing := t.closingOf(&label, s.readManifest(t, b), event.Reset)
			open[binKey{t.index, b.id}] = abandon(&closing)
			t.bins.remove(b)
		}
		t.openItems = 0
		t.forgetPackers()
		s.schedule.update(t)
	}
	s.abandoned, s.openBins = nil, 0
	return open
}

func (s *State) applyPlacement(p *event.Placement, open map[binKey]*abandonedBin) {
	t := s.raiseCounters(p.Tenant, p.Seq, p.BinID)
	t.placed++
	if p.NewBin {
		t.opened++
	}
	if p.OrderID == "" {
		s.rememberPublished(t, p.ItemID, p.BinID, p.Source)
	}
	key := binKey{t.index, p.BinID}
	if open[key] == nil {
		open[key] = abandon(&event.BinClosed{Tenant: t.name, OrderID: p.OrderID, BinID: p.BinID, Group: p.Group, Capacity: p.Capacity, MaxVolume: p.MaxVolume, OpenedAt: p.Time, BinSides: p.BinSides})
	}
	b := open[key]
	b.addItem(&event.BinItem{ItemID: p.ItemID, Size: p.Size, Volume: p.Volume, Position: p.Position})
	b.load, b.volume = p.Load, b.volume+p.Volume
}

func (s *State) applyCancellation(c *event.Cancelled, open map[binKey]*abandonedBin) {
	t := s.raiseCounters(c.Tenant, c.Seq, c.BinID)
	t.cancelled++
	if c.Load == 0 {
		t.opened = max(t.opened-1, 0)
	}
	s.forget(t, c.ItemID, c.BinID)
	b := open[binKey{t.index, c.BinID}]
	if b == nil {
		return
	}
	items := b.items()
	if i := lastIndexOf(items, c.ItemID); i >= 0 {
		b.volume -= items[i].Volume
		b.setItems(slices.Delete(items, i, i+1))
	}
	b.load = c.Load
}

// applyClosing lets a published manifest stand where the placements topic had not caught up with it.
// An item that it lists counts as placed, so the same id is a duplicate. One that it lacks counts as cancelled.
func (s *State) applyClosing(c *event.BinClosed, open map[binKey]*abandonedBin) {
	t := s.raiseCounters(c.Tenant, c.Seq, c.BinID)
	key := binKey{t.index, c.BinID}
	var known []event.BinItem
	if open[key] != nil {
		known = open[key].items()
	}
	t.countShipped(c)
	delete(open, key)
	if c.OrderID != "" {
		return // the ids of an order's units are not remembered
	}
	listed := c.Items // both are in order of placement
	for _, item := range known {
		if len(listed) > 0 && listed[0].ItemID == item.ItemID {
			listed = listed[1:]
		} else if lastIndexOf(c.Items, item.ItemID) < 0 {
			s.forget(t, item.ItemID, c.BinID)
		}
	}
	for _, item := range listed {
		s.rememberPublished(t, item.ItemID, c.BinID, nil)
	}
}

// Skip is called after Reset if some published events can no longer be read. Given the most that there can
// have been, it raises every tenant's seq and bin id by that many, so that no number is used twice. New tenants start there too.
func (s *State) Skip(events int64) {
	s.dropDoubtfulRejections()
	s.skipped += events
	for _, t := range s.tenants {
		t.seq += events
		t.lastBin += events
	}
}

// ForgetInput is called after Reset if the items topic has been replaced. The new one counts its offsets
// from 0 again, so its records must not be taken for forwards that have arrived or records that have an answer.
func (s *State) ForgetInput() {
	s.forwarded, s.answered, s.carriedOut = marks{}, answers{}, answers{}
	s.owed.forgetSources()
	s.scratch.unfinished = nil
}

// raiseCounters raises a tenant's counters to those of a published event.
func (s *State) raiseCounters(name string, seq, bin int64) *tenant {
	t := s.byName[name]
	if t == nil {
		t = s.addTenant(name)
	}
	t.seq, t.lastBin = max(t.seq, seq), max(t.lastBin, bin)
	return t
}

// rememberPublished marks the id of a published item as used. The events do not tell its record's digest.
func (s *State) rememberPublished(t *tenant, id string, bin int64, source *event.Source) {
	first := use{bin: bin, offset: -1}
	if source != nil && source.Partition == s.config.Partition {
		first.offset = source.Offset
	}
	if _, found := s.firstUse(t, id); !found {
		s.remember(t, id, first)
	}
}

// closeAbandoned emits what a reset has left: the rest of its orders' events, and then the closings.
func (s *State) closeAbandoned() {
	for _, e := range s.owed {
		s.step.out.Emit(e)
		s.touch(s.raiseCounters(e.Key(), 0, 0))
	}
	s.owed = nil
	for _, b := range s.abandoned {
		closing := b.closing()
		t := s.raiseCounters(closing.Tenant, 0, closing.BinID)
		t.completeClosing(closing)
		s.recordClosing(t, closing)
		s.touch(t)
	}
	s.abandoned = nil
}

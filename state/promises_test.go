package state

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
)

// subscriber follows one tenant's events, and holds each to what came before.
type subscriber struct {
	seq, lastBin, placed, cancelled, emptied int64

	cost     event.Quantity
	open     map[int64]*Bin
	settings event.Settings // before the message in hand
}

func (s *subscriber) check(e event.Event) error {
	switch e := e.(type) {
	case *event.Placement:
		return s.place(e)
	case *event.Cancelled:
		return s.cancel(e)
	case *event.BinClosed:
		return s.close(e)
	case *event.Acknowledged, *event.Rejected:
	}
	return nil
}

func (s *subscriber) next(seq int64) bool {
	s.seq++
	return seq == s.seq
}

func (s *subscriber) place(p *event.Placement) error {
	if s.placed++; p.NewBin {
		s.lastBin++
		s.open[s.lastBin] = &Bin{ID: s.lastBin, Group: p.Group, OpenedAt: p.Time}
	}
	b := s.open[p.BinID]
	if !s.next(p.Seq) || b == nil || b.Group != p.Group || b.Load+p.Size != p.Load || p.Load > p.Capacity || b.Volume+p.Volume > p.MaxVolume ||
		(p.Position != nil) != (p.Algorithm == "3d") {
		return fmt.Errorf("%+v goes into %+v", p, b)
	}
	b.Load, b.Volume = p.Load, b.Volume+p.Volume
	b.Items = append(b.Items, event.BinItem{ItemID: p.ItemID, Size: p.Size, Volume: p.Volume, Position: p.Position})
	return nil
}

func (s *subscriber) cancel(c *event.Cancelled) error {
	s.cancelled++
	b, at := s.open[c.BinID], -1
	if b != nil {
		at = slices.IndexFunc(b.Items, func(item event.BinItem) bool {
			return reflect.DeepEqual(item, event.BinItem{ItemID: c.ItemID, Size: c.Size, Volume: c.Volume, Position: c.Position})
		})
	}
	if !s.next(c.Seq) || at < 0 || b.Load-c.Size != c.Load || b.Group != c.Group {
		return fmt.Errorf("%+v comes out of %+v", c, b)
	}
	b.Load, b.Volume, b.Items = c.Load, b.Volume-c.Volume, slices.Delete(b.Items, at, at+1)
	return nil
}

func (s *subscriber) close(c *event.BinClosed) error {
	b := s.open[c.BinID]
	delete(s.open, c.BinID)
	if !s.next(c.Seq) || b == nil || !reflect.DeepEqual(b.Items, c.Items) || b.Load != c.Load || b.Volume != c.Volume || b.OpenedAt != c.OpenedAt ||
		(len(c.Items) == 0) != (c.Reason == event.Emptied) {
		return fmt.Errorf("%+v closes %+v", c, b)
	}
	if s.cost += c.Cost; c.Reason == event.Emptied {
		s.emptied++
	}
	want := ""
	if s.settings.BinTypes != nil && c.Reason != event.Emptied {
		tall := slices.ContainsFunc(c.Items, func(item event.BinItem) bool {
			return item.Position != nil && item.Position.Z+item.Position.Height > 300_000
		})
		if want = "small"; c.Load > 500_000 || c.Volume > event.Unit || tall {
			want = "whole"
		}
	}
	if c.BinType != want {
		return fmt.Errorf("%+v should have the type %q", c, want)
	}
	return nil
}

func (s *subscriber) checkView(view Tenant) error {
	s.settings = view.Settings
	if view.Seq != s.seq || view.Items != s.placed || view.Cancelled != s.cancelled || view.Cost != s.cost ||
		view.BinsOpened != s.lastBin-s.emptied || len(view.Bins) != len(s.open) || view.LowerBound > view.BinsOpened {
		return fmt.Errorf("the view is %+v, and the events give %+v", view, s)
	}
	inGroup := map[string]int{}
	for _, b := range view.Bins {
		inGroup[b.Group]++
		limits := view.Settings
		if len(b.Items) == 0 || !reflect.DeepEqual(b.Items, s.open[b.ID].Items) || b.Room <= limits.MinRoom || b.Room > limits.Capacity-b.Load ||
			len(b.Items) >= limits.MaxItems || limits.MaxOpenBins > 0 && inGroup[b.Group] > limits.MaxOpenBins {
			return fmt.Errorf("%+v is open under %+v", b, limits)
		}
	}
	return nil
}

// answersRightly holds one message's events to its kind, and to which ids are in use. The window never fills here.
func answersRightly(record *event.Record, events []event.Event, placed map[[2]string]bool) error {
	answers := slices.DeleteFunc(slices.Clone(events), func(e event.Event) bool { return event.SourceOf(e) == nil })
	if kind := record.Kind; len(answers) > 1 || len(answers) == 0 && !kind.IsCommand() && !kind.IsOwn() {
		return fmt.Errorf("%+v has %d answers", record, len(answers))
	}
	id := [2]string{record.Tenant, record.ItemID}
	for _, e := range answers {
		wasPlaced, needsPlaced := placed[id], placed[id]
		switch e := e.(type) {
		case *event.Placement:
			placed[id], needsPlaced = true, false
		case *event.Cancelled:
			placed[id], needsPlaced = false, true
		case *event.Rejected:
			if e.Reason == event.Duplicate || e.Reason == event.Blocked {
				needsPlaced = true
			} else if e.Reason == event.UnknownItem && record.BinID == 0 {
				needsPlaced = false
			}
		case *event.Acknowledged, *event.BinClosed:
		}
		if wasPlaced != needsPlaced {
			return fmt.Errorf("%+v gets %+v", record, e)
		}
	}
	return nil
}

func TestEventsKeepEveryPromise(t *testing.T) {
	seen := counter{}
	for seed := range uint64(60) {
		m, log := anyStart(t, seed, 600)
		subscribers, placed := map[string]*subscriber{}, map[[2]string]bool{}
		for _, name := range []string{"acme", "bolt", "cole"} {
			subscribers[name] = &subscriber{open: map[int64]*Bin{}}
		}
		for offset, message := range log {
			check := func(err error) {
				if err != nil {
					t.Fatalf("seed %d, offset %d: %v", seed, offset, err)
				}
			}
			var out recorder
			record, _ := event.Decode(&message, m.Level())
			m.feed(&out, message)
			check(answersRightly(&record, out.events, placed))
			for _, e := range out.events {
				seen.Emit(e)
				check(subscribers[e.Key()].check(e))
			}
			for view := range m.Tenants(int64(offset)) {
				check(subscribers[view.Name].checkView(view))
			}
			if offset%41 == int(seed)%41 {
				m.restart()
			}
		}
	}
	if len(seen) != 18 {
		t.Errorf("the logs meet only %v; want placements, cancellations, and every reason but limit and reset", seen)
	}
}

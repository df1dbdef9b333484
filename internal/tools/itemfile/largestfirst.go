package itemfile

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/stowage/stowage/event"
)

// largestFirst sorts the items between one command and the next, which it holds in
// memory. Groups follow one another in the order in which they first appear. Rows
// that cannot be read come before them, and rows that repeat an id after them, so
// that the same rows are rejected as in the file's order.
func largestFirst(records iter.Seq2[Record, error], defaults Needs) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		needs := map[string]Needs{} // of the tenants that the file configures
		needsOf := func(tenant string) Needs {
			if own, configured := needs[tenant]; configured {
				return own
			}
			return defaults
		}
		var run sortedRun
		for record, err := range records {
			if err == nil && !record.Command {
				run.add(&record, needsOf(record.Tenant))
				continue
			}
			if !run.drain(yield) || !yield(record, err) {
				return
			}
			if record.Problem == nil && record.Kind == event.KindConfigure {
				needs[record.Tenant] = needsOf(record.Tenant).after(record.Changes, defaults)
			}
		}
		run.drain(yield)
	}
}

// sortedRun collects the items between two commands.
type sortedRun struct {
	items   []rankedItem
	repeats []Record
	groups  map[[2]string]int  // by tenant and group, from 1
	ids     map[[2]string]bool // by tenant and id
}

type rankedItem struct {
	Record

	group int       // 0 for a row that cannot be read
	bulk  [3]uint64 // a number of 192 bits, its highest word first
}

func (s *sortedRun) add(r *Record, needs Needs) {
	if s.ids == nil {
		s.groups, s.ids = map[[2]string]int{}, map[[2]string]bool{}
	}
	group, id := [2]string{r.Tenant, r.Group}, [2]string{r.Tenant, r.ItemID}
	switch {
	case r.Problem != nil:
		s.items = append(s.items, rankedItem{Record: *r})
	case s.ids[id]:
		s.repeats = append(s.repeats, *r)
	default:
		s.ids[id] = true
		if s.groups[group] == 0 {
			s.groups[group] = len(s.groups) + 1
		}
		s.items = append(s.items, rankedItem{Record: *r, group: s.groups[group], bulk: r.bulk(needs)})
	}
}

// drain yields the items in order and forgets them. It returns false once yield does.
func (s *sortedRun) drain(yield func(Record, error) bool) bool {
	order := make([]*rankedItem, len(s.items))
	for i := range s.items {
		order[i] = &s.items[i]
	}
	slices.SortStableFunc(order, func(a, b *rankedItem) int {
		return cmp.Or(a.group-b.group, slices.Compare(b.bulk[:], a.bulk[:]))
	})
	for _, item := range order {
		if !yield(item.Record, nil) {
			return false
		}
	}
	for _, record := range s.repeats {
		if !yield(record, nil) {
			return false
		}
	}
	*s = sortedRun{}
	return true
}

// bulk returns an exact number by which one tenant's items are compared: the
// product of the sides, the larger share of the two limits, or the size.
func (r *Record) bulk(needs Needs) [3]uint64 {
	switch {
	case needs.Sides:
		return product(r.Box.Length, r.Box.Width, r.Box.Height)
	case needs.MaxVolume > 0: // both shares are multiplied by both limits
		bySize, byVolume := product(r.Size, needs.MaxVolume, 1), product(r.Volume, needs.Capacity, 1)
		if slices.Compare(byVolume[:], bySize[:]) > 0 {
			return byVolume
		}
		return bySize
	default:
		return product(r.Size, 1, 1)
	}
}

func product(a, b, c event.Quantity) [3]uint64 {
	high, low := bits.Mul64(uint64(max(a, 0)), uint64(max(b, 0)))
	carry, low := bits.Mul64(low, uint64(max(c, 0)))
	top, high := bits.Mul64(high, uint64(max(c, 0)))
	high, overflow := bits.Add64(high, carry, 0)
	return [3]uint64{top + overflow, high, low}
}

// after returns the needs of a tenant once a configure record has changed its
// settings. A change that the pipeline would reject is ignored.
func (n Needs) after(changes []event.Change, defaults Needs) Needs {
	if changes == nil {
		return defaults
	}
	for _, change := range changes {
		var settings event.Settings
		changed := defaults
		if !change.ToDefault {
			if settings.Set(change.Name, change.Text) != nil {
				continue
			}
			changed = NeedsOf(settings)
		}
		switch change.Name {
		case "algorithm":
			n.Sides = changed.Sides
		case "capacity":
			n.Capacity = changed.Capacity
		case "max_volume":
			n.MaxVolume = changed.MaxVolume
		}
	}
	return n
}

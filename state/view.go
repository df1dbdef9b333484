package state

import (
	"iter"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
)

// Tenant is a copy of one tenant's state.
type Tenant struct {
	Name       string
	Settings   event.Settings
	Configured bool // if not, its settings follow the defaults

	Seq        int64 // of its last event
	Items      int64 // placed
	BinsOpened int64 // but for those that were emptied
	BinsClosed int64
	LowerBound int64 // no packing of the items that were not cancelled has fewer bins
	Cancelled  int64 // of the items placed

	Cost       event.Quantity // of all its closed bins, up to [event.MaxQuantity]
	BinsByType []BinTypeCount // closed, for each of its present bin types that has been used

	Bins []Bin // those open, oldest first
}

// BinTypeCount says how many closed bins had a type.
type BinTypeCount struct {
	Name string `json:"name"`
	Bins int64  `json:"bins"`
}

// Bin is a copy of an open bin.
type Bin struct {
	ID                 int64
	Group              string
	Container          *event.Container // which never changes
	Load, Volume, Room event.Quantity
	OpenedAt           event.Time
	Items              []event.BinItem
}

// Clone returns a copy of b that shares no list or text with b.
func (b *Bin) Clone() Bin {
	copied := *b
	copied.Group, copied.Items = strings.Clone(b.Group), append([]event.BinItem{}, b.Items...)
	for i := range copied.Items {
		copied.Items[i].ItemID = strings.Clone(b.Items[i].ItemID)
	}
	return copied
}

// OpenBins returns how many bins are open, over all tenants.
func (s *State) OpenBins() int64 { return s.openBins }

// Usage counts what takes a state's memory.
type Usage struct {
	Tenants, OpenBins, OpenItems int64
	Piles, Boxes                 int64 // those of the open bins and items that are packed in 3D
	TenantBytes                  int64 // as the limit on each counts them
	IDs, WindowBytes             int64 // of the duplicate window

	LargestTenant   string // the one with the most open bins, if any bin is open
	LargestOpenBins int64
}

// Usage takes time in proportion to the number of tenants.
func (s *State) Usage() Usage {
	u := Usage{Tenants: int64(len(s.tenants)), OpenBins: s.openBins, IDs: int64(s.window.count), WindowBytes: int64(s.window.memory())}
	for _, t := range s.tenants {
		if t.rules.container.Sides != nil {
			u.Piles, u.Boxes = u.Piles+int64(t.bins.open), u.Boxes+int64(t.openItems)
		}
		if t.older != nil {
			u.IDs += int64(t.older.latest.count + t.older.open.count)
			u.WindowBytes += int64(t.older.latest.memory() + t.older.open.memory())
		}
		u.TenantBytes += int64(t.bytes())
		u.OpenItems += int64(t.openItems)
		if int64(t.bins.open) > u.LargestOpenBins {
			u.LargestTenant, u.LargestOpenBins = t.name, int64(t.bins.open)
		}
	}
	return u
}

// Tenants yields, in order of arrival, the tenants that a message at that offset or
// a later one has changed. A negative offset yields them all.
func (s *State) Tenants(changedSince int64) iter.Seq[Tenant] {
	return func(yield func(Tenant) bool) {
		for _, t := range s.tenants {
			if (changedSince < 0 || t.changed >= changedSince) && !yield(t.view()) {
				return
			}
		}
	}
}

func (t *tenant) view() Tenant {
	bins := make([]Bin, 0, t.bins.open)
	items := make([]event.BinItem, 0, t.openItems)
	manifests := string(t.bins.manifests)
	for b := range t.bins.all {
		first := len(items)
		items, _ = t.rules.appendManifest(items, manifests[b.start:b.start+b.bytes]) // an open bin's manifest is sound
		g := t.groupOf(b)
		copied := Bin{ID: b.id, Group: g.name, Container: g.container, Load: b.load, Room: t.room(b), OpenedAt: b.openedAt, Items: slices.Clip(items[first:])}
		for _, item := range copied.Items {
			copied.Volume += item.Volume
		}
		bins = append(bins, copied)
	}
	return Tenant{
		Name: t.name, Settings: t.rules.Clone(), Configured: t.configured, Seq: t.seq, Items: t.placed,
		BinsOpened: t.opened, BinsClosed: t.opened - int64(len(bins)), LowerBound: t.bound.Bins(), Bins: bins,
		Cancelled: t.cancelled, Cost: t.cost, BinsByType: append([]BinTypeCount(nil), t.binsByType...),
	}
}

// Passed reports whether a state that has applied the messages before offset next should
// have emitted a published event by now. If so and it has not, the replay differs from what was published.
// An [Output] may call it in the middle of the message at next, which then has not been passed.
func (s *State) Passed(e event.Event, next int64) bool {
	if len(s.owed) > 0 {
		return false // the counters include the owed events, and no other event comes before them
	}
	if closing, ok := e.(*event.BinClosed); ok {
		t := s.byName[closing.Tenant]
		return t != nil && closing.Seq <= t.seq
	}
	source := event.CauseOf(e)
	if source != nil && s.step.source != nil && *source == *s.step.source {
		return false
	}
	return source != nil && (source.Partition == s.config.Partition && source.Offset < next || s.forwarded.covers(*source))
}

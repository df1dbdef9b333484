package audit

import (
	"hash/maphash"

	"github.com/stowage/stowage/event"
)

// contents summarizes a list of items.
type contents struct {
	count        int
	load, volume event.Quantity
	digest       uint64 // of the items and their positions, in order
}

func contentsOf(items []event.BinItem) (c contents) {
	type link struct {
		before   uint64
		item     event.BinItem
		position event.Position
	}
	for _, item := range items {
		position := valueOf(item.Position)
		item.Position = nil
		c = contents{c.count + 1, c.load + item.Size, c.volume + item.Volume, maphash.Comparable(seed, link{c.digest, item, position})}
	}
	return c
}

// valueOf returns what p points to, or the zero value.
func valueOf[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}

// bin is an open bin, as its placements and cancellations show it.
type bin struct {
	items        []event.BinItem // those whose placements were read
	load, volume event.Quantity
	group, order string
	sides        event.Sides // zero unless under 3d
	gaps         int         // the tenant's when the bin opened; -1 if its first placements are gone
	history      *history    // nil unless its items have positions, and its opening was read
}

// whole reports whether all of the bin's placements were read.
func (b *bin) whole() bool { return b.gaps >= 0 }

// closing is a bin_closed event, with its manifest summarized.
type closing struct {
	written
	contents

	seq, bin      int64
	tenant, group string
	orderID       string
	reason        event.Reason
	source        *event.Source
	tilt          *int
}

// summarize checks a closing by itself.
func (t *tenant) summarize(at written, e *event.BinClosed) closing {
	c := closing{written: at, contents: contentsOf(e.Items), seq: e.Seq, bin: e.BinID, tenant: t.name, group: e.Group, orderID: e.OrderID, reason: e.Reason, source: e.Source, tilt: e.Tilt}
	t.checkSourceGiven(&c)
	// A reset knows only those placements and cancellations that it could still read.
	byReset := e.Reason == event.Reset || e.Reason == event.Emptied && at.epoch > t.firstEpoch
	if byReset && t.placements.trimmed {
		t.checkLimits(at.place, c.bin, e.Load, 0, e.Capacity, 0)
	} else {
		t.checkManifest(at.place, e, c.contents)
	}
	if first, closed := t.closedAt[c.bin]; closed {
		t.breach(UsedAfterClose, at.place, c.bin, "closed at seq %d, and closes again", first)
	} else {
		t.closedAt[c.bin] = c.seq
	}
	return c
}

func (t *tenant) checkManifest(at place, e *event.BinClosed, c contents) {
	if c.load != e.Load {
		t.breach(WrongLoad, at, e.BinID, "closes with load %v, but its manifest adds up to %v", e.Load, c.load)
	}
	if (e.Reason == event.Emptied) != (c.count == 0) {
		t.breach(WrongManifest, at, e.BinID, "closes with the reason %q and %d items", e.Reason, c.count)
	}
	t.checkLimits(at, e.BinID, c.load, c.volume, e.Capacity, e.MaxVolume)
}

// fill checks a placement against its bin.
func (t *tenant) fill(at place, p *event.Placement) {
	if seq, closed := t.closedAt[p.BinID]; closed && seq < p.Seq {
		t.breach(UsedAfterClose, at, p.BinID, "closed at seq %d, and takes item %q at seq %d", seq, p.ItemID, p.Seq)
		return
	}
	b := t.open[p.BinID]
	switch {
	case p.NewBin && p.BinID <= t.highest:
		t.breach(WrongBin, at, p.BinID, "opens after bin %d was used", t.highest)
	case !p.NewBin && b == nil && !t.placements.trimmed:
		t.breach(WrongBin, at, p.BinID, "takes item %q, but never opened", p.ItemID)
	case b != nil && b.order != p.OrderID:
		t.breach(WrongOrder, at, p.BinID, "is for order %q, and takes item %q of order %q", b.order, p.ItemID, p.OrderID)
	case b != nil && b.load == 0 && b.order == "": // an order may have no weights
		t.breach(UsedAfterClose, at, p.BinID, "was emptied, and takes item %q", p.ItemID)
	}
	switch {
	case p.NewBin:
		b = &bin{group: p.Group, order: p.OrderID, gaps: t.gaps}
	case b == nil:
		b = &bin{load: p.Load - p.Size, group: p.Group, order: p.OrderID, gaps: -1}
	}
	t.open[p.BinID], t.highest = b, max(t.highest, p.BinID)

	t.checkPosition(at, b, p)
	t.notePlacement(at, b, p)
	b.items = append(b.items, event.BinItem{ItemID: p.ItemID, Size: p.Size, Volume: p.Volume, Position: p.Position})
	b.load, b.volume = b.load+p.Size, b.volume+p.Volume
	if b.load != p.Load {
		t.breach(WrongLoad, at, p.BinID, "has load %v with item %q, but its items add up to %v", p.Load, p.ItemID, b.load)
	}
	if b.group != p.Group {
		t.breach(MixedGroups, at, p.BinID, "is for group %q, and takes item %q of group %q", b.group, p.ItemID, p.Group)
	}
	t.checkLimits(at, p.BinID, b.load, b.volume, p.Capacity, p.MaxVolume)
}

// close checks a closing against the bin's placements, as far as they are known.
func (t *tenant) close(c *closing) {
	b := t.open[c.bin]
	delete(t.open, c.bin)
	t.highest = max(t.highest, c.bin)
	t.noteClosing(b, c)
	switch {
	case t.closedAt[c.bin] != c.seq: // reported as closing twice
	case b == nil:
		if t.gaps == 0 {
			t.breach(WrongBin, c.place, c.bin, "closes, but never opened")
		}
	case b.group != c.group:
		t.breach(MixedGroups, c.place, c.bin, "is for group %q, and closes for group %q", b.group, c.group)
	case b.order != c.orderID || (c.reason == event.Planned) != (b.order != "") && c.reason != event.Reset:
		t.breach(WrongOrder, c.place, c.bin, "is for order %q, and closes for order %q with the reason %q", b.order, c.orderID, c.reason)
	case b.gaps != t.gaps: // some of its placements are gone, or not yet published
	case len(b.items) != c.count:
		t.breach(WrongManifest, c.place, c.bin, "lists %d items, but its placements and cancellations leave %d", c.count, len(b.items))
	case contentsOf(b.items).digest != c.digest:
		t.breach(WrongManifest, c.place, c.bin, "lists other items or positions than were placed in it")
	}
}

func (t *tenant) checkLimits(at place, id int64, load, volume, capacity, maxVolume event.Quantity) {
	if load > capacity {
		t.breach(OverCapacity, at, id, "holds %v, over its capacity of %v", load, capacity)
	}
	if maxVolume > 0 && volume > maxVolume {
		t.breach(OverCapacity, at, id, "holds a volume of %v, over its max_volume of %v", volume, maxVolume)
	}
}

func (t *tenant) breach(kind Kind, at place, id int64, format string, args ...any) {
	t.report.add(kind, at, "bin %d of tenant %q "+format, append([]any{id, t.name}, args...)...)
}

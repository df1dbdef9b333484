package audit

import (
	"slices"

	"github.com/stowage/stowage/event"
)

// takeOut checks a cancellation against its bin.
func (t *tenant) takeOut(at place, c *event.Cancelled) {
	if seq, closed := t.closedAt[c.BinID]; closed && seq < c.Seq {
		t.breach(UsedAfterClose, at, c.BinID, "closed at seq %d, and gives up item %q at seq %d", seq, c.ItemID, c.Seq)
		return
	}
	b := t.open[c.BinID]
	if b == nil {
		if !t.placements.trimmed {
			t.breach(WrongBin, at, c.BinID, "gives up item %q, but never opened", c.ItemID)
		}
		b = &bin{load: c.Load + c.Size, group: c.Group, gaps: -1}
		t.open[c.BinID], t.highest = b, max(t.highest, c.BinID)
	}
	t.noteCancellation(at, b, c)
	b.load -= c.Size
	if b.load != c.Load {
		t.breach(WrongLoad, at, c.BinID, "has load %v without item %q, but its items add up to %v", c.Load, c.ItemID, b.load)
	}
	if b.group != c.Group {
		t.breach(MixedGroups, at, c.BinID, "is for group %q, and gives up item %q of group %q", b.group, c.ItemID, c.Group)
	}
	switch item, found := b.remove(c.ItemID); {
	case !found && b.whole():
		t.breach(WrongCancel, at, c.BinID, "gives up item %q, which is not in it", c.ItemID)
	case found && (item.Size != c.Size || item.Volume != c.Volume || valueOf(item.Position) != valueOf(c.Position)):
		t.breach(WrongCancel, at, c.BinID, "gives up item %q with another size, volume or position than it was placed with", c.ItemID)
	}
	if c.Position != nil {
		if other := b.reachingAbove(c.Position); other != nil {
			t.breach(WrongCancel, at, c.BinID, "gives up item %q from under item %q", c.ItemID, other.ItemID)
		}
	}
}

// remove takes out the latest item with an id. A bin has an id twice only if that left the duplicate window in between.
func (b *bin) remove(id string) (item event.BinItem, found bool) {
	for i, item := range slices.Backward(b.items) {
		if item.ItemID == id {
			b.items, b.volume = slices.Delete(b.items, i, i+1), b.volume-item.Volume
			return item, true
		}
	}
	return item, false
}

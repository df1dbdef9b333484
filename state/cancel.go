package state

import (
	"slices"

	"github.com/stowage/stowage/event"
)

// cancel takes an item out of its open bin, or says why not. A refused cancel changes nothing.
func (s *State) cancel(r *event.Record) *event.Problem {
	t := s.byName[r.Tenant]
	b, problem := s.binToCancelFrom(t, r)
	if problem != nil {
		return problem
	}
	items := s.readManifest(t, b)
	index := lastIndexOf(items, r.ItemID)
	if index < 0 {
		return event.NewProblem(event.UnknownItem, "bin %d has no item %q: check the item_id and the bin_id", b.id, r.ItemID)
	}
	item := items[index]
	if !t.groupOf(b).packer.Remove(b.id, index, packerItem(item)) {
		return event.NewProblem(event.Blocked, "item %q cannot leave bin %d, because items lie above it or the pile needs it to stand: cancel the later items first", r.ItemID, b.id)
	}
	t.groups.recount(t.groupOf(b))
	s.setItems(t, b, slices.Delete(items, index, index+1))
	t.count(&item, -1)
	s.forget(t, r.ItemID, b.id)
	t.releaseOpenIDs()
	label := t.label(b)
	s.recordCancellation(t, &label, b.load, &item, r)
	if b.count == 0 {
		t.opened--
		s.close(t, b, event.Emptied)
	}
	s.touch(t)
	return nil
}

// binToCancelFrom returns the open bin that a cancel names, or else the one that the duplicate window has for its item.
func (s *State) binToCancelFrom(t *tenant, r *event.Record) (*bin, *event.Problem) {
	if t == nil {
		return nil, event.NewProblem(event.UnknownItem, "the tenant has placed no item %q: check the tenant and the item_id", r.ItemID)
	}
	first, known := s.firstUse(t, r.ItemID)
	id := r.BinID
	if id == 0 {
		id = first.bin
	}
	switch b := t.bins.find(id); {
	case b != nil:
		return b, nil
	case id == 0:
		return nil, event.NewProblem(event.UnknownItem, "item %q is not among those placed lately, or is cancelled already: check the item_id, or give its bin_id too", r.ItemID)
	case known && id != first.bin:
		return nil, event.NewProblem(event.UnknownItem, "item %q went to bin %d, not bin %d: leave the bin_id out", r.ItemID, first.bin, id)
	case id > t.lastBin:
		return nil, event.NewProblem(event.UnknownItem, "the tenant has no bin %d: check the tenant and the bin_id", id)
	default:
		return nil, event.NewProblem(event.TooLate, "bin %d has closed, so item %q can no longer be taken out", id, r.ItemID)
	}
}

// lastIndexOf returns where a manifest last lists an id, or -1. It lists one twice only if the id did not count as used in between.
func lastIndexOf(items []event.BinItem, id string) int {
	for i := range slices.Backward(items) {
		if items[i].ItemID == id {
			return i
		}
	}
	return -1
}

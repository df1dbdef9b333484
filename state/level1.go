package state

import "github.com/stowage/stowage/internal/algorithm"

// convertFromLevel1 gives the open bins their exact rooms, and splits the tenant's one total into two.
func (t *tenant) convertFromLevel1() {
	for _, g := range t.groups.sorted() {
		stored := must(g.packer.AppendBinary(nil))
		g.packer = must(t.rules.packers.Restore(stored))
		g.packer.Reconcile(t.contents)
	}
	limits := t.rules.packers.Limits()
	if limits.Volume == 0 {
		return
	}
	// Level 1 added up each item's larger share of a bin, as a weight. That is all that is known of the closed
	// bins' items, so it stands for both their measures. The open ones are counted again, since a cancel can take them back.
	for item := range t.openContents {
		t.weight.add(-algorithm.RoundedShare(item, limits.Weight, limits.Volume), limits.Weight)
	}
	t.volume = t.weight.inUnits(limits.Weight, limits.Volume)
	for item := range t.openContents {
		t.weight.add(item.Size, limits.Weight)
		t.volume.add(item.Volume, limits.Volume)
	}
}

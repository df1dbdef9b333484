package state

import (
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/level"
)

// Level returns the level at which the state decides and is stored. A new state is at the
// newest, and a restored one at that of its snapshot.
func (s *State) Level() int { return s.level }

// Upgrade raises the state to a level from which it cannot go back. It ignores one that is not higher, or
// that this release does not have. Open bins stay open, and no event comes of it.
//
// Whoever replays the state's messages must upgrade at the same place. In a pipeline, append
// [State.UpgradeRecord] to the partition instead.
func (s *State) Upgrade(to int) {
	if to <= s.level || to > level.Newest {
		return
	}
	s.level = to
	s.defaultRules = must(s.rulesFor(s.defaultRules.Settings))
	for _, t := range s.tenants {
		t.rules = must(s.rulesFor(t.rules.Settings))
		for _, g := range t.groups.sorted() {
			g.packer = must(t.rules.packers.Restore(must(g.packer.AppendBinary(nil))))
			g.packer.Reconcile(t.contents)
		}
		if s.step.message != nil {
			s.touch(t) // its bins may have more room
		}
		// Level 1 kept one total for both measures. Count the volume of what a cancel could still take back.
		t.volume = total{}
		for b := range t.bins.all {
			t.volume.add(int64(volumeOf(s.readManifest(t, b))), t.rules.packers.Limits().Volume)
		}
	}
}

// contents returns the items of an open bin as its packer takes them.
func (t *tenant) contents(id int64) (items []algorithm.Item) {
	b := t.bins.find(id)
	lines, _ := t.rules.appendManifest(nil, string(t.bins.manifest(b))) // an open bin's manifest is sound
	for _, line := range lines {
		items = append(items, packerItem(line))
	}
	return items
}

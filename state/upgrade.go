package state

import "github.com/stowage/stowage/internal/level"

// conversions holds, for each level, what turns a tenant of the level below into one of that level.
// The tenant already has that level's rules. No conversion closes a bin.
var conversions = [level.Newest + 1]func(*State, *tenant){
	2: (*State).convertFromLevel1,
	3: (*State).convertFromLevel2,
}

// Level returns the level at which the state decides. A restored state is at the level of its snapshot.
func (s *State) Level() int { return s.config.Level }

// Upgrade raises the state to a level from which it cannot go back. It ignores one that is not higher, or
// that this release does not have. Open bins stay open, and no event comes of it.
//
// Whoever replays the state's messages must upgrade at the same place. In a pipeline, append
// [State.UpgradeRecord] to the partition instead.
func (s *State) Upgrade(to int) {
	for s.Level() < to && to <= level.Newest {
		s.config.Level++
		s.defaultRules = must(s.rulesFor(s.defaultRules.Settings))
		for _, t := range s.tenants {
			if t.configured {
				t.rules = must(s.rulesFor(t.rules.Settings))
			} else {
				t.rules = s.defaultRules
			}
			conversions[s.Level()](s, t)
			t.changed = max(t.changed, s.step.offset) // its view may differ
		}
	}
}

// restorePackers stores each of a tenant's packers, and restores it at the level of the tenant's rules.
func (t *tenant) restorePackers() {
	for _, g := range t.groups.sorted() {
		stored := must(g.packer.AppendBinary(nil))
		g.packer = must(t.rules.packers.Restore(stored))
		g.packer.Reconcile(t.contents)
	}
}

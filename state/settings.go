package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// configure changes all the given settings or none.
func (s *State) configure(r *event.Record) *event.Problem {
	t := s.byName[r.Tenant]
	if r.Changes == nil {
		if t != nil {
			t.configured, t.followsTilt = false, false
			s.applyRules(t, s.defaultRules)
		}
		return nil
	}
	settings := s.rulesOf(t).Settings
	if err := settings.Change(r.Changes, &s.defaultRules.Settings, s.Level()); err != nil {
		return event.SettingProblem(err)
	}
	changed, err := s.rulesFor(settings)
	if err != nil {
		return event.SettingProblem(err)
	}
	if t == nil {
		var problem *event.Problem
		if t, problem = s.admit(r.Tenant); problem != nil {
			return problem
		}
	}
	t.configured, t.followsTilt = true, false
	s.applyRules(t, changed)
	return nil
}

// SettingsOf returns a tenant's settings, or the defaults if it is not configured.
func (s *State) SettingsOf(tenant string) (settings event.Settings, configured bool) {
	t := s.byName[tenant]
	return s.rulesOf(t).Clone(), t != nil && t.configured
}

// rulesOf returns a tenant's rules, or for nil those that a new tenant would get.
func (s *State) rulesOf(t *tenant) *rules {
	if t == nil {
		return s.defaultRules
	}
	return t.rules
}

// rulesFor is newRules at the state's level. Tenants that are configured alike, one after another, share the result.
func (s *State) rulesFor(settings event.Settings) (*rules, error) {
	if last := s.scratch.rules; last != nil && last.packers.Level == s.Level() && last.Equal(settings) {
		return last, nil
	}
	made, err := newRules(s.Level(), settings)
	s.scratch.rules = made
	return made, err
}

// applyRules gives a tenant other rules, and closes the bins that they do not allow.
func (s *State) applyRules(t *tenant, changed *rules) {
	defer s.touch(t)
	old := t.rules
	if !old.packsAs(changed) {
		for b := range t.bins.all {
			s.close(t, b, event.Reconfigured)
		}
		t.forgetPackers()
	}
	s.closeUnshippable(t, changed)
	t.rules = changed
	if changed.packers.Spatial && changed.packers.Space.Tilt != old.packers.Space.Tilt {
		t.passOnTilt()
	}
	t.forgetDroppedBinTypes()
	if old.MaxAge == 0 && changed.MaxAge != 0 && s.Level() >= level.AgeRestarts {
		for b := range t.bins.all {
			b.agedFrom = 0
		}
	}
	if changed.MinRoom > old.MinRoom || changed.maxItems < old.maxItems {
		for b := range t.bins.all {
			s.closeIfDone(t, b)
		}
	}
	if limit := changed.packers.MaxOpenBins; limit != old.packers.MaxOpenBins {
		for _, g := range t.groups.sorted() {
			for _, id := range must(g.packer.SetMaxOpenBins(limit)) {
				s.ship(t, t.bins.find(id), event.OpenLimit)
			}
			t.groups.recount(g)
		}
	}
}

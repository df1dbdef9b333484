package state

import "github.com/stowage/stowage/event"

// notAdmitted returns why a tenant's record is rejected under [Defaults.ConfiguredOnly].
func notAdmitted(tenant string) *event.Problem {
	return event.NewProblem(event.UnknownTenant, "tenant %q is not configured, and this pipeline admits no other: "+
		`check the name's spelling, or first send it a configure record with its settings, which may be {}`, tenant)
}

// turnsAway reports whether a record is rejected because its tenant is not configured.
//
// A tenant that was there before, or has gone back to the defaults, gets nothing new packed. It can still cancel
// its items and close its bins, and a repeat is still a duplicate: the sender must learn that the first was packed.
func (s *State) turnsAway(r *event.Record) bool {
	if !s.config.Defaults.ConfiguredOnly {
		return false
	}
	t := s.byName[r.Tenant]
	if t != nil && t.configured {
		return false
	}
	switch r.Kind {
	case event.KindItem:
		_, repeated := s.firstUse(t, r.ItemID)
		return !repeated
	case event.KindOrder:
		_, repeated := s.firstOrder(t, r.Order.ID)
		return !repeated
	case event.KindConfigure:
		return t == nil && r.Changes == nil // which would configure nothing
	case event.KindFlush, event.KindClose, event.KindCancel:
		return t == nil
	case event.KindTick, event.KindDefaults, event.KindUnknown:
	}
	return false
}

package state

import (
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/packing"
)

const (
	maxTenants   = 100_000
	maxOpenItems = 1_000_000
)

type tenant struct {
	name       string
	index      int // in State.tenants
	rules      *rules
	configured bool // if not, its rules follow the defaults
	// followsTilt says that the tenant was last configured before there was a tilt, and so has that of the defaults.
	followsTilt bool

	seq     int64 // of its last event
	lastBin int64

	placed, cancelled int64         // items
	opened            int64         // bins, but for those that were emptied
	bound             packing.Bound // of the items that were not cancelled
	cost              event.Quantity
	binsByType        []BinTypeCount

	groups    groupList
	bins      binList
	openItems int

	idsInWindow int       // of the partition
	older       *olderIDs // nil until it has any

	changed int64      // the offset of the last message that changed it
	due     event.Time // when a tick next matters to it
	slot    int        // its place in the schedule, from 1; 0 if no tick matters
}

func (s *State) admit(name string) (*tenant, *event.Problem) {
	if len(s.tenants) >= maxTenants {
		return nil, tooManyTenants()
	}
	t := s.addTenant(name)
	s.shrinkShares()
	return t, nil
}

func tooManyTenants() *event.Problem {
	return event.NewProblem(event.Limit, "the partition is at its limit of %d tenants: use a tenant that it has, or a pipeline with more partitions", maxTenants)
}

func (s *State) addTenant(name string) *tenant {
	t := &tenant{name: strings.Clone(name), index: len(s.tenants), rules: s.defaultRules, seq: s.skipped, lastBin: s.skipped}
	s.tenants = append(s.tenants, t)
	s.byName[t.name] = t
	return t
}

// touch must be called after each change to a tenant. It marks the tenant for the next view, and reschedules its ages.
func (s *State) touch(t *tenant) {
	t.changed = s.step.offset
	s.schedule.update(t)
}

// activate returns the group that an item is about to be placed in.
func (s *State) activate(t *tenant, name string) (*group, *event.Problem) {
	g := t.groups.find(name)
	switch {
	case g != nil && g.idle == nil:
	case t.groups.count()-t.groups.idle.Len() >= maxGroups:
		return nil, event.NewProblem(event.Limit, "the tenant is at its limit of %d groups with open bins: flush some, or set max_age", maxGroups)
	case g == nil:
		g = &group{name: strings.Clone(name), packer: must(s.newPacker(t.rules)), container: t.rules.container}
		t.groups.add(g)
	default:
		t.groups.idle.Remove(g.idle)
		g.idle = nil
	}
	return g, nil
}

func (s *State) newPacker(r *rules) (algorithm.Packer, error) {
	if s.config.NewPacker != nil {
		return s.config.NewPacker(r.packers)
	}
	return r.packers.New()
}

// forgetPackers drops what was learned under other settings, and rounds the totals up to whole bins. No bin may be open.
func (t *tenant) forgetPackers() {
	t.groups = groupList{}
	whole := packing.Total{Bins: t.bound.Bins()}
	t.bound = packing.Bound{Weight: whole, Volume: whole}
}

// count adds an item to the tenant's open items and totals (sign 1), or takes it out of them (sign -1).
func (t *tenant) count(item *event.BinItem, sign int64) {
	if t.rules.packers.Level < level.ExactShares {
		item = &event.BinItem{Size: t.weightAtLevel1(packerItem(*item))}
	}
	t.bound.Add(t.rules.container, item, sign)
	t.openItems += int(sign)
}

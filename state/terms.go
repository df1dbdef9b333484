package state

import (
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/planning"
)

// Common returns what [RestoreTerms] needs beside a tenant: the level, the defaults, and which forwards
// have arrived. It is the snapshot of a state that has only those.
func (s *State) Common() string {
	bare := State{config: s.config, defaultRules: s.defaultRules, forwarded: s.forwarded}
	return string(bare.AppendSnapshot(nil))
}

// Terms are all that decides how one tenant's next order is planned. They are a state with that tenant
// alone and no bins, so a configure and an order mean to them what they mean to the partition.
type Terms struct {
	state  *State
	noRoom bool // for the tenant, which the partition does not have
}

// DefaultTerms returns the terms of any tenant that follows these settings.
func DefaultTerms(defaults event.Settings) (*Terms, error) {
	s, err := New(Config{Partitions: 1, Defaults: Defaults{Settings: defaults}})
	return &Terms{state: s}, err
}

// RestoreTerms returns a tenant's terms from what one state has given: its [State.Common], the
// tenant or else nil, and the number of its tenants.
func RestoreTerms(common string, tenant *Tenant, tenants int64) (*Terms, error) {
	s, err := Restore([]byte(common))
	if err != nil {
		return nil, err
	}
	if tenant == nil {
		return &Terms{state: s, noRoom: tenants >= maxTenants}, nil
	}
	t := s.addTenant(tenant.Name)
	t.configured = tenant.Configured
	t.rules, err = s.rulesFor(tenant.Settings)
	return &Terms{state: s}, err
}

// Level returns the level at which the partition decides.
func (t *Terms) Level() int { return t.state.Level() }

// ChangesTerms reports whether a message in a pipeline's items topic may change any terms, at the newest level. The tenant is
// that of a configure, and "" for the pipeline's defaults. It passes over an ordinary record without decoding it.
func ChangesTerms(m *event.Message, pipeline string) (tenant string, changes bool) {
	value := m.ReadValue()
	has := func(text string) bool { return strings.Contains(value, text) }
	showsItsType := strings.HasPrefix(value, "{") && !has(`\`) && !has("data_base64")
	if showsItsType && !has("configure") && !has("defaults") {
		return "", false
	}
	r, problem := event.DecodeWith(m, level.Newest, WrappingsOf(m, pipeline, level.Newest))
	if r.Kind == event.KindDefaults {
		return "", has(pipeline)
	}
	return r.Tenant, r.Kind == event.KindConfigure && problem == nil
}

// Configure applies a configure of the tenant's. Each that follows the restored state must be given, in order.
func (t *Terms) Configure(m *event.Message) {
	if !t.noRoom {
		_ = t.state.Apply(m, noOutput{}) // only the pipeline's own records can be too new
	}
}

// Quote returns the plan that an order would get, or why it would be rejected. The order's id plays no part.
func (t *Terms) Quote(order *event.Record, planner *planning.Planner) (*planning.Plan, *event.Problem) {
	if t.state.turnsAway(order) {
		return nil, notAdmitted(order.Tenant)
	}
	settings, problem := t.state.SettingsFor(order)
	if problem != nil {
		return nil, problem
	}
	plan, problem := planner.Plan(order.Order, &settings)
	if problem == nil && t.noRoom {
		return nil, tooManyTenants()
	}
	return plan, problem
}

type noOutput struct{}

func (noOutput) Emit(event.Event)              {}
func (noOutput) Forward(int32, *event.Message) {}

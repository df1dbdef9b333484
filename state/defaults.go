package state

import (
	"encoding/json"
	"fmt"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// MaxDedupeWindow is the largest duplicate window.
const MaxDedupeWindow = 10_000_000

// Defaults are what a pipeline's environment sets.
type Defaults struct {
	Settings     event.Settings // of tenants that have configured none
	DedupeWindow int            // how many of the last placed ids are refused as duplicates
	// ConfiguredOnly rejects the records of a tenant until it is configured.
	ConfiguredOnly bool
}

// Equal reports whether both have the same values.
func (d Defaults) Equal(other Defaults) bool {
	return d.DedupeWindow == other.DedupeWindow && d.ConfiguredOnly == other.ConfiguredOnly && d.Settings.Equal(other.Settings)
}

// storedDefaults is how the genesis and a defaults record hold [Defaults].
type storedDefaults struct {
	Settings       json.RawMessage `json:"settings,omitempty"`
	DedupeWindow   *int            `json:"dedupe_window,omitempty"`
	ConfiguredOnly bool            `json:"configured_only,omitempty"`
}

// stored leaves out each setting of a later level than the first that is at its default. So the
// defaults of a pipeline below the newest level have the form that its release gave them.
func (d Defaults) stored() storedDefaults {
	var members map[string]json.RawMessage
	_ = json.Unmarshal(must(json.Marshal(d.Settings)), &members) // it is an object
	defaults, object := event.DefaultSettings(), []byte{}
	for _, name := range event.SettingNames() {
		if event.SettingLevel(name) == level.First || d.Settings.Get(name) != defaults.Get(name) {
			object = fmt.Appendf(object, ",%q:%s", name, members[name])
		}
	}
	object[0] = '{'
	return storedDefaults{append(object, '}'), &d.DedupeWindow, d.ConfiguredOnly}
}

// read gives the default to each setting that stored may leave out.
func (stored storedDefaults) read() (Defaults, error) {
	d := Defaults{Settings: withDefaultsAbove(level.First, event.Settings{}), ConfiguredOnly: stored.ConfiguredOnly}
	if stored.DedupeWindow != nil {
		d.DedupeWindow = *stored.DedupeWindow
	}
	err := json.Unmarshal(stored.Settings, &d.Settings)
	return d, err
}

// MarshalJSON writes the defaults as a pipeline stores them.
func (d Defaults) MarshalJSON() ([]byte, error) { return json.Marshal(d.stored()) }

// UnmarshalJSON reads the defaults that any release has stored.
func (d *Defaults) UnmarshalJSON(data []byte) (err error) {
	var stored storedDefaults
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	*d, err = stored.read()
	return err
}

func (s *State) rulesForDefaults(d Defaults) (*rules, error) {
	if d.DedupeWindow < 0 || d.DedupeWindow > MaxDedupeWindow {
		return nil, fmt.Errorf("the duplicate window is %d: choose one from 0 to %d", d.DedupeWindow, MaxDedupeWindow)
	}
	if err := level.Require(level.Admission, s.Level()); d.ConfiguredOnly && err != nil {
		return nil, fmt.Errorf("admitting only configured tenants %w", err)
	}
	return s.rulesFor(d.Settings)
}

// Attainable returns the wanted defaults as far as the state's level has them. A setting of a later level waits
// at its default. If the others cannot do without it, or name a later algorithm, all the present settings stay.
func (s *State) Attainable(wanted Defaults) Defaults {
	if s.Level() == level.Newest {
		return wanted
	}
	wanted.ConfiguredOnly = wanted.ConfiguredOnly && s.Level() >= level.Admission
	wanted.Settings = withDefaultsAbove(s.Level(), wanted.Settings)
	if _, err := s.rulesForDefaults(wanted); err != nil {
		wanted.Settings = s.defaultRules.Settings
	}
	return wanted
}

// withDefaultsAbove returns the settings with each that starts above a level at its default.
func withDefaultsAbove(at int, settings event.Settings) event.Settings {
	defaults := event.DefaultSettings()
	for _, change := range defaults.ChangesFrom(&settings) {
		if event.SettingLevel(change.Name) > at {
			_ = settings.Set(change.Name, change.Text) // a default is a value that it may have
		}
	}
	return settings
}

func (s *State) setDefaults(defaults Defaults) error {
	changed, err := s.rulesForDefaults(defaults)
	if err != nil {
		return err
	}
	before := s.config.Defaults.DedupeWindow
	s.config.Defaults = defaults
	s.resizeWindow(before)
	if changed.Equal(s.defaultRules.Settings) {
		return nil
	}
	s.defaultRules = changed
	for _, t := range s.tenants {
		switch {
		case !t.configured:
			s.applyRules(t, changed)
		case t.followsTilt:
			s.followDefaultTilt(t)
		}
	}
	return nil
}

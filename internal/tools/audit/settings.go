package audit

import (
	"encoding/json"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// settingsLog follows the settings of one partition's tenants through its input.
type settingsLog struct {
	// defaults is nil once a record that may have changed any tenant's settings is gone or in doubt.
	defaults *event.Settings
	// configured is nil for a tenant whose settings are in doubt.
	configured map[string]*configuration
}

type configuration struct {
	event.Settings

	level int // at which the tenant was last configured
}

// of returns a copy of a tenant's settings, or nil if they are not known.
func (l *settingsLog) of(tenant string) *event.Settings {
	c, configured := l.configured[tenant]
	switch {
	case l.defaults == nil || configured && c == nil:
		return nil
	case !configured:
		return new(*l.defaults)
	}
	settings := c.Settings
	if c.level < level.Tilt {
		settings.Tilt = l.defaults.Tilt
	}
	return &settings
}

// with returns a tenant's settings with a record's changes, or nil if they are not known.
func (l *settingsLog) with(r *record) *event.Settings {
	settings := l.of(r.Tenant)
	if settings == nil || settings.Change(r.Changes, l.defaults, level.Newest) != nil {
		return nil
	}
	return settings
}

// followSettings notes what a record that was not rejected does to the settings. It is in doubt if its rejection may be missing.
func (in *input) followSettings(r *record, inDoubt bool) {
	l := &in.settings
	c, own := readControl(r, in.Genesis.Pipeline)
	switch {
	case own && c.Settings != nil:
		stored := struct {
			Settings event.Settings `json:"settings"`
		}{event.DefaultSettings()}
		if err := json.Unmarshal([]byte(r.message.Value), &stored); err != nil || l.defaults == nil {
			l.defaults = nil
			return
		}
		l.defaults = &stored.Settings
	case r.Kind != event.KindConfigure:
	case inDoubt:
		l.configured[r.Tenant] = nil
	case r.Changes == nil:
		delete(l.configured, r.Tenant)
	default:
		settings := l.with(r)
		l.configured[r.Tenant] = nil
		if settings != nil {
			l.configured[r.Tenant] = &configuration{*settings, in.level}
		}
	}
}

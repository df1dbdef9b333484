package state

import (
	"encoding/json"
	"fmt"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// control is a record that the pipeline appends to a partition for itself, so that the
// environment, the clock and an upgrade reach the state through the log.
type control struct {
	Type     string `json:"type"`
	Pipeline string `json:"pipeline"`

	// Rules is a level. A release halts at a record with higher rules than it knows,
	// so an upgrade is a defaults record with the new level's rules and no settings.
	Rules int `json:"rules,omitempty"`
	storedDefaults

	At     int64 `json:"at,omitempty"`     // a tick's time, in milliseconds since 1970
	Number int64 `json:"number,omitempty"` // a tick counts only if this follows the last one's
}

// DefaultsRecord returns the value to append to the partition to change its defaults.
func (s *State) DefaultsRecord(defaults Defaults) []byte {
	return s.encodeControl(event.KindDefaults, control{Rules: s.Level(), storedDefaults: defaults.stored()})
}

// TickRecord returns the value to append to the partition to tell it the time.
func (s *State) TickRecord(now event.Time) []byte {
	return s.encodeControl(event.KindTick, control{At: int64(now), Number: s.ticks + 1})
}

// UpgradeRecord returns the value to append to a partition of the state's pipeline to raise it to the newest level.
func (s *State) UpgradeRecord() []byte {
	return s.encodeControl(event.KindDefaults, control{Rules: level.Newest})
}

func (s *State) encodeControl(kind event.Kind, c control) []byte {
	c.Type, c.Pipeline = kind.String(), s.config.Pipeline
	return must(json.Marshal(c)) // each of its fields can be marshalled
}

// ownRules returns the rules of the message, if it is a control record of this pipeline.
// It reads only the fields that every release's records have.
func (s *State) ownRules() (rules int, own bool) {
	var c struct {
		Pipeline string `json:"pipeline"`
		Rules    int    `json:"rules"`
	}
	readable := json.Unmarshal([]byte(s.step.message.Value), &c) == nil
	return c.Rules, readable && c.Pipeline != "" && c.Pipeline == s.config.Pipeline
}

// followLevel raises the state to the level of a control record, in any partition. It reports whether the
// record asks for no more than that.
func (s *State) followLevel() (done bool, err error) {
	rules, own := s.ownRules()
	if !own || rules <= level.First {
		return false, nil
	}
	if _, _, forwarded := s.origin(s.step.message); forwarded {
		// A log of level 1 may hold a copy from an added partition. Each home has an upgrade record of its own.
		return s.Level() > level.First, nil
	}
	if rules > level.Newest {
		return false, fmt.Errorf("the record at offset %d asks for rules %d: it was %w", s.step.message.Offset, rules, ErrNewer)
	}
	s.Upgrade(rules)
	var c control
	return json.Unmarshal([]byte(s.step.message.Value), &c) == nil && c.Settings == nil && c.Number == 0, nil
}

// control carries out a tick or a defaults record, or says why not.
func (s *State) control(kind event.Kind) *event.Problem {
	if _, own := s.ownRules(); !own || s.step.forwarded {
		return event.NewProblem(event.Invalid, "only this pipeline's consumer writes tick and defaults records: use type item, configure, flush or close")
	}
	var c control
	if err := json.Unmarshal([]byte(s.step.message.Value), &c); err != nil {
		return event.NewProblem(event.Invalid, "the record cannot be read: %.200s", err.Error())
	}
	if kind == event.KindTick {
		s.tick(c.Number, event.Time(c.At))
		return nil
	}
	if c.Settings == nil {
		return event.NewProblem(event.Invalid, "the defaults record has no settings")
	}
	defaults, err := c.read()
	defaults.ConfiguredOnly = defaults.ConfiguredOnly && s.Level() >= level.Admission // older releases pass over the field
	if err == nil {
		err = s.setDefaults(defaults)
	}
	if err != nil {
		return event.NewProblem(event.Invalid, "%.400s", err.Error())
	}
	return nil
}

package audit

import (
	"encoding/json"

	"github.com/stowage/stowage/event"
)

// control is a defaults record. One with no settings upgrades its partition to the level of its rules.
type control struct {
	Pipeline string          `json:"pipeline"`
	Rules    int             `json:"rules"`
	Settings *event.Settings `json:"settings"`
}

// readControl reads a record if it is one of the pipeline's own defaults records.
func readControl(r *record, pipeline string) (c control, own bool) {
	own = r.Kind == event.KindDefaults && json.Unmarshal([]byte(r.message.Value), &c) == nil && c.Pipeline == pipeline
	return c, own
}

package send

import (
	"encoding/json"

	"github.com/stowage/stowage/event"
)

// Configure returns the record that sets the named ones of a tenant's settings.
func Configure(tenant string, settings event.Settings, names ...string) []byte {
	changes := map[string]any{}
	for _, name := range names {
		text := settings.Get(name)
		changes[name] = text
		if json.Valid([]byte(text)) {
			changes[name] = json.RawMessage(text)
		}
	}
	return command{Type: "configure", Tenant: tenant, Settings: changes}.encode()
}

// Restore returns the record that gives a tenant the default settings again.
func Restore(tenant string) []byte {
	return command{Type: "configure", Tenant: tenant, Settings: json.RawMessage("null")}.encode()
}

// Flush returns the record that closes a group's bins, or with no group all of a tenant's.
func Flush(tenant, group string) []byte {
	return command{Type: "flush", Tenant: tenant, Group: group}.encode()
}

// Close returns the record that closes one bin.
func Close(tenant string, bin int64) []byte {
	return command{Type: "close", Tenant: tenant, BinID: bin}.encode()
}

// Cancel returns the record that takes an item out of its open bin. With a bin of 0, the pipeline looks the bin up.
func Cancel(tenant, itemID string, bin int64) []byte {
	return command{Type: "cancel", Tenant: tenant, ItemID: itemID, BinID: bin}.encode()
}

type command struct {
	Type     string `json:"type"`
	Tenant   string `json:"tenant"`
	Settings any    `json:"settings,omitempty"`
	Group    string `json:"group,omitempty"`
	ItemID   string `json:"item_id,omitempty"`
	BinID    int64  `json:"bin_id,omitempty"`
}

func (c command) encode() []byte {
	value, _ := json.Marshal(c) // strings and checked numbers cannot fail
	return value
}

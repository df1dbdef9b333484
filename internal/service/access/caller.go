// Package access issues and verifies tokens, and says whom each one stands for. It knows no routes.
package access

import (
	"slices"
	"time"
)

// Scope is a kind of thing that a caller may do.
type Scope string

// The scopes. None includes another.
const (
	Read      Scope = "read"      // see a tenant's bins, plans and events
	Send      Scope = "send"      // send items, orders and commands, and ask for quotes
	Configure Scope = "configure" // change a tenant's settings
)

// Scopes returns every scope.
func Scopes() []Scope { return []Scope{Read, Send, Configure} }

// AllTenants stands in a token for every tenant.
const AllTenants = "*"

// Caller is whom a request comes from. The zero Caller may do nothing.
type Caller struct {
	Subject string    `json:"subject"` // for the log; empty if the token has none
	Tenant  string    `json:"tenant"`  // a name, or AllTenants
	Scopes  []Scope   `json:"scopes"`
	Expires time.Time `json:"-"` // zero if never
}

// Has reports whether the caller has a scope.
func (c Caller) Has(scope Scope) bool { return slices.Contains(c.Scopes, scope) }

// SeesAll reports whether the caller may act for every tenant.
func (c Caller) SeesAll() bool { return c.Tenant == AllTenants }

// Sees reports whether the caller may act for a tenant. What belongs to no tenant is only for those who see all.
func (c Caller) Sees(tenant string) bool { return c.SeesAll() || tenant != "" && tenant == c.Tenant }

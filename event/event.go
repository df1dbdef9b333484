package event

import (
	"encoding/json"
	"errors"
	"fmt"
)

// Item asks for a place in a bin. Marshal it with encoding/json, and send it with
// the tenant as the key.
type Item struct {
	Tenant string          `json:"tenant,omitempty"`
	ItemID string          `json:"item_id"`
	Size   Quantity        `json:"size"`
	Group  string          `json:"group,omitempty"`
	Volume Quantity        `json:"volume,omitempty"`
	Meta   json.RawMessage `json:"meta,omitempty"`
}

// BoxItem is an Item for a tenant whose algorithm is 3d.
type BoxItem struct {
	Item
	Box
}

// Event is a [*Placement], a [*Cancelled], an [*Acknowledged], an [*OrderPacked], a [*BinClosed] or a [*Rejected].
type Event interface {
	// AppendJSON appends the event as it is published.
	AppendJSON(b []byte) []byte
	// Key returns the key that it is published with: its tenant, if it has one.
	Key() string
}

// Reason says why a bin closed or a record was rejected.
type Reason string

// Why a bin closed.
const (
	Full         Reason = "full"
	MaxItems     Reason = "max_items"
	OpenLimit    Reason = "open_limit"
	MaxAge       Reason = "max_age"
	Flush        Reason = "flush"
	Manual       Reason = "manual"
	Reconfigured Reason = "reconfigured"
	Reset        Reason = "reset"
	Emptied      Reason = "emptied"
	Planned      Reason = "order"
)

// Why a record was rejected.
const (
	Malformed  Reason = "malformed"
	Invalid    Reason = "invalid"
	TooLarge   Reason = "too_large"
	Duplicate  Reason = "duplicate"
	UnknownBin Reason = "unknown_bin"
	Limit      Reason = "limit"

	TooLate     Reason = "too_late"
	UnknownItem Reason = "unknown_item"
	Blocked     Reason = "blocked"
	Interrupted Reason = "interrupted"

	UnknownTenant Reason = "unknown_tenant"
)

// Source is where in the items topic a user's record lies.
type Source struct {
	Partition int32 `json:"partition"`
	Offset    int64 `json:"offset"`
}

// Placement says which bin an item goes to.
type Placement struct {
	Tenant    string          `json:"tenant"`
	Seq       int64           `json:"seq"`
	OrderID   string          `json:"order_id,omitempty"` // if the item is a unit of an order
	ItemID    string          `json:"item_id"`
	Size      Quantity        `json:"size"`
	Volume    Quantity        `json:"volume,omitempty"` // the item's, under a max_volume
	Group     string          `json:"group,omitempty"`
	BinID     int64           `json:"bin_id"`
	NewBin    bool            `json:"new_bin"`
	Load      Quantity        `json:"load"` // with this item
	Capacity  Quantity        `json:"capacity"`
	MaxVolume Quantity        `json:"max_volume,omitempty"`
	Algorithm string          `json:"algorithm"`
	Rule      string          `json:"rule"`
	Time      Time            `json:"time,omitempty"`
	Source    *Source         `json:"source,omitempty"`
	Meta      json.RawMessage `json:"meta,omitempty"`

	Traceparent string `json:"-"` // travels as a header

	// Under the algorithm 3d, and for an order whose bins have sides. What they point to is never reused.
	Position *Position `json:"position,omitempty"`
	BinSides *Sides    `json:"bin_sides,omitempty"`
}

// Cancelled says that an item has been taken out of its bin. It travels with the placements.
type Cancelled struct {
	Tenant    string   `json:"tenant"`
	Seq       int64    `json:"seq"`
	ItemID    string   `json:"item_id"`
	Size      Quantity `json:"size"`
	Volume    Quantity `json:"volume,omitempty"` // the item's, under a max_volume
	Group     string   `json:"group,omitempty"`
	BinID     int64    `json:"bin_id"`
	Load      Quantity `json:"load"` // without this item
	Capacity  Quantity `json:"capacity"`
	MaxVolume Quantity `json:"max_volume,omitempty"`
	Time      Time     `json:"time,omitempty"`
	Source    *Source  `json:"source,omitempty"`

	Position *Position `json:"position,omitempty"` // where it lay, under the algorithm 3d

	Traceparent string `json:"-"` // travels as a header
}

// Acknowledged says that a command has been carried out, if the command had the [AcknowledgeHeader].
// It travels with the placements. It has no seq, so a subscriber that passes over it sees no gap.
type Acknowledged struct {
	Tenant     string    `json:"tenant"`
	Command    string    `json:"command"`            // the record's type
	BinsClosed int64     `json:"bins_closed"`        // how many closings have this source
	Settings   *Settings `json:"settings,omitempty"` // those in force after a configure; they never change
	Time       Time      `json:"time,omitempty"`
	Source     *Source   `json:"source,omitempty"`

	Traceparent string `json:"-"` // travels as a header
}

// BinClosed says that a bin takes no more items, and lists those in it.
type BinClosed struct {
	Tenant    string    `json:"tenant"`
	Seq       int64     `json:"seq"`
	OrderID   string    `json:"order_id,omitempty"` // an order's bin has the limits and the sides of its own type
	BinID     int64     `json:"bin_id"`
	Group     string    `json:"group,omitempty"`
	Reason    Reason    `json:"reason"`
	Load      Quantity  `json:"load"`
	Capacity  Quantity  `json:"capacity"`
	Volume    Quantity  `json:"volume,omitempty"` // of all the items, under a max_volume
	MaxVolume Quantity  `json:"max_volume,omitempty"`
	Items     []BinItem `json:"items"`
	OpenedAt  Time      `json:"opened_at,omitempty"`
	ClosedAt  Time      `json:"closed_at,omitempty"`

	// The cheapest of the tenant's bin_types that holds the items. With a type, JSON has the cost even if it is 0.
	BinType string   `json:"bin_type,omitempty"`
	Cost    Quantity `json:"cost,omitempty"` // the type's, plus its rate

	Gross        Quantity `json:"gross,omitempty"`         // the load plus the tare, if the type has one
	BilledWeight Quantity `json:"billed_weight,omitempty"` // under rates or a dim_divisor

	BinSides *Sides `json:"bin_sides,omitempty"` // if the items have positions

	// Streamed items are packed to the tenant's limits, which Capacity, MaxVolume and BinSides give.
	// These give the limits of the type that the bin then ships in.
	TypeCapacity  Quantity `json:"type_capacity,omitempty"`
	TypeMaxVolume Quantity `json:"type_max_volume,omitempty"`
	TypeSides     *Sides   `json:"type_sides,omitempty"`  // along x, y and z, as the type lies
	TypeTurned    bool     `json:"type_turned,omitempty"` // by a quarter, so that the type's length lies along y

	CentreOfGravity *Point `json:"centre_of_gravity,omitempty"` // of the items, if they have positions
	// Tilt is the sideways push that the pile was proved to stand, as a percentage of its weight; 0 is at rest only. It is nil
	// if the pile need not balance, began below level 3, or was closed by a reset. A box that cannot stand it alone is excused.
	Tilt *int `json:"tilt,omitempty"`

	// Source is the client's record that closed the bin. It is nil if age, the defaults or a reset did.
	Source *Source `json:"source,omitempty"`
}

// Container returns what the bin ships in: its type with that type's own limits, or else the bin that it was packed in.
func (c *BinClosed) Container() *Container {
	container := c.PackedIn()
	if c.TypeCapacity > 0 {
		container.Capacity, container.MaxVolume, container.Sides = c.TypeCapacity, c.TypeMaxVolume, c.TypeSides
	}
	return container
}

// PackedIn returns the limits to which the bin was filled, and the type that it was given.
func (c *BinClosed) PackedIn() *Container {
	return &Container{Capacity: c.Capacity, MaxVolume: c.MaxVolume, Sides: c.BinSides, Type: c.BinType, Cost: c.Cost}
}

// BinItem is one line of a bin's manifest.
type BinItem struct {
	ItemID string   `json:"item_id"`
	Size   Quantity `json:"size"`
	Volume Quantity `json:"volume,omitempty"`

	Position *Position `json:"position,omitempty"` // under the algorithm 3d
}

// Rejected answers an item or an order that was not placed, or a command that was not carried out.
type Rejected struct {
	Tenant   string  `json:"tenant,omitempty"`
	OrderID  string  `json:"order_id,omitempty"`
	ItemID   string  `json:"item_id,omitempty"`
	Reason   Reason  `json:"reason"`
	Message  string  `json:"message"`
	Source   *Source `json:"source,omitempty"`
	Original []byte  `json:"original"`        // the record's value, cut to MaxValueBytes
	First    *First  `json:"first,omitempty"` // of a duplicate, if that is known

	Cause       string `json:"-"` // see [Problem]
	Traceparent string `json:"-"` // travels as a header
}

// Problem returns why the record was rejected.
func (r *Rejected) Problem() Problem {
	return Problem{Reason: r.Reason, Message: r.Message, Cause: r.Cause}
}

// First describes the record that first used a duplicate's id.
type First struct {
	Offset  int64 `json:"offset"`            // in the tenant's home partition of the items topic
	Differs bool  `json:"differs,omitempty"` // the duplicate is known to have other content
}

// Key returns the tenant.
func (p *Placement) Key() string { return p.Tenant }

// Key returns the tenant.
func (c *Cancelled) Key() string { return c.Tenant }

// Key returns the tenant.
func (a *Acknowledged) Key() string { return a.Tenant }

// Key returns the tenant.
func (c *BinClosed) Key() string { return c.Tenant }

// Key returns the tenant, or "" if the record named none.
func (r *Rejected) Key() string { return r.Tenant }

// SourceOf returns where the record lies that an event answers. It returns nil for a closing and for
// the placement of an order's unit, which are no answers, and for any event made with no broker.
func SourceOf(e Event) *Source {
	switch e := e.(type) {
	case *Placement:
		if e.OrderID == "" {
			return e.Source
		}
	case *OrderPacked:
		return e.Source
	case *Cancelled:
		return e.Source
	case *Acknowledged:
		return e.Source
	case *Rejected:
		return e.Source
	case *BinClosed:
	}
	return nil
}

// CauseOf is [SourceOf], but also returns the source of a closing and of the placement of an order's unit.
func CauseOf(e Event) *Source {
	if unit, ok := e.(*Placement); ok {
		return unit.Source
	}
	if closing, ok := e.(*BinClosed); ok {
		return closing.Source
	}
	return SourceOf(e)
}

// Parse reads a value from one of the three output topics.
func Parse(value []byte) (Event, error) {
	var head struct {
		Type string `json:"type"`
	}
	if err := json.Unmarshal(value, &head); err != nil {
		return nil, fmt.Errorf("not a Stowage event: %w", err)
	}
	var e Event
	switch head.Type {
	case "placement":
		e = new(Placement)
	case "cancelled":
		e = new(Cancelled)
	case "acknowledged":
		e = new(Acknowledged)
	case "order_packed":
		e = new(OrderPacked)
	case "bin_closed":
		e = new(BinClosed)
	case "rejected":
		e = new(Rejected)
	default:
		return nil, errors.New("not a Stowage event: its type is " + quote(head.Type))
	}
	if err := json.Unmarshal(value, e); err != nil {
		return nil, fmt.Errorf("read a %s event: %w", head.Type, err)
	}
	return e, nil
}

package find

import (
	"fmt"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/watch"
)

// Status is where an item is now.
type Status string

// The statuses.
const (
	Open      Status = "open"   // it is in an open bin
	Closed    Status = "closed" // it is in a closed bin
	Cancelled Status = "cancelled"
	Packed    Status = "packed" // the id is an order's
	Rejected  Status = "rejected"
	Unknown   Status = "unknown" // the topics have no trace of it
)

// Result is what became of an item.
type Result struct {
	Tenant string `json:"tenant"`
	ItemID string `json:"item_id"`
	Status Status `json:"status"`

	OrderID string             `json:"order_id,omitempty"` // of the latest order that had a unit with this id
	Order   *event.OrderPacked `json:"order,omitempty"`    // the answer to the order with this id

	BinID    int64           `json:"bin_id,omitempty"`
	Group    string          `json:"group,omitempty"`
	Size     event.Quantity  `json:"size,omitempty"`
	Position *event.Position `json:"position,omitempty"`
	Time     event.Time      `json:"time,omitempty"`   // of its placement, its cancellation or its bin's closing
	Reason   event.Reason    `json:"reason,omitempty"` // why its bin closed, or why it was rejected
	Message  string          `json:"message,omitempty"`
	BinType  string          `json:"bin_type,omitempty"`
	Cost     *event.Quantity `json:"cost,omitempty"`

	// MayHaveClosed says of an open bin that retention has deleted closings, among which its own may have been.
	MayHaveClosed   bool             `json:"may_have_closed,omitempty"`
	LaterRejections []LaterRejection `json:"later_rejections,omitempty"`
}

// LaterRejection is the last rejection of an item with the same id, or of a cancel for it, which left the item where it was.
type LaterRejection struct {
	Reason  event.Reason `json:"reason"`
	Message string       `json:"message"`
}

// String returns the result for a terminal.
func (r *Result) String() string {
	var text strings.Builder
	bin := fmt.Sprint("bin ", r.BinID)
	if r.Group != "" {
		bin += " for " + r.Group
	}
	if r.OrderID != "" {
		bin += " of order " + r.OrderID
	}
	switch r.Status {
	case Packed:
	case Open:
		cli.Linef(&text, "%s is in %s, which is open.", r.ItemID, bin)
	case Closed:
		cli.Linef(&text, "%s is in %s, which closed at %v (%s).", r.ItemID, bin, r.Time, r.Reason)
	case Cancelled:
		cli.Linef(&text, "%s was cancelled at %v, and has left %s.", r.ItemID, r.Time, bin)
	case Rejected:
		cli.Linef(&text, "%s was rejected as %s: %s", r.ItemID, r.Reason, r.Message)
	case Unknown:
		cli.Linef(&text, "Tenant %s has no trace of %s. Check both names. The item may also be unanswered yet, or older than the topics' retention.", r.Tenant, r.ItemID)
	}
	if o := r.Order; o != nil {
		cli.Linef(&text, "Packed at %v: %s.", o.Time, watch.DescribeOrder(o))
	}
	if r.MayHaveClosed {
		cli.Linef(&text, "The bin may have closed: retention has deleted closings from after the item was placed.")
	}
	if r.Position != nil {
		cli.Linef(&text, "Position: %s.", watch.DescribePosition(r.Position))
	}
	if r.Cost != nil {
		cli.Linef(&text, "The bin has %s.", watch.DescribeBinType(r.BinType, *r.Cost))
	}
	for _, later := range r.LaterRejections {
		cli.Linef(&text, "A later record with this id was rejected as %s: %s", later.Reason, later.Message)
	}
	return text.String()
}

package find

import (
	"github.com/stowage/stowage/event"
)

// trace holds the latest events of each type about one item.
type trace struct {
	placement    *event.Placement
	cancellation *event.Cancelled
	closing      *event.BinClosed // whose manifest lists the item
	rejection    *event.Rejected  // of the item
	refusal      *event.Rejected  // of a cancel

	// An order's id is apart from those of items.
	order          *event.OrderPacked
	orderRejection *event.Rejected

	home         int32
	published    map[*event.Source]event.Time // when each answer was, by its source
	closingsFrom event.Time                   // retention has deleted closings that were published before this
}

// add takes the events of each topic in their order.
func (t *trace) add(e event.Event, published event.Time, kindOf func(*event.Rejected) event.Kind) {
	if t.published == nil {
		t.published = map[*event.Source]event.Time{}
	}
	t.published[event.CauseOf(e)] = published
	switch e := e.(type) {
	case *event.Placement:
		t.placement = e
	case *event.Cancelled:
		t.cancellation = e
	case *event.BinClosed:
		t.closing = e
	case *event.OrderPacked:
		t.order = e
	case *event.Rejected:
		switch {
		case e.OrderID != "":
			t.orderRejection = e
		case kindOf(e) == event.KindCancel:
			t.refusal = e
		default:
			t.rejection = e
		}
	case *event.Acknowledged:
	}
}

// follows reports whether a rejection came after another answer. A rejection has no seq.
func (t *trace) follows(r *event.Rejected, other *event.Source) bool {
	switch {
	case r == nil:
		return false
	case r.Source != nil && other != nil && r.Source.Partition == other.Partition:
		return r.Source.Offset > other.Offset
	default:
		return t.published[r.Source] >= t.published[other]
	}
}

// result says what became of the item, and of the order if one has the same id.
func (t *trace) result(names Names) *Result {
	r := t.itemResult(names)
	r.Order = t.order
	switch e := t.orderRejection; {
	case r.Status != Unknown:
	case t.order != nil:
		r.Status = Packed
		if t.follows(e, t.order.Source) {
			r.LaterRejections = append(r.LaterRejections, LaterRejection{e.Reason, e.Message})
		}
	case e != nil:
		r.Status, r.Reason, r.Message = Rejected, e.Reason, e.Message
	}
	return r
}

func (t *trace) itemResult(names Names) *Result {
	r := &Result{Tenant: names.Tenant, ItemID: names.ItemID, Status: Unknown}
	var seq int64
	var source *event.Source // of the last answer that was no rejection
	if p := t.placement; p != nil {
		seq, source = p.Seq, p.Source
		r.Status, r.BinID, r.Group, r.Size, r.Position, r.Time = Open, p.BinID, p.Group, p.Size, p.Position, p.Time
		r.OrderID = p.OrderID
		r.MayHaveClosed = t.published[source] < t.closingsFrom
	}
	if c := t.cancellation; c != nil && c.Seq > seq {
		seq, source = c.Seq, c.Source
		*r = Result{Tenant: r.Tenant, ItemID: r.ItemID, Status: Cancelled, BinID: c.BinID, Group: c.Group, Size: c.Size, Time: c.Time}
	}
	// An id that has left the duplicate window may be in an older bin that closes later.
	if c := t.closing; c != nil && c.Seq > seq && (r.Status != Open || c.BinID == r.BinID) {
		r.setClosing(c)
	}
	if e := t.rejection; r.Status == Unknown && e != nil || r.Status == Cancelled && t.follows(e, source) {
		return &Result{Tenant: r.Tenant, ItemID: r.ItemID, Status: Rejected, Reason: e.Reason, Message: e.Message}
	}
	for _, e := range []*event.Rejected{t.rejection, t.refusal} {
		if source != nil && t.follows(e, source) {
			r.LaterRejections = append(r.LaterRejections, LaterRejection{e.Reason, e.Message})
		}
	}
	return r
}

func (r *Result) setClosing(c *event.BinClosed) {
	r.Status, r.BinID, r.Group, r.Reason, r.Time, r.MayHaveClosed = Closed, c.BinID, c.Group, c.Reason, c.ClosedAt, false
	r.OrderID = c.OrderID
	if c.BinType != "" {
		r.BinType, r.Cost = c.BinType, &c.Cost
	}
	for _, item := range c.Items {
		if item.ItemID == r.ItemID {
			r.Size, r.Position = item.Size, item.Position
		}
	}
}

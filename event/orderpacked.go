package event

import "encoding/json"

// What the placements of an order's units have for their algorithm and their rule.
const (
	OrderAlgorithm = "plan"
	OrderRule      = "order"
)

// OrderPacked answers an order, after all its placements and closings. It travels with the placements.
type OrderPacked struct {
	Tenant     string          `json:"tenant"`
	Seq        int64           `json:"seq"`
	OrderID    string          `json:"order_id"`
	BinIDs     []int64         `json:"bin_ids"`
	Cost       Quantity        `json:"cost"`                  // of all its bins, up to [MaxQuantity]
	LeftBehind []Remainder     `json:"left_behind,omitempty"` // only if a bin type's count ran out
	Time       Time            `json:"time,omitempty"`
	Source     *Source         `json:"source,omitempty"`
	Meta       json.RawMessage `json:"meta,omitempty"`

	Traceparent string `json:"-"` // travels as a header
}

// Remainder is the last units of an order's line, for which no bin was left.
type Remainder struct {
	ItemID   string `json:"item_id"`
	Quantity int    `json:"quantity"`
}

// Key returns the tenant.
func (o *OrderPacked) Key() string { return o.Tenant }

// MarshalJSON gives encoding/json the published form, with its type.
func (o *OrderPacked) MarshalJSON() ([]byte, error) { return o.AppendJSON(nil), nil }

// AppendJSON appends the event as it is published.
func (o *OrderPacked) AppendJSON(b []byte) []byte {
	b = appendString(append(b, `{"type":"order_packed","tenant":`...), o.Tenant)
	b = appendInt(append(b, `,"seq":`...), o.Seq)
	b = appendString(append(b, `,"order_id":`...), o.OrderID)
	b = append(b, `,"bin_ids":[`...)
	for i, id := range o.BinIDs {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendInt(b, id)
	}
	b = o.Cost.appendTo(append(b, `],"cost":`...))
	if len(o.LeftBehind) > 0 {
		b = append(b, `,"left_behind":[`...)
		for _, left := range o.LeftBehind {
			b = appendString(append(b, `{"item_id":`...), left.ItemID)
			b = appendInt(append(b, `,"quantity":`...), int64(left.Quantity))
			b = append(b, "},"...)
		}
		b[len(b)-1] = ']'
	}
	b = optionalTime(b, `,"time":"`, o.Time)
	b = optionalSource(b, o.Source)
	return append(optionalMeta(b, o.Meta), '}')
}

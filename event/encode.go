package event

import (
	"encoding/base64"
	"encoding/json"
	"strconv"
	"unicode/utf8"
)

// These encoders allocate nothing, but for settings. A test holds them equal to encoding/json on the
// struct tags. They do not escape HTML, which could swell a manifest sixfold.

// AppendJSON appends the event as it is published.
func (p *Placement) AppendJSON(b []byte) []byte {
	b = appendString(append(b, `{"type":"placement","tenant":`...), p.Tenant)
	b = appendInt(append(b, `,"seq":`...), p.Seq)
	b = optionalString(b, `,"order_id":`, p.OrderID)
	b = appendString(append(b, `,"item_id":`...), p.ItemID)
	b = p.Size.appendTo(append(b, `,"size":`...))
	b = optionalQuantity(b, `,"volume":`, p.Volume)
	b = optionalString(b, `,"group":`, p.Group)
	b = appendInt(append(b, `,"bin_id":`...), p.BinID)
	b = strconv.AppendBool(append(b, `,"new_bin":`...), p.NewBin)
	b = p.Load.appendTo(append(b, `,"load":`...))
	b = p.Capacity.appendTo(append(b, `,"capacity":`...))
	b = optionalQuantity(b, `,"max_volume":`, p.MaxVolume)
	b = appendString(append(b, `,"algorithm":`...), p.Algorithm)
	b = appendString(append(b, `,"rule":`...), p.Rule)
	b = optionalTime(b, `,"time":"`, p.Time)
	b = optionalSource(b, p.Source)
	b = optionalMeta(b, p.Meta)
	b = optionalPosition(b, p.Position)
	return append(optionalSides(b, `,"bin_sides":{`, p.BinSides), '}')
}

// AppendJSON appends the event as it is published.
func (c *Cancelled) AppendJSON(b []byte) []byte {
	b = appendString(append(b, `{"type":"cancelled","tenant":`...), c.Tenant)
	b = appendInt(append(b, `,"seq":`...), c.Seq)
	b = appendString(append(b, `,"item_id":`...), c.ItemID)
	b = c.Size.appendTo(append(b, `,"size":`...))
	b = optionalQuantity(b, `,"volume":`, c.Volume)
	b = optionalString(b, `,"group":`, c.Group)
	b = appendInt(append(b, `,"bin_id":`...), c.BinID)
	b = c.Load.appendTo(append(b, `,"load":`...))
	b = c.Capacity.appendTo(append(b, `,"capacity":`...))
	b = optionalQuantity(b, `,"max_volume":`, c.MaxVolume)
	b = optionalTime(b, `,"time":"`, c.Time)
	return append(optionalPosition(optionalSource(b, c.Source), c.Position), '}')
}

// AppendJSON appends the event as it is published.
func (c *BinClosed) AppendJSON(b []byte) []byte {
	b = appendString(append(b, `{"type":"bin_closed","tenant":`...), c.Tenant)
	b = appendInt(append(b, `,"seq":`...), c.Seq)
	b = optionalString(b, `,"order_id":`, c.OrderID)
	b = appendInt(append(b, `,"bin_id":`...), c.BinID)
	b = optionalString(b, `,"group":`, c.Group)
	b = appendString(append(b, `,"reason":`...), string(c.Reason))
	b = c.Load.appendTo(append(b, `,"load":`...))
	b = c.Capacity.appendTo(append(b, `,"capacity":`...))
	b = optionalQuantity(b, `,"volume":`, c.Volume)
	b = optionalQuantity(b, `,"max_volume":`, c.MaxVolume)
	b = append(b, `,"items":[`...)
	for i := range c.Items {
		if i > 0 {
			b = append(b, ',')
		}
		b = c.Items[i].AppendJSON(b)
	}
	b = optionalTime(append(b, ']'), `,"opened_at":"`, c.OpenedAt)
	b = optionalTime(b, `,"closed_at":"`, c.ClosedAt)
	b = optionalString(b, `,"bin_type":`, c.BinType)
	if c.BinType != "" || c.Cost != 0 {
		b = c.Cost.appendTo(append(b, `,"cost":`...))
	}
	b = optionalQuantity(b, `,"gross":`, c.Gross)
	b = optionalQuantity(b, `,"billed_weight":`, c.BilledWeight)
	b = optionalSides(b, `,"bin_sides":{`, c.BinSides)
	b = optionalQuantity(b, `,"type_capacity":`, c.TypeCapacity)
	b = optionalQuantity(b, `,"type_max_volume":`, c.TypeMaxVolume)
	b = optionalSides(b, `,"type_sides":{`, c.TypeSides)
	if c.TypeTurned {
		b = append(b, `,"type_turned":true`...)
	}
	if centre := c.CentreOfGravity; centre != nil {
		b = centre.X.appendTo(append(b, `,"centre_of_gravity":{"x":`...))
		b = centre.Y.appendTo(append(b, `,"y":`...))
		b = centre.Z.appendTo(append(b, `,"z":`...))
		b = append(b, '}')
	}
	if c.Tilt != nil {
		b = appendInt(append(b, `,"tilt":`...), int64(*c.Tilt))
	}
	b = optionalSource(b, c.Source)
	return append(b, '}')
}

// AppendJSON appends the item as a manifest lists it.
func (item *BinItem) AppendJSON(b []byte) []byte {
	b = appendString(append(b, `{"item_id":`...), item.ItemID)
	b = item.Size.appendTo(append(b, `,"size":`...))
	b = optionalQuantity(b, `,"volume":`, item.Volume)
	return append(optionalPosition(b, item.Position), '}')
}

// AppendJSON appends the event as it is published.
func (a *Acknowledged) AppendJSON(b []byte) []byte {
	b = appendString(append(b, `{"type":"acknowledged","tenant":`...), a.Tenant)
	b = appendString(append(b, `,"command":`...), a.Command)
	b = appendInt(append(b, `,"bins_closed":`...), a.BinsClosed)
	if a.Settings != nil {
		settings, _ := json.Marshal(a.Settings) // each of its fields can be marshalled
		b = append(append(b, `,"settings":`...), settings...)
	}
	b = optionalTime(b, `,"time":"`, a.Time)
	b = optionalSource(b, a.Source)
	return append(b, '}')
}

// AppendJSON appends the event as it is published.
func (r *Rejected) AppendJSON(b []byte) []byte {
	b = optionalString(append(b, `{"type":"rejected"`...), `,"tenant":`, r.Tenant)
	b = optionalString(b, `,"order_id":`, r.OrderID)
	b = optionalString(b, `,"item_id":`, r.ItemID)
	b = appendString(append(b, `,"reason":`...), string(r.Reason))
	b = appendString(append(b, `,"message":`...), r.Message)
	b = optionalSource(b, r.Source)
	b = base64.StdEncoding.AppendEncode(append(b, `,"original":"`...), r.Original)
	b = append(b, '"')
	if r.First != nil {
		b = appendInt(append(b, `,"first":{"offset":`...), r.First.Offset)
		if r.First.Differs {
			b = append(b, `,"differs":true`...)
		}
		b = append(b, '}')
	}
	return append(b, '}')
}

// MarshalJSON gives encoding/json the published form, with its type.
func (p *Placement) MarshalJSON() ([]byte, error) { return p.AppendJSON(nil), nil }

// MarshalJSON gives encoding/json the published form, with its type.
func (c *Cancelled) MarshalJSON() ([]byte, error) { return c.AppendJSON(nil), nil }

// MarshalJSON gives encoding/json the published form, with its type.
func (a *Acknowledged) MarshalJSON() ([]byte, error) { return a.AppendJSON(nil), nil }

// MarshalJSON gives encoding/json the published form, with its type.
func (c *BinClosed) MarshalJSON() ([]byte, error) { return c.AppendJSON(nil), nil }

// MarshalJSON gives encoding/json the published form, with its type.
func (r *Rejected) MarshalJSON() ([]byte, error) { return r.AppendJSON(nil), nil }

func optionalString(b []byte, name, value string) []byte {
	if value == "" {
		return b
	}
	return appendString(append(b, name...), value)
}

func optionalQuantity(b []byte, name string, value Quantity) []byte {
	if value == 0 {
		return b
	}
	return value.appendTo(append(b, name...))
}

func optionalMeta[Text ~string | ~[]byte](b []byte, meta Text) []byte {
	if len(meta) == 0 {
		return b
	}
	return append(append(b, `,"meta":`...), meta...)
}

func optionalTime(b []byte, name string, value Time) []byte {
	if value == 0 {
		return b
	}
	return append(value.appendTo(append(b, name...)), '"')
}

func optionalSource(b []byte, source *Source) []byte {
	if source == nil {
		return b
	}
	b = appendInt(append(b, `,"source":{"partition":`...), int64(source.Partition))
	return append(appendInt(append(b, `,"offset":`...), source.Offset), '}')
}

func optionalPosition(b []byte, p *Position) []byte {
	if p == nil {
		return b
	}
	b = p.X.appendTo(append(b, `,"position":{"x":`...))
	b = p.Y.appendTo(append(b, `,"y":`...))
	b = p.Z.appendTo(append(b, `,"z":`...))
	return appendSides(append(b, ','), Sides{p.Length, p.Width, p.Height})
}

func optionalSides(b []byte, opening string, s *Sides) []byte {
	if s == nil {
		return b
	}
	return appendSides(append(b, opening...), *s)
}

// appendSides appends the three members, and ends their object.
func appendSides(b []byte, s Sides) []byte {
	b = s.Length.appendTo(append(b, `"length":`...))
	b = s.Width.appendTo(append(b, `,"width":`...))
	return append(s.Height.appendTo(append(b, `,"height":`...)), '}')
}

func appendString(b []byte, s string) []byte {
	b = append(b, '"')
	for {
		n := ordinaryPrefix(s)
		b = append(b, s[:n]...)
		if n == len(s) {
			return append(b, '"')
		}
		r, width := utf8.DecodeRuneInString(s[n:])
		b, s = appendRune(b, r, width), s[n+width:]
	}
}

func appendRune(b []byte, r rune, width int) []byte {
	const hex = "0123456789abcdef"
	switch {
	case r == '"' || r == '\\':
		return append(b, '\\', byte(r))
	case r >= '\b' && r <= '\r' && r != '\v':
		return append(b, '\\', "btnvfr"[r-'\b'])
	case r < ' ' || r == '\u2028' || r == '\u2029' || r == utf8.RuneError && width == 1:
		return append(b, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
	default:
		return utf8.AppendRune(b, r)
	}
}

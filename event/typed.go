package event

import (
	"cmp"
	"encoding/json"
	"strconv"
)

// Check returns the problem that [Decode] would find in a record that a program has made, or nil.
// Like Decode, it leaves an item's box to the algorithm that needs one: see [Record.CheckBox].
func (r *Record) Check() *Problem {
	switch {
	case r.Kind == KindUnknown || int(r.Kind) >= len(kinds) || r.Kind.IsOwn():
		return NewProblem(Invalid, "the record's kind is none that a client sends: use %s", alternatives(clientKindNames()))
	case r.Tenant == "":
		return missingTenant()
	case r.ItemID == "" && (r.Kind == KindItem || r.Kind == KindCancel):
		return missingItemID()
	case r.BinID < 0 || r.BinID == 0 && r.Kind == KindClose:
		return wrongBinID(strconv.FormatInt(r.BinID, 10))
	}
	for _, name := range [...]struct{ field, text string }{{"tenant", r.Tenant}, {"item_id", r.ItemID}, {"group", r.Group}} {
		if _, p := checkName(name.field, name.text); p != nil {
			return p
		}
	}
	if r.Kind == KindOrder {
		return cmp.Or(r.Order.check(), checkMeta(r.Meta))
	}
	if r.Kind != KindItem {
		return nil
	}
	if p := checkQuantity("size", r.Size, 1); p != nil {
		return p
	}
	if p := checkQuantity("volume", r.Volume, 0); p != nil {
		return p
	}
	return checkMeta(r.Meta)
}

func checkMeta(meta string) *Problem {
	if meta != "" && !json.Valid([]byte(meta)) {
		return NewProblem(Invalid, "meta is not JSON: marshal it first")
	}
	return checkMetaBytes(meta)
}

// checkQuantity returns the problem of a quantity that is under least or over the limit.
func checkQuantity(field string, q, least Quantity) *Problem {
	if q >= least && q <= MaxQuantity {
		return nil
	}
	_, p := readQuantity(field, q.String(), least)
	return p
}

// AppendJSON appends the value that a client would send for the record, with the tenant as its key.
func (r *Record) AppendJSON(b []byte) []byte {
	b = append(b, '{')
	if r.Kind == KindItem {
		b = r.appendItem(b)
		return append(b, '}')
	}
	b = appendString(append(b, `"type":`...), r.Kind.String())
	if r.Kind == KindOrder {
		return append(r.appendOrder(b), '}')
	}
	b = optionalString(b, `,"item_id":`, r.ItemID)
	b = optionalString(b, `,"group":`, r.Group)
	if r.BinID != 0 {
		b = appendInt(append(b, `,"bin_id":`...), r.BinID)
	}
	if r.Kind == KindConfigure {
		b = appendChanges(append(b, `,"settings":`...), r.Changes)
	}
	return append(b, '}')
}

func (r *Record) appendItem(b []byte) []byte {
	b = appendString(append(b, `"item_id":`...), r.ItemID)
	b = r.Size.appendTo(append(b, `,"size":`...))
	if r.HasVolume {
		b = r.Volume.appendTo(append(b, `,"volume":`...))
	}
	b = optionalString(b, `,"group":`, r.Group)
	b = appendBox(b, &r.Box)
	return optionalMeta(b, r.Meta)
}

func appendBox(b []byte, box *Box) []byte {
	b = optionalQuantity(b, `,"length":`, box.Length)
	b = optionalQuantity(b, `,"width":`, box.Width)
	b = optionalQuantity(b, `,"height":`, box.Height)
	if box.Upright {
		b = append(b, `,"upright":true`...)
	}
	if box.MaxLoad != nil {
		b = box.MaxLoad.appendTo(append(b, `,"max_load":`...))
	}
	return b
}

// appendChanges writes each value as a string, which every setting takes.
func appendChanges(b []byte, changes []Change) []byte {
	if changes == nil {
		return append(b, null...)
	}
	b = append(b, '{')
	for i, change := range changes {
		if i > 0 {
			b = append(b, ',')
		}
		b = append(appendString(b, change.Name), ':')
		if change.ToDefault {
			b = append(b, null...)
		} else {
			b = appendString(b, change.Text)
		}
	}
	return append(b, '}')
}

package event

import (
	"encoding/json"
	"errors"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/level"
)

// readLong is fields.read for a value over MaxValueBytes, which only an order may be. With
// a problem, the fields of an order are set as far as they could be read.
func (f *fields) readLong(value string, at int, w Wrappings) *Problem {
	p := NewProblem(Limit, "the order is over the limit of %d bytes: split it, or give equal units as one line with a quantity", MaxOrderBytes)
	if len(value) <= MaxOrderBytes {
		p = f.read(value, w)
	}
	if p != nil {
		f.scan(value[:min(len(value), MaxOrderBytes)]) // scan sets the members that come before the fault or the cut
	}
	isOrder := KindNamed(scalar(f.kind)) == KindOrder
	if isOrder && at >= level.Orders {
		return p
	}
	*f = fields{}
	if isOrder {
		return NewProblem(Limit, `the value is over the limit of %d bytes, and type "order" %v`, MaxValueBytes, level.Require(level.Orders, at))
	}
	return NewProblem(Limit, "the value is over the limit of %d bytes: send one item a record, with less in it", MaxValueBytes)
}

// readOrderID starts the record's order. It is all that is read of an order that is too long or broken.
func (r *Record) readOrderID(f *fields) (p *Problem) {
	r.Order = new(Order)
	if absent(f.orderID) || f.orderID == `""` {
		if r.Quoted {
			return nil
		}
		return missingOrderID()
	}
	r.Order.ID, p = readID("order_id", f.orderID)
	return p
}

func (r *Record) readOrder(f *fields) (p *Problem) {
	if p = r.readOrderID(f); p != nil {
		return p
	}
	if r.Meta, p = readMeta(f.meta); p != nil {
		return p
	}
	if !absent(f.settings) {
		if r.Changes, p = readChanges(f.settings); p != nil {
			return p
		}
	}
	return r.Order.readLines(f.items)
}

func (o *Order) readLines(list string) *Problem {
	if at(list, 0) != '[' {
		return o.checkTogether()
	}
	for entry := range elements(list) {
		last := len(o.Lines)
		o.Lines = append(o.Lines, Line{Quantity: 1})
		if p := o.Lines[last].read(entry); p != nil {
			return o.InLine(last, p)
		}
	}
	return o.checkTogether()
}

// lineFields are the members of a line, as raw JSON.
type lineFields struct {
	fields

	quantity, up, priority, stop string
}

func (f *lineFields) set(name, raw string) {
	switch name {
	case "quantity":
		f.quantity = raw
	case "up":
		f.up = raw
	case "priority":
		f.priority = raw
	case "stop":
		f.stop = raw
	default:
		f.fields.set(name, raw)
	}
}

func (l *Line) read(entry string) (p *Problem) {
	if entry[0] != '{' {
		return NewProblem(Invalid, "it must be an object such as %s", lineExample)
	}
	var f lineFields
	for name, raw := range members(entry) {
		f.set(name, raw)
	}
	if l.ItemID, p = readItemID(f.itemID); p != nil {
		return p
	}
	if !absent(f.size) {
		if l.Size, p = readQuantity("size", f.size, 1); p != nil {
			return p
		}
	}
	l.HasVolume = !absent(f.volume)
	if l.HasVolume {
		if l.Volume, p = readQuantity("volume", f.volume, 0); p != nil {
			return p
		}
	}
	if l.Group, p = readName("group", f.group); p != nil {
		return p
	}
	if p = l.Box.read(&f.fields); p != nil {
		return p
	}
	if l.Meta, p = readMeta(f.meta); p != nil {
		return p
	}
	return l.readLoading(&f)
}

// readLoading reads the fields that a line has and an item lacks.
func (l *Line) readLoading(f *lineFields) (p *Problem) {
	if !absent(f.quantity) {
		if l.Quantity, p = readCount("quantity", f.quantity); p != nil {
			return p
		}
	}
	if !absent(f.stop) {
		if l.Stop, p = readCount("stop", f.stop); p != nil {
			return p
		}
	}
	if !absent(f.priority) {
		priority, err := ParseQuantity(scalar(f.priority))
		if errors.Is(err, errSchemalessDecimal) {
			return numberProblem("priority", err)
		}
		if err != nil || priority%Unit != 0 {
			return NewProblem(Invalid, "priority %s must be a whole number, within ±1e12", quote(scalar(f.priority)))
		}
		l.Priority = int64(priority / Unit)
	}
	if !absent(f.up) {
		l.Up, p = readFaces(f.up)
	}
	return p
}

func readCount(field, raw string) (int, *Problem) {
	q, p := readQuantity(field, raw, 1)
	switch {
	case p != nil && p.Reason == Invalid && looksLikeDecimal(scalar(raw)):
		return 0, p
	case p != nil && p.Reason == Limit, q/Unit > math.MaxInt32:
		return 0, fieldProblem(Limit, field, "%s is too large: an order has at most %d units", quote(scalar(raw)), MaxOrderUnits)
	case p != nil, q%Unit != 0:
		return 0, wrongCount(field, scalar(raw))
	}
	return int(q / Unit), nil
}

func readFaces(raw string) (up Faces, p *Problem) {
	var names []string
	if json.Unmarshal([]byte(raw), &names) != nil || len(names) == 0 {
		return 0, wrongUp(raw)
	}
	for _, name := range names {
		bit := slices.Index(sideNames, name)
		if bit < 0 {
			return 0, wrongUp(raw)
		}
		up |= 1 << bit
	}
	return up, nil
}

// elements yields the values of a JSON array, or the names and values of an object in turn. The JSON must be valid.
func elements(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := skipSpace(text, 1); i < len(text)-1; {
			end := valueEnd(text, i)
			if !yield(text[i:end]) {
				return
			}
			separator := skipSpace(text, end)
			i = skipSpace(text, separator+1)
		}
	}
}

// members yields the names and raw values of a valid JSON object.
func members(object string) iter.Seq2[string, string] {
	return func(yield func(name, raw string) bool) {
		name := ""
		for element := range elements(object) {
			if name == "" {
				name = element
				continue
			}
			if !yield(scalar(name), element) {
				return
			}
			name = ""
		}
	}
}

// valueEnd returns the index after the valid value that starts at i, inside an array or an object.
func valueEnd(text string, i int) int {
	if text[i] == '"' {
		return stringEnd(text, i)
	}
	if text[i] != '{' && text[i] != '[' {
		return i + strings.IndexAny(text[i:], ",]}"+whitespace)
	}
	for depth := 0; ; i++ {
		switch text[i] {
		case '"':
			i = stringEnd(text, i) - 1
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		}
		if depth == 0 {
			return i + 1
		}
	}
}

// appendOrder appends the members of an order that follow its type.
func (r *Record) appendOrder(b []byte) []byte {
	b = optionalString(b, `,"order_id":`, r.OrderID())
	b = optionalMeta(b, r.Meta)
	if r.Changes != nil {
		b = appendChanges(append(b, `,"settings":`...), r.Changes)
	}
	b = append(b, `,"items":[`...)
	for i := 0; r.Order != nil && i < len(r.Order.Lines); i++ {
		if i > 0 {
			b = append(b, ',')
		}
		b = r.Order.Lines[i].appendJSON(b)
	}
	return append(b, ']')
}

func (l *Line) appendJSON(b []byte) []byte {
	b = appendString(append(b, `{"item_id":`...), l.ItemID)
	if l.Quantity != 1 {
		b = appendInt(append(b, `,"quantity":`...), int64(l.Quantity))
	}
	b = optionalQuantity(b, `,"size":`, l.Size)
	if l.HasVolume {
		b = l.Volume.appendTo(append(b, `,"volume":`...))
	}
	b = optionalString(b, `,"group":`, l.Group)
	b = appendBox(b, &l.Box)
	if l.Up != 0 {
		b = l.Up.appendJSON(append(b, `,"up":`...))
	}
	if l.Priority != 0 {
		b = appendInt(append(b, `,"priority":`...), l.Priority)
	}
	if l.Stop != 0 {
		b = appendInt(append(b, `,"stop":`...), int64(l.Stop))
	}
	return append(optionalMeta(b, l.Meta), '}')
}

func (up Faces) appendJSON(b []byte) []byte {
	separator := byte('[')
	for bit, name := range sideNames {
		if up&(1<<bit) != 0 {
			b = appendString(append(b, separator), name)
			separator = ','
		}
	}
	return append(b, ']')
}

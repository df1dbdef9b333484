package event

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/stowage/stowage/internal/level"
)

const (
	maxMetaBytes        = 4 << 10
	maxTraceparentBytes = 512
)

// Record is what a message on the items topic asks for. Its strings may point
// into the message.
type Record struct {
	Kind   Kind
	Tenant string

	ItemID    string // of an item or a cancel
	Size      Quantity
	Volume    Quantity
	HasVolume bool
	Meta      string // of an item or an order, as compact JSON
	Group     string // of an item or a flush

	// Box has an item's sides. Only some algorithms read it, and other tenants may send their own data
	// under the same names. So what is wrong with those fields is kept apart, for [Record.CheckBox].
	Box        Box
	BoxProblem *Problem

	BinID int64 // of a close, or of a cancel that names one

	Order *Order // nil for any other kind

	// Changes holds the settings of a configure or an order in order of name, and is nil for "settings":null.
	Changes []Change

	Quoted      bool // an order is only to be quoted, so it needs no id
	Acknowledge bool // a command asks for an [Acknowledged] event
	Traceparent string
}

// Change is one setting of a configure record.
type Change struct {
	Name, Text string
	ToDefault  bool // the value was null
}

// Decode reads a message in any of the wrappings that clients use, as a pipeline at that level does. With
// a problem, the record still has the kind, tenant, item id, order id and traceparent that could be read.
func Decode(m *Message, at int) (r Record, p *Problem) {
	p = r.decode(m, at, WrappingsAt(at))
	return r, p
}

// DecodeWith is [Decode] for a message that is read with fewer wrappings than a client's, such as a forward.
func DecodeWith(m *Message, at int, w Wrappings) (r Record, p *Problem) {
	p = r.decode(m, at, w)
	return r, p
}

// DecodeQuoted is [Decode] for an order that is only to be quoted, at the newest level.
func DecodeQuoted(m *Message) (r Record, p *Problem) {
	r.Quoted = true
	p = r.decode(m, level.Newest, AllWrappings)
	return r, p
}

func (r *Record) decode(m *Message, at int, w Wrappings) (p *Problem) {
	var f fields
	unreadable := f.readMessage(m, at, w)
	r.Traceparent = traceparent(m, f.traceparent)
	tenant, noTenant := readName("tenant", f.tenant)
	if tenant == "" && noTenant == nil {
		tenant, noTenant = m.keyTenant(w)
	}
	r.Tenant = tenant
	if unreadable != nil {
		if f.kind != "" { // readLong leaves the fields of an order
			r.Kind = KindOrder
			_ = r.readOrderID(&f) // unreadable is the graver problem
		}
		return unreadable
	}
	r.Kind, p = readKind(f.kind, at)
	switch r.Kind {
	case KindItem:
		p = r.readItem(&f)
		if p != nil && at >= level.Orders && f.lacksType() {
			p = NewProblem(Invalid, "item_id is missing, and a record with no type is an item: give the field type, such as order or configure")
		}
	case KindConfigure:
		r.Changes, p = readChanges(f.settings)
		if f.settings == "" && at >= level.Schemas {
			p = NewProblem(Invalid, `settings is missing: give an object such as {"capacity":30}, or in JSON null for the defaults`)
		}
	case KindFlush:
		r.Group, p = readName("group", f.group)
	case KindClose:
		r.BinID, p = readBinID(f.binID)
	case KindCancel:
		p = r.readCancel(&f)
	case KindOrder:
		p = r.readOrder(&f)
	case KindUnknown, KindTick, KindDefaults: // these need no tenant
		return p
	}
	r.Acknowledge = r.Kind.IsCommand() && at >= level.Acknowledgements && m.Header(AcknowledgeHeader) != ""
	if f.flaw != nil {
		return f.flaw
	}
	if noTenant != nil {
		return noTenant
	}
	return p
}

func traceparent(m *Message, attribute string) string {
	value := m.Header("traceparent")
	if value == "" {
		value = m.Header("ce_traceparent")
	}
	if value == "" && isString(attribute) {
		value = scalar(attribute)
	}
	if len(value) > maxTraceparentBytes {
		return ""
	}
	return value
}

func (r *Record) readCancel(f *fields) (p *Problem) {
	if absent(f.itemID) {
		return NewProblem(Invalid, "item_id is missing: name the item to cancel")
	}
	if r.ItemID, p = readItemID(f.itemID); p == nil && !absent(f.binID) {
		r.BinID, p = readBinID(f.binID)
	}
	return p
}

func (r *Record) readItem(f *fields) (p *Problem) {
	if r.ItemID, p = readItemID(f.itemID); p != nil {
		return p
	}
	if absent(f.size) {
		return NewProblem(Invalid, "size is missing: give the item's size as a number")
	}
	if r.Size, p = readQuantity("size", f.size, 1); p != nil {
		return p
	}
	r.HasVolume = !absent(f.volume)
	if r.HasVolume {
		if r.Volume, p = readQuantity("volume", f.volume, 0); p != nil {
			return p
		}
	}
	if r.Group, p = readName("group", f.group); p != nil {
		return p
	}
	if f.length != "" || f.width != "" || f.height != "" {
		r.BoxProblem = r.Box.read(f)
	}
	r.Meta, p = readMeta(f.meta)
	return p
}

// lacksType reports whether a record that is read as an item looks like an order or a command.
func (f *fields) lacksType() bool {
	return absent(f.kind) && absent(f.itemID) && (!absent(f.items) || !absent(f.settings) || !absent(f.binID))
}

func readItemID(raw string) (string, *Problem) {
	if absent(raw) || raw == `""` {
		return "", missingItemID()
	}
	return readID("item_id", raw)
}

// readID reads a string or an integer.
func readID(field, raw string) (string, *Problem) {
	if isString(raw) {
		return readName(field, raw)
	}
	if _, rest := cutDigits(strings.TrimPrefix(raw, "-")); rest != "" {
		return "", fieldProblem(Invalid, field, "%s must be a string or an integer", quote(raw))
	}
	return checkName(field, raw)
}

func readQuantity(field, raw string, least Quantity) (Quantity, *Problem) {
	q, err := parseAtLeast(scalar(raw), least)
	if err != nil {
		return 0, numberProblem(field, err)
	}
	return q, nil
}

func readMeta(raw string) (string, *Problem) {
	if absent(raw) {
		return "", nil
	}
	if strings.ContainsAny(raw, whitespace) {
		var compact bytes.Buffer
		_ = json.Compact(&compact, []byte(raw)) // raw is valid JSON
		raw = compact.String()
	}
	if p := checkMetaBytes(raw); p != nil {
		return "", p
	}
	return raw, nil
}

func checkMetaBytes(meta string) *Problem {
	if len(meta) > maxMetaBytes {
		return NewProblem(Limit, "meta has %d bytes, over the limit of %d: send a reference instead", len(meta), maxMetaBytes)
	}
	return nil
}

func readBinID(raw string) (int64, *Problem) {
	if absent(raw) {
		return 0, NewProblem(Invalid, "bin_id is missing: name the bin to close")
	}
	id, err := strconv.ParseInt(scalar(raw), 10, 64)
	if err != nil || id < 1 {
		return 0, wrongBinID(scalar(raw))
	}
	return id, nil
}

func readChanges(raw string) ([]Change, *Problem) {
	var settings map[string]json.RawMessage
	if json.Unmarshal([]byte(raw), &settings) != nil {
		return nil, NewProblem(Invalid, `settings must be an object such as {"capacity":30}, or null for the defaults`)
	}
	if settings == nil {
		return nil, nil
	}
	changes := make([]Change, 0, len(settings))
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		value := string(settings[name])
		changes = append(changes, Change{Name: name, Text: scalar(value), ToDefault: value == null})
	}
	return changes, nil
}

// readName reads a tenant, item id or group. One that is absent is empty.
func readName(field, raw string) (string, *Problem) {
	switch {
	case absent(raw):
		return "", nil
	case !isString(raw):
		return "", fieldProblem(Invalid, field, "%s must be a string", quote(raw))
	case len(raw) <= MaxNameBytes && ordinaryPrefix(raw[1:]) == len(raw)-2: // the usual name needs no unescaping and passes every check
		return raw[1 : len(raw)-1], nil
	}
	name := scalar(raw)
	if hasHalfSurrogate(raw, name) {
		return "", fieldProblem(Invalid, field, "has half a surrogate pair: send whole characters")
	}
	return checkName(field, name)
}

// hasHalfSurrogate reports whether encoding/json, in reading raw as text, has put U+FFFD for half
// a surrogate pair. That would merge names that differ.
func hasHalfSurrogate(raw, text string) bool {
	return len(text) != len(raw)-2 && strings.Count(text, "\ufffd") > strings.Count(raw, "\ufffd")+strings.Count(strings.ToLower(raw), `\ufffd`)
}

func checkName(field, name string) (string, *Problem) {
	switch {
	case len(name) > MaxNameBytes:
		return "", fieldProblem(Limit, field, "is over the limit of %d bytes: shorten it", MaxNameBytes)
	case ordinaryPrefix(name) == len(name):
	case !utf8.ValidString(name):
		return "", fieldProblem(Invalid, field, "is not UTF-8 text: send it as a plain string")
	case strings.ContainsFunc(name, unicode.IsControl):
		return "", fieldProblem(Invalid, field, "has a control character: remove it from %s", quote(name))
	}
	return name, nil
}

func missingTenant() *Problem {
	return NewProblem(Invalid, "tenant is missing: give it in the record or as the record's key")
}

func missingItemID() *Problem {
	return NewProblem(Invalid, "item_id is missing: give each item a string or an integer of its own")
}

func wrongBinID(text string) *Problem {
	if looksLikeDecimal(text) {
		return numberProblem("bin_id", notANumber(text))
	}
	return NewProblem(Invalid, "bin_id %s must be a whole number from 1", quote(text))
}

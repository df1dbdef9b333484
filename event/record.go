package event

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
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
	// Type is the name of its Kind. It is empty if the value is unreadable or has no known type.
	Type   string
	Tenant string

	ItemID    string // of an item or a cancel
	Size      Quantity
	Volume    Quantity
	HasVolume bool
	Meta      string // compact JSON
	Group     string // of an item or a flush

	BinID int64 // of a close, or of a cancel that names one

	// Changes holds a configure record's settings in order of name, and is nil for "settings":null.
	Changes []Change

	Traceparent string
}

// Change is one setting of a configure record.
type Change struct {
	Name, Text string
	ToDefault  bool // the value was null
}

// Problem is why a record is rejected.
type Problem struct {
	Reason  Reason
	Message string
}

func problem(reason Reason, format string, args ...any) *Problem {
	return &Problem{reason, fmt.Sprintf(format, args...)}
}

// Decode reads a message in any of the wrappings that clients use. With a problem,
// the record still has the type, tenant, item id and traceparent that could be read.
func Decode(m *Message) (Record, *Problem) { return DecodeAt(level.Newest, m) }

// DecodeAt is Decode for a pipeline at a level, to which a kind that starts at a later one is unknown.
func DecodeAt(at int, m *Message) (r Record, p *Problem) {
	var f fields
	unreadable := f.read(m.Value)
	r.Traceparent = traceparent(m, f.traceparent)
	tenant, noTenant := readName("tenant", f.tenant)
	if tenant == "" && noTenant == nil {
		tenant, noTenant = keyAsTenant(m.Key)
	}
	r.Tenant = tenant
	if unreadable != nil {
		return r, unreadable
	}
	kind, p := readKind(f.kind, at)
	switch r.Type = kind.String(); kind {
	case KindItem:
		p = r.readItem(&f)
	case KindConfigure:
		r.Changes, p = readChanges(f.settings)
	case KindFlush:
		r.Group, p = readName("group", f.group)
	case KindClose:
		r.BinID, p = readBinID(f.binID)
	case KindCancel:
		p = r.readCancel(&f)
	case KindUnknown, KindTick, KindDefaults: // these need no tenant
		return r, p
	}
	if noTenant != nil {
		return r, noTenant
	}
	return r, p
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
		return problem(Invalid, "item_id is missing: name the item to cancel")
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
		return problem(Invalid, "size is missing: give the item's size as a number")
	}
	if r.Size, p = readQuantity("size", f.size, 1); p != nil {
		return p
	}
	if r.HasVolume = !absent(f.volume); r.HasVolume {
		if r.Volume, p = readQuantity("volume", f.volume, 0); p != nil {
			return p
		}
	}
	if r.Group, p = readName("group", f.group); p != nil {
		return p
	}
	r.Meta, p = readMeta(f.meta)
	return p
}

func readItemID(raw string) (string, *Problem) {
	if absent(raw) || raw == `""` {
		return "", problem(Invalid, "item_id is missing: give each item a string or an integer of its own")
	}
	if isString(raw) {
		return readName("item_id", raw)
	}
	if _, rest := cutDigits(strings.TrimPrefix(raw, "-")); rest != "" {
		return "", problem(Invalid, "item_id %s must be a string or an integer", quote(raw))
	}
	return checkName("item_id", raw)
}

func readQuantity(field, raw string, least Quantity) (Quantity, *Problem) {
	q, err := parseAtLeast(scalar(raw), least)
	switch {
	case err == nil:
		return q, nil
	case errors.Is(err, ErrOverLimit):
		return 0, problem(Limit, "%s %v", field, err)
	default:
		return 0, problem(Invalid, "%s %v", field, err)
	}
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
	if len(raw) > maxMetaBytes {
		return "", problem(Limit, "meta has %d bytes, over the limit of %d: send a reference instead", len(raw), maxMetaBytes)
	}
	return raw, nil
}

func readBinID(raw string) (int64, *Problem) {
	if absent(raw) {
		return 0, problem(Invalid, "bin_id is missing: name the bin to close")
	}
	id, err := strconv.ParseInt(scalar(raw), 10, 64)
	if err != nil || id < 1 {
		return 0, problem(Invalid, "bin_id %s must be a whole number from 1", quote(scalar(raw)))
	}
	return id, nil
}

func readChanges(raw string) ([]Change, *Problem) {
	var settings map[string]json.RawMessage
	if json.Unmarshal([]byte(raw), &settings) != nil {
		return nil, problem(Invalid, `settings must be an object such as {"capacity":30}, or null for the defaults`)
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

func keyAsTenant(key string) (string, *Problem) {
	if key == "" {
		return "", problem(Invalid, "tenant is missing: give it in the record or as the record's key")
	}
	return checkName("the key, which stands for the missing tenant,", key)
}

// readName reads a tenant, item id or group. One that is absent is empty.
func readName(field, raw string) (string, *Problem) {
	switch {
	case absent(raw):
		return "", nil
	case !isString(raw):
		return "", problem(Invalid, "%s %s must be a string", field, quote(raw))
	case len(raw) <= MaxNameBytes && ordinaryPrefix(raw[1:]) == len(raw)-2: // the usual name needs no unescaping and passes every check
		return raw[1 : len(raw)-1], nil
	}
	name := scalar(raw)
	// encoding/json reads half a surrogate pair as U+FFFD, which would merge names that differ.
	if len(name) != len(raw)-2 && strings.Count(name, "\ufffd") > strings.Count(raw, "\ufffd")+strings.Count(strings.ToLower(raw), `\ufffd`) {
		return "", problem(Invalid, "%s has half a surrogate pair: send whole characters", field)
	}
	return checkName(field, name)
}

func checkName(field, name string) (string, *Problem) {
	switch {
	case len(name) > MaxNameBytes:
		return "", problem(Limit, "%s is over the limit of %d bytes: shorten it", field, MaxNameBytes)
	case ordinaryPrefix(name) == len(name):
	case !utf8.ValidString(name):
		return "", problem(Invalid, "%s is not UTF-8 text: send it as a plain string", field)
	case strings.ContainsFunc(name, unicode.IsControl):
		return "", problem(Invalid, "%s has a control character: remove it from %s", field, quote(name))
	}
	return name, nil
}

// quote shows a user's text in a message: escaped, and cut short.
func quote(text string) string {
	const most = 48
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q…", most, text)
	}
	return strconv.Quote(text)
}

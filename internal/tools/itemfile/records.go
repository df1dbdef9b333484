package itemfile

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
	"github.com/stowage/stowage/state"
)

// Record is one item or command of a file, or under [AsOrders] one line of an order.
type Record struct {
	event.Record

	Line    int // where it starts; in a workbook, its row
	Command bool
	// Raw is the JSON of what the file has for the pipeline itself to read: a command, an order, or
	// an item in the pipeline's own form. With a Problem, it is what could not be read.
	Raw string
	// Problem says why the row cannot be read. A size that is a number but cannot be placed is no
	// problem here: rejecting it is the pipeline's job.
	Problem *event.Problem
	// Cells is the record's row. It needs KeepCells, and is nil for a command. The items of a row share it.
	Cells []Cell

	// These are for orders. Size and Volume are those of one unit, and Size is 0 if the file has no weights.
	Quantity       int64
	Order          string
	Priority, Stop int
	Up             []string // of "length", "width" and "height"
}

// Value returns the record as it is sent to Kafka, with the Tenant as its key.
func (r *Record) Value() []byte {
	if r.Raw != "" {
		return []byte(r.Raw)
	}
	tenant, _ := json.Marshal(r.Tenant) // a string cannot fail
	value := append(append(make([]byte, 0, 128), `{"tenant":`...), tenant...)
	brace := len(value)
	value = r.AppendJSON(value)
	value[brace] = ','
	return value
}

// Apply gives a record that has no Problem to the state machine.
func (r *Record) Apply(machine *state.State, out state.Output) error {
	if r.Raw != "" {
		key, value := event.Address(r.Tenant, r.Raw)
		return machine.Apply(&event.Message{Offset: -1, Key: key, Value: value}, out)
	}
	machine.ApplyRecord(&r.Record, out)
	return nil
}

// errStopped ends a reading whose caller wants no more records.
var errStopped = errors.New("stopped")

// Records yields the file's records in order, or sorted under Flags.LargestFirst. It may be ranged over
// again, unless the file is streaming. An error comes last, and means that the rest could not be read.
func (f *File) Records(ctx context.Context) iter.Seq2[Record, error] {
	inOrder := func(yield func(Record, error) bool) {
		p := f.newPass()
		f.remarks = &p.remarks
		if f.Streaming() {
			p.live, f.seen, f.input.live = true, &p.seen, f.input.pipe.fromStart()
			defer context.AfterFunc(ctx, f.input.pipe.close)()
		}
		newID := f.idMaker()
		err := p.eachLine(ctx, func(l *line) error {
			if !f.has(ID) && l.Raw == "" && !l.row.Whole {
				l.ItemID = newID(l)
			}
			return p.expand(l, yield)
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(Record{}, fmt.Errorf("%s: %w", f.Name(), err))
		}
	}
	if f.flags.LargestFirst && !f.orders {
		return largestFirst(inOrder, f.needs)
	}
	return inOrder
}

// expand yields a line's items. A bad row is rejected once.
func (p *pass) expand(l *line, yield func(Record, error) bool) error {
	if p.keepCells && !l.Command {
		l.Cells = p.ownCells(l.row)
	}
	items, isNumbered := l.Quantity, p.has(Quantity)
	if l.Raw != "" || l.Problem != nil || p.orders {
		items, isNumbered = 1, false
	}
	for k := int64(1); k <= items; k++ {
		r := l.Record
		r.Size, r.Volume = p.share(l, Size, k), p.share(l, Volume, k)
		if isNumbered {
			r.ItemID, r.Quantity = r.ItemID+"#"+strconv.FormatInt(k, 10), 1
		}
		if !yield(r, nil) {
			return errStopped
		}
	}
	return nil
}

// decode reads JSON as the pipeline will. It stays as it is, unless an item gains a volume or a name's accents are composed.
func (p *pass) decode(row *grid.Row) *line {
	l := &line{row: row, Record: Record{Line: row.Line, Raw: row.Raw, Quantity: 1}}
	l.Record.Record, l.Problem = event.DecodeWith(&event.Message{Key: p.tenant, Value: row.Raw}, level.Newest, event.ValueWrappings)
	l.Command = l.Kind != event.KindItem && l.Kind != event.KindUnknown
	if !l.Command {
		p.number++
	}
	if l.Problem != nil {
		if size, isNumber := unplaceableSize(row.Raw); isNumber && l.Kind == event.KindItem && l.ItemID != "" && l.Tenant != "" {
			l.Problem, l.Size = nil, size
		}
		return l
	}
	for _, name := range []*string{&l.Tenant, &l.Group, &l.ItemID} {
		if composed := norm.NFC.String(*name); composed != *name && !strings.Contains(row.Raw, `"items"`) {
			*name, l.Raw = composed, ""
		}
	}
	if l.Kind == event.KindItem && p.needsVolume() && !l.HasVolume && l.CheckBox() == nil {
		product := measure.Of(l.Box.Length).Times(measure.Of(l.Box.Width)).Times(measure.Of(l.Box.Height))
		if volume, err := product.Quantity(); err == nil {
			l.Volume, l.HasVolume = volume, true
			l.Raw = withVolume(l.Raw, volume)
		}
	}
	p.remarks.seeNames(l.Tenant, l.Group)
	return l
}

// withVolume adds a field to an item's JSON. It returns "" for an envelope, whose item is then written anew.
func withVolume(raw string, volume event.Quantity) string {
	if raw == "" || strings.Contains(raw, `"payload"`) || strings.Contains(raw, `"specversion"`) || strings.Contains(raw, `"after"`) {
		return ""
	}
	return strings.TrimSuffix(raw, "}") + `,"volume":` + volume.String() + "}"
}

// unplaceableSize returns an item's size if that is a number, but not above 0 or over the limit.
func unplaceableSize(raw string) (size event.Quantity, found bool) {
	var item struct{ Size json.Number }
	if json.Unmarshal([]byte(raw), &item) != nil || item.Size == "" {
		return 0, false
	}
	size, err := event.ParseQuantity(item.Size.String())
	if err != nil {
		return event.MaxQuantity + 1, true
	}
	return size, size <= 0
}

// QualifyIDs makes the ids of items that have none fit to be sent. An id is then a hash of the batch's name and the row's
// cells, and how many such rows there have been. So a row keeps its id when others are edited. With no name, ids are random.
func (f *File) QualifyIDs(batch string) { f.batch = &batch }

func (f *File) idMaker() func(*line) string {
	if f.batch == nil {
		return func(l *line) string { return l.ItemID }
	}
	if *f.batch == "" {
		var random [8]byte
		_, _ = rand.Read(random[:]) // it cannot fail
		return func(l *line) string { return hex.EncodeToString(random[:]) + "-" + l.ItemID }
	}
	repeats := map[[8]byte]int{}
	return func(l *line) string {
		content := []byte(*f.batch)
		for _, c := range l.row.Cells {
			amount, isNumber := c.Roughly(measure.None)
			if value, err := amount.Quantity(); isNumber && err == nil { // saving an edit may turn 12.50 into 12.5
				c.Text = value.String()
			}
			if c.Text != "" {
				content = fmt.Append(content, "\x00", c.Text)
			}
		}
		sum := sha256.Sum256(content)
		hash := [8]byte(sum[:8])
		repeats[hash]++
		return hex.EncodeToString(hash[:]) + "-" + strconv.Itoa(repeats[hash])
	}
}

// Package orderfile gathers a file's rows into orders. Both stowage plan and producer send use it, so they see the same orders.
package orderfile

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

// wholeFile is the id of the order that a file is without --order-column.
const wholeFile = "1"

// Entry is an order made of a table's rows, a record that the file has in JSON, or a row that belongs to no order.
type Entry struct {
	// Record has the Line at which the entry starts. An order with a row that cannot be read has that row's Problem, since
	// the rest of an order is of no use to whoever ships it.
	itemfile.Record

	// Rows has a row for each line of an order that was made from a table, and is nil for any other entry.
	Rows []Row
}

// Row is where a line of an order came from.
type Row struct {
	ID      string // as the file has it, even if it repeats
	Cells   []itemfile.Cell
	Problem *event.Problem
}

// Goods returns the entry's order, or nil if it is none.
func (e *Entry) Goods() *event.Order { return e.Record.Record.Order }

// Lines returns the lines of the entry's order, as far as they could be read.
func (e *Entry) Lines() []event.Line {
	if e.Goods() == nil {
		return nil
	}
	return e.Goods().Lines
}

// LineInFile returns where Lines()[i] is in the file.
func (e *Entry) LineInFile(i int) int {
	if e.Rows == nil {
		return e.Line
	}
	return e.Goods().LineNumbers[i]
}

// namedLine is how [event.Order.InLine] begins a message.
var namedLine = regexp.MustCompile(`^line (\d+)[,:] `)

// Blame returns the line of the file that a problem of the entry is about, and the message without that number.
func (e *Entry) Blame(message string) (line int, rest string) {
	found := namedLine.FindStringSubmatch(message)
	if found == nil || e.Rows == nil {
		return e.Line, message
	}
	line, _ = strconv.Atoi(found[1]) // it is one of the order's LineNumbers
	return line, message[len(found[0]):]
}

// Units returns how many units the entry has.
func (e *Entry) Units() (units int64) {
	for _, line := range e.Lines() {
		units += int64(max(line.Quantity, 1))
	}
	return units
}

// Orders is what a file holds.
type Orders struct {
	Entries []*Entry // each order stands where its first row does
	// Named says that the orders have ids of their own, from a column or from records.
	Named bool

	renamed    int // rows that repeat an id of their order
	hasWeights bool
}

type orderKey struct{ tenant, id string }

// Read reads all of a file that was opened with [itemfile.AsOrders]. An order's rows need not stand together.
func Read(ctx context.Context, file *itemfile.File, flags itemfile.OrderFlags) (*Orders, error) {
	hasColumn := flags.OrderColumn != "" && flags.OrderColumn != "none"
	orders, tables := &Orders{Named: hasColumn}, map[orderKey]*Entry{}
	unknown := map[*Entry]orderKey{}
	for record, err := range file.Records(ctx) {
		if err != nil {
			return nil, err
		}
		key := orderKey{record.Tenant, record.Order}
		if !hasColumn {
			key.id = wholeFile
		}
		isRow := !record.Command && key.id != "" && key.tenant != ""
		switch {
		case !isRow:
			orders.addAlone(record)
		case record.Raw != "" && record.Kind == event.KindUnknown:
			orders.addAlone(record)
			unknown[orders.Entries[len(orders.Entries)-1]] = key
		default:
			if tables[key] == nil {
				tables[key] = newOrder(key, record.Line)
				orders.Entries = append(orders.Entries, tables[key])
			}
			tables[key].addRow(&record)
			orders.hasWeights = orders.hasWeights || record.Size > 0
		}
	}
	orders.claimUnknown(tables, unknown)
	for _, order := range tables {
		orders.renamed += order.renameRepeats()
		order.check(orders.hasWeights)
	}
	return orders, nil
}

// claimUnknown makes each line of JSON whose type cannot be read a row of its order, if items have made that order.
// Among order records alone, the line is rejected by itself, as the service would reject it.
func (o *Orders) claimUnknown(tables map[orderKey]*Entry, unknown map[*Entry]orderKey) {
	o.Entries = slices.DeleteFunc(o.Entries, func(e *Entry) bool {
		order := tables[unknown[e]]
		if order != nil {
			order.addRow(&e.Record)
		}
		return order != nil
	})
}

func (o *Orders) addAlone(record itemfile.Record) {
	if !record.Command && record.Problem == nil {
		record.Problem = event.NewProblem(event.Invalid, "the item is in no order: make it a line of one")
	}
	o.Named = o.Named || record.Kind == event.KindOrder
	o.Entries = append(o.Entries, &Entry{Record: record})
}

// Notes says what a person should know about how the rows became orders.
func (o *Orders) Notes() []string {
	if o.renamed == 0 {
		return nil
	}
	return []string{cli.Count(o.renamed, "row") + ` with an id that an earlier row of the order has, told apart by " (2)", " (3)" and so on`}
}

func newOrder(key orderKey, line int) *Entry {
	order := event.Record{Kind: event.KindOrder, Tenant: key.tenant, Order: &event.Order{ID: key.id}}
	return &Entry{Record: itemfile.Record{Record: order, Line: line, Command: true}}
}

var faces = map[string]event.Faces{"length": event.LengthUp, "width": event.WidthUp, "height": event.HeightUp}

func (e *Entry) addRow(r *itemfile.Record) {
	line := event.Line{
		ItemID: r.ItemID, Quantity: int(r.Quantity), Size: r.Size, Volume: r.Volume, HasVolume: r.HasVolume, Box: r.Box,
		Group: r.Group, Priority: int64(r.Priority), Stop: r.Stop, Meta: r.Meta,
	}
	for _, side := range r.Up {
		line.Up |= faces[side]
	}
	order := e.Goods()
	order.Lines = append(order.Lines, line)
	order.LineNumbers = append(order.LineNumbers, r.Line)
	e.Rows = append(e.Rows, Row{r.ItemID, r.Cells, r.Problem})
}

// renameRepeats gives each line an id of its own, since shops list a product twice in one order. It returns how many it changed.
func (e *Entry) renameRepeats() (renamed int) {
	lines := e.Lines()
	uses := make(map[string]int, len(lines)) // 0 for an id that only a later line has
	for i := range lines {
		uses[lines[i].ItemID] = 0
	}
	for i := range lines {
		id := lines[i].ItemID
		uses[id]++
		if uses[id] == 1 || id == "" {
			continue
		}
		for {
			lines[i].ItemID = fmt.Sprintf("%s (%d)", id, uses[id])
			if _, taken := uses[lines[i].ItemID]; !taken {
				break
			}
			uses[id]++
		}
		renamed++
	}
	return renamed
}

// check gives an order of rows its Problem, if it has one. Where other rows have weights, a weight of 0 is a mistake.
func (e *Entry) check(hasWeights bool) {
	order, bad := e.Goods(), 0
	for i := range e.Rows {
		row := &e.Rows[i]
		if size := order.Lines[i].Size; hasWeights && size <= 0 {
			row.Problem = cmp.Or(row.Problem, event.NewProblem(event.Invalid, "size %s must be above 0: give the row its weight", size))
		}
		if row.Problem == nil {
			continue
		}
		bad++
		if bad == 1 {
			e.Problem = order.InLine(i, row.Problem)
		}
	}
	switch bad {
	case 0:
		e.Problem = e.Check()
	case 1:
	default:
		e.Problem.Message += "; " + cli.Count(bad-1, "more row") + " of the order cannot be read"
	}
}

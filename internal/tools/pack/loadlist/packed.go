package loadlist

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

// Pack packs a file, which must have been opened with [itemfile.KeepCells]. The list has its bins by tenant, group and id.
func Pack(ctx context.Context, file *itemfile.File, printed Columns, options pack.Options) (*List, *summary.Summary, error) {
	l := streamList{&List{file: file, printed: printed}, map[binKey]*bin{}}
	result, err := pack.Run(ctx, file, options, l.add)
	if err != nil {
		return nil, nil, err
	}
	l.totals, l.notes = result.Totals(), file.Notes()
	l.sortItems()
	slices.SortFunc(l.bins, func(a, b *bin) int {
		return cmp.Or(cmp.Compare(a.Tenant, b.Tenant), cmp.Compare(a.Group, b.Group), cmp.Compare(a.BinID, b.BinID))
	})
	return l.List, result, nil
}

// streamList is a List while items are placed one by one.
type streamList struct {
	*List

	open map[binKey]*bin
}

type binKey struct {
	tenant string
	id     int64
}

func (l streamList) add(source *pack.Source, e event.Event) error {
	record := &source.Record
	switch e := e.(type) {
	case *event.Placement:
		l.place(source, e)
	case *event.OrderPacked:
		l.namesOrders, l.hasOrderRecords = true, true
		for _, left := range e.LeftBehind {
			l.addLeftBehind(*newItem(record), lineNamed(record.Record.Order, left.ItemID), left.Quantity)
		}
	case *event.Rejected:
		l.addRejected(record, e)
	case *event.Cancelled:
		l.cancel(e, record.Line)
	case *event.BinClosed:
		l.close(e)
	case *event.Acknowledged: // no record of a file asks for one
	}
	return nil
}

func (l streamList) place(source *pack.Source, e *event.Placement) {
	placed, key := newItem(&source.Record), binKey{e.Tenant, e.BinID}
	placed.id, placed.size = e.ItemID, e.Size // an order's record has many
	switch order := source.Record.Record.Order; {
	case order != nil:
		placed.goods = lineOfUnit(order, e.ItemID)
		placed.product = placed.goods.ItemID
	case e.Position != nil:
		placed.goods, placed.product = &event.Line{Box: source.Box}, e.ItemID
		if mark := strings.LastIndexByte(e.ItemID, '#'); mark >= 0 && l.hasQuantities() {
			placed.product = e.ItemID[:mark]
		}
	}
	if e.NewBin {
		l.open[key] = &bin{kind: source.Settings().BinKind}
	}
	l.items, l.open[key].contents = append(l.items, placed), append(l.open[key].contents, placed)
}

func lineOfUnit(order *event.Order, id string) *event.Line {
	product := id[:max(strings.LastIndexByte(id, '#'), 0)]
	if i := slices.IndexFunc(order.Lines, func(line event.Line) bool { return line.Quantity == 1 && line.ItemID == id }); i >= 0 {
		return &order.Lines[i]
	}
	return lineNamed(order, product)
}

func lineNamed(order *event.Order, id string) *event.Line {
	return &order.Lines[slices.IndexFunc(order.Lines, func(line event.Line) bool { return line.ItemID == id })]
}

func newItem(record *itemfile.Record) *item {
	return &item{line: record.Line, cells: record.Cells, tenant: record.Tenant, order: record.OrderID(), id: record.ItemID, size: record.Size}
}

func (l *List) addRejected(record *itemfile.Record, e *event.Rejected) {
	rejected := newItem(record)
	rejected.reason, rejected.message = e.Reason, e.Message
	l.unloaded = append(l.unloaded, rejected)
	if !record.Command {
		l.items = append(l.items, rejected)
	}
}

// cancel removes the bin's last item with the id, as the state machine does. So an open
// bin's items stay in step with its manifest.
func (l streamList) cancel(e *event.Cancelled, line int) {
	b := l.open[binKey{e.Tenant, e.BinID}]
	for i, placed := range slices.Backward(b.contents) {
		if placed.id == e.ItemID {
			placed.reason, placed.message = cancelled, "line "+strconv.Itoa(line)+" cancels it"
			b.contents, l.unloaded = slices.Delete(b.contents, i, i+1), append(l.unloaded, placed)
			return
		}
	}
}

func (l streamList) close(e *event.BinClosed) {
	key := binKey{e.Tenant, e.BinID}
	closed := l.open[key]
	delete(l.open, key)
	if len(closed.contents) > 0 {
		closed.BinClosed = *e
		closed.Items = slices.Clone(e.Items)
		l.addBin(closed)
	}
}

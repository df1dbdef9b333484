package loadlist

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

// Pack packs a file, which must have been opened with [itemfile.KeepCells]. The list has its bins by tenant, group and id.
func Pack(ctx context.Context, file *itemfile.File, printed Columns, options pack.Options) (*List, *summary.Summary, error) {
	l := streamList{&List{file: file, printed: printed}, map[binKey][]*item{}}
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

	open map[binKey][]*item
}

type binKey struct {
	tenant string
	id     int64
}

func (l streamList) add(record *itemfile.Record, e event.Event) error {
	switch e := e.(type) {
	case *event.Placement:
		placed, key := newItem(record), binKey{e.Tenant, e.BinID}
		placed.id, placed.size = e.ItemID, e.Size // an order's record has many
		l.items, l.open[key] = append(l.items, placed), append(l.open[key], placed)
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
	}
	return nil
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
	key := binKey{e.Tenant, e.BinID}
	for i, placed := range slices.Backward(l.open[key]) {
		if placed.id == e.ItemID {
			placed.reason, placed.message = cancelled, "line "+strconv.Itoa(line)+" cancels it"
			l.open[key], l.unloaded = slices.Delete(l.open[key], i, i+1), append(l.unloaded, placed)
			return
		}
	}
}

func (l streamList) close(e *event.BinClosed) {
	key := binKey{e.Tenant, e.BinID}
	closed := &bin{BinClosed: *e, contents: l.open[key]}
	delete(l.open, key)
	if len(closed.contents) > 0 {
		closed.Items = slices.Clone(e.Items)
		l.addBin(closed)
	}
}

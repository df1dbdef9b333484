// Package loadlist writes the result of packing a file for those who load the bins:
// as CSV, as an xlsx workbook, or as a page to print. A list is held in memory,
// since an item's row is not final until its bin has closed.
package loadlist

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack"
	"github.com/stowage/stowage/internal/tools/pack/summary"
	"github.com/stowage/stowage/state"
)

// List says where each item of a file went.
type List struct {
	Summary *summary.Summary

	file  *itemfile.File
	flags itemfile.Flags

	items    []*item // in the file's order, whatever became of them
	unloaded []*item // those rejected or cancelled, and the rejected commands, in the file's order
	bins     []*bin  // by tenant, group and id; none is empty
	open     map[binKey][]*item
}

// item is one item of the file, or a command that was rejected.
type item struct {
	line       int
	cells      []itemfile.Cell
	tenant, id string
	size       event.Quantity // 0 if it cannot be read

	bin  *bin // nil if it is in none
	step int  // its place in the bin's loading order, from 1

	// Why it is in no bin.
	reason  event.Reason
	message string
}

// cancelled is the reason of an item that a cancel took out of its bin.
const cancelled event.Reason = "cancelled"

// position returns nil unless the item is in a bin under 3d.
func (i *item) position() *event.Position {
	if i.bin == nil {
		return nil
	}
	return i.bin.Items[i.step-1].Position
}

type bin struct {
	event.BinClosed

	contents []*item // in the order of Items
}

type binKey struct {
	tenant string
	id     int64
}

// Pack packs a file, which must have been opened with [itemfile.KeepCells].
func Pack(ctx context.Context, file *itemfile.File, defaults state.Defaults, progress *cli.Progress) (_ *List, err error) {
	l := &List{file: file, flags: file.Flags(), open: map[binKey][]*item{}}
	if l.Summary, err = pack.Run(ctx, file, defaults, progress, l.add); err != nil {
		return nil, err
	}
	byLine := func(a, b *item) int { return cmp.Compare(a.line, b.line) }
	slices.SortStableFunc(l.items, byLine)
	slices.SortStableFunc(l.unloaded, byLine)
	slices.SortFunc(l.bins, func(a, b *bin) int {
		return cmp.Or(cmp.Compare(a.Tenant, b.Tenant), cmp.Compare(a.Group, b.Group), cmp.Compare(a.BinID, b.BinID))
	})
	return l, nil
}

func (l *List) add(record *itemfile.Record, e event.Event) error {
	switch e := e.(type) {
	case *event.Placement:
		key := binKey{e.Tenant, e.BinID}
		l.open[key] = append(l.open[key], l.addItem(record))
	case *event.Rejected:
		rejected := l.addItem(record)
		rejected.reason, rejected.message = e.Reason, e.Message
		l.unloaded = append(l.unloaded, rejected)
	case *event.Cancelled:
		l.cancel(e, record.Line)
	case *event.BinClosed:
		l.close(e)
	}
	return nil
}

func (l *List) addItem(record *itemfile.Record) *item {
	added := &item{line: record.Line, cells: record.Cells, tenant: record.Tenant, id: record.ItemID, size: record.Size}
	if !record.Command {
		l.items = append(l.items, added)
	}
	return added
}

// cancel removes the bin's last item with the id, as the state machine does. So an open
// bin's items stay in step with its manifest.
func (l *List) cancel(e *event.Cancelled, line int) {
	key := binKey{e.Tenant, e.BinID}
	for i, placed := range slices.Backward(l.open[key]) {
		if placed.id == e.ItemID {
			placed.reason, placed.message = cancelled, "line "+strconv.Itoa(line)+" cancels it"
			l.open[key], l.unloaded = slices.Delete(l.open[key], i, i+1), append(l.unloaded, placed)
			return
		}
	}
}

func (l *List) close(e *event.BinClosed) {
	key := binKey{e.Tenant, e.BinID}
	closed := &bin{BinClosed: *e, contents: l.open[key]}
	if delete(l.open, key); len(closed.contents) == 0 {
		return
	}
	closed.Items = slices.Clone(e.Items)
	for i, placed := range closed.contents {
		placed.bin, placed.step = closed, i+1
	}
	l.bins = append(l.bins, closed)
}

func (l *List) anyBin(has func(*bin) bool) bool { return slices.ContainsFunc(l.bins, has) }

// hasTenants reports whether the bins belong to more than one tenant. Each numbers its own from 1.
func (l *List) hasTenants() bool {
	return len(l.bins) > 0 && l.bins[0].Tenant != l.bins[len(l.bins)-1].Tenant
}

func hasType(b *bin) bool { return b.BinType != "" }

func isPile(b *bin) bool { return b.BinSides != nil }

// Package loadlist writes the result of packing or planning a file for those who load the bins:
// as CSV, as an xlsx workbook, or as a page to print. A list is held in memory,
// since an item's row is not final until its bin has closed.
package loadlist

import (
	"cmp"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

// List says where each item of a file went.
type List struct {
	file    *itemfile.File
	printed Columns
	totals  []summary.Total
	notes   []string

	items    []*item // in the file's order, whatever became of them
	unloaded []*item // those in no bin, and the rejected commands, in the file's order
	bins     []*bin  // none is empty

	namesOrders     bool // the orders have ids of their own
	hasOrderRecords bool // some order came as JSON, so that its items have no cells
}

// item is one item of the file or one unit of an order. It may also be a command or an order's line that was rejected.
type item struct {
	line              int
	cells             []itemfile.Cell
	tenant, order, id string
	product           string         // the id that equal units share
	size              event.Quantity // 0 if it cannot be read, or if the file has no weights
	goods             *event.Line    // what it is one of; nil if it is in no bin, or was streamed and has no position

	bin  *bin // nil if it is in none
	step int  // its place in the bin's loading order, from 1

	// Why it is in no bin.
	reason  event.Reason
	message string
}

// The reasons of items that were not rejected, and yet are in no bin.
const (
	cancelled  event.Reason = "cancelled"
	leftBehind event.Reason = "left_behind"
)

// position returns nil unless the item has a place in a pile.
func (i *item) position() *event.Position {
	if i.bin == nil {
		return nil
	}
	return i.bin.Items[i.step-1].Position
}

type bin struct {
	event.BinClosed

	contents []*item // in the order of Items
	kind     event.BinKind

	// A planned bin is one of so many in its order, and counts from 1.
	numberInOrder, binsInOrder int
}

func (l *List) addBin(b *bin) {
	for i, placed := range b.contents {
		placed.bin, placed.step = b, i+1
	}
	l.bins = append(l.bins, b)
}

func (l *List) sortItems() {
	byLine := func(a, b *item) int { return cmp.Compare(a.line, b.line) }
	slices.SortStableFunc(l.items, byLine)
	slices.SortStableFunc(l.unloaded, byLine)
}

func (l *List) anyBin(has func(*bin) bool) bool { return slices.ContainsFunc(l.bins, has) }

// hasTenants reports whether the bins belong to more than one tenant. Each numbers its own from 1.
func (l *List) hasTenants() bool {
	return l.anyBin(func(b *bin) bool { return b.Tenant != l.bins[0].Tenant })
}

func hasType(b *bin) bool { return b.BinType != "" }

func hasCost(b *bin) bool { return hasType(b) || b.Cost > 0 }

func hasVolume(b *bin) bool { return b.Container().LimitsVolume() }

func hasCapacity(b *bin) bool { return b.Container().Capacity < event.MaxQuantity }

func isPile(b *bin) bool { return b.BinSides != nil }

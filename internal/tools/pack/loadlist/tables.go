package loadlist

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

type cell = itemfile.Cell

// table is a CSV file, or one sheet of a workbook.
type table struct {
	name     string
	headings []string
	length   int
	rows     iter.Seq[[]cell] // each row is reused for the next
}

// column is one column of a table whose rows are of type Row.
type column[Row any] struct {
	heading string
	cell    func(Row) cell
}

func newTable[Row any](name string, rows []Row, columns []column[Row]) table {
	t := table{name: name, length: len(rows)}
	for _, c := range columns {
		t.headings = append(t.headings, c.heading)
	}
	t.rows = func(yield func([]cell) bool) {
		cells := make([]cell, len(columns))
		for _, row := range rows {
			for i, c := range columns {
				cells[i] = c.cell(row)
			}
			if !yield(cells) {
				return
			}
		}
	}
	return t
}

func text[Text ~string](value Text) cell { return cell{Text: string(value)} }

func number(plain string) cell { return cell{Text: plain, Number: plain} }

func whole[N int | int64](n N) cell { return number(strconv.FormatInt(int64(n), 10)) }

func amount(q event.Quantity) cell { return number(q.String()) }

func percent(share float64) cell {
	return number(strconv.FormatFloat(summary.FillPercent(share), 'f', 1, 64))
}

// when returns a cell, or an empty one if it does not apply.
func when(applies bool, c cell) cell {
	if !applies {
		return cell{}
	}
	return c
}

// itemTable has a row for each item: the file's own columns, bin_id and rejected. Further
// columns come after those, and only in a list that needs them.
func (l *List) itemTable() table {
	added := []column[*item]{
		{"bin_id", ofLoaded(func(i *item) cell { return whole(i.bin.BinID) })},
		{"rejected", func(i *item) cell { return text(i.reason) }},
	}
	tenantUnstated := func(i *item) bool {
		return i.bin != nil && !slices.ContainsFunc(i.cells, func(c cell) bool { return c.Text == i.tenant })
	}
	if l.hasTenants() && slices.ContainsFunc(l.items, tenantUnstated) {
		added = append(added, column[*item]{"bin_tenant", ofLoaded(func(i *item) cell { return text(i.tenant) })})
	}
	if l.hasOrderRecords {
		added = append(added, column[*item]{"order_id", func(i *item) cell { return text(i.order) }})
	}
	if l.anyBin(hasType) {
		added = append(added, column[*item]{"bin_type", ofLoaded(func(i *item) cell { return text(i.bin.BinType) })})
	}
	isExpanded := l.hasQuantities() || l.hasOrderRecords
	if isExpanded {
		added = append(added, column[*item]{"packed_id", func(i *item) cell { return text(i.id) }})
	}
	if isExpanded || l.file.Flags().Unit != "" {
		added = append(added, column[*item]{"packed_size", func(i *item) cell { return when(i.size > 0, amount(i.size)) }})
	}
	if l.anyBin(isPile) {
		added = append(added, positionColumns()...)
	}
	return newTable("Items", l.items, append(l.printed.keep(l.ownColumns(l.items, added)), added...))
}

func (l *List) hasQuantities() bool {
	for k := range l.file.Headings() {
		if role, used := l.file.RoleOf(k); used && role == itemfile.Quantity {
			return true
		}
	}
	return false
}

func ofLoaded(value func(*item) cell) func(*item) cell {
	return func(i *item) cell {
		if i.bin == nil {
			return cell{}
		}
		return value(i)
	}
}

func positionColumns() []column[*item] {
	columns := []column[*item]{{"load_order", func(i *item) cell { return when(i.position() != nil, whole(i.step)) }}}
	for k, heading := range []string{"x", "y", "z", "placed_length", "placed_width", "placed_height"} {
		columns = append(columns, column[*item]{heading, func(i *item) cell {
			if p := i.position(); p != nil {
				return amount([]event.Quantity{p.X, p.Y, p.Z, p.Length, p.Width, p.Height}[k])
			}
			return cell{}
		}})
	}
	return columns
}

// ownColumns returns the file's columns, as many as the longest of these rows has. A heading
// that is also among the added ones gets a suffix, so that a lookup by name finds the new column.
func (l *List) ownColumns(rows []*item, added []column[*item]) (columns []column[*item]) {
	headings := l.file.Headings()
	count := len(headings)
	for _, row := range rows {
		count = max(count, len(row.cells))
	}
	for k := range count {
		heading := "column " + strconv.Itoa(k+1)
		if k < len(headings) && headings[k] != "" {
			heading = headings[k]
		}
		if slices.ContainsFunc(added, func(c column[*item]) bool { return strings.EqualFold(c.heading, heading) }) {
			heading += " (input)"
		}
		columns = append(columns, column[*item]{heading, func(i *item) cell {
			if k < len(i.cells) {
				return i.cells[k]
			}
			return cell{}
		}})
	}
	return columns
}

// binTable has a row for each bin.
func (l *List) binTable() table {
	columns := []column[*bin]{
		{"bin_id", func(b *bin) cell { return whole(b.BinID) }},
		{"tenant", func(b *bin) cell { return text(b.Tenant) }},
		{"group", func(b *bin) cell { return text(b.Group) }},
		{"bin_type", func(b *bin) cell { return text(b.BinType) }},
		{"items", func(b *bin) cell { return whole(len(b.Items)) }},
		{"load", func(b *bin) cell { return amount(b.Load) }},
		{"capacity", func(b *bin) cell { return when(hasCapacity(b), amount(b.Container().Capacity)) }},
		{"fill (%)", func(b *bin) cell { return when(hasCapacity(b), percent(b.Shares()[event.BySize])) }},
	}
	if l.namesOrders {
		columns = slices.Insert(columns, 1, column[*bin]{"order_id", func(b *bin) cell { return text(b.OrderID) }})
	}
	if l.anyBin(func(b *bin) bool { return b.Gross > 0 }) {
		columns = append(columns, column[*bin]{"gross", func(b *bin) cell { return amount(max(b.Gross, b.Load)) }})
	}
	if l.anyBin(func(b *bin) bool { return b.BilledWeight > 0 }) {
		columns = append(columns, column[*bin]{"billed_weight", func(b *bin) cell { return when(b.BilledWeight > 0, amount(b.BilledWeight)) }})
	}
	if l.anyBin(func(b *bin) bool { return b.MaxVolume > 0 }) {
		columns = append(columns,
			column[*bin]{"volume", func(b *bin) cell { return when(b.MaxVolume > 0, amount(b.Volume)) }},
			column[*bin]{"max_volume", func(b *bin) cell { return when(b.MaxVolume > 0, amount(b.Container().MaxVolume)) }})
	}
	if l.anyBin(hasVolume) {
		columns = append(columns, column[*bin]{"volume fill (%)", func(b *bin) cell { return when(hasVolume(b), percent(b.Shares()[event.ByVolume])) }})
	}
	return newTable("Bins", l.bins, append(columns, column[*bin]{"cost", func(b *bin) cell { return when(hasCost(b), amount(b.Cost)) }}))
}

// rejectionTable has a row for each item that is in no bin, and each command that was rejected.
func (l *List) rejectionTable() table {
	added := []column[*item]{
		{"line", func(i *item) cell { return whole(i.line) }},
		{"item_id", func(i *item) cell { return text(i.id) }},
		{"reason", func(i *item) cell { return text(i.reason) }},
		{"message", func(i *item) cell { return text(i.message) }},
	}
	if l.namesOrders {
		added = slices.Insert(added, 1, column[*item]{"order_id", func(i *item) cell { return text(i.order) }})
	}
	return newTable("Rejections", l.unloaded, append(added, l.printed.keep(l.ownColumns(l.unloaded, added))...))
}

// skippedTable has the rows that the reader took for no item, such as totals.
func (l *List) skippedTable() table {
	var rows []*item
	for _, row := range l.file.Skipped() {
		rows = append(rows, &item{line: row.Line, cells: row.Cells, message: row.Reason})
	}
	added := []column[*item]{
		{"line", func(i *item) cell { return whole(i.line) }},
		{"skipped as", func(i *item) cell { return text(i.message) }},
	}
	return newTable("Skipped", rows, append(added, l.printed.keep(l.ownColumns(rows, added))...))
}

package loadlist

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/picture"
)

// pageRoom is how many lines of a table fit a printed page, on A4 and on US Letter, in
// normal and in compact type. The numbers go with the sizes in list.css.
type pageRoom struct{ normal, compact int }

var (
	roomUnderBars = pageRoom{normal: 30, compact: 46}
	roomUnderPile = pageRoom{normal: 15, compact: 23}
	roomOnOwnPage = pageRoom{normal: 40, compact: 60}
)

// checklist lists a bin's items in their loading order. A list that is too long for its page is set in
// compact type, then in two halves side by side if its texts are short enough, and then on further pages.
type checklist struct {
	Headings []pageCell
	Parts    [][][]checklistRow // the one or two tables of each printed page
	Compact  bool
}

type checklistRow struct {
	picture.Mark

	Cells []pageCell
}

type pageCell struct{ Text, Class string }

// pageColumn is a column of the checklist, with its class in list.css.
type pageColumn struct {
	column[*lot]

	class string
}

const detailClass = "detail"

// How many characters fit across a table, in a wide font.
const normalWidth, compactWidth, halfWidth = 78, 108, 52

func newChecklist(lots []*lot, columnsFor func(halved bool) []pageColumn, room pageRoom) checklist {
	columns, tablesAcross := columnsFor(false), 1
	lines := rowLines(columns, lots, normalWidth)
	list := checklist{Compact: rowsThatFit(lines, room.normal) < len(lines)}
	if list.Compact {
		lines = rowLines(columns, lots, compactWidth)
	}
	if halved := columnsFor(true); len(lines) > room.compact && fitsHalfAPage(halved, lots) {
		columns, tablesAcross, lines = halved, 2, slices.Repeat([]int{1}, len(lines))
	}
	for _, c := range columns {
		list.Headings = append(list.Headings, pageCell{c.heading, c.class})
	}
	rows := make([]checklistRow, len(lots))
	for k, i := range lots {
		rows[k].Mark = i.mark
		for _, c := range columns {
			rows[k].Cells = append(rows[k].Cells, pageCell{c.cell(i).Text, c.class})
		}
	}
	for ; len(rows) > 0; room = roomOnOwnPage {
		count := max(1, rowsThatFit(lines, tablesAcross*room.compact))
		list.Parts = append(list.Parts, slices.Collect(slices.Chunk(rows[:count], (count+tablesAcross-1)/tablesAcross)))
		rows, lines = rows[count:], lines[count:]
	}
	return list
}

// rowsThatFit returns how many of the first rows fit a room, given each one's lines.
func rowsThatFit(lines []int, room int) int {
	for count, n := range lines {
		if room -= n; room < 0 {
			return count
		}
	}
	return len(lines)
}

// width returns the characters of a column's longest cell.
func (c pageColumn) width(items []*lot) (width int) {
	for _, i := range items {
		width = max(width, cli.Width(visible(c.cell(i).Text)))
	}
	return width
}

// rowLines estimates how many lines each item's row takes in a table of so many characters. The
// file's own columns share what the others leave, in proportion to their widths, and wrap.
func rowLines(columns []pageColumn, items []*lot, characters int) []int {
	const narrowest = 6
	widths, wanted, left := make([]int, len(columns)), 0, characters-len(columns)
	for k, c := range columns {
		widths[k] = min(max(c.width(items), narrowest), characters*2/5) // the max-width in list.css
		if c.class == detailClass {
			wanted += widths[k]
		} else {
			left -= widths[k]
		}
	}
	lines := slices.Repeat([]int{1}, len(items))
	for k, c := range columns {
		width := widths[k]
		if c.class == detailClass && wanted > left {
			width = max(width*left/wanted, narrowest)
		}
		for row, i := range items {
			lines[row] = max(lines[row], (cli.Width(visible(c.cell(i).Text))+width-1)/width)
		}
	}
	return lines
}

// fitsHalfAPage estimates a table's width in characters. Only the file's own columns may be cut short.
func fitsHalfAPage(columns []pageColumn, items []*lot) bool {
	const shortestDetail = 12
	total := 0
	for _, c := range columns {
		width := max(cli.Width(c.heading), c.width(items))
		if c.class == detailClass {
			width = min(width, shortestDetail)
		}
		total += width + 1
	}
	return total <= halfWidth
}

// checklistColumns returns the id, as many of the file's own columns as there is room for, and the amounts.
func checklistColumns(b *bin, d *details, counted, halved bool) []pageColumn {
	mostDetails := 5
	switch {
	case d.chosen:
		mostDetails = len(d.columns)
	case halved:
		mostDetails = 1
	case isPile(b):
		mostDetails = 3
	}
	var columns []pageColumn
	add := func(heading, unit string, value func(*lot) cell) {
		if halved {
			heading = cmp.Or(unit, heading)
		} else if unit != "" {
			heading += " (" + unit + ")"
		}
		columns = append(columns, pageColumn{column[*lot]{heading, value}, "number"})
	}
	if counted {
		columns = append(columns, pageColumn{column[*lot]{"Count", func(l *lot) cell { return whole(l.count) }}, "number id"})
	}
	columns = append(columns, pageColumn{column[*lot]{"Item", func(l *lot) cell { return text(l.name()) }}, "id"})
	for _, c := range d.columns[:min(len(d.columns), mostDetails)] {
		columns = append(columns, pageColumn{column[*lot]{c.heading, func(l *lot) cell { return c.cell(l.item) }}, detailClass})
	}
	if hasStops(b) {
		add("Stop", "", func(l *lot) cell { return whole(max(l.stop(), 1)) })
	}
	each := ""
	if counted {
		each = " of each"
	}
	if b.Load > 0 {
		add(d.sizeName+each, d.weightUnit, func(l *lot) cell { return amount(l.size) })
	}
	if b.MaxVolume > 0 {
		add("Volume"+each, d.volumeUnit, func(l *lot) cell { return amount(b.Items[l.step-1].Volume) })
	}
	switch {
	case !isPile(b):
	case counted:
		add("Sides", d.lengthUnit, func(l *lot) cell { return sidesCell(l.goods.Box.Length, l.goods.Box.Width, l.goods.Box.Height) })
	default:
		add("x", "", func(l *lot) cell { return amount(l.position().X) })
		add("y", "", func(l *lot) cell { return amount(l.position().Y) })
		add("z", "", func(l *lot) cell { return amount(l.position().Z) })
		add("As it lies", "", func(l *lot) cell { return sidesCell(l.position().Length, l.position().Width, l.position().Height) })
	}
	return columns
}

func sidesCell(length, width, height event.Quantity) cell {
	return text(fmt.Sprintf("%s×%s×%s", length, width, height))
}

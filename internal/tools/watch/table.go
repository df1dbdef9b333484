package watch

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
)

// columns are the table's, but for the last, which takes what room it needs.
var columns = [...]struct {
	title string
	width int
}{{"TIME (UTC)", 12}, {"TENANT", 14}, {"SEQ", 7}, {"EVENT", 9}, {"BIN", 6}, {"ITEM", 16}, {"SIZE", 8}, {"LOAD", 13}}

func appendHeading(text []byte) []byte {
	var titles [len(columns)]string
	for i, column := range columns {
		titles[i] = column.title
	}
	return appendCells(text, titles, "NOTE")
}

func appendRow(text []byte, e event.Event) []byte {
	number := func(n int64) string { return strconv.FormatInt(n, 10) }
	switch e := e.(type) {
	case *event.Placement:
		note := ""
		if e.NewBin {
			note = "new bin"
		}
		return appendCells(text, [...]string{
			clock(e.Time), e.Tenant, number(e.Seq), "placed", number(e.BinID), e.ItemID, e.Size.String(), fill(e.Load, e.Capacity),
		}, joinNotes(note, ofOrder(e.OrderID), forGroup(e.Group), DescribePosition(e.Position)))
	case *event.Cancelled:
		return appendCells(text, [...]string{
			clock(e.Time), e.Tenant, number(e.Seq), "cancelled", number(e.BinID), e.ItemID, e.Size.String(), fill(e.Load, e.Capacity),
		}, joinNotes(forGroup(e.Group), DescribePosition(e.Position)))
	case *event.Acknowledged:
		note := fmt.Sprintf("%s, which closed %s", e.Command, cli.Count(e.BinsClosed, "bin"))
		return appendCells(text, [...]string{clock(e.Time), e.Tenant, "", "done", "", "", "", ""}, note)
	case *event.OrderPacked:
		return appendCells(text, [...]string{clock(e.Time), e.Tenant, number(e.Seq), "packed", "", "", "", ""}, DescribeOrder(e))
	case *event.BinClosed:
		return appendCells(text, [...]string{
			clock(e.ClosedAt), e.Tenant, number(e.Seq), "closed", number(e.BinID), cli.Count(len(e.Items), "item"), "", fill(e.Load, e.Container().Capacity),
		}, joinNotes(closingReason(e), forGroup(e.Group), DescribeBinType(e.BinType, e.Cost)))
	case *event.Rejected:
		return appendCells(text, [...]string{"", e.Tenant, "", "rejected", "", e.ItemID, "", ""}, joinNotes(ofOrder(e.OrderID), fmt.Sprintf("%s: %s", e.Reason, e.Message)))
	default:
		return text
	}
}

// appendCells cuts nothing: a long cell pushes the rest of its row to the right.
func appendCells(text []byte, cells [len(columns)]string, note string) []byte {
	var row strings.Builder
	behind := 0
	for i, cell := range cells {
		cell = cli.Printable(cell)
		behind += columns[i].width - cli.Width(cell)
		row.WriteString(cell + strings.Repeat(" ", max(behind, 0)+1))
		behind = min(behind, 0)
	}
	return append(append(text, strings.TrimRight(row.String()+cli.Printable(note), " ")...), '\n')
}

// clock returns the time of day in UTC.
func clock(t event.Time) string {
	if t == 0 {
		return ""
	}
	_, timeOfDay, _ := strings.Cut(t.String(), "T")
	return strings.TrimSuffix(timeOfDay, "Z")
}

func fill(load, capacity event.Quantity) string { return fmt.Sprintf("%v/%v", load, capacity) }

func joinNotes(notes ...string) string {
	return strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), ", ")
}

func forGroup(group string) string {
	if group == "" {
		return ""
	}
	return "for " + group
}

func ofOrder(id string) string {
	if id == "" {
		return ""
	}
	return "order " + id
}

func closingReason(e *event.BinClosed) string {
	if e.Reason == event.Planned {
		return ofOrder(e.OrderID)
	}
	return joinNotes(string(e.Reason), ofOrder(e.OrderID))
}

// DescribeOrder gives an order's id, its bins, their cost, and how much was left behind.
func DescribeOrder(e *event.OrderPacked) string {
	bins := "no bin"
	if last := len(e.BinIDs) - 1; last == 0 {
		bins = fmt.Sprintf("bin %d", e.BinIDs[0])
	} else if last > 0 { // an order's bins are numbered in a row
		bins = fmt.Sprintf("bins %d to %d", e.BinIDs[0], e.BinIDs[last])
	}
	text := fmt.Sprintf("order %s in %s, cost %v", e.OrderID, bins, e.Cost)
	left := 0
	for _, remainder := range e.LeftBehind {
		left += remainder.Quantity
	}
	if left > 0 {
		text += fmt.Sprintf(", %s left behind", cli.Count(left, "unit"))
	}
	return text
}

// DescribePosition gives an item's extent as placed and its low corner, or "" for nil.
func DescribePosition(p *event.Position) string {
	if p == nil {
		return ""
	}
	return fmt.Sprintf("%v × %v × %v at x=%v y=%v z=%v", p.Length, p.Width, p.Height, p.X, p.Y, p.Z)
}

// DescribeBinType gives a closed bin's type and cost, or "" if it has no type.
func DescribeBinType(name string, cost event.Quantity) string {
	if name == "" {
		return ""
	}
	return fmt.Sprintf("type %s, cost %v", name, cost)
}

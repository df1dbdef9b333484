package loadlist

import (
	"html/template"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/picture"
)

// binPage is the page of one bin.
type binPage struct {
	binLine
	checklist

	Facts   []fact // of the order
	Counted bool   // equal items are counted, and not numbered
	Bars    []bar  // unless the items have positions
	Pile    *pilePage
	IDs     []chip // those of each lot that has several
}

type fact struct{ Name, Value string }

type bar struct {
	Name    string
	Picture template.HTML
}

// chip is a number on a colour, and a text beside it.
type chip struct {
	picture.Mark

	Text string
}

func newBinPage(b *bin, line binLine, d *details) binPage {
	page, room := binPage{binLine: line, Counted: isCounted(b, d)}, roomUnderBars
	for _, c := range d.ofOrders {
		if value := c.cell(b.contents[0]).Text; value != "" {
			page.Facts = append(page.Facts, fact{c.heading, value})
		}
	}
	var lots []*lot
	switch {
	case isPile(b):
		page.Pile, lots = newPilePage(b, d, page.Counted)
		room = page.Pile.room
	case page.Counted:
		inOrder := make([]int, len(b.contents))
		for i := range inOrder {
			inOrder[i] = i
		}
		lots, _ = countedLots(b, d, inOrder)
	default:
		lots = numberedLots(b)
	}
	if !isPile(b) && hasCapacity(b) {
		page.Bars = append(page.Bars, bar{d.sizeName, drawBar(b, lots, event.BySize)})
	}
	if !isPile(b) && b.MaxVolume > 0 {
		page.Bars = append(page.Bars, bar{"Volume", drawBar(b, lots, event.ByVolume)})
	}
	for _, l := range lots {
		if len(l.products) > 1 {
			page.IDs = append(page.IDs, chip{l.mark, l.listProducts()})
		}
	}
	page.checklist = newChecklist(lots, func(halved bool) []pageColumn { return checklistColumns(b, d, page.Counted, halved) }, room)
	return page
}

func drawBar(b *bin, lots []*lot, measure event.Measure) template.HTML {
	shares := make([]float64, len(lots))
	for k, l := range lots {
		shares[k] = float64(l.count) * b.ItemShares(l.step - 1)[measure]
	}
	return picture.Bar(shares)
}

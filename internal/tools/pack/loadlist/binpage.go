package loadlist

import (
	"fmt"
	"html/template"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/picture"
)

// binPage is the page of one bin.
type binPage struct {
	binLine
	checklist

	Facts []fact // of the order
	Bars  []bar

	// Under 3d.
	Pile               template.HTML
	Stages             []picture.Stage
	StagesAcross       int  // in each row
	PicturesAlone      bool // the stages fill the page, and the checklist starts on the next
	Inside, PileHeight string
}

type fact struct{ Name, Value string }

type bar struct {
	Name    string
	Picture template.HTML
}

func newBinPage(b *bin, line binLine, d *details) binPage {
	page, room := binPage{binLine: line}, roomUnderBars
	for _, c := range d.ofOrders {
		if value := c.cell(b.contents[0]).Text; value != "" {
			page.Facts = append(page.Facts, fact{c.heading, value})
		}
	}
	if isPile(b) {
		room = page.drawPile(b, d.lengthUnit)
	}
	if !isPile(b) && hasCapacity(b) {
		page.Bars = append(page.Bars, bar{d.sizeName, picture.Bar(&b.BinClosed, event.BySize)})
	}
	if !isPile(b) && b.MaxVolume > 0 {
		page.Bars = append(page.Bars, bar{"Volume", picture.Bar(&b.BinClosed, event.ByVolume)})
	}
	page.checklist = newChecklist(b, d, room)
	return page
}

// drawPile adds what only a bin under 3d has, and returns the room that is left for the checklist.
func (p *binPage) drawPile(b *bin, unit string) pageRoom {
	var top event.Quantity
	for _, item := range b.Items {
		top = max(top, item.Position.Z+item.Position.Height)
	}
	sides := b.Container().Sides
	p.Inside = strings.TrimSpace(fmt.Sprintf("%s × %s %s", sides.Length, sides.Width, unit))
	p.PileHeight = partOf(top, sides.Height, unit)
	p.Pile, p.Stages = picture.Pile(&b.BinClosed), picture.Stages(&b.BinClosed)
	// These are the grids that list.css fits beside the pile.
	for _, grid := range []struct{ across, down int }{{3, 3}, {4, 4}, {5, 5}, {6, 7}} {
		if len(p.Stages) <= grid.across*grid.down {
			p.StagesAcross = grid.across
			return roomUnderPile
		}
	}
	p.PicturesAlone = true
	return roomOnOwnPage
}

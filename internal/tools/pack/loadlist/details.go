package loadlist

import (
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// details is what the file's own columns add to a printed page.
type details struct {
	// columns are those that say something new, such as a description.
	columns []column[*item]
	// ofOrders are the columns that say one thing of a whole order, such as its town. A page has each once, at its top.
	ofOrders []column[*item]
	chosen   bool // by the user, so that a page has all of them
	// The units of the list's amounts, or "" where neither a flag nor the file gives one.
	weightUnit, volumeUnit, lengthUnit string
	// sizeName is "Weight" if the sizes are known to be weights, and otherwise "Size".
	sizeName string
}

// details leaves out the columns that a page shows anyway, and any second weight, which a
// loader could take for the one that counts.
func (l *List) details() details {
	d := details{weightUnit: l.file.UnitName(measure.Weight), volumeUnit: l.file.UnitName(measure.Volume), lengthUnit: l.file.UnitName(measure.Length)}
	isWeight, hasPiles := d.weightUnit != "" || l.anyBin(hasVolume), l.anyBin(isPile)
	own := l.ownColumns(l.items, nil)
	for k, c := range own {
		role, used := l.file.RoleOf(k)
		namesWeight := heading.Parse(c.heading).Has(heading.Weight)
		isWeight = isWeight || used && role == itemfile.Size && namesWeight
		shown := used && (role.IsSide() && hasPiles || !role.IsSide() && role != itemfile.MaxLoad && role != itemfile.Upright)
		if !shown && !namesWeight && slices.ContainsFunc(l.items, func(i *item) bool { return i.bin != nil && addsInformation(i, c.cell(i)) }) {
			d.columns = append(d.columns, c)
		}
	}
	if l.printed != nil {
		d.columns, d.chosen = l.printed.keep(own), true
	}
	d.columns = slices.DeleteFunc(d.columns, func(c column[*item]) bool {
		ofOrder := l.namesOrders && l.describesOrders(c)
		if ofOrder {
			d.ofOrders = append(d.ofOrders, c)
		}
		return ofOrder
	})
	d.sizeName = "Size"
	if isWeight {
		d.sizeName = "Weight"
	}
	return d
}

// describesOrders reports whether a column has one value in each order, and some order has several rows to show that.
func (l *List) describesOrders(c column[*item]) (shown bool) {
	var first *item // of the order that the bins have come to
	for _, b := range l.bins {
		if b.numberInOrder <= 1 {
			first = b.contents[0]
		}
		for _, i := range b.contents {
			if c.cell(i).Text != c.cell(first).Text {
				return false
			}
			shown = shown || i.line != first.line
		}
	}
	return shown
}

// addsInformation reports whether a loaded item's cell says more than its names, its type and its size.
func addsInformation(i *item, c cell) bool {
	size, err := event.ParseQuantity(c.Number)
	return !slices.Contains([]string{"", i.id, i.tenant, i.order, i.bin.Group, event.KindItem.String()}, c.Text) &&
		!strings.HasPrefix(i.id, c.Text+"#") && (err != nil || size != i.size)
}

package loadlist

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/picture"
	"github.com/stowage/stowage/internal/tools/pack/loadlist/steps"
)

// A lot is one row of a checklist: an item, or equal items of which any may take another's place.
type lot struct {
	*item // the first

	mark     picture.Mark
	count    int
	products map[string]int // how many of each id, less the units' numbers
}

const (
	// mostNumbered is the most items in a pile that each get a number. Past that, even items with ids of their own are counted.
	mostNumbered = 64
	// fewestCounted is the least items that are counted, if there are unitsInALot of them for each lot.
	fewestCounted, unitsInALot = 16, 3
	// mostThumbnails is the most that a planned pile is shown in. A streamed one keeps the order in which its items come.
	mostThumbnails = 12
)

// goodsKey is all that makes an item unfit for another's place, or that a page says of it.
type goodsKey struct {
	product, details string
	size, volume     event.Quantity
	sides            event.Sides
	maxLoad          event.Quantity // -1 for no limit
	upright          bool
	up               event.Faces
	stop             int
}

func keyOf(i *item, d *details, byProduct bool) goodsKey {
	g := i.goods
	key := goodsKey{size: i.size, volume: g.Volume, sides: g.Box.Sides, maxLoad: -1, upright: g.Box.Upright, up: g.Up, stop: g.Stop}
	if g.Box.MaxLoad != nil {
		key.maxLoad = *g.Box.MaxLoad
	}
	if byProduct {
		key.product = i.product
	}
	for _, c := range d.columns {
		key.details += c.cell(i).Text + "\x00"
	}
	return key
}

// isCounted reports whether a bin's page counts equal items, and does not number each.
func isCounted(b *bin, d *details) bool {
	if len(b.contents) < fewestCounted || b.contents[0].goods == nil {
		return false
	}
	if isPile(b) && len(b.contents) > mostNumbered {
		return true
	}
	if isPile(b) && b.OrderID != "" && b.kind != event.Vehicle && len(steps.Runs(b.Items, steps.FromAbove)) > mostThumbnails {
		return true
	}
	kinds := map[goodsKey]bool{}
	for _, i := range b.contents {
		kinds[keyOf(i, d, true)] = true
	}
	return len(kinds)*unitsInALot <= len(b.contents)
}

// countedLots returns the lots, numbered as an order of the manifest's indexes first meets them, and the lot of each item.
func countedLots(b *bin, d *details, order []int) (lots, lotOf []*lot) {
	lotOf = make([]*lot, len(b.contents))
	byKey, byProduct := map[goodsKey]*lot{}, !isPile(b) || len(b.contents) <= mostNumbered
	for _, index := range order {
		i := b.contents[index]
		key := keyOf(i, d, byProduct)
		if byKey[key] == nil {
			byKey[key] = &lot{item: i, mark: picture.Mark{Number: len(lots) + 1, Colour: len(lots)}, products: map[string]int{}}
			lots = append(lots, byKey[key])
		}
		lotOf[index] = byKey[key]
		lotOf[index].count++
		lotOf[index].products[i.product]++
	}
	return lots, lotOf
}

// numberedLots returns a lot for each item. In a pile, items with the same sides share a colour.
func numberedLots(b *bin) []*lot {
	lots, colours := make([]*lot, len(b.contents)), map[[3]event.Quantity]int{}
	for k, i := range b.contents {
		lots[k] = &lot{item: i, mark: picture.Mark{Number: k + 1, Colour: k}, count: 1}
		if p := i.position(); p != nil {
			sides := [3]event.Quantity{p.Length, p.Width, p.Height}
			slices.Sort(sides[:])
			if _, seen := colours[sides]; !seen {
				colours[sides] = len(colours)
			}
			lots[k].mark.Colour = colours[sides]
		}
	}
	return lots
}

// name returns what the checklist calls the lot.
func (l *lot) name() string {
	switch len(l.products) {
	case 0:
		return l.id
	case 1:
		return l.product
	}
	return "listed below"
}

// listProducts returns the ids in a lot that has several, as in "a, 2 × b".
func (l *lot) listProducts() string {
	ids := slices.SortedFunc(maps.Keys(l.products), func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
	for k, id := range ids {
		if count := l.products[id]; count > 1 {
			ids[k] = fmt.Sprintf("%d × %s", count, id)
		}
	}
	return strings.Join(ids, ", ")
}

// stop returns where an item leaves a vehicle, or 0 if none was given.
func (i *item) stop() int {
	if i.goods == nil {
		return 0
	}
	return i.goods.Stop
}

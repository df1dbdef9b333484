package state

import (
	"cmp"
	"slices"
	"unique"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
)

// abandonedBins are those that a reset has given up, which the next message closes. A tenant can have a
// million, so they are kept as compactly as open bins. As events they would take several times as much.
type abandonedBins []*abandonedBin

type abandonedBin struct {
	label        unique.Handle[abandonedLabel]
	id           int64
	load, volume event.Quantity
	openedAt     event.Time
	manifest     []byte // each line says whether it has a position, since the tenant's settings may have changed
}

// abandonedLabel is what many abandoned bins have in common.
type abandonedLabel struct {
	tenant, orderID, group, binType string
	capacity, maxVolume, cost       event.Quantity
	hasSides                        bool
	sides                           event.Sides
}

// abandon returns the bin that a closing describes.
func abandon(c *event.BinClosed) *abandonedBin {
	label := abandonedLabel{tenant: c.Tenant, orderID: c.OrderID, group: c.Group, binType: c.BinType, capacity: c.Capacity, maxVolume: c.MaxVolume, cost: c.Cost}
	if c.BinSides != nil {
		label.hasSides, label.sides = true, *c.BinSides
	}
	b := &abandonedBin{label: unique.Make(label), id: c.BinID, load: c.Load, volume: c.Volume, openedAt: c.OpenedAt}
	b.setItems(c.Items)
	return b
}

func (b *abandonedBin) tenant() string { return b.label.Value().tenant }

func (b *abandonedBin) closing() *event.BinClosed {
	label := b.label.Value()
	c := &event.BinClosed{
		Tenant: label.tenant, OrderID: label.orderID, BinID: b.id, Group: label.group, Reason: event.Reset, Items: b.items(), OpenedAt: b.openedAt,
		Load: b.load, Capacity: label.capacity, Volume: b.volume, MaxVolume: label.maxVolume, BinType: label.binType, Cost: label.cost,
	}
	if label.hasSides {
		c.BinSides = new(label.sides)
	}
	if c.Load == 0 && c.OrderID == "" { // an order may have no weights
		c.Reason = event.Emptied
	}
	return c
}

func (b *abandonedBin) addItem(item *event.BinItem) {
	b.manifest = codec.AppendBool(b.manifest, item.Position != nil)
	b.manifest = codec.AppendItem(b.manifest, item)
}

func (b *abandonedBin) setItems(items []event.BinItem) {
	b.manifest = nil
	for i := range items {
		b.addItem(&items[i])
	}
	b.manifest = slices.Clone(b.manifest) // with no room to spare
}

func (b *abandonedBin) items() []event.BinItem {
	items, _ := readAbandonedItems(string(b.manifest)) // a manifest that is kept is sound
	return items
}

func readAbandonedItems(manifest string) ([]event.BinItem, error) {
	items, r := []event.BinItem{}, codec.NewReader(manifest)
	for r.Rest != "" && r.Err == nil {
		positioned := r.Bool()
		items = append(items, r.Item(positioned))
	}
	return items, r.Err
}

// bytes estimates what appendTo appends.
func (a abandonedBins) bytes() int {
	const binBytes = 24
	bytes := len(a) * binBytes
	for _, b := range a {
		bytes += len(b.manifest)
	}
	return bytes
}

// appendTo numbers the labels as it meets them. A label follows its number the first time.
func (a abandonedBins) appendTo(data []byte) []byte {
	data = codec.AppendNumbers(data, int64(len(a)))
	numbers := map[unique.Handle[abandonedLabel]]int64{}
	for _, b := range a {
		number, met := numbers[b.label]
		if met {
			data = codec.AppendNumbers(data, number)
		} else {
			number = int64(len(numbers))
			numbers[b.label] = number
			data = codec.AppendNumbers(data, number)
			data = b.label.Value().appendTo(data)
		}
		data = codec.AppendNumbers(data, b.id, int64(b.load), int64(b.volume), int64(b.openedAt))
		data = codec.AppendText(data, b.manifest)
	}
	return data
}

func (l abandonedLabel) appendTo(data []byte) []byte {
	for _, name := range []string{l.tenant, l.orderID, l.group, l.binType} {
		data = codec.AppendText(data, name)
	}
	data = codec.AppendNumbers(data, int64(l.capacity), int64(l.maxVolume), int64(l.cost))
	data = codec.AppendBool(data, l.hasSides)
	return codec.AppendNumbers(data, int64(l.sides.Length), int64(l.sides.Width), int64(l.sides.Height))
}

func (a *abandonedBins) readFrom(r *codec.Reader) {
	// An order's bin has the volume of its type, which no limit on a setting bounds.
	quantity := func() event.Quantity { return event.Quantity(r.Counter()) }
	var labels []unique.Handle[abandonedLabel]
	for n := r.Count(); n > 0 && r.Err == nil; n-- {
		number := int(r.Number(int64(len(labels))))
		if number == len(labels) {
			labels = append(labels, unique.Make(abandonedLabel{ // which clones the names
				tenant: r.Name(), orderID: r.Name(), group: r.Name(), binType: r.Name(), capacity: quantity(), maxVolume: quantity(), cost: quantity(),
				hasSides: r.Bool(), sides: event.Sides{Length: r.Quantity(), Width: r.Quantity(), Height: r.Quantity()},
			}))
		}
		b := &abandonedBin{label: labels[number], id: r.Counter(), load: quantity(), volume: quantity(), openedAt: r.Time()}
		manifest := r.Text()
		_, err := readAbandonedItems(manifest)
		r.Fail(err)
		b.manifest = []byte(manifest)
		*a = append(*a, b)
	}
}

type binKey struct {
	tenant int
	bin    int64
}

func (k binKey) compare(other binKey) int {
	return cmp.Or(cmp.Compare(k.tenant, other.tenant), cmp.Compare(k.bin, other.bin))
}

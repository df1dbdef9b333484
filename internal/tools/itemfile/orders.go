package itemfile

import "slices"

// chooseOrderColumns takes the columns that an order's lines plainly have, unless a flag says otherwise. A
// product's code is a line's id, since ids need only differ within an order.
func (f *File) chooseOrderColumns() error {
	if !f.orders {
		return nil
	}
	take := func(r Role, numeric bool, stems ...string) {
		found := f.unused(func(_ int, c *column) bool { return slices.Contains(stems, c.Squashed()) && (c.numeric || !numeric) })
		if !f.has(r) && f.flag(r) == "" && len(found) == 1 {
			f.index[r] = found[0]
		}
	}
	take(ID, false, "sku")
	take(Priority, true, "priority")
	take(Stop, true, "stop")
	counts := f.unused(func(_ int, c *column) bool { return c.IsQuantity() })
	if f.has(Order) && len(counts) == 1 { // each row is then an order's line, and no package with so many pieces in it
		take(Quantity, true, "qty", "quantity", "menge", "quantite", "cantidad")
	}
	return nil
}

// plansByWeightAlone reports whether the file is read for orders in whose plans the sides play no part.
func (f *File) plansByWeightAlone() bool {
	return f.orders && f.has(Size) && !f.needs.Sides && !f.needsVolume()
}

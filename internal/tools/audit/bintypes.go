package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/stowage/stowage/event"
)

// A typedBin is a closed bin that names a type.
type typedBin struct {
	at           place
	tenant       string
	id           int64
	name         string
	cost         event.Quantity
	load, volume event.Quantity
	reach        event.Sides // of its items from the bin's low corner; zero unless under 3d
	sides        event.Sides // the tenant's
	mayTurn      bool        // its type may lie turned by a quarter, as from level 3
	rated        bool        // a carrier's rate, which the audit does not follow, had a part in the choice
}

// typeLists holds values of the setting bin_types, each once.
type typeLists map[string][]event.BinType

// binTypes collects one partition's typed bins, and every list of types that its input has given.
// A closing does not say which record caused it, so a bin passes if it is right by any list that its tenant has had.
type binTypes struct {
	closed []typedBin
	lists  map[string]typeLists // by tenant; those of the defaults are under ""
}

func (b *binTypes) noteClosing(at place, tenant string, e *event.BinClosed) {
	if e.BinType == "" || e.OrderID != "" {
		return
	}
	var reach event.Sides
	for _, item := range e.Items {
		p := valueOf(item.Position)
		reach = event.Sides{Length: max(reach.Length, p.X+p.Length), Width: max(reach.Width, p.Y+p.Width), Height: max(reach.Height, p.Z+p.Height)}
	}
	b.closed = append(b.closed, typedBin{at, tenant, e.BinID, e.BinType, e.Cost, e.Load, e.Volume, reach, valueOf(e.BinSides), e.TypeCapacity > 0, e.BilledWeight > 0})
}

func (b *binTypes) noteList(tenant string, list []event.BinType) {
	if len(list) == 0 {
		return
	}
	if b.lists == nil {
		b.lists = map[string]typeLists{}
	}
	if b.lists[tenant] == nil {
		b.lists[tenant] = typeLists{}
	}
	b.lists[tenant][fmt.Sprintf("%#v", list)] = list
}

// noteChanges takes the list from a configure record, if it has a sound one.
func (b *binTypes) noteChanges(r *record) {
	for _, change := range r.Changes {
		var settings event.Settings
		if change.Name == "bin_types" && !change.ToDefault && settings.Set(change.Name, change.Text) == nil {
			b.noteList(r.Tenant, settings.BinTypes)
		}
	}
}

// check needs all of the partition's input to have been noted, from the pipeline's start.
func (b *binTypes) check(report *Report) {
	for _, bin := range b.closed {
		if !bin.isRightByAny(b.lists[bin.tenant]) && !bin.isRightByAny(b.lists[""]) {
			report.add(WrongBinType, bin.at, "bin %d of tenant %q has the type %q at a cost of %v, which is not the cheapest that holds it", bin.id, bin.tenant, bin.name, bin.cost)
		}
	}
}

func (b *typedBin) isRightByAny(lists typeLists) bool {
	for _, types := range lists {
		if b.rated && slices.ContainsFunc(types, func(t event.BinType) bool { return t.Name == b.name && t.Cost <= b.cost && b.fits(t) }) {
			return true
		}
		i := slices.IndexFunc(types, func(t event.BinType) bool { return t.Name == b.name && t.Cost == b.cost && b.fits(t) })
		if i >= 0 && !slices.ContainsFunc(types[:i], func(t event.BinType) bool { return t.Cost <= b.cost && b.fits(t) }) &&
			!slices.ContainsFunc(types[i:], func(t event.BinType) bool { return t.Cost < b.cost && b.fits(t) }) {
			return true
		}
	}
	return false
}

func (b *typedBin) fits(t event.BinType) bool {
	within := func(amount, limit event.Quantity) bool { return limit == 0 || amount <= limit }
	length, width := cmp.Or(t.Length, b.sides.Length), cmp.Or(t.Width, b.sides.Width)
	straight := within(b.reach.Length, length) && within(b.reach.Width, width)
	turned := b.mayTurn && within(b.reach.Length, width) && within(b.reach.Width, length)
	return within(b.load, t.Capacity) && within(b.volume, t.MaxVolume) && within(b.reach.Height, t.Height) && (straight || turned)
}

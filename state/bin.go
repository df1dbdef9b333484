package state

import (
	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/packer/space"
)

// bin is an open bin, in its tenant's list.
type bin struct {
	id   int64
	load event.Quantity

	openedAt event.Time // by the producer's clock, for events
	agedFrom event.Time // by the first tick after it opened; 0 before that

	start, bytes uint32 // of its manifest
	count        int32  // of its items
	group        uint16 // its group's number
	closed       bool
	proof        proof
}

// addItems appends to a bin's manifest.
func (s *State) addItems(t *tenant, b *bin, items ...event.BinItem) {
	lines := s.scratch.lines[:0]
	for i := range items {
		lines = codec.AppendItem(lines, &items[i])
		b.load += items[i].Size
		b.count++
	}
	t.bins.extendManifest(b, lines, &s.scratch.manifests)
	s.scratch.lines = lines
}

// setItems replaces a bin's manifest.
func (s *State) setItems(t *tenant, b *bin, items []event.BinItem) {
	t.bins.clearManifest(b)
	b.load, b.count = 0, 0
	s.addItems(t, b, items...)
	if t.bins.manifestsOversized() {
		t.bins.repack(nil, new([]byte))
	}
}

func (t *tenant) groupOf(b *bin) *group { return t.groups.numbered[b.group] }

func (t *tenant) label(b *bin) binLabel {
	g := t.groupOf(b)
	return binLabel{id: b.id, group: g.name, container: g.container, openedAt: b.openedAt}
}

// room returns the largest size that a bin still holds.
func (t *tenant) room(b *bin) event.Quantity {
	return event.Quantity(t.groupOf(b).packer.Room(b.id, int64(b.load)))
}

// appendManifest decodes the manifest of a bin under these rules. The ids point into it.
func (r *rules) appendManifest(items []event.BinItem, manifest string) ([]event.BinItem, error) {
	reader := codec.NewReader(manifest)
	for reader.Rest != "" {
		items = append(items, reader.Item(r.container.Sides != nil))
	}
	return items, reader.Err
}

// readManifest returns an open bin's items in a slice that the next call reuses.
func (s *State) readManifest(t *tenant, b *bin) []event.BinItem {
	s.scratch.items, _ = t.rules.appendManifest(s.scratch.items[:0], s.scratch.keep(t.bins.manifest(b))) // an open bin's manifest is sound
	return s.scratch.items
}

// contents returns the items of an open bin as its packer takes them.
func (t *tenant) contents(id int64) (items []algorithm.Item) {
	b := t.bins.find(id)
	lines, _ := t.rules.appendManifest(nil, string(t.bins.manifest(b))) // an open bin's manifest is sound
	for _, line := range lines {
		items = append(items, packerItem(line))
	}
	return items
}

// openContents yields the items of all the open bins.
func (t *tenant) openContents(yield func(algorithm.Item) bool) {
	for b := range t.bins.all {
		for _, item := range t.contents(b.id) {
			if !yield(item) {
				return
			}
		}
	}
}

// manifestLine and packerItem convert between an item as events list it and as packers take it.
func manifestLine(id string, item algorithm.Item) event.BinItem {
	line := event.BinItem{ItemID: id, Size: event.Quantity(item.Size), Volume: event.Quantity(item.Volume)}
	if item.Position != nil {
		line.Position = packing.Position(item.Position)
	}
	return line
}

func packerItem(line event.BinItem) algorithm.Item {
	item := algorithm.Item{Size: int64(line.Size), Volume: int64(line.Volume)}
	if p := line.Position; p != nil {
		item.Position = &space.Position{X: int64(p.X), Y: int64(p.Y), Z: int64(p.Z), Length: int64(p.Length), Width: int64(p.Width), Height: int64(p.Height)}
	}
	return item
}

// openBin starts a tenant's next bin.
func (s *State) openBin(t *tenant, g *group) *bin {
	id := t.recordOpening()
	s.openBins++
	return t.bins.add(bin{id: id, group: g.number, openedAt: s.step.time, proof: g.proofOf(id)})
}

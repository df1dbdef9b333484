package state

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/packing"
)

// Restore returns the state that a snapshot holds, at the level at which that was taken. The error
// wraps [ErrNewer] if the snapshot, or anything in it, is of a later version.
func Restore(snapshot []byte) (*State, error) { return new(restorer).restore(snapshot) }

// VisitOrders calls visit for each order in a snapshot's duplicate window, with the offset of its record, or -1 if that
// is not known. It takes little memory, since it restores no bin and no id. The id is valid only during the call.
func VisitOrders(snapshot []byte, visit func(tenant, id string, offset int64)) error {
	if version, _ := binary.Uvarint(snapshot); version < level.Orders {
		return nil
	}
	_, err := (&restorer{visitOrder: visit}).restore(snapshot)
	return err
}

func (r *restorer) restore(snapshot []byte) (*State, error) {
	// A copy could take a hundred megabytes more. The restorer clones every text that the state keeps.
	r.Reader = codec.NewReader(unsafe.String(unsafe.SliceData(snapshot), len(snapshot))) //nolint:gosec // see above
	r.version = r.Counter()
	if r.version > level.Newest {
		return nil, fmt.Errorf("the snapshot has version %d: it was %w", r.version, ErrNewer)
	}
	r.Require(r.version > 0, "it has no version")
	r.all()
	if err := r.Finish(); err != nil {
		return nil, fmt.Errorf("the snapshot cannot be restored: %w", err)
	}
	return r.state, nil
}

// restorer reads what any release's AppendSnapshot wrote, and checks all that Apply relies on.
type restorer struct {
	codec.Reader

	version int64
	state   *State
	items   []event.BinItem

	visitOrder func(tenant, id string, offset int64) // if set, the state gets only its tenants' names and settings
}

func (r *restorer) all() {
	at := r.version
	if r.version >= 3 {
		at = r.Number(r.version)
		r.Require(at >= level.First, "it has no level")
	}
	config := Config{Level: int(at), Pipeline: strings.Clone(r.Text()), Partition: r.Index(), Partitions: r.Index()}
	config.Defaults = Defaults{DedupeWindow: int(r.Index()), Settings: r.settings()}
	config.Defaults.ConfiguredOnly = r.version >= 3 && r.Bool()
	s, err := New(config)
	r.Fail(err)
	if r.Err != nil {
		return
	}
	r.state = s
	s.ticks, s.clock, s.skipped = r.Counter(), r.Time(), r.Counter()
	for range r.Count() {
		partition := r.Index()
		s.forwarded[partition] = r.Counter()
	}
	s.answered.readFrom(&r.Reader)
	if r.version >= 3 {
		s.carriedOut.readFrom(&r.Reader)
		s.owed.readFrom(&r.Reader)
		s.rejectsAfterReset = r.Bool()
		s.abandoned.readFrom(&r.Reader)
	} else {
		s.abandoned.readFromLevel2(&r.Reader)
	}
	for n := r.Count(); n > 0 && r.Err == nil; n-- {
		r.tenant()
	}
	r.usedIDs()
}

func (r *restorer) settings() event.Settings {
	if r.version == 1 {
		return r.FixedSettings()
	}
	return r.Settings()
}

func (r *restorer) tenant() {
	name := r.Name()
	if !r.Require(r.state.byName[name] == nil, "a tenant is there twice") {
		return
	}
	t := r.state.addTenant(name)
	t.configured = r.Bool()
	if t.configured {
		t.followsTilt = r.version >= 3 && r.Bool()
		var err error
		t.rules, err = r.state.rulesFor(r.settings())
		r.Fail(err)
		if r.Err != nil {
			return
		}
	}
	r.counters(t)
	if r.version < 3 {
		r.bins(t)
		return
	}
	length := r.binsLength()
	if r.visitOrder != nil {
		r.Skip(length)
		return
	}
	after := len(r.Rest) - length
	r.bins(t)
	r.Require(len(r.Rest) == after, "a tenant's bins have another length than is noted")
}

func (r *restorer) binsLength() int {
	encoded := r.Rest
	r.Skip(binsLengthBytes)
	if r.Err != nil {
		return 0
	}
	return int(binary.LittleEndian.Uint32([]byte(encoded[:binsLengthBytes])))
}

// bins reads a tenant's packers and open bins.
func (r *restorer) bins(t *tenant) {
	var bins []bin
	for n := r.Count(); n > 0 && r.Err == nil; n-- {
		bins = r.group(t, bins)
	}
	slices.SortFunc(bins, func(a, b bin) int { return cmp.Compare(a.id, b.id) })
	for _, b := range bins {
		r.bin(t, b)
	}
	for _, g := range t.groups.sorted() {
		r.Require(r.Err == nil && g.packer.Reconcile(t.contents), "a bin's items and its packer disagree")
	}
	r.state.openBins += int64(len(bins))
	r.state.schedule.update(t)
}

func (r *restorer) counters(t *tenant) {
	t.seq, t.lastBin, t.placed, t.opened = r.Counter(), r.Counter(), r.Counter(), r.Counter()
	t.bound.Weight = packing.Total{Bins: r.Counter(), Rest: int64(r.Quantity())}
	if r.version == 1 {
		return
	}
	t.bound.Volume = packing.Total{Bins: r.Counter(), Rest: int64(r.Quantity())}
	t.cancelled, t.cost = r.Counter(), r.Quantity()
	for range r.Count() {
		t.binsByType = append(t.binsByType, BinTypeCount{strings.Clone(r.Name()), r.Counter()})
	}
}

// group adds the open bins of a group's packer to bins.
func (r *restorer) group(t *tenant, bins []bin) []bin {
	g := &group{name: strings.Clone(r.Name()), container: t.rules.container}
	var err error
	g.packer, err = t.rules.packers.Restore([]byte(r.Text()))
	r.Fail(err)
	r.Require(t.groups.find(g.name) == nil, "a group is there twice")
	r.Require(t.groups.count() < maxGroups+maxIdle, "a tenant has too many groups")
	if r.Err != nil {
		return nil
	}
	t.groups.add(g)
	if g.packer.Len() == 0 {
		g.idle = t.groups.idle.PushBack(g)
	}
	for id := range g.packer.Bins() {
		bins = append(bins, bin{id: id, group: g.number, proof: g.proofOf(id)})
	}
	return bins
}

func (r *restorer) bin(t *tenant, b bin) {
	b.openedAt, b.agedFrom = r.Time(), r.Time()
	var err error
	r.items, err = t.rules.appendManifest(r.items[:0], r.Text())
	r.Fail(err)
	var volume event.Quantity
	for i, item := range r.items {
		b.load, volume = b.load+item.Size, volume+item.Volume
		if !r.Require(item.Size > 0 && b.load <= t.rules.Capacity && volume <= t.rules.MaxVolume && i < t.rules.maxItems, "an item does not fit its bin") {
			return
		}
	}
	r.Require(len(r.items) > 0 && (t.rules.MaxVolume != 0 || t.room(&b) == t.rules.Capacity-b.load), "a bin's items and room disagree")
	newest := t.bins.newest()
	r.Require(b.id > 0 && b.id <= t.lastBin && (newest == nil || newest.id < b.id), "a bin's id is wrong")
	r.Require(b.agedFrom == 0 || newest == nil || newest.agedFrom != 0 && newest.agedFrom <= b.agedFrom, "ages are out of order")
	r.state.setItems(t, t.bins.add(b), r.items)
	t.openItems += len(r.items)
}

func (r *restorer) usedIDs() {
	s := r.state
	limit := s.config.Defaults.DedupeWindow
	r.window(&s.window, limit, func(owner *tenant) bool {
		owner.idsInWindow++
		return true
	})
	if r.version < 3 {
		return
	}
	for _, t := range s.tenants {
		var older olderIDs
		isOwn := func(owner *tenant) bool { return owner == t }
		r.window(&older.latest, limit, isOwn)
		r.window(&older.open, openIDsLimit, isOwn)
		if older.latest.count+older.open.count > 0 {
			*t.olderIDs() = older
		}
	}
}

// window reads the entries of an empty window. It calls admit with the tenant of each.
func (r *restorer) window(w *window, limit int, admit func(*tenant) bool) {
	count := r.Count()
	if !r.Require(count <= limit, "the duplicate window is too long") || count == 0 {
		return
	}
	if r.visitOrder == nil {
		w.reindex(count, limit)
	}
	for range count {
		encoded := r.Rest
		index, bin, id := int(r.Index()), r.Counter(), r.Text()
		if r.version >= 3 {
			r.Skip(tailBytes)
		}
		encoded = encoded[:len(encoded)-len(r.Rest)]
		sound := index < len(r.state.tenants) && len(id) <= maxIDBytes && len(encoded) <= maxEntryBytes
		if !r.Require(sound && admit(r.state.tenants[index]), "an id in the duplicate window is damaged") {
			return
		}
		switch orderID, isOrder := strings.CutPrefix(id, orderMark); {
		case r.version < 3:
			w.add(index, id, use{bin: bin, offset: -1}, limit)
		case r.visitOrder == nil:
			block := w.reserve(index, id, bin, limit)
			*block = append(*block, encoded...) // as it is, since a forgotten entry has a padded number
		case isOrder:
			r.visitOrder(r.state.tenants[index].name, orderID, offsetIn([]byte(encoded[len(encoded)-tailBytes:])))
		}
	}
}

package state

import (
	"math/bits"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// An id counts as used while it is in one of three places:
//
//   - The partition's window has the last DedupeWindow ids of all its tenants together.
//   - A tenant's own latest ids stay with the tenant when the window lets them go, up to its share. So
//     a busy tenant cannot push out a quiet one's. Tenants that are about equally busy never need this.
//   - An id that leaves both stays for as long as its bin is open.
//
// Below level 3 there is only the first, and a DedupeWindow of 0 turns all three off.

const (
	// leastShare is how many of its own ids a tenant keeps, however many tenants the partition has.
	leastShare = 10
	// openIDsLimit is never reached: sweeps keep the entries to about twice a tenant's open items.
	openIDsLimit = 4 * maxOpenItems
	// orderMark comes before an order's id. No item's id has a control character, so the two cannot meet.
	orderMark = "\x00"
	// noBin is the bin of an order's entry: any number but 0, which marks a forgotten entry.
	noBin = 1
)

// olderIDs holds the ids of one tenant that have left the partition's window.
type olderIDs struct {
	latest window
	// open also has entries whose bins have closed since the last sweep. They count for nothing.
	open    window
	sweepAt int // the count of open at which those are dropped
}

// firstUse returns what is known of the record that used an id, if the id still counts as used.
func (s *State) firstUse(t *tenant, id string) (first use, found bool) {
	if t == nil {
		return first, false
	}
	first, found = s.window.find(t.index, id)
	if found || t.older == nil {
		return first, found
	}
	if first, found = t.older.latest.find(t.index, id); found {
		return first, true
	}
	first, found = t.older.open.find(t.index, id)
	if !found || t.bins.find(first.bin) == nil {
		return use{}, false
	}
	return first, true
}

// firstOrder is firstUse for an order's id.
func (s *State) firstOrder(t *tenant, id string) (first use, found bool) {
	return s.firstUse(t, orderMark+id)
}

// duplicateProblem returns the rejection of a record whose id was used before. The digest is this record's.
func (s *State) duplicateProblem(first use, digest uint32, format string, args ...any) *event.Problem {
	problem := event.NewProblem(event.Duplicate, format, args...)
	if first.offset >= 0 && s.Level() >= level.OwnIDs {
		problem.First = &event.First{Offset: first.offset, Differs: first.digest != 0 && first.digest != digest}
	}
	return problem
}

// rememberOrder marks an order's id as used by the record being applied.
func (s *State) rememberOrder(t *tenant, id string, digest uint32) {
	s.remember(t, orderMark+id, use{bin: noBin, offset: s.step.offset, digest: digest})
}

// remember marks an id as used, which must not count as used yet.
func (s *State) remember(t *tenant, id string, first use) {
	limit := s.config.Defaults.DedupeWindow
	if limit == 0 {
		return
	}
	if s.Level() < level.OwnIDs {
		// A snapshot of these levels has only the bin, and a replay must know no more than a restored state.
		first = use{bin: first.bin, offset: -1}
	}
	t.idsInWindow++
	s.trimWindow(limit - 1)
	s.window.add(t.index, id, first, limit)
}

// forget lets the id of an item that has left its bin be used again.
func (s *State) forget(t *tenant, id string, bin int64) {
	s.window.forget(t.index, id, bin)
	if t.older != nil {
		t.older.latest.forget(t.index, id, bin)
		t.older.open.forget(t.index, id, bin)
	}
}

// share returns how many of its own latest ids each tenant keeps. Half of an equal part is well under what
// equally busy tenants have in the window.
func (s *State) share() int {
	limit := s.config.Defaults.DedupeWindow
	return min(max(limit/max(2*len(s.tenants), 1), leastShare), limit)
}

// trimWindow takes the oldest ids beyond the limit out of the partition's window.
func (s *State) trimWindow(limit int) {
	for s.window.count > limit {
		oldest := s.window.oldest()
		t := s.tenants[oldest.tenant]
		t.idsInWindow--
		if s.Level() >= level.OwnIDs {
			t.keepOlder(&oldest, s.share())
		}
		s.window.drop(&oldest)
	}
}

// keepOlder takes an entry that is leaving the partition's window.
func (t *tenant) keepOlder(e *entry, share int) {
	room := share - t.idsInWindow
	t.trimLatest(max(room-1, 0))
	if room > 0 {
		t.olderIDs().latest.add(t.index, string(e.id), e.use, share)
	} else {
		t.keepIfOpen(e)
	}
}

func (t *tenant) olderIDs() *olderIDs {
	if t.older == nil {
		t.older = new(olderIDs)
	}
	return t.older
}

// trimLatest keeps at most limit of the tenant's own ids.
func (t *tenant) trimLatest(limit int) {
	if t.older == nil || t.older.latest.count <= limit {
		return
	}
	latest := &t.older.latest
	for latest.count > limit {
		oldest := latest.oldest()
		t.keepIfOpen(&oldest)
		latest.drop(&oldest)
	}
	if latest.count == 0 {
		*latest = window{}
	}
}

// isOpen reports whether an entry is that of an item in an open bin.
func (t *tenant) isOpen(e *entry) bool {
	return t.bins.find(e.bin) != nil && !strings.HasPrefix(string(e.id), orderMark)
}

func (t *tenant) keepIfOpen(e *entry) {
	const leastSweep = 64
	if !t.isOpen(e) {
		return
	}
	older, id := t.olderIDs(), string(e.id)
	if older.open.count >= older.sweepAt {
		older.open = t.openIDs()
		older.sweepAt = 2*older.open.count + leastSweep
	}
	if earlier, found := older.open.find(t.index, id); found {
		older.open.forget(t.index, id, earlier.bin)
	}
	older.open.add(t.index, id, e.use, openIDsLimit)
}

// openIDs returns a copy of the tenant's older ids in open bins, without those that count for nothing.
func (t *tenant) openIDs() (swept window) {
	for _, e := range t.older.open.entries {
		if t.isOpen(&e) {
			swept.add(t.index, string(e.id), e.use, openIDsLimit)
		}
	}
	return swept
}

// releaseOpenIDs gives back the memory of a tenant's older ids once most of it is for bins that have closed.
func (t *tenant) releaseOpenIDs() {
	if t.older == nil {
		return
	}
	open := &t.older.open
	if open.count > 4*t.openItems || open.leastBytes() > 2*t.openIDBytes() {
		t.older.open, t.older.sweepAt = t.openIDs(), 0
	}
}

// rememberOpenItems makes the ids count as used of open items that were placed while nothing kept them.
func (s *State) rememberOpenItems(t *tenant) {
	if s.config.Defaults.DedupeWindow == 0 {
		return
	}
	for b := range t.bins.all {
		for _, item := range s.readManifest(t, b) {
			if first, _ := s.firstUse(t, item.ItemID); first.bin != b.id {
				t.keepIfOpen(&entry{id: []byte(item.ItemID), use: use{bin: b.id, offset: -1}})
			}
		}
	}
}

// shrinkShares follows the admission of a tenant. Each time that the tenants double, it cuts every tenant's own
// ids to the new share. So together they keep fewer than DedupeWindow, plus leastShare for each tenant.
func (s *State) shrinkShares() {
	if bits.OnesCount(uint(len(s.tenants))) == 1 {
		s.trimShares()
	}
}

func (s *State) trimShares() {
	share := s.share()
	for _, t := range s.tenants {
		t.trimLatest(share)
	}
}

// resizeWindow follows a change of the DedupeWindow.
func (s *State) resizeWindow(before int) {
	limit := s.config.Defaults.DedupeWindow
	s.trimWindow(limit)
	if limit == before || s.Level() < level.OwnIDs {
		return
	}
	s.trimShares()
	for _, t := range s.tenants {
		if limit == 0 {
			t.older = nil
		} else if before == 0 {
			s.rememberOpenItems(t)
		}
	}
}

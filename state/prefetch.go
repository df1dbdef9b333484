package state

import (
	"strings"

	"github.com/stowage/stowage/event"
)

// Prefetch makes Apply quicker for a few dozen messages that come next. It is optional, and changes no result.
//
// Looking an id up in the duplicate window mostly waits for main memory. Prefetch guesses each
// message's tenant and id, and has the processor load their parts of the window all at once.
func (s *State) Prefetch(messages []*event.Message) {
	const usualEntryBytes = 32
	if s.window.count == 0 {
		return
	}
	index, buckets := s.window.index, s.scratch.buckets[:0]
	for _, m := range messages {
		_, rest, _ := strings.Cut(m.Value, `"item_id":"`)
		if t, end := s.byName[m.Key], strings.IndexByte(rest, '"'); t != nil && end > 0 {
			buckets = append(buckets, index.start(idHash(t.index, rest[:end])))
		}
	}
	var sum uint32
	for _, i := range buckets {
		sum += index[i].overflowed + index[index.after(i)].overflowed
	}
	oldest := s.window.from(s.window.head) // each new id pushes one of these out
	for i := 0; i < min(len(oldest), usualEntryBytes*len(buckets)); i += cacheLine {
		sum += uint32(oldest[i])
	}
	s.scratch.buckets, s.scratch.sum = buckets, sum
}

// PrefetchBins makes Apply quicker for so many messages that come next. It is optional, and changes no result.
//
// If the messages are enough to meet a good share of the open bins, it reads them all in order.
// Main memory delivers them many times faster that way than one by one.
func (s *State) PrefetchBins(messages int) {
	const binsPerMessage = 4
	if s.openBins+int64(len(s.tenants)) > binsPerMessage*int64(messages) {
		return
	}
	var sum int64
	for _, t := range s.tenants {
		sum += t.prefetch()
	}
	s.scratch.sum = uint32(sum)
}

// prefetch returns a sum of what it reads. It leaves out whatever would take more than a few cache lines for each open bin.
func (t *tenant) prefetch() (sum int64) {
	for i := range t.bins.entries {
		sum += t.bins.entries[i].id
	}
	if manifests := t.bins.manifests[:cap(t.bins.manifests)]; len(manifests) <= 2*cacheLine*t.bins.open {
		for i := 0; i < len(manifests); i += cacheLine {
			sum += int64(manifests[i])
		}
	}
	for _, g := range t.groups.numbered[:min(len(t.groups.numbered), t.bins.open)] {
		if g == nil {
			continue
		}
		if p, ok := g.packer.(interface{ Prefetch() int64 }); ok {
			sum += p.Prefetch()
		}
	}
	return sum
}

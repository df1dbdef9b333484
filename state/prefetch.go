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

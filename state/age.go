package state

import (
	"cmp"
	"container/heap"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/codec"
)

// maxSkew is how far the last tick may lie ahead of the owner's clock before a
// tick sets it back.
const maxSkew = 1000

// NextTick returns when the state next needs a tick, which may be in the past. It
// reports false if none would change anything.
func (s *State) NextTick(now event.Time) (due event.Time, needed bool) {
	switch {
	case len(s.abandoned) > 0 || len(s.owed) > 0:
		return now, true
	case len(s.schedule) == 0:
		return 0, false
	case s.clock > now+maxSkew:
		return now, true
	default:
		return s.schedule[0].due, true
	}
}

// tick starts the age of new bins, and closes those that are due. It ignores a tick whose number
// does not follow the last one's, such as a paused owner's, because its time may be old.
func (s *State) tick(number int64, now event.Time) {
	if number != s.ticks+1 || now <= 0 || now > codec.LastTime {
		return
	}
	if now < s.clock {
		s.setBack(now)
	}
	s.ticks, s.clock = number, now
	for len(s.schedule) > 0 && s.schedule[0].due <= now {
		t := s.schedule[0]
		for b := range t.bins.backward {
			if b.agedFrom != 0 {
				break
			}
			b.agedFrom = now
		}
		for b := t.bins.oldest(); b != nil && b.agedFrom+event.Time(t.rules.MaxAge) <= now; b = t.bins.oldest() {
			s.close(t, b, event.MaxAge)
		}
		s.touch(t)
	}
}

// setBack moves the start of each age that lies after now back to now. Otherwise a tick from a
// clock that ran ahead would hold bins open until that time.
func (s *State) setBack(now event.Time) {
	for _, t := range s.tenants {
		for b := range t.bins.backward {
			if b.agedFrom != 0 && b.agedFrom <= now {
				break
			}
			b.agedFrom = min(b.agedFrom, now)
		}
		s.schedule.update(t)
	}
}

// schedule is a heap of the tenants that have a max_age and an open bin, soonest first.
type schedule []*tenant

// update follows a change to the tenant's bins or settings.
func (s *schedule) update(t *tenant) {
	if t.rules.MaxAge == 0 || t.bins.open == 0 {
		if t.slot != 0 {
			heap.Remove(s, t.slot-1)
		}
		return
	}
	t.due = 0
	if t.bins.newest().agedFrom != 0 {
		t.due = t.bins.oldest().agedFrom + event.Time(t.rules.MaxAge)
	}
	if t.slot == 0 {
		heap.Push(s, t)
	} else {
		heap.Fix(s, t.slot-1)
	}
}

func (s *schedule) Len() int { return len(*s) }

func (s *schedule) Less(i, j int) bool {
	a, b := (*s)[i], (*s)[j]
	return cmp.Or(cmp.Compare(a.due, b.due), cmp.Compare(a.index, b.index)) < 0
}

func (s *schedule) Swap(i, j int) {
	tenants := *s
	tenants[i], tenants[j] = tenants[j], tenants[i]
	tenants[i].slot, tenants[j].slot = i+1, j+1
}

func (s *schedule) Push(x any) {
	if t, ok := x.(*tenant); ok {
		*s = append(*s, t)
		t.slot = len(*s)
	}
}

func (s *schedule) Pop() any {
	t := (*s)[len(*s)-1]
	*s, t.slot = (*s)[:len(*s)-1], 0
	return t
}

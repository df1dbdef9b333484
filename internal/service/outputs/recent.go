package outputs

import (
	"cmp"
	"container/list"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/internal/service/ledger"
)

const (
	// recentBytes bounds the events in memory, for all tenants. It holds a few of the largest orders.
	recentBytes = 16 << 20
	// A batch ends with the event that takes it to batchBytes. A stuck subscriber keeps one batch of each output alive.
	batchBytes = 128 << 10
	// What an event and a batch take beside the events' text.
	eventOverhead, batchOverhead = 96, 160
)

// feed is what the subscriptions to one tenant share.
type feed struct {
	subscriptions map[*Subscription]struct{}
	streamWalker  *semaphore.Weighted          // the tenant's streams queue for Kafka as one, so that tenants alternate
	largeStreams  *semaphore.Weighted          // the tenant's places for streams that hold large events
	batches       [ledger.OutputCount][]*batch // oldest first
	from          Offsets                      // the batches hold all the tenant's events from here to the tail's next
}

// batch is consecutive events of one tenant in one output. It does not change once the lock is released.
type batch struct {
	events []Event
	bytes  int

	feed   *feed
	listed *list.Element
}

func (b *batch) add(e Event) {
	b.events = append(b.events, e)
	b.bytes += len(e.JSON) + eventOverhead
}

func (b *batch) full() bool { return b.bytes >= batchBytes }

func (b *batch) last() *Event { return &b.events[len(b.events)-1] }

// after returns the first batch's events that lie at the offset or later.
func (f *feed) after(output Output, offset int64) []Event {
	batches := f.batches[output]
	i, _ := slices.BinarySearchFunc(batches, offset, func(b *batch, offset int64) int { return cmp.Compare(b.last().Offset, offset) })
	if i == len(batches) {
		return nil
	}
	events := batches[i].events
	return events[slices.IndexFunc(events, func(e Event) bool { return e.Offset >= offset }):]
}

func (f *feed) wake() {
	for s := range f.subscriptions {
		select {
		case s.changed <- struct{}{}:
		default:
		}
	}
}

// recent is all the feeds' batches, oldest first.
type recent struct {
	batches      list.List
	bytes, limit int
}

// keep adds a batch to its feed, and drops the oldest batches of any feed that the limit has no room for.
func (r *recent) keep(b *batch) {
	output := b.last().Output
	b.feed.batches[output] = append(b.feed.batches[output], b)
	b.listed = r.batches.PushBack(b)
	r.bytes += b.bytes + batchOverhead
	for r.bytes > r.limit {
		oldest, _ := r.batches.Front().Value.(*batch)
		r.drop(oldest)
	}
}

// drop forgets a batch, which must be its feed's oldest of that output.
func (r *recent) drop(b *batch) {
	f, last := b.feed, b.last()
	f.batches[last.Output][0] = nil
	f.batches[last.Output], f.from[last.Output] = f.batches[last.Output][1:], last.Offset+1
	r.batches.Remove(b.listed)
	r.bytes -= b.bytes + batchOverhead
}

func (r *recent) dropAll(f *feed) {
	for output := range f.batches {
		for len(f.batches[output]) > 0 {
			r.drop(f.batches[output][0])
		}
	}
}

package outputs

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/internal/kafka"
)

// strideRecords of one output are read, about a fifth of a second, before a stream or a search looks at what else has come.
const strideRecords = 1 << 18

// Subscription reads one tenant's events. It is for one goroutine.
type Subscription struct {
	// At is where each output is read next. The subscriber may move it.
	At Offsets

	tenant  string
	tail    *tail
	feed    *feed
	lane    lane
	changed chan struct{}
	turns   int // of Next, which goes round the outputs so that a busy one hides no other
}

// Subscribe returns a subscription that gets every event of the tenant that is published from now on, and perhaps
// some from just before. It waits for Kafka only if the tenant's partition is not being followed. The caller must close it.
func (p *Pipeline) Subscribe(ctx context.Context, tenant string) (*Subscription, error) {
	t, err := p.tailOf(p.Home(tenant))
	if err != nil {
		return nil, err
	}
	select {
	case <-t.located:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if t.err != nil {
		return nil, t.err
	}
	f := t.feeds[tenant]
	if f == nil {
		f = &feed{
			subscriptions: map[*Subscription]struct{}{}, from: t.next,
			streamWalker: semaphore.NewWeighted(1), largeStreams: semaphore.NewWeighted(tenantLargeStreams),
		}
		t.feeds[tenant] = f
	}
	s := &Subscription{At: t.next, tenant: tenant, tail: t, feed: f, lane: lane{p.answerWalkers}, changed: make(chan struct{}, 1)}
	f.subscriptions[s] = struct{}{}
	return s, nil
}

// Close ends the subscription. It must be called once.
func (s *Subscription) Close() {
	p := s.tail.pipeline
	p.mu.Lock()
	defer p.mu.Unlock()
	s.tail.usedAt = time.Now()
	delete(s.feed.subscriptions, s)
	if len(s.feed.subscriptions) == 0 {
		p.recent.dropAll(s.feed)
		delete(s.tail.feeds, s.tenant)
	}
}

// Next waits for the tenant's next events, which are all from one output. The caller must not change them.
// It waits on through a broker's restart, unless the subscription is so far behind that it reads Kafka itself.
func (s *Subscription) Next(ctx context.Context) ([]Event, error) {
	for {
		for range All {
			s.turns++
			events, err := s.Take(ctx, All[s.turns%len(All)])
			if err != nil || len(events) > 0 {
				return events, err
			}
		}
		select {
		case <-s.changed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// Changed receives when events may have come since the last Take, or the subscription has failed.
func (s *Subscription) Changed() <-chan struct{} { return s.changed }

// Take returns the tenant's next events in one output, or none if the replica has read no more of them yet.
func (s *Subscription) Take(ctx context.Context, output Output) ([]Event, error) {
	for {
		events, behind, err := s.takeSome(ctx, output)
		if err != nil || len(events) > 0 || !behind {
			return events, err
		}
	}
}

// takeSome is Take, but reads at most strideRecords from Kafka. It reports whether there is more to read there.
func (s *Subscription) takeSome(ctx context.Context, output Output) (events []Event, behind bool, err error) {
	events, keptFrom, err := s.takeRecent(output)
	if err != nil || s.At[output] >= keptFrom {
		return events, false, err
	}
	events, err = s.takeStored(ctx, output, min(keptFrom, s.At[output]+strideRecords))
	return events, true, err
}

// firstRecent returns the tenant's oldest event with a seq that is in memory, if any, without its text.
func (s *Subscription) firstRecent(output Output) *Event {
	s.tail.pipeline.mu.Lock()
	defer s.tail.pipeline.mu.Unlock()
	for _, b := range s.feed.batches[output] {
		if i := slices.IndexFunc(b.events, func(e Event) bool { return e.Seq > 0 }); i >= 0 {
			e := &b.events[i]
			return &Event{Output: output, Offset: e.Offset, Time: e.Time, Seq: e.Seq}
		}
	}
	return nil
}

// takeRecent takes events from memory, unless the subscription is before the offset from which they are kept.
func (s *Subscription) takeRecent(output Output) (events []Event, keptFrom int64, err error) {
	s.tail.pipeline.mu.Lock()
	defer s.tail.pipeline.mu.Unlock()
	keptFrom = s.feed.from[output]
	if s.tail.err != nil || s.At[output] < keptFrom {
		return nil, keptFrom, s.tail.err
	}
	events = s.feed.after(output, s.At[output])
	if len(events) > 0 {
		s.At[output] = events[len(events)-1].Offset + 1
	} else {
		s.At[output] = max(s.At[output], s.tail.next[output])
	}
	return events, keptFrom, nil
}

// takeStored reads up to a batch of events from Kafka. After an error, the next call goes on where this one stopped.
func (s *Subscription) takeStored(ctx context.Context, output Output, limit int64) (events []Event, err error) {
	var b batch
	s.At[output], err = s.walk(ctx, output, s.At[output], limit, func(r *kafka.Record) bool {
		if b.full() {
			return false
		}
		if r.Key == s.tenant {
			b.add(EventOf(output, r))
		}
		return true
	})
	if len(b.events) > 0 {
		return b.events, nil
	}
	if err == nil && s.At[output] < limit {
		err = errLeaderBehind
	}
	return nil, err
}

// walk is [Pipeline.Walk] in the tenant's home, and in the subscription's lane.
func (s *Subscription) walk(ctx context.Context, output Output, from, limit int64, visit func(*kafka.Record) bool) (next int64, err error) {
	p := s.tail.pipeline
	return p.walkEvents(ctx, s.lane, p.partition(s.tail.home, output), from, limit, visit)
}

package outputs

import (
	"context"
	"slices"
)

// An event may take a megabyte, and a stream holds it until its client has read it. So only so many streams hold
// large events at once, of one tenant and in all. The others wait for a place, and meanwhile hold none.
const tenantLargeStreams, allLargeStreams = 4, 32

// endsLarge reports whether a batch, or the rest of one, has a large event. Such an event ends its batch.
func endsLarge(events []Event) bool {
	return len(events) > 0 && len(events[len(events)-1].JSON) >= batchBytes
}

// take is [Subscription.takeSome], with a place for the stream if an event is large. One place serves all three outputs.
func (s *Stream) take(ctx context.Context, output Output) (events []Event, behind bool, err error) {
	from := s.subscription.At[output]
	events, behind, err = s.subscription.takeSome(ctx, output)
	if !endsLarge(events) || s.largePlace != nil {
		return events, behind, err
	}
	place := lane{s.subscription.feed.largeStreams, s.pipeline.largeStreams}
	entered := place.tryEnter()
	if entered {
		s.largePlace = place
		return events, behind, err
	}
	s.subscription.At[output] = from
	if err := place.enter(ctx); err != nil {
		return nil, false, err
	}
	s.largePlace = place
	return s.subscription.takeSome(ctx, output)
}

// leaveLargePlace gives up the stream's place, unless a large event is queued. The events that Next gave must have been dropped.
func (s *Stream) leaveLargePlace() {
	if !slices.ContainsFunc(s.queues[:], endsLarge) {
		s.largePlace.leave()
		s.largePlace = nil
	}
}

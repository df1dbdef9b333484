package outputs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/wait"
	"github.com/stowage/stowage/state/cache"
)

const (
	// Latest is the StreamConfig.After that stands for the tenant's last seq when the stream is opened.
	Latest = math.MaxInt64
	// GapType is the Type of the event with which a stream passes over seqs that were never published. Its Seq is the last of them.
	GapType = "gap"

	// restPause is the longest that a stream waits without moving its offsets past other tenants' events.
	restPause = 10 * time.Second
	// catchUpPause is a stream's wait for the replica to read up to an offset. Only the tenant's own events wake the stream.
	catchUpPause = 5 * time.Millisecond
)

var (
	// ErrExpired means that a stream's next event is no longer in Kafka.
	ErrExpired = errors.New("retention has deleted events")
	// ErrAhead means that a stream was asked to start after a seq that its tenant has not reached.
	ErrAhead = errors.New("the tenant has not come so far")
)

// numbered are the outputs whose events have a seq. Each has a tenant's in order.
var numbered = [...]Output{Placements, Closings}

// Views is the part of [cache.Cache] that a stream uses.
type Views interface {
	Standing(ctx context.Context, pipeline string, home int32, name string) (cache.Standing, error)
}

// StreamConfig says which events a stream gives.
type StreamConfig struct {
	Tenant  string
	After   int64  // a seq, or Latest
	Resumed bool   // the client has had a stream before
	Group   string // the replicas' consumer group
	Views   Views  // nil for none
}

// Stream gives a tenant's events in the order of their seq, each once. The rejections in the tenant's home come
// between them, by the time at which they were written. Acknowledgements are left out. A stream is for one goroutine.
//
// The outputs are written side by side, so a later event often shows before an earlier one. The stream waits for the
// earlier one until it knows that it will not come: see [Stream.awaitMissing].
type Stream struct {
	pipeline     *Pipeline
	config       StreamConfig
	home         int32
	subscription *Subscription
	start        int64
	after        int64 // the seq of the last event that has been taken from the queues

	queues  [len(All)][]Event
	drained [len(All)]bool // the last read of the output found no more to read
	ready   []Event

	largePlace lane // nil unless the stream may hold large events

	// What the last seek found.
	bookmark           *bookmark
	liveFrom           Offsets // the outputs' ends
	first              *Event  // the earliest of those after s.after, if there was one
	mayHaveExpired     [len(All)]bool
	closingsUnsearched bool // before closingsLead
	startsAnywhere     bool // the seq that Latest stands for may be too low

	// A rejection or a gap is passed only when the numbered outputs have been read to their fence, which
	// is where they ended after the stream had seen the rejection, or had found the gap settled.
	fence      Offsets
	fenceIsOld bool
	gap        gap
}

// OpenStream finds a stream's start. That takes long only for a quiet tenant in a busy partition. The error may be
// [ErrExpired] or [ErrAhead]. Otherwise the caller must close the stream.
func (p *Pipeline) OpenStream(ctx context.Context, config StreamConfig) (*Stream, error) {
	s := &Stream{pipeline: p, config: config, home: p.Home(config.Tenant), after: config.After}
	err := s.open(ctx)
	s.start = s.after
	for err == nil && s.first != nil && s.after == s.start && s.mayExpire() && len(s.ready) == 0 {
		err = s.advance(ctx)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Stream) open(ctx context.Context) error {
	subscription, err := s.pipeline.Subscribe(ctx, s.config.Tenant)
	if err != nil {
		return err
	}
	subscription.lane = lane{subscription.feed.streamWalker, s.pipeline.streamWalkers}
	s.Close()
	*s = Stream{pipeline: s.pipeline, config: s.config, home: s.home, subscription: subscription, start: s.start, after: s.after}
	return s.seekAgain(ctx)
}

// Start returns the seq after which the stream began.
func (s *Stream) Start() int64 { return s.start }

// Close ends the stream.
func (s *Stream) Close() {
	clear(s.queues[:])
	s.leaveLargePlace()
	if s.subscription != nil {
		s.subscription.Close()
	}
}

// Next waits for the next events, for as long as Kafka is away too. The caller must have dropped those of the last call.
// The error is [ErrExpired], [ErrAhead], [ErrNotStarted] or the context's.
func (s *Stream) Next(ctx context.Context) ([]Event, error) {
	pauses := wait.Backoff{First: firstPause, Longest: longestPause}
	overtaken := false
	for len(s.ready) == 0 && ctx.Err() == nil {
		var err error
		if overtaken { // which loses nothing if the deleted records were other tenants'
			s.config.After, s.config.Resumed = s.after, true
			err = s.open(ctx)
			overtaken = err != nil
		} else {
			err = s.advance(ctx)
			overtaken = errors.Is(err, ErrOvertaken)
		}
		if errors.Is(err, ErrExpired) || errors.Is(err, ErrAhead) || errors.Is(err, ErrNotStarted) {
			return nil, err
		}
		if err != nil {
			_ = pauses.Sleep(ctx) // the loop sees that the context has ended
		}
	}
	events := s.ready
	s.ready = nil
	return events, ctx.Err()
}

// advance makes events ready, or else reads or waits for a while.
func (s *Stream) advance(ctx context.Context) error {
	if err := s.fill(ctx); err != nil {
		return err
	}
	s.merge()
	switch {
	case len(s.ready) > 0, s.isBehind():
		return nil
	case s.fenceIsOld:
		return s.moveFence(ctx)
	case !s.reachedFence():
		return wait.Sleep(ctx, catchUpPause)
	case s.lowest() != nil:
		return s.awaitMissing(ctx)
	default:
		return s.rest(ctx, restPause)
	}
}

func (s *Stream) rest(ctx context.Context, longest time.Duration) error {
	select {
	case <-s.subscription.changed:
	case <-time.After(longest):
	case <-ctx.Done():
	}
	return ctx.Err()
}

// fill reads on in each output whose queue is empty.
func (s *Stream) fill(ctx context.Context) error {
	defer s.leaveLargePlace()
	s.leaveLargePlace() // so that a stream with many large events takes turns with the others
	for _, output := range All {
		if len(s.queues[output]) > 0 {
			continue
		}
		if output != Rejections && s.isPastBookmark() {
			s.subscription.At[output] = max(s.subscription.At[output], s.bookmark.at[output])
		}
		events, behind, err := s.take(ctx, output)
		if err != nil {
			return err
		}
		s.drained[output] = len(events) == 0 && !behind
		if output == Rejections {
			s.queues[output], s.fenceIsOld = events, s.fenceIsOld || len(events) > 0
		} else {
			s.queues[output] = slices.DeleteFunc(slices.Clone(events), func(e Event) bool { return e.Seq <= s.after })
		}
	}
	return nil
}

// merge makes ready the events that come next.
func (s *Stream) merge() {
	for e := s.pick(); e != nil; e = s.pick() {
		s.ready = append(s.ready, *e)
		s.after = max(s.after, e.Seq)
		if e.Seq > 0 {
			s.noteContinuity(e)
		}
		s.queues[e.Output] = s.queues[e.Output][1:]
		if len(s.queues[e.Output]) == 0 {
			s.queues[e.Output], s.drained[e.Output] = nil, false
		}
	}
}

// pick returns the head of a queue that comes next, or nil if that is not known yet. No rejection comes before an event
// that was written earlier, since a client that resumes at that event is given the rejections that were written after it.
func (s *Stream) pick() *Event {
	rejection := s.head(Rejections)
	if rejection == nil && !s.drained[Rejections] {
		return nil
	}
	if rejection != nil && !s.holdsEventFrom(rejection.Time) {
		if s.fenceIsOld || !s.reachedFence() {
			return nil
		}
		return rejection
	}
	if e := s.lowest(); e != nil && e.Seq == s.after+1 {
		return e
	}
	return nil
}

func (s *Stream) head(output Output) *Event {
	if len(s.queues[output]) == 0 {
		return nil
	}
	return &s.queues[output][0]
}

func (s *Stream) lowest() *Event { return earlier(s.head(Placements), s.head(Closings)) }

// holdsEventFrom reports whether a numbered event is queued that was written at that time or before.
func (s *Stream) holdsEventFrom(at event.Time) bool {
	return slices.ContainsFunc(numbered[:], func(output Output) bool { return s.head(output) != nil && s.head(output).Time <= at })
}

// isBehind reports whether the next fill may bring events with no wait.
func (s *Stream) isBehind() bool {
	return slices.ContainsFunc(All[:], func(output Output) bool { return s.head(output) == nil && !s.drained[output] })
}

// reachedFence reports whether the stream knows the next event of each numbered output, or that there was none before the fence.
func (s *Stream) reachedFence() bool {
	return !slices.ContainsFunc(numbered[:], func(output Output) bool { return s.head(output) == nil && s.subscription.At[output] < s.fence[output] })
}

func (s *Stream) moveFence(ctx context.Context) error {
	for _, output := range numbered {
		end, err := s.pipeline.End(ctx, s.pipeline.Topics.Outputs()[output], s.home)
		if err != nil {
			return err
		}
		s.fence[output] = end
	}
	s.fenceIsOld = false
	return nil
}

func (s *Stream) expired() error { return fmt.Errorf("%w after seq %d", ErrExpired, s.after) }

func ahead(asked, latest int64) error {
	return fmt.Errorf("%w: its last seq is %d, and not %d", ErrAhead, latest, asked)
}

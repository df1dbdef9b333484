package outputs

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
)

const (
	// probeRecords is the first step of a search, and about what one fetch brings.
	probeRecords = 2048
	// viewTimeout bounds how long a Redis that is away holds up a search.
	viewTimeout = 500 * time.Millisecond
	// closingsLead is how long before a placement the search looks for closings with a higher seq. They can be
	// written first only while one publish lasts. If one was written earlier still, the gap shows it.
	closingsLead event.Time = 10_000
)

// bookmark says that a tenant's events up to a seq lie before some offsets, and its later ones after them.
type bookmark struct {
	seq int64
	at  Offsets
}

// readBookmark returns what the view in Redis says of the tenant, or nil. Without it a search only takes longer.
func (s *Stream) readBookmark(ctx context.Context) *bookmark {
	if s.config.Views == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, viewTimeout)
	defer cancel()
	view, err := s.config.Views.Standing(ctx, s.pipeline.Genesis.Pipeline, s.home, s.config.Tenant)
	if err != nil {
		return nil
	}
	b := &bookmark{at: view.Mark.Outputs}
	if view.Tenant != nil {
		b.seq = view.Tenant.Seq
	}
	return b
}

// boundary is where a tenant's events in one output pass a seq.
type boundary struct {
	before, after *Event // the last event up to the seq and the first beyond it, where the search met them
	offset        int64  // of after, or else the end of what was searched
}

// anchor returns an event that has the seq, the next one, or the nearest earlier one.
func (b *boundary) anchor(seq int64) *Event {
	if b.after != nil && b.after.Seq-1 <= seq {
		return b.after
	}
	return b.before
}

// seek moves the subscription to the events after s.after, and works out what the stream needs to know of that place.
func (s *Stream) seek(ctx context.Context) error {
	s.bookmark = s.readBookmark(ctx)
	var starts Offsets
	for _, output := range All {
		var err error
		starts[output], s.liveFrom[output], err = s.pipeline.Extent(ctx, s.home, output)
		if err != nil {
			return err
		}
		if s.bookmark != nil && s.bookmark.at[output] > s.liveFrom[output] {
			s.bookmark = nil // it is from before the topic lost its end
		}
	}
	placed, err := s.seekIn(ctx, Placements, starts[Placements], s.floor(Placements))
	if err != nil {
		return err
	}
	floor := s.floor(Closings)
	if anchor := placed.anchor(s.after); anchor != nil && !s.isPastBookmark() {
		floor, err = s.offsetAt(ctx, Closings, anchor.Time-closingsLead)
		if err != nil {
			return err
		}
		if floor == starts[Closings] {
			floor = s.floor(Closings) // deleted closings may have been as late
		}
	}
	closed, err := s.seekIn(ctx, Closings, starts[Closings], floor)
	if err != nil {
		return err
	}
	s.closingsUnsearched = floor > starts[Closings] && closed.anchor(s.after) == nil && !s.isPastBookmark()
	s.first = earlier(placed.after, closed.after)
	if err := s.checkPlace(&placed, &closed); err != nil {
		return err
	}
	return s.seekRejections(ctx, starts[Rejections])
}

func (s *Stream) isPastBookmark() bool { return s.bookmark != nil && s.after >= s.bookmark.seq }

// floor returns the offset before which an output is known to have had none of the events that the stream wants.
func (s *Stream) floor(output Output) int64 {
	if s.isPastBookmark() {
		return s.bookmark.at[output]
	}
	return s.pipeline.Origin(s.home, output)
}

// seekIn moves the subscription in one output, which begins at start, looking back no further than floor.
func (s *Stream) seekIn(ctx context.Context, output Output, start, floor int64) (boundary, error) {
	found, err := s.search(ctx, output, max(start, floor))
	if err == nil {
		s.subscription.At[output], s.queues[output] = found.offset, nil
		s.mayHaveExpired[output] = floor < start && found.anchor(s.after) == nil
	}
	return found, err
}

// search finds the boundary between the offset low and the output's end. It steps back from the end, in doubling steps while
// it meets the tenant's later events, and bisects once it has met an earlier one. So a busy tenant costs a few fetches.
// A quiet one costs the records since its event, unless a new event shows first that the stream has missed none.
func (s *Stream) search(ctx context.Context, output Output, low int64) (boundary, error) {
	high, step := s.liveFrom[output], int64(probeRecords)
	found := boundary{offset: high}
	for low < high && (found.after == nil || found.after.Seq-1 > s.after) {
		from := max(high-step, low)
		if found.before != nil {
			from = low + (high-low)/probeRecords/2*probeRecords
		}
		before, after, next, err := s.probe(ctx, output, from, high)
		if err != nil {
			return found, err
		}
		if before == nil {
			high = from
		} else {
			found.before, low = before, next
		}
		recent := s.subscription.firstRecent(output)
		switch {
		case after != nil:
			found.after, found.offset, step = after, after.Offset, 2*step
		case found.before == nil && recent != nil && recent.Seq-1 <= s.after:
			return boundary{after: recent, offset: recent.Offset}, nil
		default:
			step = min(2*step, strideRecords)
		}
		if before != nil && after != nil {
			break
		}
	}
	return found, nil
}

// probe reads from an offset up to the tenant's first event beyond the seq. It stops short of that, at next,
// if it has met an earlier event and read a fetch's worth.
func (s *Stream) probe(ctx context.Context, output Output, from, limit int64) (before, after *Event, next int64, err error) {
	next, err = s.subscription.walk(ctx, output, from, limit, func(r *kafka.Record) bool {
		if before != nil && r.Offset-from >= probeRecords {
			return false
		}
		if r.Key != s.config.Tenant {
			return true
		}
		switch seq := SeqOf(r); {
		case seq > s.after:
			after = placeOf(output, r)
		case seq > 0:
			before = placeOf(output, r)
		}
		return after == nil
	})
	if err == nil && before == nil && after == nil && next < limit {
		err = errLeaderBehind
	}
	return before, after, next, err
}

// placeOf returns an event without its text, which may take a megabyte and which a search does not need.
func placeOf(output Output, r *kafka.Record) *Event {
	return &Event{Output: output, Offset: r.Offset, Time: r.Time, Seq: SeqOf(r)}
}

// checkPlace gives Latest its meaning, and refuses a seq that the tenant is known not to have reached, or whose sequel is known to be gone.
func (s *Stream) checkPlace(placed, closed *boundary) error {
	var latest int64 // that is known to have been published
	if s.bookmark != nil {
		latest = s.bookmark.seq
	}
	for _, e := range []*Event{placed.before, closed.before} {
		if e != nil {
			latest = max(latest, e.Seq)
		}
	}
	if s.first != nil {
		latest = max(latest, s.first.Seq-1)
	}
	mayHaveExpired := s.mayExpire()
	switch {
	case s.after == Latest:
		s.after, s.startsAnywhere = latest, mayHaveExpired
	case s.first != nil:
	case s.after < latest && mayHaveExpired:
		return s.expired()
	case s.after > latest && !mayHaveExpired && !s.closingsUnsearched:
		return ahead(s.after, latest)
	}
	return nil
}

// seekRejections moves the subscription to the first rejection that the client cannot have had. A rejection has no seq, so that
// leaves out those between the client's last event and the next. Only a client that asks for everything has had none.
func (s *Stream) seekRejections(ctx context.Context, start int64) (err error) {
	at := &s.subscription.At[Rejections]
	switch {
	case s.after == 0 && !s.config.Resumed && s.config.After != Latest:
		*at = start
	case s.first == nil:
		*at = s.liveFrom[Rejections]
	default:
		*at, err = s.offsetAt(ctx, Rejections, s.first.Time+1)
	}
	return err
}

// offsetAt returns the offset of the first record in an output from a time on, but none past where the output ended at the seek.
func (s *Stream) offsetAt(ctx context.Context, output Output, at event.Time) (int64, error) {
	offset, err := s.pipeline.Client.OffsetAt(ctx, s.pipeline.partition(s.home, output), at)
	if offset < 0 {
		offset = math.MaxInt64
	}
	return min(offset, s.liveFrom[output]), err
}

// seekAgain is seek, for as long as retention keeps overtaking it.
func (s *Stream) seekAgain(ctx context.Context) error {
	const attempts = 3
	err := s.seek(ctx)
	for i := 1; i < attempts && errors.Is(err, ErrOvertaken); i++ {
		err = s.seek(ctx)
	}
	return err
}

// earlier returns the event with the lower seq. Either may be nil.
func earlier(a, b *Event) *Event {
	if a == nil || b != nil && b.Seq < a.Seq {
		return b
	}
	return a
}

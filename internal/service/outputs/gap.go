package outputs

import (
	"context"
	"fmt"
	"time"
)

// gapPause is how long a stream waits for a missing event before it asks why, and then between questions.
const gapPause = 200 * time.Millisecond

// gap is what a stream has found out about its missing events.
type gap struct {
	missing  int64     // the seq that the stream last waited for
	askAt    time.Time // when to ask about it
	seen     Offsets   // how far the outputs had come before inputEnd was read
	inputEnd int64     // of the home partition; 0 until it has been read

	settled Offsets // whatever was published before an event at a lower offset lies before the fence
}

// awaitMissing takes one step while the stream holds a later event than the next. The missing one is usually on its way. But
// retention may have deleted it, or an owner died before publishing it and a reset has given it up. No clock can tell these apart.
//
// A replica commits an input offset only when all the events of the records before it are published. So once the group's
// offset has reached the end of the input, an event that is still missing will never come.
func (s *Stream) awaitMissing(ctx context.Context) error {
	later, g := s.lowest(), &s.gap
	bothAreLater := s.head(Placements) != nil && s.head(Closings) != nil
	if bothAreLater || later.Offset < g.settled[later.Output] {
		return s.passGap(ctx, later)
	}
	if g.missing != s.after+1 {
		g.missing, g.askAt, g.inputEnd = s.after+1, time.Now().Add(gapPause), 0
	}
	if pause := time.Until(g.askAt); pause > 0 {
		return s.rest(ctx, pause)
	}
	g.askAt = time.Now().Add(gapPause)
	return s.askIfSettled(ctx)
}

func (s *Stream) askIfSettled(ctx context.Context) error {
	g, items := &s.gap, s.pipeline.Topics.Items
	if g.inputEnd == 0 {
		for _, output := range numbered {
			g.seen[output] = max(s.subscription.At[output], s.liveFrom[output])
		}
		end, err := s.pipeline.End(ctx, items, s.home)
		if err != nil {
			return err
		}
		g.inputEnd = end
	}
	commits, err := s.pipeline.Client.Committed(ctx, s.config.Group, items)
	if commit, known := commits[s.home]; err == nil && known && commit.Offset >= g.inputEnd {
		g.settled, s.fenceIsOld = g.seen, true
	}
	return err
}

// passGap deals with missing events that will not come.
func (s *Stream) passGap(ctx context.Context, later *Event) error {
	switch {
	case s.startsAnywhere:
	case s.mayExpire():
		return s.expired()
	case s.closingsUnsearched:
		start, _, err := s.pipeline.Extent(ctx, s.home, Closings)
		if err == nil {
			s.drained[Closings] = false
			_, err = s.seekIn(ctx, Closings, start, s.floor(Closings))
		}
		s.closingsUnsearched = err != nil
		return err
	default:
		text := fmt.Sprintf(`{"type":%q,"first":%d,"last":%d}`, GapType, s.after+1, later.Seq-1)
		s.ready = append(s.ready, Event{Type: GapType, Seq: later.Seq - 1, Source: NoSource, JSON: text})
	}
	s.after = later.Seq - 1
	return nil
}

// mayExpire reports whether retention may have deleted an event that the stream still has to give.
func (s *Stream) mayExpire() bool { return s.mayHaveExpired[Placements] || s.mayHaveExpired[Closings] }

// noteContinuity is told of each numbered event that the stream gives. All the earlier ones of its output have then
// been accounted for. If it was written after the seek, so have all that the seek may have missed in the other.
func (s *Stream) noteContinuity(e *Event) {
	s.mayHaveExpired[e.Output], s.startsAnywhere = false, false
	isLive := e.Offset >= s.liveFrom[e.Output]
	if isLive {
		clear(s.mayHaveExpired[:])
	}
	if isLive || e.Output == Closings {
		s.closingsUnsearched = false
	}
}

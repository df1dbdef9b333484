package sim

import (
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/partition"
)

// watcher is a listener that sees how much the owner does between two publishes.
type watcher struct {
	*script

	takes     time.Duration // for each event
	onEmit    func()
	emitted   int
	unsent    int
	mostAtOne int // events that were emitted and not published
}

func (s *script) watch(takes time.Duration) *watcher {
	w := &watcher{script: s, takes: takes, onEmit: func() {}}
	s.env.NewListener = func(int32) partition.Listener {
		w.emitted, w.unsent, w.mostAtOne = 0, 0, 0
		return w
	}
	return w
}

func (w *watcher) Emitted(event.Event) {
	w.now += w.takes
	w.emitted++
	w.unsent++
	w.mostAtOne = max(w.mostAtOne, w.unsent)
	w.onEmit()
}

func (w *watcher) Published() { w.unsent = 0 }

func (s *script) sendBoxes(count int) {
	s.write(`{"type":"configure","settings":{"algorithm":"3d","capacity":1000,"length":10,"width":10,"height":10}}`)
	for i := range count {
		s.write(`{"item_id":"box-%d","size":1,"length":10,"width":10,"height":5}`, i)
	}
}

func (s *script) awaitCount(topic string, count int64) {
	s.await(s.t.Context(), "publishing", func() bool { return s.count(topic) >= count })
	s.letWork()
}

func TestEventsArePublishedAfterATenthOfASecondsWork(t *testing.T) {
	runScript(t, func(s *script) {
		w := s.watch(25 * time.Millisecond)
		s.start()
		s.sendBoxes(40)
		s.awaitCount(names.Placements, 40)
		s.expect(w.mostAtOne <= 5, "%d events of boxes waited together", w.mostAtOne)
	})
	runScript(t, func(s *script) { // plain items share a reading of the clock
		w := s.watch(2 * time.Millisecond)
		s.start()
		s.pack(500)
		s.awaitCount(names.Placements, 500)
		s.expect(w.mostAtOne == 64, "%d events of plain items waited together", w.mostAtOne)
	})
}

func TestAPartitionThatIsPackingNamesTheTenant(t *testing.T) {
	runScript(t, func(s *script) {
		w := s.watch(0)
		s.start()
		var during string
		w.onEmit = func() { during, _ = s.status().WaitsFor() }
		s.write(`{"tenant":"globex","item_id":"a","size":0.5}`)
		s.letWork()
		after, _ := s.status().WaitsFor()
		s.expect(strings.Contains(during, "packing") && strings.Contains(during, `"globex"`), "while it packs, it waits for %s", during)
		s.expect(strings.HasPrefix(after, "records from"), "afterwards it waits for %s", after)
	})
}

func TestAReplayAfterABusyMinuteIsShort(t *testing.T) {
	runScript(t, func(s *script) {
		const takes = 100 * time.Millisecond
		w := s.watch(takes)
		s.start()
		s.sendBoxes(410)
		s.awaitCount(names.Placements, 410)
		s.expect(time.Duration(w.emitted)*takes > time.Minute, "the work was only %d events", w.emitted)
		s.crash()
		s.start()
		s.await(s.t.Context(), "recovering", func() bool { return s.status().Ready })
		s.expect(time.Duration(w.emitted)*takes <= 3*time.Second, "the replay took %v", time.Duration(w.emitted)*takes)
	})
}

func TestWorkBringsNoCheckpointBelowTheNewestLevel(t *testing.T) {
	runScript(t, func(s *script) {
		s.watch(100 * time.Millisecond)
		s.startOlder()
		s.sleep(5 * time.Second)
		before := len(s.topic(names.Checkpoints).entries)
		s.sendBoxes(100)
		s.awaitCount(names.Placements, 100)
		s.expect(len(s.topic(names.Checkpoints).entries) == before, "it wrote to the checkpoints topic")
	})
}

func TestAMassClosingIsPublishedInParts(t *testing.T) {
	const bins, part = 300, 20 // a closing takes over 200 bytes
	for _, at := range []int{olderLevel, level.Newest} {
		for _, interruption := range []string{"none", "crash", "stop"} {
			runScript(t, func(s *script) {
				if at == olderLevel {
					s.beginAt(at)
				}
				s.env.TurnBytes = part * 200
				w := s.watch(0)
				s.start()
				s.write(`{"type":"configure","settings":{"algorithm":"best-fit","max_open_bins":%d}}`, bins)
				for i := range bins {
					s.write(`{"item_id":"%d","size":0.6}`, i)
				}
				s.awaitCount(names.Placements, bins)
				s.brokerDelay = time.Millisecond
				s.write(`{"type":"flush"}`)
				s.write(`{"item_id":"after","size":0.6}`)
				_ = s.wait(s.t.Context(), time.Minute, func() bool { return s.count(names.BinsClosed) >= bins/2 })
				s.expect(s.count(names.BinsClosed) <= bins/2+part, "%d closings came at once", s.count(names.BinsClosed))
				switch interruption {
				case "crash":
					s.crash()
					s.start()
				case "stop":
					s.stop()
					s.expect(s.count(names.BinsClosed) == bins, "it stopped after %d closings", s.count(names.BinsClosed))
					s.start()
				}
				s.awaitCount(names.Placements, bins+1)
				s.expect(w.mostAtOne <= 2*part, "level %d, %s: %d events waited together", at, interruption, w.mostAtOne)
				s.expect(s.count(names.BinsClosed) == bins && !s.status().Halted, "level %d, %s: %d closings, and %q", at, interruption, s.count(names.BinsClosed), s.status().HaltCause)
			})
		}
	}
}

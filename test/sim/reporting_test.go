package sim

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/state"
)

func (s *script) expectWait(what string, failing bool) {
	s.t.Helper()
	got, failure := s.status().WaitsFor()
	s.expect(strings.Contains(got, what) && (failure != nil) == failing, "it waits for %s, after %v; want %q", got, failure, what)
}

func TestAnEventIsCountedOnlyByTheOwnerThatWroteIt(t *testing.T) {
	runScript(t, func(s *script) {
		s.write(`{"item_id":"early","size":0.5}`)
		s.sleep(2 * time.Second)
		s.start()
		s.expectMetrics("stowage_latency_seconds_count 1", "stowage_latency_seconds_sum 2")
		s.pack(1) // no checkpoint covers this one
		s.crash()
		s.start()
		s.expectMetrics("stowage_items_placed_total 2")
	})
}

func TestARecoveryEndsAtTheLastPublishedEvent(t *testing.T) {
	runScript(t, func(s *script) {
		s.fetchLimit = 1
		s.start()
		s.pack(5)
		s.crash()
		s.pack(3)
		s.start()
		s.expectLogged(1, `"from":"genesis","offset":5,`)
		s.sleep(5 * time.Second)
		s.stop()
		s.start() // Redis is no newer than the checkpoint
		s.expectLogged(1, `"from":"kafka","offset":8,`)
	})
}

// The real reader returns at once from a read with no wait, so a replay would spin between two fetches.
func TestAReplayWaitsForItsInput(t *testing.T) {
	runScript(t, func(s *script) {
		s.fetchLimit = 1
		s.start()
		s.pack(5)
		s.crash()
		s.instantReads = 0
		s.start()
		s.expectLogged(1, `"from":"genesis","offset":5,`)
		s.expect(s.instantReads == 1, "%d reads allowed no wait; want only the first", s.instantReads)
	})
}

func TestAnOpenTransactionIsNamedAndRepeatsNoTickOrDefaults(t *testing.T) {
	runScript(t, func(s *script) {
		s.defaults.Settings.MaxAge = 2000
		s.start()
		s.pack(1)
		s.expectWait("records from", false)
		items := s.topic(names.Items)
		items.openFrom = items.end()
		s.pack(1)
		s.crash()
		s.defaults.DedupeWindow++
		s.start()
		s.sleep(10 * time.Second)
		s.expectWait("open transaction", false)
		s.expect(s.status().Ready, "it is not ready")
		s.expect(items.end() == items.openFrom+3, "%d records wait; want the item, the defaults and a tick", items.end()-items.openFrom)
	})
}

func TestATickThatCannotBeWrittenIsLogged(t *testing.T) {
	runScript(t, func(s *script) {
		s.defaults.Settings.MaxAge = 2000
		s.start()
		s.topic(names.Items).refusesUntil = never
		s.pack(1)
		s.expectLogged(1, "cannot write a tick")
		s.expectMetrics("stowage_tick_errors_total 1")
	})
}

func TestOnlyARepeatedFailureIsLogged(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		for round, refusal := range []time.Duration{time.Millisecond, time.Millisecond, time.Second} {
			s.topic(names.Placements).refusesUntil = s.now + refusal
			s.pack(1)
			s.expectWait("acknowledge a write", true)
			s.sleep(3 * time.Second)
			s.expectWait("records from", false)
			s.expectLogged(round/2, "cannot publish")
		}
	})
}

// forgetProducerAndRefuse has the placements topic answer the next event with that error.
func (s *script) forgetProducerAndRefuse(err error) {
	s.pack(1)
	clear(s.topic(names.Placements).producers)
	s.topic(names.Placements).unlessZero = err
	s.pack(1)
}

func TestRefusalsHaltAfterAMinuteOfAttemptsOnceASecond(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.forgetProducerAndRefuse(kafka.ErrSequence)
		s.sleep(59 * time.Second)
		attempts := s.stats["batch refused"]
		s.expect(!s.status().Halted && attempts >= 59 && attempts <= 70, "%d attempts, and %+v", attempts, s.status())
		s.sleep(3 * time.Second)
		s.expectHalt("has refused event number 1 for a minute")
	})
}

func TestADemandForSequenceZeroHaltsWhenItIsRepeated(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.forgetProducerAndRefuse(errors.Join(kafka.ErrSequence, kafka.ErrProducerForgotten))
		s.expect(!s.status().Halted, "one refusal halts")
		s.sleep(time.Second)
		s.expectHalt("does not take event number 1")
	})
}

func TestAHaltNamesWhatWasLost(t *testing.T) {
	truncate := func(l *partitionLog) { l.entries = l.entries[:1] }
	expire := func(l *partitionLog) { l.start = 5 }
	for _, c := range []struct {
		topic string
		lose  func(*partitionLog)
		want  string
	}{
		{names.Items, truncate, "ends at offset 1, and was read up to 3"},
		{names.Items, expire, "input was lost: retention deleted offsets 3 to 4 of"},
		{names.Placements, truncate, "ends at offset 1, and was written up to 3"},
		{names.Placements, expire, "output was lost: retention deleted offsets 3 to 4 of"},
	} {
		runScript(t, func(s *script) {
			s.start()
			s.pack(3)
			s.stop()
			s.start()
			s.pack(2)
			s.crash()
			c.lose(s.topic(c.topic))
			s.start()
			s.expectHalt(c.want)
		})
	}
}

func TestEventsWhoseInputIsGoneHaltAtTheNextRecord(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.pack(3)
		s.crash()
		s.topic(names.Items).entries = s.topic(names.Items).entries[:2]
		s.start()
		s.expect(s.status().Ready, "it is not ready at the end of its input")
		s.pack(1)
		s.expectHalt("the replay differs")
	})
}

func TestTheStatusFollowsAStartAndSaysWhatItWaitsFor(t *testing.T) {
	runScript(t, func(s *script) {
		s.redis.delay = time.Second
		s.start()
		s.expectWait("its snapshot", false)
		s.expect(!s.status().Ready && s.status().Commit.Offset == -1, "while it loads: %+v", s.status())
		s.sleep(time.Second)
		s.pack(3)
		got := s.status()
		s.expect(got.Ready && got.Next == 3 && got.Commit.Offset == 3 && got.OpenBins == 1 && got.Level == level.Newest, "after three items: %+v", got)
		s.expectMetrics(`stowage_recovery_seconds_sum{from="genesis"} 1`, "stowage_items_placed_total 3")
		s.topic(names.Rejected).refusesUntil = never
		s.write(`{}`)
		s.letWork()
		s.missingUntil[names.Rejected] = never
		s.sleep(2 * time.Second)
		s.expectWait("a read of "+names.Rejected, true)
	})
}

func TestAFailedReadShowsUntilOneSucceeds(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.missingUntil[names.Items] = s.now + 3*time.Second
		s.sleep(2 * time.Second)
		s.expectWait("records from", true)
		s.sleep(5 * time.Second)
		s.expectWait("records from", false)
		s.missingUntil[names.Items] = s.now + time.Millisecond
		s.pack(1)
		s.sleep(30 * time.Millisecond) // the pauses start short again
		s.expect(s.status().Next == 1, "the item still waits")
	})
}

func TestAnOwnerIsNotReadyUntilItsDefaultsAreInTheLog(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.crash()
		s.defaults.DedupeWindow++
		s.topic(names.Items).refusesUntil = s.now + 2*time.Second
		s.start()
		s.expect(!s.status().Ready, "it is ready with the old defaults")
		s.sleep(4 * time.Second)
		s.expect(s.status().Ready && s.count(names.Items) == 1, "%d records, and %+v", s.count(names.Items), s.status())
	})
}

// heard is a listener that notes each call by a letter.
type heard struct{ strings.Builder }

func (h *heard) Emitted(event.Event) { h.WriteString("e") }
func (h *heard) Published()          { h.WriteString("p") }

func TestAListenerHearsEachEventAndThenThatItIsPublished(t *testing.T) {
	runScript(t, func(s *script) {
		var calls heard
		s.env.NewListener = func(int32) partition.Listener { return &calls }
		s.start()
		calls.Reset()
		s.topic(names.Placements).refusesUntil = s.now + time.Second
		s.pack(1)
		s.expect(calls.String() == "e", "before the write it has heard %q", &calls)
		s.sleep(2 * time.Second)
		s.expect(strings.HasPrefix(calls.String(), "ep"), "after it, %q", &calls)
	})
}

func TestAnEventWhoseAcknowledgementIsLostIsCountedOnce(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.faultsOff, s.rates = false, map[fault]float64{lostAcknowledgement: 1}
		for range 3 {
			s.pack(2)
			s.sleep(3 * time.Second)
		}
		s.expectMetrics("stowage_items_placed_total 6")
	})
}

func TestEventsCarryTheirRecordsTraceparent(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		trace := []event.Header{{Key: "traceparent", Value: "trace"}}
		s.write(`{"item_id":"traced","size":0.1}`)
		s.topic(names.Items).entries[0].Headers = trace
		s.pack(1)
		placed := s.topic(names.Placements).entries
		s.expect(slices.Equal(placed[0].Headers, trace) && len(placed[1].Headers) == 0, "the headers are %v and %v", placed[0].Headers, placed[1].Headers)
	})
}

func TestAWriteThatHasNoAnswerYetIsNamed(t *testing.T) {
	for topic, cause := range map[string]func(*script){
		names.Placements: func(s *script) { s.pack(1) },
		names.Items:      func(s *script) { s.sleep(time.Second) }, // a tick
	} {
		runScript(t, func(s *script) {
			s.defaults.Settings.MaxAge = 1000
			s.start()
			s.pack(1)
			s.faultsOff, s.rates = false, map[fault]float64{lostWrite: 1}
			cause(s)
			s.expectWait("write to "+topic, false)
		})
	}
}

func TestARecoveryThatFailsIsTriedAgainAtLengtheningIntervals(t *testing.T) {
	runScript(t, func(s *script) {
		s.ranOnce()
		runner := partition.NewRunner(s.environment(), *s.genesis, 0)
		s.missingUntil[names.Checkpoints] = s.now + 2*time.Second
		s.Go(func() { runner.Run(s.t.Context()) })
		s.sleep(time.Second)
		s.expectLogged(1, `"partition":0,"error":"sim.checkpoints[0]`)
		s.sleep(3 * time.Second)
		_, failure := runner.Status().WaitsFor()
		s.expect(runner.Status().Ready && failure == nil, "%+v", runner.Status())
	})
}

func TestTheStatusNamesEachStepOfARecoveryThatHasFailedAtFirst(t *testing.T) {
	runScript(t, func(s *script) {
		s.ranOnce()
		s.start()
		s.pack(2)
		s.crash()
		runner := partition.NewRunner(s.environment(), *s.genesis, 0)
		s.fetchLimit, s.brokerDelay, s.missingUntil[names.Checkpoints] = 1, 10*time.Millisecond, s.now+15*time.Millisecond
		s.Go(func() { runner.Run(s.t.Context()) })
		var steps []string
		for range 200 {
			s.sleep(5 * time.Millisecond)
			what, failure := runner.Status().WaitsFor()
			steps = append(steps, fmt.Sprintf("%.9s at %d, failing %v", what, runner.Status().Next, failure != nil))
		}
		steps = slices.Compact(steps)
		want := []string{"its snaps at 0, failing false", "its snaps at 0, failing true", "records f at 3, failing false", "a read of at 3, failing false", "the repla at 4, failing false"}
		s.expect(slices.Equal(steps[:min(len(steps), len(want))], want), "the steps are %q", steps)
	})
}

func TestAnOwnerStaysReadyWhenAnotherWritesItsDefaults(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		other, err := s.genesis.NewState(0)
		s.expectError(err, "")
		s.topic(names.Items).refusesUntil = never
		s.write("%s", other.DefaultsRecord(state.Defaults{Settings: event.DefaultSettings()}))
		s.letWork()
		s.expect(s.status().Ready && s.status().Next == 1, "%+v", s.status())
	})
}

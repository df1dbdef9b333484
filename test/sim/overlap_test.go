package sim

import (
	"strings"
	"testing"
	"time"
)

// These scripts let a reset coincide with an owner that is slow, paused or new.

func TestAHaltThatIsCuredWhileTheOwnerWaitsForRedisRaisesNoAlarm(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(expire(names.Items, 5))
		plan, err := s.planReset()
		s.expectError(err, "")
		s.crash()
		s.redis.delay = time.Second
		s.start()
		s.sleep(1500 * time.Millisecond) // it has met the fault again, and is loading to see whether that still holds
		s.redis.delay = 0
		s.expectError(plan.Apply(s.t.Context()), "")
		s.sleep(5 * time.Second)
		s.expectLogged(1, "partition halted")
		s.expect(s.status().Ready && !s.status().Halted, "it has not gone on: %+v", s.status())
	})
}

// The owner is paused at each moment of its way to the halt in turn, and the reset comes during the pause.
func TestAHaltThatIsCuredBeforeItIsReportedEndsWithoutAWait(t *testing.T) {
	const step = 10 * time.Millisecond
	falseAlarms := 0
	for pausedAt, reported := step, false; !reported && !t.Failed(); pausedAt += step {
		runScript(t, func(s *script) {
			s.haltAfter(expire(names.Items, 5))
			plan, err := s.planReset()
			s.expectError(err, "")
			s.crash()
			s.brokerDelay = step
			s.start()
			s.sleep(pausedAt)
			holder := s.assignments[0].holder
			if reported = !holder.haltedAt().IsZero(); reported {
				return
			}
			holder.process.frozenUntil = never
			s.expectError(plan.Apply(s.t.Context()), "")
			holder.process.frozenUntil = 0
			s.sleep(time.Second)
			s.expect(s.status().Ready && !s.status().Halted, "after a pause at %v: %+v", pausedAt, s.status())
			falseAlarms += strings.Count(s.trace.String(), "partition halted") - 1
		})
	}
	if falseAlarms == 0 {
		t.Error("no pause fell between the owner's last look and its report")
	}
}

func TestATopicsNoteThatAPausedOwnerWritesLateHaltsNothing(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(replace(names.Items))
		s.applyReset()
		s.stop()
		s.add(names.Checkpoints, "topics/"+s.genesis.Pipeline+"/0/1/late", `{"ids":{"items":"id-0"}}`)
		s.start()
		s.expect(s.status().Ready && !s.status().Halted, "%+v", s.status())
	})
}

func TestAResetIsRefusedWhileTheNewOwnerOfAHaltedPartitionHasYetToMeetTheFault(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(func(s *script) { // the replay gets one record further before it differs
			last := &s.topic(names.Placements).entries[4]
			last.Value = strings.Replace(last.Value, `"bin_id":1`, `"bin_id":2`, 1)
		})
		s.crash()
		s.fetchLimit, s.brokerDelay = 1, 100*time.Millisecond
		s.start()
		for s.commits[0].Note != "" && s.assignments[0].holder.haltedAt().IsZero() {
			s.letWork()
			s.commit(s.assignments[0].holder)
		}
		_, err := s.planReset()
		s.expectError(err, "just moved to another replica")
		s.sleep(10 * time.Second)
		s.commit(s.assignments[0].holder)
		s.brokerDelay = 0
		s.applyReset()
		s.expect(s.status().Ready && !s.status().Halted, "%+v", s.status())
	})
}

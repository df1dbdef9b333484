package sim

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
)

// olderLevel is the one that the last release runs.
const olderLevel = level.Newest - 1

// startOlder starts an owner on a pipeline that the last release began, with an UPGRADE_AFTER of an hour.
func (s *script) startOlder() {
	s.beginAt(olderLevel)
	s.start()
}

// pass lets time pass, while the owner commits as a consumer does.
func (s *script) pass(d time.Duration) {
	for end := s.now + d; s.now < end; s.sleep(time.Second) {
		for _, a := range s.assignments {
			s.commit(a.holder)
		}
	}
}

// expectRiseAfter expects the older level until shortly before the time has passed, and the newest soon after.
func (s *script) expectRiseAfter(d time.Duration) {
	s.t.Helper()
	const slack = 20 * time.Second
	s.pass(d - slack)
	s.expect(!s.upgrades.begun, "the level has risen in under %v", d)
	s.pass(2 * slack)
	s.expect(s.upgrades.done && s.status().Level == level.Newest, "after %v the partition is at level %d", d, s.status().Level)
}

func TestBelowTheNewestLevelOnlyRedisIsWritten(t *testing.T) {
	runScript(t, func(s *script) {
		s.startOlder()
		s.pack(1)
		s.pass(20 * time.Minute)
		s.pack(1)
		s.pack(1) // too soon after the last for a copy, until the stop
		s.stop()
		cached := s.redis.keys[redisKey{}].mark.Offset
		s.expect(len(s.saved()) == 0 && cached == 3, "%d checkpoints, and Redis is at offset %d", len(s.saved()), cached)
		s.start()
		s.expect(s.status().CheckpointAge >= 20*time.Minute, "after a restart the checkpoint's age is %v", s.status().CheckpointAge)
		s.expectRiseAfter(40 * time.Minute)
		s.expect(len(s.saved()) == 1 && s.status().CheckpointAge == 0, "%d checkpoints follow the rise", len(s.saved()))
	})
}

func TestAnIdlePipelineRisesAndItsWaitSurvivesACrashAndCompaction(t *testing.T) {
	runScript(t, func(s *script) {
		s.upgrades.retention = map[string]string{"retention.ms": "1000", "retention.bytes": "1"} // it has nothing to overtake
		s.startOlder()
		s.pass(30 * time.Minute)
		s.crash()
		s.topic(names.Checkpoints).compact(s.count(names.Checkpoints), s.Now())
		s.sleep(10 * time.Minute)
		s.start()
		s.expectRiseAfter(20 * time.Minute)
		s.expect(s.count(names.Items) == 1, "%d upgrade records", s.count(names.Items))
	})
}

func TestAnOlderReplicaHoldsTheLevelWhateverRetentionDoes(t *testing.T) {
	runScript(t, func(s *script) {
		s.startOlder()
		s.pack(1)
		s.pass(50 * time.Minute)
		s.upgrades.olderUntil = s.now + 2*time.Hour
		s.upgrades.retention = map[string]string{"retention.ms": "1000"}
		s.expectError(s.runUpgrade(s.t.Context()), ":\n  old, on host there\nReplace")
		s.pass(2*time.Hour - time.Second)
		s.upgrades.retention = nil
		s.expectRiseAfter(time.Hour)
	})
}

func TestAnOlderReplicaThatRanAloneStartsTheWaitAgain(t *testing.T) {
	runScript(t, func(s *script) {
		s.startOlder()
		s.pass(50 * time.Minute)
		s.stop()
		s.commits[0] = kafka.Commit{Offset: s.commits[0].Offset}
		s.sleep(24 * time.Hour)
		s.start()
		s.commit(s.assignments[0].holder) // before the first look that the wait takes
		s.expectRiseAfter(time.Hour)
	})
}

func TestRetentionCutsTheWaitShort(t *testing.T) {
	runScript(t, func(s *script) {
		s.upgrades.retention = map[string]string{"retention.ms": "1200000", "retention.bytes": "-1"}
		s.startOlder()
		s.pack(1)
		s.pass(15 * time.Second)
		s.writeOlderCheckpoint(s.assignments[0])
		s.pass(15 * time.Minute) // the checkpoint lacks nothing
		s.pack(1)
		s.expectRiseAfter(10 * time.Minute)
	})
	runScript(t, func(s *script) {
		s.upgrades.retention = map[string]string{"retention.ms": "-1", "retention.bytes": "100000"}
		s.startOlder()
		for _, want := range []bool{false, true} { // a placement takes about 400 bytes
			s.pack(90)
			s.pass(time.Minute)
			s.expect(s.upgrades.done == want, "after %d items the level has risen: %v", s.workload.items, !want)
		}
	})
}

// The last release may have a snapshot in Redis that is newer than its checkpoint, and so be able to go on where this one cannot.
func TestAHaltedPartitionKeepsTheWayBackOpenUntilAReset(t *testing.T) {
	runScript(t, func(s *script) {
		s.beginAt(olderLevel)
		s.haltAfter(expire(names.Items, 4))
		s.pass(2 * time.Hour)
		s.expect(!s.upgrades.begun, "the level has risen over a halted partition")

		early, err := s.planReset()
		s.expectError(err, "")
		s.upgrades.olderUntil = never
		_, err = s.planReset()
		s.expectError(err, "old, on host there\nRun `stowage reset` of their release")
		s.expectError(early.Apply(s.t.Context()), "`stowage reset` of their release")
		s.expect(!s.upgrades.begun && len(s.saved()) == 0, "a refused reset has written something")

		s.upgrades.olderUntil = 0
		losses := s.applyReset()
		s.expect(strings.Contains(losses, "first rises from level 2"), "the reset says: %s", losses)
		s.expect(s.upgrades.done && !s.status().Halted && s.status().Level == level.Newest, "after the reset: %+v", s.status())
	})
}

func TestDefaultsOfALaterLevelWaitForTheRise(t *testing.T) {
	runScript(t, func(s *script) {
		s.beginAt(level.First)
		s.defaults.Settings.Algorithm, s.defaults.Settings.MaxVolume = "vector", event.Unit
		s.start()
		s.expect(s.status().Ready, "the partition is not ready")
		for _, want := range []bool{false, true} {
			s.write(`{"item_id":"%v","size":0.1,"volume":0.1}`, want)
			s.letWork()
			placed := s.topic(names.Placements).entries
			last := placed[len(placed)-1].Value
			s.expect(strings.Contains(last, `"vector"`) == want, "at level %d: %s", s.status().Level, last)
			s.expectError(s.runUpgrade(s.t.Context()), "")
			s.pass(2 * time.Second)
		}
	})
}

func TestAnUpgradeIsWrittenOnceAndReachesPartitionsAddedLater(t *testing.T) {
	runScript(t, func(s *script) {
		s.startOlder()
		s.expectError(s.runUpgrade(s.t.Context()), "")
		s.expectError(s.runUpgrade(s.t.Context()), "")
		s.addPartition(s.t.Context())
		s.pass(time.Minute)
		added := s.assignments[1].holder.runner.Status()
		s.expect(added.Level == level.Newest && s.count(names.Items) == 1, "an added partition is at level %d, after %d records", added.Level, s.count(names.Items))
	})
}

// Two owners that started the partition at different levels could forward one record to two homes.
func TestAPartitionAddedDuringAnUpgradeWaitsToLearnItsLevel(t *testing.T) {
	runScript(t, func(s *script) {
		s.startOlder()
		s.crash()
		key := fmt.Sprintf("upgrade/%s/%d/", s.genesis.Pipeline, level.Newest)
		s.add(names.Checkpoints, key+"begun", fmt.Sprintf(`{"level":%d,"done":false}`, level.Newest))
		s.addPartition(s.t.Context())
		s.sleep(10 * time.Second)
		added := s.assignments[1].holder.runner
		s.expect(!added.Status().Ready, "it has started at level %d", added.Status().Level)
		s.expectLogged(1, "run `stowage upgrade --yes`")

		s.add(names.Checkpoints, key+"done", fmt.Sprintf(`{"level":%d,"done":true,"partitions":1}`, level.Newest))
		s.sleep(10 * time.Second)
		records := s.topics[names.Items][1].end()
		s.expect(added.Status().Level == level.Newest && records == 0, "it is at level %d, after %d records", added.Status().Level, records)
	})
}

func TestAnOwnerRaisesAPartitionThatTheUpgradeMissed(t *testing.T) {
	runScript(t, func(s *script) {
		s.startOlder()
		s.add(names.Checkpoints, fmt.Sprintf("upgrade/%s/%d/done", s.genesis.Pipeline, level.Newest), fmt.Sprintf(`{"level":%d,"done":true,"partitions":1}`, level.Newest))
		s.pass(time.Minute)
		s.expect(s.status().Level == level.Newest && s.count(names.Items) == 1, "it is at level %d, after %d records", s.status().Level, s.count(names.Items))
	})
}

// At level 1 a cancel is rejected where it lies. At a later level it would be forwarded, behind the item that follows it.
func TestAResetReadsRecordsAgainAtTheLevelThatTheyHad(t *testing.T) {
	runScript(t, func(s *script) {
		s.beginAt(level.First)
		s.haltAfter(replace(names.BinsClosed), func(s *script) { s.write(`{"type":"cancel","item_id":"x"}`) })
		s.applyReset()
		rejections := s.topic(names.Rejected).entries
		last := rejections[len(rejections)-1].Value
		s.expect(strings.Contains(last, "needs level 2") && s.status().Level == level.Newest, "at level %d: %s", s.status().Level, last)
	})
}

// A slow second upgrade has left its record in the new topic, behind an order that was sent after the rise.
func TestAResetReadsANewItemsTopicAtTheLevelThatThePipelineHasReached(t *testing.T) {
	runScript(t, func(s *script) {
		s.beginAt(olderLevel)
		s.haltAfter(func(s *script) {
			first, err := s.genesis.NewState(0)
			s.expectError(err, "")
			s.expectError(s.runUpgrade(s.t.Context()), "")
			s.recreate(names.Items)
			s.write(`{"type":"order","tenant":"acme","order_id":"A","items":[{"item_id":"a","size":0.1}]}`)
			s.write("%s", first.UpgradeRecord())
		})
		s.applyReset()
		placed := s.topic(names.Placements).entries
		last := placed[len(placed)-1].Value
		s.expect(strings.Contains(last, "order_packed"), "the last event is %s", last)
	})
}

func TestTheAuditTakesNoRepeatedUpgradeRecordForTheRise(t *testing.T) {
	runScript(t, func(s *script) {
		s.upgrades.after = time.Minute
		s.startOlder()
		s.expectRiseAfter(time.Minute)
		s.add(names.Items, `"acme"`, `{"item_id":"p","size":1}`)
		s.add(names.Items, "", s.topic(names.Items).entries[0].Value)
		s.pass(3 * time.Second)
		s.expect(s.count(names.Placements) == 1, "%d placements", s.count(names.Placements))
		s.topic(names.Items).start = 1
		s.faultsOff = true
		s.audit(s.t.Context())
	})
}

// An owner has read the quoted key at the newest level, and may have forwarded its record, which leaves no event in this partition.
func TestAResetTakesNoRepeatedUpgradeRecordForTheRise(t *testing.T) {
	runScript(t, func(s *script) {
		s.beginAt(olderLevel)
		var riseAt int64
		s.haltAfter(func(s *script) {
			riseAt = s.count(names.Items)
			s.expectError(s.runUpgrade(s.t.Context()), "")
			s.start()
			s.crash()
			checkpoints := s.topic(names.Checkpoints)
			for i, e := range checkpoints.entries { // as if the crash had come before the checkpoint
				if strings.HasPrefix(e.Key, "checkpoint/") {
					checkpoints.entries[i].Value = ""
				}
			}
			s.add(names.Items, `"acme"`, `{"item_id":"p","size":1}`)
			s.add(names.Items, "", s.topic(names.Items).entries[riseAt].Value)
		}, func(s *script) { expire(names.Items, riseAt+1)(s) })
		s.applyReset()
		placements := s.topic(names.Placements).entries
		last := placements[len(placements)-1].Value
		s.expect(strings.Contains(last, `"tenant":"acme"`) && strings.Contains(last, `"item_id":"p"`), "the last placement is %s", last)
	})
}

package sim

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/operator"
)

// haltAfter leaves a checkpoint at offset 3 and the answers to five items, does the damage, and starts an owner, which must halt.
func (s *script) haltAfter(damage ...func(*script)) {
	s.ranOnce()
	s.start()
	s.pack(2)
	s.commit(s.assignments[0].holder)
	s.crash()
	for _, step := range damage {
		step(s)
	}
	s.start()
	s.commit(s.assignments[0].holder)
	s.expect(s.status().Halted && s.status().Ready, "it has not halted: %+v", s.status())
}

func (s *script) planReset() (*operator.Reset, error) {
	return operator.PlanReset(s.t.Context(), s.environment().Env, 0)
}

// applyReset returns what the reset gave up, once the owner has gone on.
func (s *script) applyReset() string {
	plan, err := s.planReset()
	if s.expectError(err, ""); err != nil {
		return ""
	}
	losses := strings.Join(plan.Losses(), " ")
	s.expectError(plan.Apply(s.t.Context()), "")
	s.sleep(3 * time.Second)
	return losses
}

func expire(topic string, before int64) func(*script) {
	return func(s *script) { s.topic(topic).start = before }
}

// truncate makes the broker lose all but the first record.
func truncate(topic string) func(*script) {
	return func(s *script) { s.topic(topic).entries = s.topic(topic).entries[:1] }
}

func replace(topic string) func(*script) { return func(s *script) { s.recreate(topic) } }

// The five items are in one bin, whose closing takes a seq too. So with nothing skipped, the next item has the seq 7.
// A record whose events left no trace may have been an order, which can use 20,001 seqs.
func TestAResetSaysWhatItGivesUpAndSkipsNoMoreNumbersThanItMust(t *testing.T) {
	type damage []func(*script)
	items, placements := names.Items, names.Placements
	oneMore := func(s *script) { s.write(`{"type":"flush","tenant":"other"}`) }
	stranger := func(s *script) { s.add(names.Rejected, "", "hello") }
	for _, c := range []struct {
		damage  damage
		loss    string
		nextSeq int
	}{
		{damage{expire(items, 5)}, "Open bins: 1. They close as they are, with the reason \"reset\". Offsets 3 to 4 of sim.items[0] were deleted", 7},
		{damage{expire(items, 5), stranger, expire(names.Rejected, 1)}, "Offsets 0 to 0 of sim.rejected[0] were deleted", 7},
		{damage{truncate(items)}, "up to offset 5, so that no offset names two records. Records from offset 1 up", 7},
		{damage{expire(placements, 5)}, "Offsets 3 to 4 of sim.placements[0] were deleted. They are taken to have held the events that a replay gives. Open bins: 1", 7},
		{damage{expire(items, 3), expire(placements, 5)}, "is read again from offset 3", 7},
		{damage{truncate(placements)}, "has lost events from its end", 7},
		{damage{expire(items, 5), expire(placements, 5)}, "Up to 2 events have left no trace, so each tenant's seq and bin_id skip 40003 numbers", 40_008},
		{damage{expire(items, 5), expire(placements, 4)}, "Up to 1 events have left no trace", 40_010},
		{damage{replace(items)}, "is a new topic, and is packed from offset 0", 7},
		{damage{replace(names.Rejected)}, "sim.rejected[0] is a new topic", 7},
		{damage{replace(placements)}, "A record from offset 5 of sim.items[0] on", 7},
		{damage{replace(placements), oneMore}, "Some events may have left no trace, so each tenant's seq and bin_id skip 60004 numbers", 60_011},
		{damage{replace(placements), expire(items, 5)}, "Some events may have left no trace", 40_008},
		{damage{replace(placements), replace(items)}, "not published again. Open bins: 1", 2_000_000_006},
	} {
		runScript(t, func(s *script) {
			s.fetchLimit = 1
			s.haltAfter(c.damage...)
			losses := s.applyReset()
			lostEnd := strings.Contains(c.loss, "its end")
			s.expect(strings.Contains(losses, c.loss) && strings.Contains(losses, "its end") == lostEnd, "the losses are %q, want %q", losses, c.loss)
			before := s.count(placements)
			s.pack(1)
			placed := s.topic(placements).entries
			// The fence's marker came last, unless the broker has lost answers that the snapshot does not cover.
			s.expect(placed[before-1].invisible != lostEnd, "after %q the placements end at %d", c.loss, before)
			last := placed[len(placed)-1].Value
			s.expect(strings.Contains(last, fmt.Sprintf(`"seq":%d,`, c.nextSeq)), "after %q comes %.60s, want the seq %d", c.loss, last, c.nextSeq)
			listed := strings.Count(s.topic(names.BinsClosed).entries[1].Value, "item_id")
			s.expect(listed == 5 || lostEnd || strings.Contains(losses, "no trace"), "after %q the closing lists %d items", c.loss, listed)
			s.expectLogged(1, "partition halted")
			s.expectLogged(1, "the halted partition has a new checkpoint")
			epoch, err := ledger.Epoch(s.t.Context(), s, names, *s.genesis, 0)
			s.expect(epoch == 1 && err == nil, "the epoch is %d: %v", epoch, err)
		})
	}
}

func TestAResetFillsInLostRecordsUpToTheLastThatHasAnAnswer(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(truncate(names.Items), func(s *script) { clear(s.commits) })
		s.stop()
		s.applyReset()
		s.expect(s.count(names.Items) == 5, "the items end at %d", s.count(names.Items))
	})
}

// The group's offset never moves back, so it does not show that the owner after the first reset has published anything.
func TestAnOrderThatAResetLeftIsFinishedThoughItsTopicIsThenReplaced(t *testing.T) {
	cutOrder := func(s *script) {
		s.topic(names.Placements).refusesUntil = s.now + time.Minute
		s.start()
		s.write(`{"type":"order","tenant":"acme","order_id":"A","items":[{"item_id":"a","size":0.1}]}`)
		s.sleep(100 * time.Millisecond)
		s.crash()
		s.topic(names.Placements).refusesUntil = 0
	}
	runScript(t, func(s *script) {
		s.haltAfter(cutOrder, replace(names.Rejected))
		s.stop()
		losses := s.applyReset()
		s.expect(strings.Contains(losses, "get the rest of their events: 1"), "the losses are %q", losses)

		s.recreate(names.Placements)
		s.start()
		s.commit(s.assignments[0].holder)
		s.applyReset()
		var published []string
		for _, e := range s.topic(names.Placements).entries {
			published = append(published, e.Value)
		}
		ofOrder := strings.Count(strings.Join(published, ""), `"order_id":"A"`)
		s.expect(ofOrder == 2, "the new topic has %q, want the order's placement and its answer", published)
	})
}

func TestAHaltOnANewItemsTopicCommitsItsStart(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(replace(names.Items), func(s *script) { s.pack(2) }, expire(names.Items, 1))
		got := s.status()
		s.expect(got.NewInput && got.CommitAfter(5).Offset == 1 && got.Next == 1 && !got.HaltedAt.IsZero(), "%+v", got)
		s.expectHalt("its id is id-1, and was id-0")
	})
}

func TestWhatALaterReleaseWroteNeedsAnUpgradeAndNoReset(t *testing.T) {
	record := func(s *script) { s.write(`{"type":"defaults","pipeline":%q,"rules":99}`, s.genesis.Pipeline) }
	checkpoint := func(s *script) {
		s.add(names.Checkpoints, "checkpoint/0/0-4-4/1/1/0", withChecksum([]byte{0, 99}))
	}
	for offset, write := range map[int64]func(*script){3: record, 4: checkpoint} {
		runScript(t, func(s *script) {
			s.haltAfter(write)
			s.expect(s.status().Next == offset, "it has halted at offset %d, want %d", s.status().Next, offset)
			s.sleep(5 * time.Second)
			s.expectLogged(1, "upgrade this consumer")
			_, err := s.planReset()
			s.expectError(err, "has state from a newer release")
		})
	}
}

func TestADamagedCheckpointIsLoggedAndPassedOver(t *testing.T) {
	runScript(t, func(s *script) {
		s.ranOnce()
		clear(s.redis.keys)
		s.add(names.Checkpoints, "checkpoint/0/0-4-4/1/1/0", "damaged")
		s.add(names.Checkpoints, "checkpoint/0/0-5-5/1/2/0", "unfinished, which is no damage")
		s.start()
		s.expectLogged(1, "passing over a damaged checkpoint")
		s.expectLogged(1, `"from":"kafka","offset":3,`)
	})
}

func TestAResetThatMayNotFenceSaysSo(t *testing.T) {
	for _, denied := range []bool{false, true} {
		runScript(t, func(s *script) {
			s.NoFence = denied
			s.haltAfter(expire(names.Items, 5))
			plan, err := s.planReset()
			s.expect(err == nil && plan.Apply(s.t.Context()) == nil && (plan.Unfenced() != nil) == denied, "denied %v: %v", denied, plan.Unfenced())
		})
	}
}

func TestAResetFillsInTenMillionRecordsAtMost(t *testing.T) {
	for lost, want := range map[int64]string{10_000_000: "", 10_000_001: "has lost its last 10000001 records"} {
		runScript(t, func(s *script) {
			s.haltAfter(truncate(names.Items))
			s.commits[0] = kafka.Commit{Offset: 1 + lost, Note: s.commits[0].Note}
			_, err := s.planReset()
			s.expectError(err, want)
		})
	}
}

func TestAnAuditStartsAtTheResetOntoANewTopic(t *testing.T) {
	for topic, firstItem := range map[string]int64{names.Items: 0, names.Rejected: 1} {
		runScript(t, func(s *script) {
			s.topic(names.Items).start = s.topic(names.Items).add(kafka.Record{}) + 1
			s.haltAfter(replace(topic))
			_, _, err := ledger.SinceReplacement(s.t.Context(), s, names, *s.genesis)
			s.expectError(err, "start a consumer")
			s.applyReset()
			log, g, err := ledger.SinceReplacement(s.t.Context(), s, names, *s.genesis)
			if s.expectError(err, ""); err == nil {
				start, end, _ := log.Offsets(s.t.Context(), kafka.Partition{Topic: names.Placements})
				s.expect(start == 6 && end == 6 && g.Placements[0] == -1 && g.Items[0] == firstItem, "the placements start at %d, with %+v", start, g) // five events and the fence
				s.expect(s.genesis.Placements[0] == 0, "the caller's genesis has changed")
			}
		})
	}
}

func TestAResetOntoANewItemsTopicAnswersItFromItsStart(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(replace(names.Items), func(s *script) { s.pack(6) })
		s.applyReset()
		s.expect(s.count(names.Placements) == 5+1+6, "the placements end at %d", s.count(names.Placements)) // with the fence's marker
	})
}

func TestAResetRaisesAPartitionWhoseUpgradeRecordIsLost(t *testing.T) {
	runScript(t, func(s *script) {
		s.beginAt(level.First)
		s.haltAfter(func(s *script) {
			s.expectError(s.runUpgrade(s.t.Context()), "")
		}, expire(names.Items, 6))
		s.applyReset()
		s.expect(s.status().Level == level.Newest, "it is at level %d", s.status().Level)
	})
}

// Of the three records that expire after the snapshot, the next event's sequence shows that only one was an event.
func TestAResetTakesNoStrangersRecordForAnEvent(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(func(s *script) {
			l := s.topic(names.Placements)
			events := slices.Clone(l.entries[3:])
			l.entries = l.entries[:3]
			s.add(names.Placements, "", "hello")
			s.add(names.Placements, "", "hello")
			l.add(events[0].Record)
			s.add(names.Placements, "", "hello")
			l.add(events[1].Record)
		}, expire(names.Placements, 6), expire(names.Items, 5))
		losses := s.applyReset()
		s.expect(strings.Contains(losses, "Up to 1 events"), "the losses are %q", losses)
	})
}

func withChecksum(snapshot []byte) string {
	return string(binary.BigEndian.AppendUint32(snapshot, crc32.Checksum(snapshot, crc32.MakeTable(crc32.Castagnoli))))
}

func TestWithOnlyAnUnreadableStateARecoveryStartsFromTheGenesis(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.crash()
		s.add(names.Checkpoints, "checkpoint/0/0-4-4/1/1/0", withChecksum(make([]byte, headerBytes+1)))
		s.start()
		s.expectLogged(2, `"from":"genesis"`)
	})
}

func TestOnlyALaterCheckpointEndsAHalt(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(expire(names.Items, 5))
		s.add(names.Checkpoints, "checkpoint/0/0-3-3/1/1/0", "of the rank at which it halted")
		s.sleep(5 * time.Second)
		s.expectLogged(0, "has a new checkpoint")
	})
}

func TestAnOwnerThatAnotherHasOvertakenGoesOnFromItsCheckpoint(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		sleeper := s.assignments[0].holder
		sleeper.process.frozenUntil = never
		s.ranOnce()
		s.topic(names.Items).start, sleeper.process.frozenUntil = 3, 0
		s.pack(1)
		s.sleep(time.Second)
		s.expect(sleeper.runner.Status().Next == 4, "%+v", sleeper.runner.Status())
	})
}

func TestARunnerEndsWhenATopicIsReplacedUnderIt(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.assignments[0].unassigned = true
		s.recreate(names.Items)
		s.sleep(2 * time.Second)
		s.expect(s.assignments[0].holder.process.dead, "it goes on")
	})
}

func TestAResetTakesAnEpochAboveThatOfEveryEvent(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(func(s *script) { s.topic(names.Placements).entries[4].Producer.Epoch = 3 })
		s.applyReset()
		epoch, err := ledger.Epoch(s.t.Context(), s, names, *s.genesis, 0)
		s.expect(epoch == 4 && err == nil, "the epoch is %d: %v", epoch, err)
	})
}

func TestAfterAnOutputIsReplacedOnlyTheRecordsFromTheGroupsOffsetAreAnswered(t *testing.T) {
	for waiting := range 2 {
		runScript(t, func(s *script) {
			s.ranOnce()
			s.recreate(names.Placements)
			s.pack(waiting)
			s.start()
			s.commit(s.assignments[0].holder)
			skips := strings.Contains(s.applyReset(), "no trace")
			s.expect(s.count(names.Placements) == int64(1+waiting) && skips == (waiting > 0), "%d records wait, %d follow the fence, and numbers are skipped: %v",
				waiting, s.count(names.Placements)-1, skips)
		})
	}
}

func TestAnOwnerHaltsAtTheFenceOfAResetThatHasNotFinished(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.pack(1)
		s.expectError(s.topic(names.Placements).fence(kafka.Producer{ID: s.genesis.ProducerID, Epoch: 1}, s.Now()), "")
		s.pack(1)
		s.sleep(10 * time.Second)
		s.expectHalt("a reset has fenced off this epoch, and has not finished")
	})
}

func TestASecondResetKnowsWhatTheFirstLeftThoughItsEventsAndInputAreDeleted(t *testing.T) {
	runScript(t, func(s *script) {
		s.haltAfter(expire(names.Items, 5))
		s.applyReset()
		s.crash()
		clear(s.redis.keys)
		expire(names.Items, s.topic(names.Items).end())(s)
		expire(names.BinsClosed, s.topic(names.BinsClosed).end())(s)
		s.start()
		s.commit(s.assignments[0].holder)
		s.applyReset()
		closings := 0
		for _, e := range s.topic(names.BinsClosed).entries {
			closings += strings.Count(e.Value, `"bin_closed"`)
		}
		s.expect(closings == 1, "the bin has %d closings", closings)
	})
}

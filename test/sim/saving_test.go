package sim

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/state"
)

func (s *script) saved() []*checkpoint { return s.checkpoints(s.assignments[0]) }

func TestCheckpointsAreSpreadOverTheLastThirdOfFiveMinutes(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		var gaps []time.Duration
		for last := s.now; len(gaps) < 6 && s.now < time.Hour; {
			s.pack(1)
			if s.sleep(10 * time.Second); len(s.saved()) > len(gaps) {
				gaps, last = append(gaps, (s.now-last).Round(10*time.Second)), s.now
			}
		}
		slices.Sort(gaps)
		s.expect(len(gaps) == 6 && gaps[0] >= 200*time.Second && gaps[0] < 250*time.Second && gaps[5] <= 310*time.Second, "the gaps are %v", gaps)
	})
}

func TestAnUpgradeIsCheckpointedAtOnce(t *testing.T) {
	runScript(t, func(s *script) {
		s.beginAt(level.First)
		s.start()
		s.pack(1)
		s.expect(len(s.saved()) == 0, "an item was checkpointed at once")
		first, err := s.genesis.NewState(0)
		s.expect(err == nil, "%v", err)
		s.write("%s", first.UpgradeRecord())
		s.letWork()
		s.expect(len(s.saved()) == 1, "%d checkpoints follow the upgrade", len(s.saved()))
	})
}

func TestEachChunkOfAnOlderCheckpointIsDeletedOnce(t *testing.T) {
	runScript(t, func(s *script) {
		s.env.CheckpointEvery, s.env.ChunkBytes = time.Second, 1 // more chunks than one batch deletes
		s.start()
		for _, items := range []int{4, 1, 1} {
			s.pack(items)
			s.sleep(3 * time.Second)
		}
		saved, deletions := s.saved(), 0
		for _, e := range s.topic(names.Checkpoints).entries {
			if e.Value == "" {
				deletions++
			}
		}
		s.expect(len(saved) == 3 && !saved[2].deleted && deletions == len(saved[0].chunks)+len(saved[1].chunks), "%d checkpoints, %d deletions", len(saved), deletions)
	})
}

func TestAStopSavesWhatIsUnsaved(t *testing.T) {
	runScript(t, func(s *script) {
		s.env.CheckpointEvery = time.Millisecond
		s.start()
		s.topic(names.Checkpoints).refusesUntil = s.now + 5*time.Millisecond // the owner has not yet seen this failure when it stops
		s.pack(1)
		s.stop()
		s.checkCheckpoints()
		view := s.redis.keys[redisKey{view: true}].tenants["acme"]
		s.expect(view.Items == 1, "the view has %d items", view.Items)
		s.expectLogged(0, "stopping without a last checkpoint")
	})
}

func TestAStopFinishesPublishing(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.topic(names.Placements).refusesUntil = s.now + time.Second
		s.pack(1)
		s.stop()
		s.expect(s.topic(names.Placements).end() == 1 && s.status().Commit.Offset == 1, "the item has no answer, or is not committed")
		s.checkCheckpoints()
	})
}

func TestAStopWithoutACheckpointSaysSo(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.pack(1)
		s.topic(names.Checkpoints).refusesUntil = never
		s.stop()
		s.expectLogged(1, "stopping without a last checkpoint")
	})
}

func TestAgesCountFromTheFirstUnsavedChange(t *testing.T) {
	runScript(t, func(s *script) {
		s.env.CheckpointEvery = time.Second
		s.start()
		s.sleep(5 * time.Second)
		s.redis.back, s.topic(names.Checkpoints).refusesUntil = s.now+20*time.Second, s.now+20*time.Second
		for _, want := range []time.Duration{8 * time.Second, 16 * time.Second, 0, 0} {
			s.pack(1)
			s.sleep(8 * time.Second)
			got := s.status()
			s.expect(got.SnapshotAge.Round(time.Second) == want && got.CheckpointAge.Round(time.Second) == want,
				"the ages are %v and %v, want %v", got.SnapshotAge, got.CheckpointAge, want)
		}
	})
}

func TestALargeStateIsCopiedLessOftenAndInChunks(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.pack(8000) // 2 MB, in the manifests and the duplicate window
		s.sleep(10 * time.Second)
		snapshots, writes := len(s.redis.snapshots), len(s.redis.history)
		for range 24 {
			s.pack(1)
			s.sleep(time.Second / 2)
		}
		snapshots = len(s.redis.snapshots) - snapshots
		views := len(s.redis.history) - writes - snapshots
		s.expect(snapshots >= 2 && snapshots <= 6 && views >= 2 && views <= 6, "%d snapshots and %d views in 12 s", snapshots, views)
		s.stop()
		s.checkCheckpoints()
	})
}

func TestAnAddedPartitionHasNoView(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.addPartition(s.t.Context())
		s.sleep(5 * time.Second)
		_, snapshot := s.redis.keys[redisKey{partition: 1}]
		_, view := s.redis.keys[redisKey{partition: 1, view: true}]
		s.expect(snapshot && !view, "a snapshot: %v, a view: %v", snapshot, view)
	})
}

func TestAnIdlePartitionOnlyRenewsItsCopiesEveryThreeSeconds(t *testing.T) {
	runScript(t, func(s *script) {
		s.env.CheckpointEvery = time.Second
		s.start()
		s.pack(2)
		s.sleep(5 * time.Second)
		writes, commands := len(s.redis.history), s.commandsDuring(30*time.Second, never)
		got, mark := s.status(), s.redis.keys[redisKey{}].mark
		s.expect(commands == 10 && got.SnapshotAge == 0 && got.CheckpointAge == 0, "%d commands, and %+v", commands, got)
		s.expect(mark.Offset == 2, "the snapshot has the mark %+v", mark)
		s.stop()
		s.expect(len(s.saved()) == 1 && len(s.redis.history) == writes, "%d checkpoints, and %d more writes to Redis", len(s.saved()), len(s.redis.history)-writes)
	})
}

func TestAStopRepeatsNoCheckpointThatHasJustBeenWritten(t *testing.T) {
	runScript(t, func(s *script) {
		s.env.CheckpointEvery = time.Millisecond
		s.start()
		s.pack(1)
		s.stop()
		s.expect(len(s.saved()) == 1, "%d checkpoints", len(s.saved()))
	})
}

func TestAFailedCheckpointIsLoggedAndTriedAgainAfterTenSeconds(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.topic(names.Checkpoints).refusesUntil = s.now + 5*time.Second // the first is due at once
		s.crash()
		s.pack(1)
		s.start()
		s.sleep(9 * time.Second)
		s.expectLogged(1, "cannot write a checkpoint")
		s.expect(len(s.saved()) == 0, "it was tried again too soon")
		s.sleep(3 * time.Second)
		s.expect(len(s.saved()) == 1, "%d checkpoints", len(s.saved()))
	})
}

func TestASlowRedisGetsOneCommandAtATime(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.redis.delay = 20 * time.Second
		commands := s.commandsDuring(15*time.Second, time.Second/2)
		s.expect(commands == 1, "%d commands", commands)
	})
}

func TestARedisThatIsDownIsReportedAndOnlyProbed(t *testing.T) {
	for warnings, sampler := range []zerolog.Sampler{&zerolog.BasicSampler{N: 0}, nil} {
		runScript(t, func(s *script) {
			s.env.CacheWarnings, s.redis.back = sampler, never
			s.start()
			commands := s.commandsDuring(10*time.Second, time.Second/2)
			s.expect(commands == 3, "%d commands", commands)
			s.expectLogged(warnings, "recovering without the snapshot in Redis")
			s.expectLogged(warnings, "cannot write to Redis")
			s.expectMetrics("stowage_cache_errors_total 5") // the load, the first write and the probes
		})
	}
}

func TestALostViewIsWrittenWholeAndIsNoError(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.write(`{"tenant":"quiet","item_id":1,"size":0.5}`)
		s.commandsDuring(3*time.Second, time.Second/2)
		clear(s.redis.keys)
		s.commandsDuring(3*time.Second, time.Second/2)
		view := s.redis.keys[redisKey{view: true}].tenants
		s.expect(len(view) == 2, "the view has %d tenants", len(view))
		s.expectMetrics("stowage_cache_errors_total 0")
	})
}

func TestATemporaryOwnerAnswersAndStoresNothing(t *testing.T) {
	runScript(t, func(s *script) {
		s.env.CheckpointEvery = time.Second
		s.start()
		s.crash()
		s.defaults.DedupeWindow++
		standIn := s.startProcess(s.assignments[0])
		s.pack(1)
		s.sleep(5 * time.Second)
		standIn.stop()
		s.letWork()
		s.expect(s.count(names.Items) == 1 && s.count(names.Placements) == 1 && len(s.saved()) == 0 && len(s.redis.keys) == 0,
			"%d records, %d answers, %d checkpoints, %d keys", s.count(names.Items), s.count(names.Placements), len(s.saved()), len(s.redis.keys))
	})
}

func TestARestartTakesTheNewerSnapshotFromRedisAndPrunesWhatItFound(t *testing.T) {
	runScript(t, func(s *script) {
		s.ranOnce()
		s.start()
		s.pack(1)
		s.sleep(3 * time.Second)
		s.stopOwners(s.t.Context(), s.assignments[0])
		s.start()
		s.expectLogged(1, `"from":"redis","offset":4,`)
		s.stop()
		s.ranOnce()
		records := s.count(names.Checkpoints)
		s.start()
		s.stop()
		saved := s.saved()
		chunks := len(saved[0].chunks) + len(saved[1].chunks)
		s.expect(len(saved) == 3 && records == int64(1+2*chunks+len(saved[2].chunks)), "%d checkpoints, and %d records", len(saved), records)
	})
}

func TestALargeCopyWaitsForItsTurn(t *testing.T) {
	const items = 20_000
	for _, c := range []struct {
		idLength    int
		size        string
		viewIsSmall bool
	}{{6, "0.6", false}, {120, "1", true}} {
		runScript(t, func(s *script) {
			turn := new(sync.Mutex)
			s.env.LargeCopy, s.defaults.DedupeWindow, s.defaults.Settings.MaxOpenBins = turn, items, 0
			send := func(n int) {
				for range n {
					s.workload.items++
					s.write(`{"item_id":"%0*d","size":%s}`, c.idLength, s.workload.items, c.size)
				}
				s.sleep(40 * time.Second)
			}
			stored := func() (snapshot, view int64) {
				return s.redis.keys[redisKey{}].mark.Offset - items, s.redis.keys[redisKey{view: true}].mark.Offset - items
			}
			s.start()
			send(items)
			s.expect(turn.TryLock(), "the partition has kept its turn")
			send(1)
			snapshot, view := stored()
			s.expect(snapshot == 0 && (view == 1) == c.viewIsSmall, "out of turn, the snapshot is %d items on and the view %d", snapshot, view)
			turn.Unlock()
			send(0)
			snapshot, view = stored()
			s.expect(snapshot == 1 && view == 1, "in its turn, the snapshot is %d items on and the view %d", snapshot, view)

			s.expect(turn.TryLock(), "the partition has kept its turn")
			for _, end := range []func(){func() { s.stopOwners(s.t.Context(), s.assignments[0]) }, s.stop} { // the next restores from Redis, then from Kafka
				send(1)
				end()
				s.start()
				send(0)
				snapshot, _ = stored()
				s.expect(snapshot == 1, "out of turn, a new owner has stored a snapshot %d items on", snapshot)
			}
		})
	}
}

func TestTheStatusCountsWhatTakesMemoryAtMostOnceASecond(t *testing.T) {
	runScript(t, func(s *script) {
		s.start()
		s.write(`{"tenant":"quiet","item_id":1,"size":0.5}`)
		s.write(`{"item_id":"a","size":0.6}`)
		s.write(`{"item_id":"b","size":0.6}`)
		s.write(`{"item_id":"c","size":1}`)
		s.pack(2)
		s.expect(s.status().Usage == state.Usage{}, "it has counted again at once: %+v", s.status().Usage)
		s.sleep(2 * time.Second)
		want := state.Usage{Tenants: 2, OpenBins: 4, OpenItems: 5, TenantBytes: s.status().Usage.TenantBytes, IDs: 6, WindowBytes: s.status().Usage.WindowBytes, LargestTenant: "acme", LargestOpenBins: 3}
		s.expect(s.status().Usage == want, "got %+v", s.status().Usage)
	})
}

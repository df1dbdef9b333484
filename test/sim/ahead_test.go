package sim

import (
	"testing"
	"time"

	"golang.org/x/sync/semaphore"
)

// roundTrip is how long a read or a write takes after startAhead.
const roundTrip = 10 * time.Millisecond

// startAhead starts an owner that reads one record at a time, and applies ahead after chunks of so many records.
func (s *script) startAhead(turns int64, records int) {
	s.env.Ahead, s.env.AheadRecords = semaphore.NewWeighted(turns), records
	s.start()
	s.pack(1)
	s.sleep(500 * time.Millisecond) // past its first ticks
	s.fetchLimit, s.brokerDelay = 1, roundTrip/2
}

func TestApplyingAheadHalvesTheTimeForABacklog(t *testing.T) {
	for _, c := range []struct {
		turns   int64
		records int
		placed  int64
	}{{1, 1, 8}, {0, 1, 4}, {1, 2, 4}} {
		runScript(t, func(s *script) {
			s.startAhead(c.turns, c.records)
			s.pack(20)
			s.sleep(8 * roundTrip)
			s.expect(s.count(names.Placements)-1 == c.placed, "%+v: %d are placed", c, s.count(names.Placements)-1)
			s.sleep(time.Second)
			s.expect(s.count(names.Placements) == 21 && s.env.Ahead.TryAcquire(c.turns), "%+v: it has not finished, or has kept its turn", c)
		})
	}
}

func TestAPartitionThatAppliesAheadReportsWhatIsPublishedAndTakesSnapshots(t *testing.T) {
	runScript(t, func(s *script) {
		s.startAhead(1, 1)
		before, commands := s.status().Next, s.redis.commands
		s.pack(200)
		for range 150 {
			s.sleep(roundTrip)
			unreported := s.count(names.Placements) - 1 - (s.status().Next - before)
			s.expect(unreported >= 0 && unreported <= 11, "%d placements are not reported", unreported)
		}
		s.expect(s.redis.commands > commands, "it wrote nothing to Redis")
	})
}

func TestAPartitionAppliesAheadOnlyWhileItsLastBatchesAreOnTheirWay(t *testing.T) {
	runScript(t, func(s *script) {
		s.env.BatchRecords = 1
		s.startAhead(1, 1)
		s.fetchLimit = 1_000_000
		s.pack(3)
		s.sleep(roundTrip / 2) // the first of three batches is on its way
		s.pack(1)
		s.sleep(roundTrip)
		s.expect(s.stats["applied ahead"] == 0, "it has read ahead with batches left to send")
		s.sleep(roundTrip)
		s.expect(s.stats["applied ahead"] == 1, "it has not read ahead during the third")
	})
}

func TestEachBatchThatIsAppliedAheadHasALatencyOfItsOwn(t *testing.T) {
	runScript(t, func(s *script) {
		s.startAhead(1, 1)
		s.pack(1) // two round trips
		s.pack(1) // the same, though it comes while the first is being sent
		s.sleep(time.Second)
		s.expectMetrics("stowage_items_placed_total 3", "stowage_latency_seconds_count 2", "stowage_latency_seconds_sum 0.04")
	})
}

func TestARecordOfALaterReleaseThatIsReadAheadHaltsThePartition(t *testing.T) {
	runScript(t, func(s *script) {
		s.startAhead(1, 1)
		s.write(`{"item_id":"before","size":0.1}`)
		s.write(`{"type":"defaults","pipeline":%q,"rules":99}`, s.genesis.Pipeline)
		s.pack(1)
		s.sleep(5 * time.Second)
		s.expectLogged(1, "upgrade this consumer")
		s.expect(s.count(names.Placements) == 2, "it has placed %d items", s.count(names.Placements))
	})
}

func TestAReadAheadThatFailsLosesNothing(t *testing.T) {
	runScript(t, func(s *script) {
		s.startAhead(1, 1)
		s.pack(3)
		s.missingUntil[names.Items] = s.now + roundTrip
		s.sleep(time.Second)
		s.expect(s.count(names.Placements) == 4 && !s.status().Halted, "%d are placed: %+v", s.count(names.Placements), s.status())
	})
}

package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/partition"
)

// roundTrip is how long a read or a write takes after startAhead.
const roundTrip = 10 * time.Millisecond

// startAhead starts an owner that reads one record at a time, and has so many turns to apply ahead.
func (s *script) startAhead(turns int64) {
	s.env.Ahead = semaphore.NewWeighted(turns)
	s.start()
	s.pack(1)
	s.sleep(500 * time.Millisecond) // past its first ticks
	s.fetchLimit, s.brokerDelay = 1, roundTrip/2
}

// slowListener makes each event take some time to apply.
type slowListener struct {
	*script

	takes time.Duration
}

func (l slowListener) Emitted(event.Event) { l.now += l.takes }
func (slowListener) Published()            {}

func TestApplyingAheadHalvesTheTimeForABacklog(t *testing.T) {
	for turns, want := range map[int64]int64{1: 8, 0: 4} {
		runScript(t, func(s *script) {
			s.startAhead(turns)
			s.pack(20)
			s.sleep(8 * roundTrip)
			s.expect(s.count(names.Placements)-1 == want, "with %d turns, %d are placed", turns, s.count(names.Placements)-1)
			s.sleep(time.Second)
			s.expect(s.count(names.Placements) == 21 && s.env.Ahead.TryAcquire(turns), "with %d turns, it has not finished, or has kept its turn", turns)
		})
	}
}

func TestAPartitionThatKeepsUpAppliesAheadOnlyIfApplyingIsSlow(t *testing.T) {
	for takes, want := range map[time.Duration]int{roundTrip / 2: 0, roundTrip/2 + 1: 1} {
		runScript(t, func(s *script) {
			s.env.NewListener = func(int32) partition.Listener { return slowListener{s, takes} }
			s.startAhead(1)
			s.pack(1) // which shows how long sending takes
			s.sleep(10 * roundTrip)
			s.pack(1)
			s.pack(1) // it comes after the first has been read
			s.sleep(time.Second)
			s.expect(s.stats["applied ahead"] == want, "at %v an event, it applied ahead %d times", takes, s.stats["applied ahead"])
		})
	}
}

func TestAPartitionStopsApplyingAheadWhenItHasCaughtUp(t *testing.T) {
	runScript(t, func(s *script) {
		s.startAhead(1)
		s.pack(2)
		s.sleep(roundTrip * 3 / 4) // the second has been read ahead
		s.pack(1)
		s.sleep(time.Second)
		s.expect(s.stats["applied ahead"] == 1, "it applied ahead %d times", s.stats["applied ahead"])
	})
}

func TestAPartitionThatAppliesAheadReportsWhatIsPublishedAndTakesSnapshots(t *testing.T) {
	runScript(t, func(s *script) {
		s.startAhead(1)
		before, snapshots := s.status().Next, len(s.redis.history)
		s.pack(200)
		for range 150 {
			s.sleep(roundTrip)
			unreported := s.count(names.Placements) - 1 - (s.status().Next - before)
			s.expect(unreported >= 0 && unreported <= 11, "%d placements are not reported", unreported)
		}
		s.expect(len(s.redis.history) > snapshots, "it took no snapshot")
	})
}

func TestAPartitionAppliesAheadOnlyWhileItsLastBatchesAreOnTheirWay(t *testing.T) {
	runScript(t, func(s *script) {
		s.env.BatchRecords = 1
		s.env.NewListener = func(int32) partition.Listener { return slowListener{s, roundTrip} }
		s.startAhead(1)
		s.fetchLimit = 1_000_000
		s.pack(3)
		s.pack(1)
		for s.stats["applied ahead"] == 0 && s.count(names.Placements) < 5 {
			s.sleep(time.Millisecond)
		}
		s.expect(s.count(names.Placements) == 4, "it has read ahead, if at all, after %d of three batches", s.count(names.Placements)-1)
	})
}

func TestEachBatchThatIsAppliedAheadHasALatencyOfItsOwn(t *testing.T) {
	runScript(t, func(s *script) {
		s.startAhead(1)
		s.write(`{"item_id":"first","size":0.1}`)
		s.sleep(time.Millisecond)
		s.pack(1)
		s.sleep(time.Second)
		s.expectMetrics("stowage_items_placed_total 3", "stowage_latency_seconds_count 2", "stowage_latency_seconds_sum 0.049") // 20 ms and 29
	})
}

func TestARecordOfALaterReleaseThatIsReadAheadHaltsThePartition(t *testing.T) {
	runScript(t, func(s *script) {
		s.startAhead(1)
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
		s.startAhead(1)
		s.pack(3)
		s.missingUntil[names.Items] = s.now + roundTrip
		s.sleep(time.Second)
		s.expect(s.count(names.Placements) == 4, "%d are placed", s.count(names.Placements))
		s.expectLogged(1, "partition recovered")
	})
}

func TestABatchThatIsSentAgainKeepsTheStartOfItsLatency(t *testing.T) {
	runScript(t, func(s *script) {
		s.startAhead(1)
		s.write(`{"item_id":"first","size":0.1}`)
		s.sleep(time.Millisecond)
		s.missingUntil[names.Placements] = s.now + 2*roundTrip
		s.pack(1)
		s.sleep(time.Second)
		entries, items := s.topic(names.Placements).entries, s.topic(names.Items).entries
		first := slices.IndexFunc(items, func(e entry) bool { return strings.Contains(e.Value, "first") })
		waited := time.Duration(entries[2].Time-items[first].Time)*time.Millisecond + roundTrip // until both were acknowledged
		s.expectMetrics("stowage_latency_seconds_count 1", fmt.Sprint("stowage_latency_seconds_sum ", waited.Seconds()))
	})
}

func TestAReadAheadIsGivenUpAfterATenthOfASecond(t *testing.T) {
	for takes, want := range map[time.Duration]int{90 * time.Millisecond: 1, 110 * time.Millisecond: 0} {
		runScript(t, func(s *script) {
			s.startAhead(1)
			s.brokerDelay = takes / 2
			s.pack(2)
			s.sleep(time.Second)
			s.expect(s.stats["applied ahead"] == want && s.count(names.Placements) == 3,
				"at %v a read, it applied ahead %d times and placed %d items", takes, s.stats["applied ahead"], s.count(names.Placements))
		})
	}
}

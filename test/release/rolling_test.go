package release

import (
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/test/pipeline"
)

var fromLast = history{began: last, finished: last}

func TestTheLastReleaseSharesTheGroupAndTakesThePipelineBack(t *testing.T) {
	f := newFixture(t, fromLast)
	f.stream.laterNames = true
	release := f.StartRelease(last)
	f.send(200)

	// They share the group, and each takes over from the other's crash.
	today := f.Start()
	f.AwaitBalance(pipeline.Partitions)
	today.AwaitMetric("stowage_pipeline_level", float64(last.Level))
	f.send(200)
	release.Kill()
	f.send(200)
	f.Settle()
	release = f.StartRelease(last)
	f.AwaitBalance(pipeline.Partitions)
	f.send(200)
	today.Kill()
	f.send(200)
	f.Settle()
	release.Stop()

	// They take turns, so that the release meets whatever today's consumer leaves at a clean stop.
	for _, redisLost := range []bool{false, true} {
		today = f.Start()
		f.send(200)
		f.Settle()
		today.Stop()
		if redisLost {
			f.WipeCache()
		}
		release = f.StartRelease(last)
		f.send(200)
		f.Settle()
		if release.Metric("stowage_cache_errors_total") != 0 {
			t.Errorf("the release met something in Redis that it cannot use:\n%s", release.Output())
		}
		release.Stop()
	}
	f.StartRelease(last)
	f.requireNoRise("within the default wait")
	f.verify()
	f.runRelease(last, "stowage", "audit")
}

// requireRiseAfter fails if any partition rose before a time. The broker and the test share a clock.
func (f *fixture) requireRiseAfter(earliest time.Time) {
	f.t.Helper()
	for _, rise := range f.rises() {
		if early := event.Time(earliest.UnixMilli()) - rise.Time; early > 0 {
			f.t.Errorf("partition %d rose %d ms early", rise.Partition, early)
		}
	}
}

func TestTheLevelRisesByItselfOnceTheLastReleaseHasGone(t *testing.T) {
	const wait = 2 * time.Second
	// With the long session, a busy machine does not drop the release from the group.
	f := newFixture(t, fromLast, "UPGRADE_AFTER="+wait.String(), "KAFKA_SESSION_TIMEOUT=20s")
	release := f.StartRelease(last)
	today := f.Start()
	f.AwaitBalance(pipeline.Partitions)
	for range 5 {
		f.send(200)
		time.Sleep(wait / 2)
	}
	f.requireNoRise("beside the last release")

	leaving := time.Now()
	release.Stop()
	f.send(300)
	f.awaitRise(today)
	f.requireRiseAfter(leaving.Add(wait))
	f.send(300)
	f.Settle()
	today.Stop()
	f.requireTheLastReleaseToRefuse()
}

func TestTheWaitSurvivesRestartsAndStartsAgainAfterARollback(t *testing.T) {
	const wait, life = 5 * time.Second, 3 * time.Second
	f := newFixture(t, fromLast, "UPGRADE_AFTER="+wait.String())
	// No replica lives as long as the wait, and none leaves anything in Redis for the next.
	live := func() {
		replica := f.Launch()
		ending := time.After(life)
		f.send(100)
		<-ending
		replica.Stop()
		f.WipeCache()
	}
	f.StartRelease(last).Stop()
	live()
	f.requireNoRise("before the wait was over")

	release := f.StartRelease(last)
	f.send(100)
	f.Settle()
	leaving := time.Now()
	release.Stop()
	for lives := 0; len(f.rises()) == 0; lives++ {
		if lives == 10 {
			t.Fatalf("the level has not risen after %d replicas of %s each", lives, life)
		}
		live()
	}
	f.requireRiseAfter(leaving.Add(wait))
	f.awaitRise(f.Start())
	f.send(100)
	f.verify()
}

func TestUpgradeByCommand(t *testing.T) {
	f := newFixture(t, fromLast)
	release, today := f.StartRelease(last), f.Start()
	f.AwaitBalance(pipeline.Partitions)
	f.send(200)

	refused := f.Run("stowage", "upgrade", "--yes")
	if refused.Status != 1 || strings.Count(refused.Stderr, "127.0.0.1") != 1 {
		t.Errorf("beside one old replica, which it should name with its host: %+v", refused)
	}
	release.Stop()
	asked := f.Run("stowage", "upgrade")
	contains(t, "the question", output(asked), "level 2", "not risen yet", "--yes")
	if asked.Status != 1 {
		t.Errorf("without --yes the status is %d", asked.Status)
	}
	f.requireNoRise("without --yes, or beside the last release")

	f.send(200)
	f.MustRun("stowage", "upgrade", "--yes")
	f.awaitRise(today)
	f.send(200)
	f.Settle()
	today.Stop()
	written := len(f.Messages(f.Topics.Items))
	f.MustRun("stowage", "upgrade")
	f.MustRun("stowage", "upgrade", "--yes")
	if now := len(f.Messages(f.Topics.Items)); now != written {
		t.Errorf("a second upgrade wrote %d records", now-written)
	}
	f.requireTheLastReleaseToRefuse()
}

func TestUpgradeWithNoConsumerRunning(t *testing.T) {
	f := newFixture(t, fromLast)
	release := f.StartRelease(last)
	f.send(300)
	f.Settle()
	release.Stop()
	f.MustRun("stowage", "upgrade", "--yes")
	f.requireTheLastReleaseToRefuse()
}

// requireTheLastReleaseToRefuse starts the release on a risen pipeline.
func (f *fixture) requireTheLastReleaseToRefuse() {
	f.t.Helper()
	f.requireNoWrites(func() {
		refused := f.RunProgram(last.Binary(f.t, "consumer"))
		contains(f.t, "the release's log", refused.Stderr, "newer release", "upgrade")
	})
}

// requireNoWrites has the last release act on a risen pipeline with records waiting, and then lets today's consumer go on.
// Only a tick is allowed: one that fell due while the release was frozen is written before the release reads any record.
func (f *fixture) requireNoWrites(act func()) {
	f.t.Helper()
	f.send(300)
	topics := append(f.Topics.Outputs(), f.Topics.Checkpoints)
	before, inputEnds := f.Ends(topics...), f.Ends(f.Topics.Items)
	act()
	for partition, end := range f.Ends(topics...) {
		if end != before[partition] {
			f.t.Errorf("the release wrote %d records to %s", end-before[partition], partition)
		}
	}
	for partition, end := range inputEnds {
		for _, m := range f.partition(f.Topics.Items, partition.Index) {
			if m.Offset >= end && !strings.HasPrefix(m.Value, `{"type":"tick"`) {
				f.t.Errorf("the release wrote %+v", m)
			}
		}
	}
	f.Start()
	f.verify()
	f.MustRun("stowage", "audit")
}

func TestTheLastReleaseRefusesANewPipeline(t *testing.T) {
	f := newFixture(t, fromLast)
	f.Start().AwaitMetric("stowage_pipeline_level", level.Newest)
	contains(t, "the release's log", f.RunProgram(last.Binary(t, "consumer")).Stderr, "newer release", "upgrade")
}

func TestPartitionsAddedAroundTheRiseForward(t *testing.T) {
	f := newFixture(t, history{began: first, finished: first})
	f.StartRelease(first).Stop()
	addPartition := func(count int) {
		_, err := f.Admin.UpdatePartitions(t.Context(), count, f.Topics.Items)
		must(t, err)
		f.AwaitBalance(count)
	}
	f.Start()
	addPartition(pipeline.Partitions + 1)
	f.MustRun("stowage", "upgrade", "--yes")
	addPartition(pipeline.Partitions + 2)

	// A partition that was left at level 1 would reject the cancels.
	tenants := pipeline.Tenants("tenant", pipeline.Partitions)
	for added := int32(pipeline.Partitions); added < pipeline.Partitions+2; added++ {
		for _, tenant := range tenants {
			f.SendTo(added, pipeline.Record(tenant, `{"item_id":%d,"size":1}`, added), pipeline.Record(tenant, `{"type":"cancel","item_id":%d}`, added))
		}
	}
	f.AwaitCount(2*2*len(tenants), f.Topics.Placements, tenants...)
	f.Verify()
	if rejections := f.Rejections(); len(rejections) > 0 {
		t.Errorf("got %+v", rejections[0])
	}
}

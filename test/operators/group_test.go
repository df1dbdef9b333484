package operators

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/stowage/stowage/test/pipeline"
)

// secondPipeline returns another pipeline on the same servers, with this one's group.
func (s fixture) secondPipeline(env ...string) fixture {
	stack := s.Stack
	stack.Prefix += "-second"
	return fixtureOn(s.t, stack, append(env, "KAFKA_GROUP="+s.Prefix)...)
}

func TestASecondPipelineInTheGroupIsRefused(t *testing.T) {
	t.Parallel()
	for name, start := range starters {
		t.Run("the first runs "+name, func(t *testing.T) {
			first := newFixture(t)
			replica := start(first.Pipeline, "KAFKA_SESSION_TIMEOUT=1m") // so that a busy machine causes no rebalance
			second := first.secondPipeline()
			second.mustRefuse("KAFKA_GROUP", first.Topics.Items)
			first.send("item", 10)
			first.Settle()
			if assignments := strings.Count(replica.Output(), `"assigned"`); assignments != 1 {
				t.Errorf("the first pipeline was assigned partitions %d times", assignments)
			}

			first.Verify()
			second.mustRefuse("KAFKA_GROUP", "has offsets in", first.Topics.Items)
			if topics, err := second.Admin.ListTopics(t.Context()); err != nil || topics.Has(second.Topics.Items) {
				t.Errorf("the second pipeline created its topics, or: %v", err)
			}
		})
	}
}

func TestASecondPipelineOnTheSameItemsNeedsItsOwnGroup(t *testing.T) {
	t.Parallel()
	for name, begin := range starters {
		t.Run("begun by "+name, func(t *testing.T) {
			first := newFixture(t)
			begin(first.Pipeline).Stop()
			first.Start()
			second := first.secondPipeline("TOPIC_ITEMS=" + first.Topics.Items)
			second.mustRefuse("KAFKA_GROUP", first.Topics.Checkpoints)
			second.Start("KAFKA_GROUP="+second.Prefix, "ALLOW_UNSAFE_TOPICS=true") // the first release's items topic has CreateTime
			first.Send(append(pipeline.Items(tenants[0], "item", 10, 0.6), pipeline.Items(tenants[1], "item", 10, 0.6)...)...)
			first.awaitPlaced("item", 10)
			second.awaitPlaced("item", 10)
		})
	}
}

// watchCommits fails the test if the group's offset in a partition goes back, until stop is called.
func (s fixture) watchCommits() (stop func()) {
	ctx, cancel := context.WithCancel(s.t.Context())
	var watching sync.WaitGroup
	watching.Go(func() {
		highest := map[int32]int64{}
		for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
			offsets, _ := s.Admin.FetchOffsets(ctx, s.Prefix) // a failed read shows no offsets
			offsets.Each(func(o kadm.OffsetResponse) {
				if o.Err == nil && o.At < highest[o.Partition] {
					s.t.Errorf("the group's offset in partition %d went from %d back to %d", o.Partition, highest[o.Partition], o.At)
				}
				highest[o.Partition] = o.At
			})
		}
	})
	stop = func() { cancel(); watching.Wait() }
	s.t.Cleanup(stop)
	return stop
}

func TestCommittedOffsetsNeverGoBack(t *testing.T) {
	s := newFixture(t)
	replica := s.Start()
	defer s.watchCommits()()
	for round := range 3 {
		s.send(fmt.Sprint("round", round, "-"), 2000)
		old := replica
		replica = s.Start()
		old.Kill()
		s.WipeCache()
	}
	s.awaitCommits()
	// On a slow machine the replay has earned a checkpoint at the end of the input, and then nothing would be lost below.
	s.send("after the replay-", 1)
	s.awaitCommits()

	// An owner that halts as it recovers stays at its snapshot, behind the group.
	replica.Kill()
	s.WipeCache()
	ends, err := s.Admin.ListEndOffsets(t.Context(), s.Topics.Items)
	s.Must(err)
	_, err = s.Admin.DeleteRecords(t.Context(), ends.Offsets())
	s.Must(err)
	replica = s.Start()
	replica.AwaitMetric(`stowage_partition_halted{partition="0"}`, 1)
	s.SendTo(0, pipeline.Item(tenants[0], "waiting", 0.5))
	replica.AwaitMetric(`stowage_lag_records{partition="0"}`, 1)
	s.reset(0)
	replica.AwaitMetric(`stowage_lag_records{partition="0"}`, 0)
}

package release

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// loseAnItem sends an item while no replica runs, and deletes all the items as retention would.
func (f *fixture) loseAnItem() {
	f.t.Helper()
	f.Send(pipeline.Item("acme", "lost", 7))
	ends, err := f.Admin.ListEndOffsets(f.t.Context(), f.Topics.Items)
	must(f.t, err)
	deleted, err := f.Admin.DeleteRecords(f.t.Context(), ends.Offsets())
	must(f.t, errors.Join(err, deleted.Error()))
}

// resetWith runs one build's stowage reset, which is refused until the group knows of the halt, and returns what it said.
func (f *fixture) resetWith(program string) (said string) {
	f.t.Helper()
	f.Await(func() error {
		result := f.RunProgram(program, "reset", "--partition", "0", "--yes")
		said = output(result)
		if result.Status != 0 {
			return errors.New(said)
		}
		return nil
	})
	return said
}

func TestAResetRaisesTheLevelUnlessAnOlderReplicaRuns(t *testing.T) {
	f := newFixture(t, fromLast, "PARTITIONS=1")
	release := f.StartRelease(last)
	f.Send(pipeline.Item("acme", "first", 7))
	f.AwaitCount(1, f.Topics.Placements, "acme")
	release.Stop()

	// Beside the release only its own reset will do, and today's consumer goes on from that.
	f.loseAnItem()
	release = f.StartRelease(last)
	release.AwaitMetric("stowage_partition_halted", 1)
	f.Await(func() error {
		refused := f.Run("stowage", "reset", "--partition", "0", "--yes")
		if refused.Status != 1 {
			t.Fatalf("beside the last release: %+v", refused)
		}
		if !strings.Contains(refused.Stderr, "127.0.0.1") || !strings.Contains(refused.Stderr, "stowage reset") {
			return fmt.Errorf("the refusal should name the old replica's host, and its release's reset: %s", refused.Stderr)
		}
		return nil
	})
	f.resetWith(last.Binary(t, "stowage"))
	release.Kill()
	today := f.Start()
	f.Send(pipeline.Item("acme", "second", 7))
	f.AwaitCount(2, f.Topics.Placements, "acme")
	today.AwaitMetric("stowage_pipeline_level", float64(last.Level))
	today.Stop()

	f.loseAnItem()
	today = f.Start()
	today.AwaitMetric("stowage_partition_halted", 1)
	contains(t, "what the reset said", f.resetWith(teststack.Binary(t, "stowage")), fmt.Sprint("level ", level.Newest))
	f.Send(pipeline.Item("acme", "third", 7))
	f.AwaitCount(3, f.Topics.Placements, "acme")
	today.AwaitMetric("stowage_pipeline_level", level.Newest)
	today.Stop()
	f.MustRun("stowage", "upgrade")

	// Each reset closed the bin that was open, and no number was used twice.
	for i, placement := range f.Placements() {
		if placement.BinID != int64(i+1) || placement.Seq != int64(2*i+1) {
			t.Errorf("placement %d is %+v", i, placement)
		}
	}
	contains(t, "the release's log", f.RunProgram(last.Binary(t, "consumer")).Stderr, "newer release")
}

package release

import (
	"errors"
	"slices"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/pipeline"
)

// agingTenant leaves a bin open under a max_age when its release ends, so that today's ticks must close the bin.
const agingTenant = "aging"

const cleanStop = "after a clean stop"

// endings are the ways in which a release's last replica leaves its pipeline.
var endings = map[string]func(*fixture, *pipeline.Replica){
	cleanStop:       func(_ *fixture, r *pipeline.Replica) { r.Stop() },
	"after a crash": func(_ *fixture, r *pipeline.Replica) { r.Kill() },
	"after a crash, with Redis lost": func(f *fixture, r *pipeline.Replica) {
		r.Kill()
		f.WipeCache()
	},
}

func TestAReleasesPipelineGoesOn(t *testing.T) {
	t.Parallel()
	for _, h := range histories {
		for name, end := range endings {
			t.Run(h.name+", "+name, func(t *testing.T) {
				f := newFixture(t, h)
				f.stream.laterNames = true
				release := f.runHistory()
				f.Send(pipeline.Configure(agingTenant, `{"max_age":"2s"}`), pipeline.Item(agingTenant, "old", 1))
				f.send(200)
				end(f, release)
				before := f.Placements()

				today := f.Start()
				if !recovered(today, "kafka") {
					t.Errorf("no partition was recovered from the release's checkpoint:\n%s", today.Output())
				}
				f.send(500)
				f.Settle()
				f.awaitAgedBin()
				f.requireOldBinsToFill(before)
				f.requireNoRise("within the default wait")
				if name == cleanStop {
					f.riseAndRestart(today)
				}
				f.verify()
				f.MustRun("stowage", "audit")
			})
		}
	}
}

// runHistory returns a running replica of the history's last release, which has gone on from a checkpoint.
func (f *fixture) runHistory() *pipeline.Replica {
	f.t.Helper()
	release := f.StartRelease(f.history.began)
	f.send(400)
	f.Settle()
	release.Stop()
	if f.history.finished != f.history.began {
		f.runRelease(f.history.finished, "stowage", "upgrade", "--yes")
		f.stream.raise(f.history.finished.Level)
	}
	release = f.StartRelease(f.history.finished)
	f.send(300)
	f.Settle()
	release.AwaitMetric("stowage_snapshot_age_seconds", 0)
	return release
}

// riseAndRestart has the converted state stored in today's format, and opened again.
func (f *fixture) riseAndRestart(today *pipeline.Replica) {
	f.t.Helper()
	f.stream.laterNames = false
	f.MustRun("stowage", "upgrade", "--yes")
	f.send(300)
	f.Settle()
	today.Stop()
	f.WipeCache()
	f.awaitRise(f.Start())
	f.send(300)
}

func (f *fixture) awaitAgedBin() {
	f.t.Helper()
	f.Await(func() error {
		if !slices.ContainsFunc(f.Closings(), func(c *event.BinClosed) bool { return c.Tenant == agingTenant }) {
			return errors.New("the bin under a max_age is still open")
		}
		return nil
	})
}

// requireOldBinsToFill guards the test: under each algorithm, today's consumer must have added to a bin that the release opened.
func (f *fixture) requireOldBinsToFill(before []*event.Placement) {
	f.t.Helper()
	lastSeq, lastBin := map[string]int64{}, map[string]int64{}
	for _, p := range before {
		lastSeq[p.Tenant], lastBin[p.Tenant] = p.Seq, max(lastBin[p.Tenant], p.BinID)
	}
	all := f.Placements()
	for _, tenant := range f.stream.steady {
		added := func(p *event.Placement) bool {
			return p.Tenant == tenant && p.Seq > lastSeq[tenant] && p.BinID <= lastBin[tenant]
		}
		if !slices.ContainsFunc(all, added) {
			f.t.Errorf("tenant %s added nothing to a bin that the release opened", tenant)
		}
	}
}

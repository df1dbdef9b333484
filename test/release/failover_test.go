//go:build unix

package release

import (
	"syscall"
	"testing"

	"github.com/stowage/stowage/test/pipeline"
)

func TestAFrozenReplicaOfEitherReleaseWakesAsASecondOwner(t *testing.T) {
	f := newFixture(t, fromLast)
	replicas := []*pipeline.Replica{f.StartRelease(last), f.Start()}
	for _, frozen := range replicas {
		f.AwaitBalance(pipeline.Partitions)
		f.send(200)
		frozen.Signal(syscall.SIGSTOP)
		f.send(200)
		f.Settle()
		f.send(200)
		frozen.Signal(syscall.SIGCONT)
		f.send(200)
	}
	f.AwaitBalance(pipeline.Partitions)
	f.verify()
}

// The group drops a frozen replica, so the level can rise behind its back.
func TestTheLastReleaseHaltsIfItWakesAfterTheRise(t *testing.T) {
	f := newFixture(t, fromLast, "UPGRADE_AFTER=1s")
	release := f.StartRelease(last)
	f.send(200)
	f.Settle()
	release.Signal(syscall.SIGSTOP)
	today := f.Start()
	f.awaitRise(today)
	f.send(200)
	f.Settle()
	today.Stop()

	f.requireNoWrites(func() {
		release.Signal(syscall.SIGCONT)
		release.AwaitMetric("stowage_partition_halted", pipeline.Partitions)
		release.Stop()
		contains(t, "the release's log", release.Output(), "upgrade this consumer")
	})
}

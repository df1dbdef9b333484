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
		f.send(400)
		frozen.Signal(syscall.SIGSTOP)
		f.send(400)
		f.Settle()
		f.send(400)
		frozen.Signal(syscall.SIGCONT)
		f.send(400)
	}
	f.AwaitBalance(pipeline.Partitions)
	f.verify()
}

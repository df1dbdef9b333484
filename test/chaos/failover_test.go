//go:build unix

package chaos

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestFailoverBesideTheFirstRelease(t *testing.T) {
	t.Parallel()
	c := newChaos(t, 1, 6)
	c.t.Logf("-seed %d", *seed)
	c.load.firstLevel = true
	release := c.StartRelease()
	one, other := c.Start(), c.Start()
	c.load.resume(t)
	c.AwaitBalance(c.partitions)
	c.freezeUntilTakeover(one, other, c.partitions*2/3)
	c.Compare()

	// The release sends no heartbeats, so the group moves its partitions.
	release.Signal(syscall.SIGSTOP)
	c.probe()
	release.Signal(syscall.SIGCONT)
	c.AwaitBalance(c.partitions)
	c.Compare()

	c.wander()
	other.Kill()
	c.probe()
	c.AwaitBalance(c.partitions)
	c.Await(func() error {
		log := one.Output()
		if began, ended := strings.Count(log, "taking over from a silent replica"), strings.Count(log, "takeover ended"); began != ended {
			return fmt.Errorf("the log shows %d takeovers, and the end of %d", began, ended)
		}
		return nil
	})
	c.wander()
	release.Kill()
	c.probe()
	c.load.pause()
	c.Verify()
}

func TestAHeldUpReplicaOrAFaultyRedisCausesNoTakeover(t *testing.T) {
	t.Parallel()
	const after = 2 * time.Second // a busy machine may pause a process for the default time
	c := newChaos(t, 1, 6, "FAILOVER_AFTER="+after.String(), "KAFKA_SESSION_TIMEOUT=30s")
	one, other := c.Start(), c.Launch()
	c.AwaitBalance(c.partitions)
	expectNone := func(trouble string) {
		c.AwaitHeartbeats(c.partitions)
		if taken := one.Metric("stowage_takeovers_total") + other.Metric("stowage_takeovers_total"); taken > 0 {
			t.Fatalf("%s: %v takeovers", trouble, taken)
		}
	}
	c.burst(30_000)
	expectNone("a backlog")

	c.load.resume(t)
	c.wander()
	c.cluster.Nodes[0].Signal(syscall.SIGSTOP) // every partition's loop now waits for the broker
	time.Sleep(2 * after)
	c.cluster.Nodes[0].Signal(syscall.SIGCONT)
	c.load.pause()
	expectNone("a frozen broker")

	for _, trouble := range redisTroubles {
		mend := trouble.begin(c)
		time.Sleep(after * 3 / 2)
		c.probe()
		mend()
		c.awaitRefill()
		expectNone(trouble.name)
	}
	c.Verify()
}

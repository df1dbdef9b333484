//go:build unix

package chaos

import (
	"syscall"
	"testing"
	"time"
)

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

//go:build unix

package chaos

import (
	"errors"
	"syscall"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/test/pipeline"
)

var replicaFaults = []fault{
	{"kill -9 of the only replica", (*chaos).crash},
	{"kill -9 of one replica of two", func(c *chaos) {
		victim, _ := c.pair()
		victim.Kill()
	}},
	{"SIGSTOP past the session timeout, then SIGCONT", func(c *chaos) {
		zombie, heir := c.pair()
		zombie.Signal(syscall.SIGSTOP)
		heir.AwaitMetric("stowage_owned_partitions", float64(c.partitions))
		c.probe()
		zombie.Signal(syscall.SIGCONT)
		c.AwaitBalance(c.partitions)
		heir.Stop()
	}},
	{"SIGSTOP until a takeover, then SIGCONT", func(c *chaos) {
		frozen, other := c.pair()
		c.freezeUntilTakeover(frozen, other)
		other.Stop()
	}},
	{"scaling from 1 replica to 3 and back", func(c *chaos) {
		c.Launch()
		c.wander()
		c.Launch()
		c.AwaitBalance(c.partitions)
		c.probe()
		for _, replica := range c.Replicas()[:2] {
			c.wander()
			replica.Stop()
		}
	}},
	{"a second replica joins during recovery", func(c *chaos) {
		c.Replicas()[0].Kill()
		c.WipeCache()
		// The first is held up where it asks what has been published.
		sprung := c.setTrap(kmsg.Fetch, c.Topics.Placements)
		first := c.Launch()
		fetch := sprung()
		c.Launch().Await("assigned")
		_ = fetch.sender.Close()
		c.AwaitBalance(c.partitions)
		first.Stop()
	}},
}

// freezeUntilTakeover stops a replica until another has taken over from it.
// The group may be the quicker, just after Redis has failed or on a busy machine, so it tries a few times.
func (c *chaos) freezeUntilTakeover(frozen, other *pipeline.Replica) {
	c.t.Helper()
	const takeovers, owned = "stowage_takeovers_total", "stowage_owned_partitions"
	for range 4 {
		c.AwaitHeartbeats(c.partitions)
		takenBefore, ownedBefore := other.Metric(takeovers), other.Metric(owned)
		frozen.Signal(syscall.SIGSTOP)
		c.Await(func() error {
			if other.Metric(takeovers) == takenBefore && other.Metric(owned) <= ownedBefore {
				return errors.New("no partition has moved")
			}
			return nil
		})
		taken := other.Metric(takeovers) > takenBefore
		c.wander()
		frozen.Signal(syscall.SIGCONT)
		c.AwaitBalance(c.partitions)
		if c.probe(); taken {
			return
		}
	}
	c.t.Fatal("only the group has ever moved the frozen replica's partitions")
}

// crash kills the only replica and starts another.
func (c *chaos) crash() {
	c.Replicas()[0].Kill()
	c.Launch()
}

// pair starts a second replica, and returns the two in either order once both are at work.
func (c *chaos) pair() (one, other *pipeline.Replica) {
	c.Launch()
	c.AwaitBalance(c.partitions)
	c.wander()
	first := c.random.IntN(2)
	return c.Replicas()[first], c.Replicas()[1-first]
}

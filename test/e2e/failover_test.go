//go:build unix

package e2e

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// failoverPair is two replicas whose group outwaits the test, so that only a takeover can answer for a silent one.
type failoverPair struct {
	*pipeline.Pipeline

	owner, other *pipeline.Replica
	rounds       int
}

func newFailoverPair(t *testing.T, env ...string) *failoverPair {
	t.Helper()
	p := &failoverPair{Pipeline: pipeline.New(t, teststack.New(t), append(env, "KAFKA_SESSION_TIMEOUT=5m", "PARTITIONS=4")...)}
	p.owner, p.other = p.Start(), p.Launch()
	p.AwaitBalance(4)
	p.round()
	p.AwaitHeartbeats(4)
	return p
}

// round sends an item to each partition, and waits for the answers.
func (p *failoverPair) round() {
	p.rounds++
	tenants := pipeline.Tenants("tenant", 4)
	for _, tenant := range tenants {
		p.Send(pipeline.Item(tenant, fmt.Sprint(p.rounds), 0.3))
	}
	p.AwaitCount(p.rounds*len(tenants), p.Topics.Placements, tenants...)
}

func (p *failoverPair) sum(metric string) float64 {
	return p.owner.Metric(metric) + p.other.Metric(metric)
}

func TestAFrozenReplicaIsTakenOverAndHandedBackTo(t *testing.T) {
	t.Parallel()
	p := newFailoverPair(t)
	p.owner.Signal(syscall.SIGSTOP)
	p.round()
	p.other.Await("taking over from a silent replica")
	if taken, owned := p.other.Metric("stowage_takeovers_total"), p.other.Metric("stowage_owned_partitions"); taken < 2 || owned != 2 {
		t.Errorf("%v takeovers and %v owned partitions, want at least 2, and 2", taken, owned)
	}
	p.owner.Signal(syscall.SIGCONT)
	p.other.Await("takeover ended")
	p.round()
	p.Verify()
}

func TestARestartedReplicaPacksBeforeTheGroupHasLetItJoin(t *testing.T) {
	t.Parallel()
	p := newFailoverPair(t)
	p.owner.Kill()
	p.other.Kill()
	restarted := p.Launch()
	p.round()
	if restarted.Ready() == nil {
		t.Error("it is ready, though the group has given it nothing")
	}
	p.Compare()
}

func TestTwoReplicasThatPackOnePartitionCountEachEventOnce(t *testing.T) {
	t.Parallel()
	teststack.RequireReal(t) // the embedded broker's answer to a repeated batch is that to an append
	p := newFailoverPair(t)
	// A replica that sends no heartbeats and runs every partition overlaps with both for as long as it runs.
	third := p.Start("KAFKA_GROUP="+p.Prefix+"-second", "FAILOVER_AFTER=off")
	p.owner.Signal(syscall.SIGSTOP)
	p.other.Signal(syscall.SIGSTOP)
	p.round() // from which the third learns how the broker answers an append
	p.owner.Signal(syscall.SIGCONT)
	p.other.Signal(syscall.SIGCONT)
	for range 50 {
		p.round()
	}
	p.Await(func() error {
		const placed = "stowage_items_placed_total"
		if got, want := p.sum(placed)+third.Metric(placed), float64(4*p.rounds); got != want {
			return fmt.Errorf("%v placements are counted, of %v", got, want)
		}
		return nil
	})
	p.Verify()
}

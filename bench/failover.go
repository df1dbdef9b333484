package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
)

const (
	failoverItems = 3_000_000 // packed before the fault, so that the duplicate windows are full
	// failoverTime is how long the stream goes on: past the session timeout, and the rebalance after it.
	failoverTime = 18 * time.Second
)

// failover measures the longest that any item waits when one of two replicas dies or freezes under a steady load.
func (h *harness) failover(ctx context.Context, results *table) error {
	if err := streamsWithStandby.build(h, ctx); err != nil {
		return err
	}
	for _, c := range []program{stowage, streamsWithStandby} {
		for _, fault := range []struct {
			name   string
			signal os.Signal
		}{{"kill -9", os.Kill}, {"SIGSTOP", syscall.SIGSTOP}} {
			_, err := h.try(ctx, c, job{load: newLoad(100)}, func(run *run) error {
				delays, err := run.loseReplica(ctx, fault.signal)
				if err == nil {
					results.add(c.name+", "+fault.name, longestWait, percentile(delays, 100)*1e3)
					results.add(c.name+", "+fault.name, stolenSteady, run.stolen)
				}
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// loseReplica starts a second process, and signals the first during a steady stream.
func (r *run) loseReplica(ctx context.Context, signal os.Signal) ([]delay, error) {
	victim := r.process
	defer victim.stop(os.Kill)
	if err := r.start(ctx, r.prefix); err != nil {
		return nil, err
	}
	if err := r.awaitMembers(ctx, 2*r.program.members); err != nil {
		return nil, err
	}
	if err := r.send(ctx, failoverItems); err != nil {
		return nil, err
	}
	if _, err := r.reach(ctx, r.sent); err != nil {
		return nil, err
	}
	// Snapshots and standby replicas catch up with the backlog.
	if _, err := r.latency(ctx, steadyRate, r.Steady); err != nil {
		return nil, err
	}
	signalled := make(chan error, 1)
	r.onStream = func() { time.AfterFunc(settleTime+time.Second, func() { signalled <- victim.Signal(signal) }) }
	delays, err := r.latency(ctx, steadyRate, failoverTime)
	if err != nil {
		return nil, err
	}
	return delays, <-signalled
}

// awaitMembers waits until the group is stable with so many members, each of which has a partition.
func (r *run) awaitMembers(ctx context.Context, members int) error {
	idle := func(m kadm.DescribedGroupMember) bool {
		assigned, ok := m.Assigned.AsConsumer()
		return !ok || len(assigned.Topics) == 0
	}
	for began := time.Now(); time.Since(began) < answerTimeout; {
		groups, _ := r.admin.DescribeGroups(ctx, r.prefix) // the group may not exist yet
		if g := groups[r.prefix]; g.State == "Stable" && len(g.Members) == members && !slices.ContainsFunc(g.Members, idle) {
			return nil
		}
		if err := r.process.sleep(200 * time.Millisecond); err != nil {
			return err
		}
	}
	return fmt.Errorf("the partitions were not shared among %d members", members)
}

package consumer

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/internal/service/failover"
	"github.com/stowage/stowage/internal/service/partition"
)

// rebalanceTime is how long the group may take, after a session has timed out, to give its partitions new owners.
const rebalanceTime = 10 * time.Second

// failoverSettings are what a member needs to take over from silent replicas.
type failoverSettings struct {
	after time.Duration // zero for no takeovers
	redis redis.UniversalClient
}

// watchReplicas sends heartbeats and takes over from silent replicas until ctx ends. start starts a runner.
func (m *member) watchReplicas(ctx context.Context, env *partition.Env, pipeline string, start starter) {
	if m.failover.after > 0 {
		config := failover.Config{After: m.failover.after, Longest: m.cluster.SessionTimeout + rebalanceTime}
		failover.Run(ctx, m.failover.redis, m.cluster.Topics.Checkpoints, pipeline, config, takeovers{m, env, start})
	}
}

// statuses yields the status of each partition that runs here, in order, and whether it has only been taken over.
func (m *member) statuses(yield func(status partition.Status, temporary bool) bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	all := maps.Clone(m.owned)
	maps.Copy(all, m.temporary)
	for _, index := range slices.Sorted(maps.Keys(all)) {
		if !yield(all[index].runner.Status(), m.temporary[index] != nil) {
			return
		}
	}
}

// takeovers is a member as a [failover.Replica].
type takeovers struct {
	*member

	env   *partition.Env
	start starter
}

func (t takeovers) Running() (running []failover.Partition) {
	for status, temporary := range t.statuses {
		running = append(running, failover.Partition{Index: status.Index, Next: status.Next, Temporary: temporary, Halted: status.Halted})
	}
	return running
}

func (t takeovers) TakeOver(index int32, from string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.owned[index] != nil || t.temporary[index] != nil {
		return
	}
	if o := t.start(index, true); o != nil {
		t.temporary[index] = o
		t.env.Metrics.TookOver()
		t.logger.Warn().Int32("partition", index).Str("from", from).Msg("taking over from a silent replica")
	}
}

func (t takeovers) HandBack(index int32) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if o := t.temporary[index]; o != nil {
		o.stop()
		t.endTakeover(index)
	}
}

// endTakeover forgets a partition's takeover, if there is one. The member must be locked.
func (m *member) endTakeover(index int32) {
	if m.temporary[index] != nil {
		delete(m.temporary, index)
		m.logger.Info().Int32("partition", index).Msg("takeover ended")
	}
}

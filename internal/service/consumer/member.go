package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/operator"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/internal/wait"
)

const (
	commitInterval = time.Second
	// handOverWait is how long a stop waits for the partitions' last checkpoints before it leaves the group, and
	// again how long it waits for the last commit. A slower checkpoint is finished while the next owner is at work.
	handOverWait = time.Second
)

// Why a member is not ready. Anyone may read /readyz, so these name no address.
var (
	errStarting = errors.New("waiting for Kafka")
	errJoining  = errors.New("joining the group")
	errStopping = errors.New("stopping")
)

// member keeps this process in the group, and a runner going for each partition that it is assigned.
//
// A runner stops only when a new assignment leaves its partition out. Until then
// another member may be running it too, which is harmless, since the broker appends each event once.
type member struct {
	client   *kafka.Client
	cluster  config.Kafka
	failover failoverSettings
	logger   zerolog.Logger
	runners  sync.WaitGroup // counts those that are stopping too

	mu          sync.Mutex
	absent      error // why it is not in the group, or nil
	fault       error // a topic has been deleted; or nil
	generation  int32 // the group's, in which it got its partitions
	assignments int   // how many it has had
	owned       map[int32]*owned
	// temporary has the partitions that were taken over from a silent replica. They play no part
	// in readiness, commits or gauges unless the group assigns them here.
	temporary map[int32]*owned
}

type owned struct {
	runner  *partition.Runner
	stop    context.CancelFunc
	backlog backlog
}

// starter starts a partition's runner, or returns nil if the member is stopping. The member must be locked.
type starter func(index int32, temporary bool) *owned

func newMember(client *kafka.Client, cluster config.Kafka, failover failoverSettings, logger zerolog.Logger) *member {
	return &member{
		client: client, cluster: cluster, failover: failover, logger: logger,
		absent: errStarting, owned: map[int32]*owned{}, temporary: map[int32]*owned{},
	}
}

func groupConfig(cluster config.Kafka) kafka.GroupConfig {
	return kafka.GroupConfig{ID: cluster.Group, Topic: cluster.Topics.Items, Checkpoints: cluster.Topics.Checkpoints, SessionTimeout: cluster.SessionTimeout}
}

// run stays in the group until ctx ends or a topic is replaced, and then hands the partitions
// over. It returns the cause once all runners have stopped. After that it may be called again.
func (m *member) run(ctx context.Context, env partition.Env, genesis ledger.Genesis, rise *operator.Rise) error {
	env.Risen = rise.Risen
	m.setAbsent(errJoining)
	working, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	joined, rejoining := false, wait.ThrottledWarning{Logger: m.logger, Message: "waiting to join the group"}
	joining := groupConfig(m.cluster)
	joining.PlainProtocol = genesis.Level() == level.First && rise.Levels().Begun < level.Newest
	joining.OnError = func(err error) {
		m.setAbsent(errJoining)
		if !joined && isPermanent(err) {
			fail(err)
		} else if working.Err() == nil {
			rejoining.Log(err)
		}
	}
	group := m.client.Group(joining)

	// The membership outlives the work, because only a member may commit.
	membership, leave := context.WithCancel(context.WithoutCancel(ctx))
	defer leave()
	start := m.starter(working, env, genesis)
	var background sync.WaitGroup
	background.Go(func() {
		fail(group.Join(membership, func(assignment kafka.Assignment) {
			joined = true
			rejoining.Clear()
			m.assign(working, genesis.Pipeline, assignment, start)
		}))
	})
	background.Go(func() { fail(m.watchTopics(working, env.TopicIDs)) })
	background.Go(func() { m.watchSettings(working, env.Metrics) })
	background.Go(func() { rise.Run(working, m.leadsRise) })
	background.Go(func() { m.watchBacklogs(working) })
	background.Go(func() { m.watchReplicas(membership, &env, genesis.Pipeline, start) })
	commits := committer{member: m, group: group, failing: wait.ThrottledWarning{Logger: m.logger, Message: "cannot commit the group's offsets"}}
	for wait.Sleep(working, commitInterval) == nil {
		commits.commit(working)
	}

	m.setAbsent(errStopping) // from here on, no runner starts
	stopped := make(chan struct{})
	go func() {
		m.runners.Wait()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(handOverWait):
	}
	last, cancel := context.WithTimeout(membership, handOverWait)
	defer cancel()
	if replaced, _ := errors.AsType[ledger.ReplacedError](context.Cause(working)); replaced.Topic != m.cluster.Topics.Items {
		commits.commit(last) // a new items topic must not get the old one's offsets
	}
	leave()
	background.Wait()
	<-stopped

	m.mu.Lock()
	defer m.mu.Unlock()
	clear(m.temporary)
	clear(m.owned)
	if ctx.Err() == nil {
		m.absent = errStarting
	}
	return context.Cause(working)
}

// leadsRise reports whether this member is the one that raises the pipeline's level: the owner of partition 0.
func (m *member) leadsRise() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.absent == nil && m.owned[0] != nil
}

func (m *member) setAbsent(why error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !errors.Is(m.absent, errStopping) {
		m.absent = why
	}
}

// assign stops the runners of the partitions that have gone, and starts those
// that have come. The others keep running, with their state in memory.
func (m *member) assign(ctx context.Context, pipeline string, assignment kafka.Assignment, start starter) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	partitions := assignment.Partitions
	if m.absent != nil || !slices.Equal(partitions, slices.Sorted(maps.Keys(m.owned))) {
		m.logger.Info().Str("pipeline", pipeline).Ints32("partitions", partitions).Msg("assigned")
	}
	m.absent, m.generation = nil, assignment.Generation
	m.assignments++
	for index, o := range m.owned {
		if !slices.Contains(partitions, index) {
			o.stop()
			delete(m.owned, index)
		}
	}
	for _, index := range partitions {
		o := cmp.Or(m.owned[index], m.temporary[index])
		if o == nil {
			o = start(index, false)
		}
		if o != nil {
			o.runner.SetTemporary(false)
			m.owned[index] = o
			m.endTakeover(index)
		}
	}
}

// starter returns a starter of runners that stop when ctx ends.
func (m *member) starter(ctx context.Context, env partition.Env, genesis ledger.Genesis) starter {
	return func(index int32, temporary bool) *owned {
		if ctx.Err() != nil {
			return nil
		}
		runner := partition.NewRunner(env, genesis, index)
		runner.SetTemporary(temporary)
		ownership, stop := context.WithCancel(ctx)
		m.runners.Go(func() { runner.Run(ownership) })
		return &owned{runner: runner, stop: stop}
	}
}

// view is a copy of the member's state, which needs no lock.
type view struct {
	absent, fault error
	generation    int32
	assignments   int
	partitions    []partitionView // in order of index
}

// partitionView is a runner's status, with its lag and stall filled in.
type partitionView struct {
	partition.Status

	backlog backlog
}

func (m *member) view() view {
	m.mu.Lock()
	defer m.mu.Unlock()
	v, now := view{absent: m.absent, fault: m.fault, generation: m.generation, assignments: m.assignments}, time.Now()
	for _, index := range slices.Sorted(maps.Keys(m.owned)) {
		p := partitionView{m.owned[index].runner.Status(), m.owned[index].backlog}
		p.backlog.measure(&p.Status, now)
		v.partitions = append(v.partitions, p)
	}
	return v
}

func (v view) indexes() (indexes []int32) {
	for _, p := range v.partitions {
		indexes = append(indexes, p.Index)
	}
	return indexes
}

// ready returns nil while the topics exist, and the member is in the group with all its partitions recovered.
func (m *member) ready() error {
	v := m.view()
	if v.fault != nil {
		return v.fault
	}
	var recovering []int32
	for _, status := range v.partitions {
		if !status.Ready {
			recovering = append(recovering, status.Index)
		}
	}
	if v.absent == nil && recovering != nil {
		return fmt.Errorf("recovering partitions %v", recovering)
	}
	return v.absent
}

// awaitReady reports whether the member became ready before ctx ended.
func (m *member) awaitReady(ctx context.Context) bool {
	pauses := wait.Backoff{First: 5 * time.Millisecond, Longest: 25 * time.Millisecond}
	for m.ready() != nil {
		if pauses.Sleep(ctx) != nil {
			return false
		}
	}
	return true
}

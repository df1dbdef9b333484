package sim

import (
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/operator"
	"github.com/stowage/stowage/internal/service/partition"
)

// loseInput lets retention delete records that the partition's next owner needs. The last
// one may have read them, and sleep through the reset.
func (c *client) loseInput(ctx context.Context) {
	s := pick(c.scheduler, c.assignments...)
	if c.genesis == nil {
		return
	}
	if c.chance(0.5) {
		c.note("asleep through a reset")
		c.freezeUntilResume(s.holder)
		defer c.pauseAll(ctx, 5*time.Minute)
	}
	c.stopOwners(ctx, s)
	c.deleteInput(s)
	c.reset(ctx, s, true)
}

func (w *world) deleteInput(s *assignment) {
	l := w.topics[names.Items][s.index]
	l.start = l.add(w.workload.record()) + 1
	s.lostBefore = max(s.lostBefore, l.start)
}

// loseOutput lets retention delete events that no snapshot may cover, and sometimes their input too.
func (c *client) loseOutput(ctx context.Context) {
	s := pick(c.scheduler, c.assignments...)
	if c.genesis == nil || s.index >= c.genesis.Partitions {
		return
	}
	c.stopOwners(ctx, s)
	clear(c.redis.keys)
	for _, topic := range names.Outputs() {
		l := c.topics[topic][s.index]
		l.start = max(l.start, pick(c.scheduler, 0, l.end(), c.random.Int64N(l.end()+1)))
		if slices.ContainsFunc(l.entries[:l.start], func(e entry) bool { return e.Producer.ID != c.genesis.ProducerID }) {
			s.lostBefore = math.MaxInt64 // a reset must take a stranger's deleted record for an answer
		}
	}
	both := c.chance(0.3)
	if both {
		c.note("input and output lost")
		c.deleteInput(s)
	}
	c.reset(ctx, s, both)
}

// forgeEvent publishes a rejection that no replay gives, as a faulty release might. After a reset it may
// have the epoch before, as an old owner's event does on a broker that does not fence.
func (c *client) forgeEvent(ctx context.Context) {
	s := pick(c.scheduler, c.assignments...)
	if c.genesis == nil || s.index >= c.genesis.Partitions {
		return
	}
	c.stopOwners(ctx, s)
	tenant := "a"
	for event.Home(tenant, c.genesis.Partitions) != s.index {
		tenant += "a"
	}
	flush := kafka.Record{Message: event.Message{Key: tenant, Value: `{"type":"flush"}`}, Producer: kafka.NoProducer}
	source := event.Source{Partition: s.index, Offset: c.topics[names.Items][s.index].add(flush)}

	producer := kafka.Producer{ID: c.genesis.ProducerID, Epoch: int16(s.resets)}
	if s.resets == 0 {
		producer.Sequence = c.env.FirstSequence
	}
	l := c.topics[names.Rejected][s.index]
	producer.Sequence = following(producer.Sequence, len(l.published(producer, true)))
	value := (&event.Rejected{Tenant: tenant, Reason: event.Invalid, Source: &source}).AppendJSON(nil)
	forged := kafka.Record{Message: event.Message{Key: tenant, Value: string(value), Time: event.Time(c.Now().UnixMilli())}, Producer: producer}
	if s.resets > 0 && c.chance(0.7) {
		forged.Producer.Epoch--
		l.add(forged)
	} else if _, err := l.produce([]kafka.Record{forged}, c.Now()); err != nil {
		c.failf("the forged event was refused: %v", err)
		return
	}
	l.entries[l.end()-1].forged = true
	c.reset(ctx, s, true)
}

// reset sees whether the partition's next owner halts, and brings it back as an operator would.
func (c *client) reset(ctx context.Context, s *assignment, mustHalt bool) {
	defer func() { c.faultsOff = false }()
	if s.unassigned {
		c.startOwner(s)
	}
	c.traffic(ctx)
	c.faultsOff, c.brokerBack, c.upgrades.olderUntil = true, 0, 0
	var status partition.Status
	c.await(ctx, "a halt", func() bool {
		if !s.holder.awake() || s.holder.runner == nil {
			return false
		}
		if c.hasOldPins(s.holder) {
			s.holder.stop() // as the consumer does once it has looked up the topics' ids
			return false
		}
		c.commit(s.holder)
		status = s.holder.runner.Status()
		return status.Halted || !mustHalt && !c.behind(s)
	})
	if !status.Halted {
		return
	}
	for cause, what := range map[string]string{
		"demands sequence 0": "halted for sequence 0", "though it comes next": "halted for endless refusals", "did not fence": "halted for a lower epoch",
	} {
		if strings.Contains(status.HaltCause, cause) {
			c.stats.add(what)
		}
	}
	if c.chance(0.5) {
		c.stopOwners(ctx, s)
		defer c.startOwner(s)
	}
	for attempt := 0; len(c.resetPoints(s)) == s.resets; attempt++ {
		_ = c.Sleep(ctx, time.Millisecond)
		c.operate(ctx, s, attempt == 0 && c.chance(0.3))
	}
	s.resets, s.inputs = s.resets+1, append(s.inputs, len(c.deleted[names.Items]))
	for _, o := range s.owners {
		o.curedHalt, o.noticeBy = o.haltedAt(), 0
	}
	c.note("reset")
	c.await(ctx, "going on after the reset", func() bool {
		return s.unassigned || s.holder.runner != nil && !s.holder.runner.Status().Halted
	})
}

// operate runs stowage reset, and may kill it half way.
func (c *client) operate(ctx context.Context, s *assignment, interrupt bool) {
	command := &client{world: c.world, process: &process{name: "operator"}, reliable: true}
	planned := false
	command.Go(func() {
		plan, err := operator.PlanReset(ctx, command.environment().Env, s.index)
		if planned = true; err == nil {
			if plan.RaisesLevel() {
				c.note("reset below the newest level")
			}
			c.tracef("the reset gives up: %q", plan.Losses())
			err = plan.Apply(ctx)
		}
		if err != nil {
			c.failf("the reset failed: %v", err)
		}
		command.process.dead = true
	})
	_ = c.wait(ctx, patience, func() bool { return command.process.dead || planned && interrupt && c.chance(0.1) })
	command.process.dead = true
	_ = c.Sleep(ctx, time.Millisecond)
}

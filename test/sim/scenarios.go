package sim

import (
	"context"
	"maps"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
)

// scenario is something that users, operators or servers do, on top of the faults at each step.
type scenario struct {
	name   string
	weight int
	play   func(*client, context.Context)
}

var scenarios = []scenario{
	{"rolling restart", 8, (*client).restart},
	{"two owners at once", 10, (*client).addSecondOwner},
	{"changed defaults", 4, (*client).changeDefaults},
	{"upgrade", 6, (*client).upgrade},
	{"older replica", 6, (*client).addOlderReplica},
	{"added partition", 2, (*client).addPartition},
	{"foreign output record", 6, (*client).writeForeign},
	{"transaction", 5, (*client).transact},
	{"compaction", 8, (*client).compact},
	{"broker outage", 2, (*client).brokerOutage},
	{"cache wiped, down or set back", 10, (*client).damageCache},
	{"producer forgotten", 2, (*client).forgetProducer},
	{"retention", 2, (*client).expireOldRecords},
	{"audit under load", 1, (*client).audit},
	{"input lost", 1, (*client).loseInput},
	{"output lost", 1, (*client).loseOutput},
	{"replay differs", 1, (*client).forgeEvent},
	{"topic replaced", 2, (*client).replaceTopic},
	{"writes refused", 3, (*client).refuseWrites},
	{"sequence 0 demanded", 1, (*client).demandSequenceZero},
}

// play runs some scenarios, with traffic between them, and then judges the run.
func (c *client) play(ctx context.Context) {
	if c.upgrades.firstLevel < level.Newest {
		c.beginAt(c.upgrades.firstLevel)
	} else if c.chance(0.15) {
		c.earlierPipeline(ctx)
	}
	c.send(c.random.IntN(6))
	for _, s := range c.assignments {
		c.startOwner(s) // each proposes a genesis
	}
	for range 3 + c.random.IntN(6) {
		c.traffic(ctx)
		e := c.chooseScenario()
		c.note(e.name)
		e.play(c, ctx)
	}
	c.traffic(ctx)
	c.conclude(ctx)
}

func (w *world) chooseScenario() scenario {
	const heaviest = 10
	for {
		if e := pick(w.scheduler, scenarios...); w.random.IntN(heaviest) < e.weight {
			return e
		}
	}
}

// traffic sends a few bursts, and returns while the last may still be being packed.
func (c *client) traffic(ctx context.Context) {
	for range 1 + c.random.IntN(2) {
		_ = c.Sleep(ctx, c.upTo(3*time.Second))
		c.send(1 + c.random.IntN(10))
	}
	for range c.random.IntN(12) {
		_ = c.Sleep(ctx, 0)
	}
}

func (w *world) send(count int) {
	items := w.topics[names.Items]
	for range count {
		record := w.workload.record()
		index := w.workload.partitioner(record.Key, int32(len(items)))
		if offset := items[index].add(record); w.Trace != nil {
			w.tracef("a user sends items[%d]@%d: %q %.150q", index, offset, record.Key, record.Value)
		}
	}
}

func (c *client) restart(context.Context) { pick(c.scheduler, c.assignments...).holder.stop() }

func (c *client) addSecondOwner(context.Context) { c.displace(pick(c.scheduler, c.assignments...)) }

// displace starts a new owner some time before the old one hears of it.
func (w *world) displace(s *assignment) {
	old := s.holder
	w.assignToNewProcess(s)
	w.after(w.upTo(20*time.Second), func() { w.rebalance(old) })
}

func (c *client) changeDefaults(context.Context) {
	c.defaults = c.workload.defaults(level.Newest)
	for _, s := range c.assignments {
		c.displace(s)
	}
}

func (c *client) addPartition(ctx context.Context) {
	for c.genesis == nil { // before it, all five topics would have to grow
		_ = c.Sleep(ctx, time.Second)
	}
	s := &assignment{index: int32(len(c.assignments))}
	c.topics[names.Items], c.assignments = append(c.topics[names.Items], newPartitionLog()), append(c.assignments, s)
	c.assignToNewProcess(s)
}

// writeForeign puts a stranger's record on one of the pipeline's topics. It may be a copy of an event.
func (c *client) writeForeign(context.Context) {
	topic := pick(c.scheduler, names.Placements, names.BinsClosed, names.Rejected, names.Checkpoints)
	l := pick(c.scheduler, c.topics[topic]...)
	record := kafka.Record{Message: event.Message{Key: "stranger", Value: "hello"}, Producer: pick(c.scheduler, kafka.NoProducer, kafka.Producer{ID: 1 << 40})}
	if l.end() > 0 && c.chance(0.5) {
		record.Value = pick(c.scheduler, l.entries...).Value
	}
	l.add(record)
}

// transact sends records in a transaction, which stays open for a while and may abort.
func (c *client) transact(ctx context.Context) {
	l, abort := pick(c.scheduler, c.topics[names.Items]...), c.chance(0.5)
	l.openFrom = l.end()
	for range 1 + c.random.IntN(3) {
		l.entries[l.add(c.workload.record())].aborted = abort
		c.traffic(ctx)
	}
	l.entries[l.add(kafka.Record{})].invisible = true
	l.openFrom = -1
}

func (c *client) compact(context.Context) {
	for _, l := range c.topics[names.Checkpoints] {
		c.after(c.upTo(5*time.Second), func() {
			l.compact(pick(c.scheduler, l.end(), c.random.Int64N(l.end()+1)), c.began.Add(c.now))
		})
	}
}

func (c *client) brokerOutage(context.Context) { c.brokerBack = c.now + c.upTo(time.Minute) }

func (c *client) damageCache(context.Context) {
	switch r := &c.redis; {
	case c.chance(0.3):
		r.back = c.now + c.upTo(time.Minute)
	case c.chance(0.5) && len(r.history) > 0:
		r.keys = maps.Clone(pick(c.scheduler, r.history...))
	default:
		clear(r.keys)
	}
}

// earlierPipeline runs a pipeline on the same topics, and deletes its checkpoints. Its owners must refuse to
// start while its events are left. Then those and its group are deleted too.
func (c *client) earlierPipeline(ctx context.Context) {
	c.note("earlier pipeline")
	for _, s := range c.assignments {
		c.startOwner(s)
	}
	c.traffic(ctx)
	c.settle(ctx)
	for _, s := range c.assignments {
		c.stopOwners(ctx, s)
	}
	c.recreate(names.Checkpoints)
	if c.written() > c.count(names.Items) {
		c.note("checkpoints lost")
		c.expectRefusal(ctx)
	}
	for _, topic := range names.Outputs() {
		c.recreate(topic)
	}
	c.genesis, c.faultsOff = nil, false
	clear(c.commits)
}

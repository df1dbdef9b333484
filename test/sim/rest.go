package sim

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/stowage/stowage/internal/level"
)

const (
	// patience is how long a pipeline may take to catch up once the faults have stopped.
	patience = 3 * time.Minute
	// longestAge is the workload's longest max_age, and the second that a closing may take.
	longestAge = 6 * time.Second
	// promisedResume is how soon an owner that is handed a partition back ends a halt that a reset has cured meanwhile.
	promisedResume = 5 * time.Second
	// promisedCheckpoint is how soon after a change the product's own settings write one.
	promisedCheckpoint = 10 * time.Minute
)

// await fails the run unless a condition comes to hold.
func (c *client) await(ctx context.Context, what string, holds func() bool) {
	for deadline := c.now + patience; !holds(); _ = c.Sleep(ctx, 500*time.Millisecond) {
		if c.now > deadline {
			c.failf("%s did not happen in %v without faults", what, patience)
		}
	}
}

// settle stops the faults, and waits until each partition is packed to its end.
func (c *client) settle(ctx context.Context) {
	c.faultsOff, c.brokerBack, c.redis.back = true, 0, 0
	c.runDelayedNow()
	for _, o := range c.owners {
		if !o.asleep() {
			o.process.frozenUntil = 0
		}
	}
	c.await(ctx, "catching up", func() bool { return !slices.ContainsFunc(c.assignments, c.behind) })
}

func (w *world) behind(s *assignment) bool {
	o := s.holder
	if o.refusal != nil {
		w.failf("%s refuses to start without need: %v", o.process.name, o.refusal)
	}
	if o.runner == nil || !o.awake() || s.contested() {
		return true
	}
	if s.index >= w.genesis.Partitions && w.hasOldPins(o) {
		o.stop() // as the consumer's watch of the topics' ids does, since an added partition touches no output
		return true
	}
	w.commit(o)
	status := o.runner.Status()
	if status.Halted && status.HaltedAt.Equal(o.curedHalt) { // it has yet to poll
		if o.noticeBy = cmp.Or(o.noticeBy, w.now+promisedResume); w.now > o.noticeBy {
			w.failf("%s has not noticed the reset in %v", o.process.name, promisedResume)
		}
		return true
	}
	if status.Halted {
		w.failf("%s has halted without need: %s", o.process.name, status.Commit.Note)
	}
	return !status.Ready || status.Commit.Offset < w.topics[names.Items][s.index].end()
}

// written counts the records in the items and output topics.
func (w *world) written() int64 { return w.count(append(names.Outputs(), names.Items)...) }

func (w *world) count(topics ...string) (records int64) {
	for _, topic := range topics {
		for _, l := range w.topics[topic] {
			records += l.end()
		}
	}
	return records
}

// rest waits until the pipeline has written nothing for a while.
func (c *client) rest(ctx context.Context, quiet time.Duration) {
	const rounds = 20
	for range rounds {
		c.settle(ctx)
		before := c.written()
		if _ = c.Sleep(ctx, quiet); c.written() == before && !slices.ContainsFunc(c.assignments, c.behind) {
			return
		}
	}
	c.failf("an idle pipeline goes on writing")
}

// forgetProducer lets more time pass than the broker remembers a producer.
func (c *client) forgetProducer(ctx context.Context) { c.pauseAll(ctx, producerExpiry+time.Hour) }

// pauseAll suspends every owner where it stands. Afterwards those that were asleep wake too.
func (c *client) pauseAll(ctx context.Context, pause time.Duration) {
	for _, s := range c.assignments {
		s.unassigned = true
		for _, o := range s.owners {
			o.process.frozenUntil = c.now + pause + c.upTo(time.Second)
		}
	}
	_ = c.Sleep(ctx, pause+time.Second)
	for _, s := range c.assignments {
		s.unassigned = false
		for _, o := range s.owners {
			if o != s.holder && !o.process.dead {
				c.after(c.upTo(10*time.Second), func() { c.rebalance(o) })
			}
		}
		c.replace(s.holder, 0)
	}
}

// expireOldRecords lets retention delete what a healthy pipeline has finished with. One owner
// sleeps through it all, from wherever it stands now.
func (c *client) expireOldRecords(ctx context.Context) {
	c.freezeUntilResume(pick(c.scheduler, c.assignments...).holder)
	c.traffic(ctx)
	if !c.upgrades.risen() {
		c.upgrades.retention = map[string]string{"retention.ms": "20000"}
	}
	c.awaitRise(ctx)
	c.rest(ctx, max(longestAge, 2*cmp.Or(c.env.CheckpointEvery, promisedCheckpoint/2)+2*time.Second))

	for _, topic := range append(names.Outputs(), names.Items) {
		for _, l := range c.topics[topic] {
			l.start = max(l.start, pick(c.scheduler, 0, l.end(), l.end(), c.random.Int64N(l.end()+1)))
		}
	}
	clear(c.redis.keys)
	c.faultsOff = false
	c.forgetProducer(ctx)
	c.compact(ctx)
}

// conclude brings the pipeline to rest, judges it, and stops it.
func (c *client) conclude(ctx context.Context) {
	c.rest(ctx, longestAge)
	if u := &c.upgrades; u.firstLevel < level.Newest && (u.begun || u.after != onlyByCommand) {
		c.awaitRise(ctx)
		c.rest(ctx, longestAge)
	}
	c.judge(ctx)
	if c.stats["retention"]+c.stats["reset"] > 0 || c.chance(0.1) { // it reads JSON, which is slow
		c.audit(ctx)
	}
	for _, s := range c.assignments {
		s.unassigned = true
		s.holder.stop()
	}
	c.await(ctx, "stopping", func() bool {
		return !slices.ContainsFunc(c.assignments, func(s *assignment) bool { return !s.holder.process.dead })
	})
	c.checkCheckpoints()
	if c.chance(0.05) {
		c.mirror(ctx)
	}
}

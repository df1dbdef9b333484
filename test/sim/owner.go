package sim

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/operator"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

// sessionTimeout is how long the group waits for an owner that has frozen.
const sessionTimeout = 2 * time.Second

// sharedMetrics decides nothing, and is too costly to make for each run.
var sharedMetrics = metrics.New()

// assignment is a partition's place in the consumer group.
type assignment struct {
	index      int32
	holder     *owner   // the one that the group has chosen
	standIn    *owner   // the latest that took it over from a silent holder
	owners     []*owner // all that have run it
	unassigned bool     // nobody is to take it for now

	resets     int
	inputs     []int          // for each epoch after the first, how many items topics had been deleted when it began
	unsure     map[int64]bool // the records that may have had an answer in an output that was deleted
	newestFrom int64          // the input from this offset on was sent after the rise, if there has been one
	lostBefore int64          // retention took the input before this offset while some of it was unread
}

// owner is a process that runs one partition, whether or not the group still assigns it.
type owner struct {
	*client

	assignment *assignment
	runner     *partition.Runner // nil until it has the genesis
	stop       context.CancelFunc
	temporary  bool // it has taken over, and the group has not chosen it

	startedWith state.Defaults
	refusal     error // why it will not start

	curedHalt time.Time // when, by its own clock, it met a halt that a reset has cured since
	noticeBy  moment    // when it must have noticed that reset; 0 until it is the holder, and free of faults
}

// assignToNewProcess assigns the partition to a new process. The last holder does not hear of it.
func (w *world) assignToNewProcess(s *assignment) { s.assignTo(w.startProcess(s)) }

func (s *assignment) assignTo(o *owner) {
	if s.holder, o.temporary = o, false; o.runner != nil {
		o.runner.SetTemporary(false)
	}
}

// startProcess starts a process that runs the partition as temporary, until it is assigned.
func (w *world) startProcess(s *assignment) *owner {
	ctx, stop := context.WithCancel(context.Background())
	p := &process{name: fmt.Sprintf("owner %d.%d", s.index, len(s.owners))}
	o := &owner{client: &client{world: w, process: p}, assignment: s, stop: stop, temporary: true, startedWith: w.defaults}
	if !w.faultsOff && w.chance(0.2) {
		ahead, behind := w.upTo(time.Minute), w.upTo(time.Minute)
		o.skew = ahead - behind
	}
	s.owners, w.owners[p] = append(s.owners, o), o
	w.tracef("%s starts", p.name)

	env := o.environment()
	o.Go(func() {
		for ctx.Err() == nil && o.runner == nil {
			var rise *operator.Rise
			genesis, err := ledger.Begin(ctx, &env.Env)
			if err == nil {
				rise, err = operator.NewRise(ctx, env.Env, w.agree(genesis), w.upgrades.after)
			}
			switch {
			case err == nil:
				env.Risen = rise.Risen
				o.Go(func() { rise.Run(ctx, func() bool { return s.index == 0 && s.holder == o }) })
				o.runner = partition.NewRunner(env, genesis, s.index)
				o.runner.SetTemporary(o.temporary)
				o.runner.Run(ctx)
			case errors.Is(err, ledger.ErrWouldRepeat):
				o.refusal = err
				_ = o.Sleep(ctx, time.Second)
			default:
				_ = o.Sleep(ctx, 100*time.Millisecond)
			}
		}
		w.commit(o)
		w.kill(o)
	})
	return o
}

func (c *client) environment() partition.Env {
	env := c.env
	env.Log, env.Runtime, env.Cache = c, c, &cacheClient{c, map[redisKey]cache.Mark{}}
	env.Registry = c
	env.Defaults, env.Logger = c.defaults, zerolog.New(c).Level(zerolog.InfoLevel)
	return env
}

// Write takes a line of the process's log.
func (c *client) Write(line []byte) (int, error) {
	if _, rest, ok := bytes.Cut(line, []byte(`"from":"`)); ok {
		from, _, _ := bytes.Cut(rest, []byte(`"`))
		c.stats.add("recovery from " + string(from))
	}
	for why, what := range reasonsToRise {
		if bytes.Contains(line, []byte(why)) {
			c.stats.add(what)
		}
	}
	if c.Trace != nil {
		c.tracef("%s logs %s", c.process.name, bytes.TrimSpace(line))
	}
	return len(line), nil
}

// agree checks that all owners have the same genesis.
func (w *world) agree(genesis ledger.Genesis) ledger.Genesis {
	if w.genesis == nil {
		w.genesis = &genesis
	} else if !reflect.DeepEqual(genesis, *w.genesis) {
		w.failf("two pipelines have started: %+v and %+v", *w.genesis, genesis)
	}
	return genesis
}

// kill ends a process where it stands. If it was the holder, another soon takes over.
func (w *world) kill(o *owner) {
	if o.process.dead {
		return
	}
	w.tracef("%s ends", o.process.name)
	o.process.dead = true
	o.stop()
	w.replace(o, w.upTo(sessionTimeout))
}

// replace assigns an owner's partition to another after a delay, if it is still dead or frozen by then.
func (w *world) replace(o *owner, delay time.Duration) {
	w.watchSilence(o)
	w.after(delay, func() {
		if o.assignment.holder != o || o.assignment.unassigned || o.awake() {
			return
		}
		if w.reassign(o.assignment); !o.process.dead && !o.asleep() {
			w.after(o.process.frozenUntil-w.now+w.upTo(5*time.Second), func() { w.rebalance(o) })
		}
	})
}

func (o *owner) awake() bool { return !o.process.dead && o.process.frozenUntil <= o.now }

// freeze stops a process for a time, after which it runs on as if it were still the holder.
func (w *world) freeze(o *owner, d time.Duration) {
	w.tracef("%s freezes for %v", o.process.name, d)
	o.process.frozenUntil = w.now + d
	w.replace(o, sessionTimeout)
}

// freezeUntilResume freezes a process until the end of the next pauseAll.
func (w *world) freezeUntilResume(o *owner) {
	w.tracef("%s falls asleep", o.process.name)
	o.process.frozenUntil = never
	w.replace(o, sessionTimeout)
}

// haltedAt returns when the owner halted by its own clock, or zero if it is not halted.
func (o *owner) haltedAt() time.Time {
	if o.runner == nil {
		return time.Time{}
	}
	return o.runner.Status().HaltedAt
}

func (o *owner) asleep() bool { return o.process.frozenUntil == never }

// contested reports whether an earlier owner is still about, other than one that is asleep.
func (s *assignment) contested() bool {
	return slices.ContainsFunc(s.owners, func(o *owner) bool { return o != s.holder && !o.process.dead && !o.asleep() })
}

// rebalance tells an owner that it has lost its partition, or else assigns that to it again.
func (w *world) rebalance(o *owner) {
	switch s := o.assignment; {
	case s.holder == o:
	case o.awake() && o.startedWith.Equal(w.defaults) && w.chance(0.3):
		w.note("partition handed back")
		s.holder.stop()
		s.assignTo(o)
	default:
		o.stop()
	}
}

// commit stores an owner's position as the group's, which only the holder may.
func (w *world) commit(o *owner) {
	if o.assignment.holder == o && o.runner != nil && o.awake() {
		if status, index := o.runner.Status(), o.assignment.index; status.Commit.Offset >= 0 && o.pins[names.Items] == w.topicID(names.Items) {
			w.commits[index] = status.CommitAfter(w.commits[index].Offset)
		}
	}
}

// stopOwners kills a partition's owners, except one that is asleep, and lets their last writes land. Nobody takes over until startOwner.
func (c *client) stopOwners(ctx context.Context, s *assignment) {
	s.unassigned = true
	for _, o := range s.owners {
		if !o.asleep() {
			c.kill(o)
		}
	}
	c.runDelayedNow()
	_ = c.Sleep(ctx, time.Millisecond)
}

func (w *world) startOwner(s *assignment) {
	s.unassigned = false
	w.assignToNewProcess(s)
}

package failover

import (
	"errors"
	"maps"
	"slices"
	"testing"
	"time"
)

var testConfig = Config{After: 500 * time.Millisecond, Longest: 20 * time.Second}

// fleet is a set of monitors with a Redis and a clock that live in memory.
type fleet struct {
	t          *testing.T
	now        time.Time
	heartbeats map[string]heartbeat
	replicas   []*fakeReplica
}

type fakeReplica struct {
	*monitor

	partitions       map[int32]*Partition
	paused, cutOff   bool
	takeovers, speed int // speed is in records for each interval
}

func (r *fakeReplica) Running() (running []Partition) {
	for _, index := range slices.Sorted(maps.Keys(r.partitions)) {
		running = append(running, *r.partitions[index])
	}
	return running
}

func (r *fakeReplica) TakeOver(index int32, _ string) {
	r.takeovers++
	r.partitions[index] = &Partition{Index: index, Temporary: true}
}

func (r *fakeReplica) HandBack(index int32) { delete(r.partitions, index) }

func (r *fakeReplica) assign(indexes ...int32) {
	for _, index := range indexes {
		r.partitions[index] = &Partition{Index: index}
	}
}

func newFleet(t *testing.T) *fleet {
	return &fleet{t: t, now: time.Unix(1e9, 0), heartbeats: map[string]heartbeat{}}
}

func (f *fleet) start(id string, indexes ...int32) *fakeReplica {
	r := &fakeReplica{partitions: map[int32]*Partition{}}
	r.monitor = newMonitor(id, id, testConfig, r)
	r.assign(indexes...)
	f.replicas = append(f.replicas, r)
	f.pass(time.Second)
	return r
}

func (f *fleet) pass(d time.Duration) {
	for end := f.now.Add(d); f.now.Before(end); f.now = f.now.Add(testConfig.interval()) {
		for _, r := range f.replicas {
			if !r.paused {
				f.step(r)
			}
		}
	}
}

func (f *fleet) step(r *fakeReplica) {
	for _, p := range r.partitions {
		p.Next += int64(r.speed)
	}
	if r.cutOff {
		r.update(f.now, nil, errors.New("no Redis"))
		return
	}
	for _, id := range r.expired() {
		delete(f.heartbeats, id)
	}
	f.heartbeats[r.id] = r.heartbeat()
	r.update(f.now, maps.Clone(f.heartbeats), nil)
}

func (f *fleet) expectTemporary(r *fakeReplica, want ...int32) {
	f.t.Helper()
	var got []int32
	for _, p := range r.Running() {
		if p.Temporary {
			got = append(got, p.Index)
		}
	}
	if !slices.Equal(got, want) {
		f.t.Fatalf("%s has taken over %v, want %v", r.id, got, want)
	}
}

func TestLiveReplicasShareASilentOnesPartitions(t *testing.T) {
	f := newFleet(t)
	a, b, c := f.start("a", 0, 2, 4, 6), f.start("b", 1), f.start("c")
	a.partitions[6].Halted = true
	f.pass(time.Second)
	a.paused = true
	f.pass(400 * time.Millisecond)
	f.expectTemporary(b)
	f.pass(100 * time.Millisecond)
	f.expectTemporary(b, 0, 4)
	f.expectTemporary(c, 2)

	f.pass(time.Second)
	b.paused = true
	f.pass(500 * time.Millisecond)
	f.expectTemporary(c, 0, 1, 2, 4)
}

func TestARestartedReplicaTakesOverFromItsPredecessor(t *testing.T) {
	f := newFleet(t)
	f.start("old", 0, 1).paused = true
	f.expectTemporary(f.start("new"), 0, 1)
}

func TestAPartitionWithALiveOwnerIsNotTakenOver(t *testing.T) {
	f := newFleet(t)
	a, b, c := f.start("a", 0, 1), f.start("b", 1), f.start("c", 0)
	a.paused = true
	if f.pass(time.Second); b.takeovers+c.takeovers > 0 {
		t.Fatalf("%d takeovers", b.takeovers+c.takeovers)
	}
}

func TestAPartitionIsHandedBackOnceItsOwnerHasCaughtUp(t *testing.T) {
	f := newFleet(t)
	a, b := f.start("a", 0), f.start("b")
	a.paused, b.speed = true, 100
	f.pass(1500 * time.Millisecond)
	a.paused, a.speed = false, 50 // it never reaches b's present offset
	f.pass(2 * time.Second)
	f.expectTemporary(b, 0)
	f.pass(time.Second)
	f.expectTemporary(b)
}

func TestAnAssignedPartitionIsNeverHandedBack(t *testing.T) {
	f := newFleet(t)
	a, b := f.start("a", 0), f.start("b")
	a.paused = true
	f.pass(time.Second)
	b.assign(0)
	a.paused = false
	if f.pass(time.Minute); b.partitions[0] == nil {
		t.Fatal("b has stopped its own partition")
	}
}

func TestAGapBetweenTwoLaterOwnersIsNotTakenOver(t *testing.T) {
	f := newFleet(t)
	dead, b, c := f.start("a", 0, 1), f.start("b"), f.start("c")
	dead.paused = true
	f.pass(time.Second)
	b.assign(0, 1)
	f.pass(time.Second)
	clear(b.partitions) // they move to c, which has yet to start them
	if f.pass(time.Second); b.takeovers+c.takeovers != 2 {
		t.Fatalf("%d takeovers of 2 partitions", b.takeovers+c.takeovers)
	}
}

func TestAReplicaWithoutRedisIsTakenOverOnceAndForABoundedTime(t *testing.T) {
	f := newFleet(t)
	a, b := f.start("a", 0), f.start("b", 1)
	a.cutOff = true
	f.pass(testConfig.Longest)
	f.expectTemporary(b, 0)
	f.pass(time.Second)
	f.expectTemporary(b)
	f.pass(time.Minute)
	if _, stored := f.heartbeats["a"]; stored || a.takeovers != 0 || b.takeovers != 1 {
		t.Fatalf("a's heartbeat is stored: %v; a took over %d times and b %d", stored, a.takeovers, b.takeovers)
	}
}

func TestTroubleThatAllShareIsNoSilence(t *testing.T) {
	for name, trouble := range map[string]func(f *fleet, a, b *fakeReplica){
		"the machine pauses, and b wakes first": func(f *fleet, a, b *fakeReplica) {
			a.paused, b.paused = true, true
			f.pass(time.Minute)
			b.paused = false
			f.pass(300 * time.Millisecond)
		},
		"Redis fails, and b reconnects first": func(f *fleet, a, b *fakeReplica) {
			a.cutOff, b.cutOff = true, true
			f.pass(time.Minute)
			b.cutOff = false
			f.pass(2 * time.Second)
		},
		"Redis is wiped": func(f *fleet, _, _ *fakeReplica) { clear(f.heartbeats) },
		"a allows itself a longer silence": func(f *fleet, a, _ *fakeReplica) {
			a.config.After = 5 * time.Second
			f.pass(time.Second)
			a.paused = true
			f.pass(4 * time.Second)
		},
	} {
		f := newFleet(t)
		a, b := f.start("a", 0), f.start("b", 1)
		trouble(f, a, b)
		a.paused, a.cutOff = false, false
		if f.pass(10 * time.Second); a.takeovers+b.takeovers > 0 {
			t.Errorf("%s: %d takeovers", name, a.takeovers+b.takeovers)
		}
	}
}

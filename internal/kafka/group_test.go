package kafka

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"pgregory.net/rapid"
)

// testMember is a member of the group that has the fixture's topic's name.
type testMember struct {
	*Group

	leave func()

	mu         sync.Mutex
	partitions []int32
	generation int32
	joined     bool
}

// join has a session so long that a test cannot pass by waiting it out.
func (f *fixture) join() *testMember { return f.joinOffering(false) }

func (f *fixture) joinOffering(plainProtocol bool) *testMember {
	m := &testMember{Group: f.Group(GroupConfig{ID: f.topic, Topic: f.topic, SessionTimeout: 5 * time.Minute, PlainProtocol: plainProtocol})}
	ctx, cancel := context.WithCancel(f.Context())
	var running sync.WaitGroup
	running.Go(func() {
		err := m.Join(ctx, func(assignment Assignment) {
			m.mu.Lock()
			defer m.mu.Unlock()
			m.partitions, m.generation, m.joined = assignment.Partitions, assignment.Generation, true
		})
		if err != nil {
			f.Error(err)
		}
	})
	m.leave = func() {
		cancel()
		running.Wait()
	}
	f.Cleanup(m.leave)
	return m
}

func (m *testMember) assignedIn() int32 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.generation
}

// awaitShares waits until the members hold that many partitions between them, evenly and each once.
func (f *fixture) awaitShares(count int, members ...*testMember) (shares [][]int32) {
	f.Helper()
	f.eventually(func() error {
		shares = nil
		even := true
		for _, m := range members {
			m.mu.Lock()
			shares = append(shares, m.partitions)
			even = even && m.joined && len(m.partitions) == count/len(members)
			m.mu.Unlock()
		}
		if !even || len(slices.Compact(slices.Sorted(slices.Values(slices.Concat(shares...))))) != count {
			return fmt.Errorf("the members hold %v of %d partitions", shares, count)
		}
		return nil
	})
	return shares
}

func TestGroupFollowsItsTopicAndMembers(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	first := f.join()
	f.awaitShares(0, first)
	f.createTopic(4)
	f.awaitShares(4, first)

	second := f.join()
	before := f.awaitShares(4, first, second)
	responses, err := kadm.NewClient(f.independent()).UpdatePartitions(t.Context(), 6, f.topic)
	f.must(err)
	f.must(responses.Error())
	for i, share := range f.awaitShares(6, first, second) {
		if !slices.Equal(share[:2], before[i]) {
			t.Errorf("member %d went from %v to %v", i, before[i], share)
		}
	}

	first.leave()
	f.awaitShares(6, second)
}

// secondRelease offers the one protocol that its replicas do on a pipeline that began at level 1.
type secondRelease struct{ *stickyBalancer }

func (secondRelease) ProtocolName() string { return "stowage-sticky-1" }

func TestGroupGoesFromThePlainProtocolToThePipelinesOwn(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.createTopic(4)
	during := f.joinOffering(true)
	f.awaitShares(4, during)

	old, err := kafkago.NewConsumerGroup(kafkago.ConsumerGroupConfig{
		ID: f.topic, Brokers: []string{anyBroker}, Topics: []string{f.topic}, Dialer: &kafkago.Dialer{DialFunc: during.dialer(t.Context())},
		GroupBalancers: []kafkago.GroupBalancer{secondRelease{new(stickyBalancer)}},
	})
	f.must(err)
	_, err = old.Next(t.Context())
	f.must(err)
	f.awaitShares(2, during)
	f.must(old.Close())

	after := f.join()
	f.awaitShares(4, during, after)
}

func TestGroupOutlivesTheListedBroker(t *testing.T) {
	t.Parallel()
	cluster, err := kfake.NewCluster(kfake.NumBrokers(2))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(cluster.Close)
	f := fixtureOn(t, cluster.ListenAddrs()[:1], "items")
	f.createTopic(2)
	f.must(cluster.RemoveNode(0))
	f.awaitShares(2, f.join())
}

func TestCommitsCanBeReadBack(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.createTopic(3)
	f.eventually(func() error { return f.CanJoin(t.Context(), f.topic) })
	if got, err := f.Committed(t.Context(), f.topic, f.topic); err != nil || len(got) > 0 {
		t.Fatalf("a new group has commits %v, error %v", got, err)
	}
	member := f.join()
	f.awaitShares(3, member)
	want := map[int32]Commit{0: {Offset: 0}, 2: {Offset: 41, Note: "halted: why"}}
	f.eventually(func() error { return member.Commit(t.Context(), member.assignedIn(), want) })
	if err := member.Commit(t.Context(), member.assignedIn()-1, map[int32]Commit{2: {Offset: 1}}); !errors.Is(err, ErrRebalancing) {
		t.Errorf("a commit for an earlier generation gives %v", err)
	}
	member.leave()
	if err := member.Commit(t.Context(), member.assignedIn(), map[int32]Commit{1: {Offset: 1}}); err == nil {
		t.Error("a member that has left could commit")
	}
	if got, err := f.Committed(t.Context(), f.topic, f.topic); err != nil || !maps.Equal(got, want) {
		t.Fatalf("read commits %v, error %v; want %v", got, err, want)
	}
}

func TestAMemberOfAnotherPipelineTakesNoPartition(t *testing.T) {
	t.Parallel()
	leader := stickyBalancer{config: GroupConfig{Topic: "ours"}}
	got := leader.AssignGroups(
		[]kafkago.GroupMember{{ID: "stranger", Topics: []string{"theirs"}}, {ID: "leader", Topics: []string{"ours"}}},
		[]kafkago.Partition{{Topic: "ours"}, {Topic: "ours", ID: 1}, {Topic: "theirs"}},
	)
	want := kafkago.GroupMemberAssignments{"leader": {"ours": {0, 1}}, "stranger": {"theirs": {0}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSharesAreEvenAndSticky(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		count := rapid.Int32Range(0, 30).Draw(t, "partitions")
		claims := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) memberData {
			return memberData{Generation: rapid.Int32Range(0, 2).Draw(t, "generation"), Partitions: rapid.SliceOf(rapid.Int32Range(-1, 31)).Draw(t, "claimed")}
		}), 1, 8).Draw(t, "claims")
		shares := assignPartitions(count, claims)
		all := slices.Sorted(slices.Values(slices.Concat(shares...)))
		if len(all) != int(count) || len(slices.Compact(all)) != int(count) || count > 0 && (all[0] != 0 || all[count-1] != int(count-1)) {
			t.Fatalf("%d partitions are shared as %v", count, shares)
		}
		for i, share := range shares {
			if extra := len(share) - int(count)/len(claims); extra != 0 && extra != 1 {
				t.Fatalf("the shares %v are uneven", shares)
			}
			claims[i] = memberData{Generation: 3}
			for _, p := range share {
				claims[i].Partitions = append(claims[i].Partitions, int32(p))
			}
		}
		// A newcomer gets its share, and nothing else moves.
		for i, share := range assignPartitions(count, append(claims, memberData{}))[:len(claims)] {
			if slices.ContainsFunc(share, func(p int) bool { return !slices.Contains(shares[i], p) }) {
				t.Fatalf("member %d went from %v to %v", i, shares[i], share)
			}
		}
	})
}

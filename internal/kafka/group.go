package kafka

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/leavegroup"

	"github.com/stowage/stowage/internal/wait"
)

const (
	// heartbeatInterval bounds how long a member takes to notice a rebalance.
	heartbeatInterval = 500 * time.Millisecond
	rejoinBackoff     = 250 * time.Millisecond
	// unreportedAttempts to join may fail unreported while the group has no coordinator.
	unreportedAttempts = 60
	// watchInterval is how often a member looks for a new coordinator, and the group's leader for new partitions.
	watchInterval = 2 * time.Second
	// leaveTimeout bounds how long a stop waits for the coordinator.
	leaveTimeout = 2 * time.Second
)

// GroupConfig describes a consumer group that reads one topic.
type GroupConfig struct {
	ID             string
	Topic          string
	SessionTimeout time.Duration
	// Checkpoints names the pipeline's checkpoints topic. It tells two pipelines apart that read one topic.
	Checkpoints string
	// PlainProtocol lets this member share the group with replicas of the second release on a pipeline that
	// began at level 1. The name of their protocol leaves out the topics, so it keeps no other pipeline out.
	PlainProtocol bool
	// OnError, if set, is told of each failed attempt to join, on Join's goroutine.
	OnError func(error)
}

// Assignment is a member's share in one generation of the group.
type Assignment struct {
	Generation int32
	Partitions []int32 // in order
}

// Group is one member's place in a consumer group.
type Group struct {
	client      *Client
	config      GroupConfig
	balancer    stickyBalancer
	generation  atomic.Pointer[kafkago.Generation] // the latest that the member has joined
	coordinator atomic.Pointer[string]             // the address that the member last dialled as the coordinator's
}

// Group returns a member that has not joined yet.
func (c *Client) Group(config GroupConfig) *Group {
	return &Group{client: c, config: config, balancer: stickyBalancer{config: config}}
}

// Join keeps the member in the group until ctx ends, and then leaves it. For each
// generation it calls assigned with the member's share. It rejoins
// after any failure, and when the topic appears or grows.
//
// A member keeps its partitions where the balance allows. Nothing revokes them
// between two calls, so another member may own one already.
func (g *Group) Join(ctx context.Context, assigned func(Assignment)) error {
	// The group's connections outlive ctx by the time it takes to leave.
	connected, disconnect := context.WithCancel(context.WithoutCancel(ctx))
	defer disconnect()
	group, err := kafkago.NewConsumerGroup(kafkago.ConsumerGroupConfig{
		ID:                g.config.ID,
		Brokers:           []string{anyBroker},
		Topics:            []string{g.config.Topic},
		Dialer:            &kafkago.Dialer{ClientID: clientID, DialFunc: g.dialer(connected)},
		GroupBalancers:    g.balancer.protocols(),
		HeartbeatInterval: heartbeatInterval,
		SessionTimeout:    g.config.SessionTimeout,
		RebalanceTimeout:  g.config.SessionTimeout,
		JoinGroupBackoff:  rejoinBackoff,
	})
	if err != nil {
		return fmt.Errorf("join group %s: %w", g.config.ID, err)
	}
	for failures := 0; ctx.Err() == nil; {
		generation, err := group.Next(ctx)
		if err != nil {
			if failures++; failures > unreportedAttempts || !isCoordinatorMoving(err) {
				g.report(ctx, err)
			}
			continue
		}
		failures = 0
		g.generation.Store(generation)
		partitions, shared := g.balancer.noteGeneration(generation)
		generation.Start(func(ctx context.Context) { g.awaitChange(ctx, shared) })
		assigned(Assignment{generation.ID, partitions})
	}
	defer time.AfterFunc(leaveTimeout, disconnect).Stop()
	g.leave(connected, group)
	return nil
}

// isCoordinatorMoving reports whether the error is one that a healthy cluster gives for
// a moment, as a new one does to its first group.
func isCoordinatorMoving(err error) bool {
	return errors.Is(err, kafkago.GroupCoordinatorNotAvailable) || errors.Is(err, kafkago.NotCoordinatorForGroup) || errors.Is(err, kafkago.GroupLoadInProgress)
}

func (g *Group) report(ctx context.Context, err error) {
	if ctx.Err() != nil || g.config.OnError == nil || errors.Is(err, kafkago.RebalanceInProgress) {
		return
	}
	if known, ok := errors.AsType[*explainedError](err); ok {
		err = known
	} else if code, ok := errors.AsType[kafkago.Error](err); ok {
		err = g.client.groupRefusal(int16(code), g.config.ID, g.config.Topic)
	}
	g.config.OnError(err)
}

// awaitChange returns, which ends the generation, once the member must join again for a reason
// that no heartbeat gives. If the member leads the generation, shared is how many partitions it assigned.
//
//nolint:contextcheck // kafka-go's context ends with an error of its own
func (g *Group) awaitChange(generation context.Context, shared int32) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	defer context.AfterFunc(generation, cancel)()
	backoff := wait.Backoff{First: rejoinBackoff, Longest: watchInterval}
	for backoff.Sleep(ctx) == nil {
		if g.coordinatorMoved(ctx) || shared >= 0 && g.topicOutgrew(ctx, shared) {
			return
		}
	}
}

// coordinatorMoved reports whether the cluster names another coordinator than the member's. One that is
// cut off from the controller goes on answering heartbeats, but can store no offset and admit no member.
func (g *Group) coordinatorMoved(ctx context.Context) bool {
	address, err := g.client.coordinator(ctx, g.config.ID)
	return err == nil && address != *g.coordinator.Load()
}

// topicOutgrew reports whether the topic has more partitions than this member assigned. Comparing with that
// count, and not with one taken after the join, catches partitions that were added during the join.
func (g *Group) topicOutgrew(ctx context.Context, shared int32) bool {
	count, err := g.client.Partitions(ctx, g.config.Topic)
	return err == nil && count > shared
}

// leave closes the group. kafka-go would first wait for the end of a rebalance that is under
// way, and does not always leave after it, so the coordinator is also told directly.
func (g *Group) leave(ctx context.Context, group *kafkago.ConsumerGroup) {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		_ = group.Close() // always nil
	}()
	if generation := g.generation.Swap(nil); generation != nil {
		// If this fails, the session times out.
		if coordinator, err := g.client.coordinator(ctx, g.config.ID); err == nil {
			_, _ = ask[*leavegroup.Response](ctx, g.client, coordinator, &leavegroup.Request{
				GroupID: g.config.ID, MemberID: generation.MemberID,
				Members: []leavegroup.RequestMember{{MemberID: generation.MemberID}},
			})
		}
	}
	<-closed
}

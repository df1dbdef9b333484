// Package failover lets a replica pack the partitions of one that has gone silent, without waiting for
// the consumer group. That is safe because two owners of a partition waste work and do no harm.
//
// Replicas send heartbeats through Redis from a goroutine that waits for no packing and for no call to Kafka. So a replica
// that is slow is not taken for silent, and without Redis nothing is taken over.
package failover

import (
	"context"
	"crypto/rand"
	"os"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/internal/wait"
)

// Partition is a partition that a replica runs.
type Partition struct {
	Index     int32 `json:"index"`
	Next      int64 `json:"next"`                // this replica has answered all records before this offset
	Temporary bool  `json:"temporary,omitempty"` // it was taken over, and the group has not assigned it here
	Halted    bool  `json:"halted,omitempty"`
}

// Replica is the process for which [Run] decides. Its methods must not block.
type Replica interface {
	// Running returns its partitions, in order of index.
	Running() []Partition
	// TakeOver starts a partition as temporary. from is the silent replica's host.
	TakeOver(index int32, from string)
	// HandBack stops a partition, if that is still temporary.
	HandBack(index int32)
}

// Config says when and for how long a partition is taken over.
type Config struct {
	// After is how long a replica may be silent. Between replicas that differ, the longer time counts.
	After time.Duration
	// Longest bounds a takeover. By then the group must have given the partition a live owner, or
	// else the silent replica is alive and only cut off from Redis.
	Longest time.Duration
}

// interval is the time between heartbeats. Several in a row must be missed before a takeover.
func (c Config) interval() time.Duration { return c.After / 5 }

// Run sends the replica's heartbeats and acts on those of the pipeline's other replicas, until ctx ends. Then it
// withdraws them. It logs no failure of Redis, since the cache does.
func Run(ctx context.Context, client redis.UniversalClient, namespace, pipeline string, config Config, replica Replica) {
	host, _ := os.Hostname() // only the log uses it
	m := newMonitor(rand.Text(), host, config, replica)
	store := newStore(client, namespace, pipeline, config)
	for ctx.Err() == nil {
		heartbeats, err := store.exchange(ctx, m.id, m.heartbeat(), m.expired())
		m.update(time.Now(), heartbeats, err)
		_ = wait.Sleep(ctx, config.interval()) // the loop sees that the context has ended
	}
	store.withdraw(context.WithoutCancel(ctx), m.id)
}

// Package outputs is a replica's one reader of the three output topics, for the HTTP routes.
//
// It follows a partition only while somebody subscribes to one of its tenants, and passes over the
// other tenants' events by their key. A subscription is three offsets. The latest events are kept in
// memory, within one bound for the replica, and a subscriber that is further behind reads Kafka.
package outputs

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
)

var (
	// ErrNotStarted means that the replica has yet to reach Kafka, is starting again, or is stopping.
	ErrNotStarted = errors.New("this replica is not connected to its pipeline")
	// ErrOvertaken means that the records to be read next are no longer in Kafka.
	ErrOvertaken = errors.New("the events are no longer in Kafka")
)

// Follower gives the routes the pipeline, once the replica knows it. It is safe for concurrent use.
type Follower struct {
	broker  kafka.Config
	topics  config.Topics
	logger  zerolog.Logger
	current atomic.Pointer[Pipeline]
}

// New returns a follower that does nothing until Begin.
func New(broker kafka.Config, topics config.Topics, logger zerolog.Logger) *Follower {
	// A linger would delay answers. No event is part of a transaction, so a stranger's open one need hold none up.
	broker.Linger, broker.Uncommitted = false, true
	return &Follower{broker: broker, topics: topics, logger: logger}
}

// Pipeline returns the pipeline that the replica is running, or [ErrNotStarted].
func (f *Follower) Pipeline() (*Pipeline, error) {
	p := f.current.Load()
	if p == nil {
		return nil, ErrNotStarted
	}
	return p, nil
}

// Begin makes a pipeline available, in the topics that have the given ids. The caller must
// call end before the next Begin. That fails every subscription with [ErrNotStarted].
func (f *Follower) Begin(genesis ledger.Genesis, ids ledger.TopicIDs) (end func()) {
	p := &Pipeline{
		Genesis: genesis, Topics: f.topics, Client: kafka.New(f.broker), logger: f.logger,
		answerWalkers: semaphore.NewWeighted(answerWalkers), streamWalkers: semaphore.NewWeighted(streamWalkers),
		itemWalkers: semaphore.NewWeighted(itemWalkers), pace: rate.NewLimiter(chunksPerSecond, chunkBurst),
		tails: map[int32]*tail{}, recent: recent{limit: recentBytes}, idleFor: idleFor,
		largeStreams: semaphore.NewWeighted(allLargeStreams),
		replaced:     genesis.TopicIDs.ReplacedIn(ids, f.topics),
	}
	ids.Pin(p.Client, f.topics)
	p.Schemas = ledger.NewSchemas(p.Client, f.topics, genesis.Pipeline, ids.Items)
	f.current.Store(p)
	return func() {
		f.current.Store(nil)
		p.end()
	}
}

// Pipeline reads the events of one pipeline. It is safe for concurrent use.
type Pipeline struct {
	Genesis ledger.Genesis
	Topics  config.Topics
	// Client is not the one that packs, so no subscription interrupts a fetch of items.
	Client *kafka.Client
	// Schemas translates the items topic's Avro and Protobuf, also for the replica's partitions.
	Schemas *ledger.Schemas

	logger   zerolog.Logger
	replaced []ledger.ReplacedError // the topics that are not those of the genesis
	pace     *rate.Limiter
	idleFor  time.Duration // the constant, which tests shorten
	readers  sync.WaitGroup

	answerWalkers, streamWalkers, itemWalkers, largeStreams *semaphore.Weighted

	mu     sync.Mutex // guards the tails, their feeds and their batches too
	tails  map[int32]*tail
	recent recent
	ended  bool
}

// Home returns the partition that has a tenant's events.
func (p *Pipeline) Home(tenant string) int32 { return event.Home(tenant, p.Genesis.Partitions) }

func (p *Pipeline) partition(home int32, output Output) kafka.Partition {
	return kafka.Partition{Topic: p.Topics.Outputs()[output], Index: home}
}

// wrote reports whether a record is one of the pipeline's events. A reset keeps the producer's id.
func (p *Pipeline) wrote(r *kafka.Record) bool { return r.Producer.ID == p.Genesis.ProducerID }

func (p *Pipeline) end() {
	p.mu.Lock()
	p.ended = true
	for _, t := range p.tails {
		t.fail(ErrNotStarted)
	}
	p.mu.Unlock()
	p.Client.Close()
	p.readers.Wait()
}

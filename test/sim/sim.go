// Package sim runs the real partition loop against a Kafka, a Redis and a clock that
// live in memory, while it injects faults. All that happens follows from a seed.
//
// A run passes if subscribers read exactly what a fault-free replay of the final items
// log gives, each user's record is answered once, and the pipeline comes to rest once
// the faults stop. To replay a failure step by step:
//
//	go test ./test/sim -run 'TestSeeds$' -first 1234 -seeds 1 -story -v
package sim

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/state"
)

// maxSteps is far more than any run takes that is not going round in circles.
const maxSteps = 300_000

var names = config.TopicsFor("sim")

// Options choose a run.
type Options struct {
	Seed     uint64
	CrashAt  int // also kill the owner that takes this step, counted from 1
	Sabotage Sabotage
	NoFence  bool      // the broker denies a reset its transaction markers
	Trace    io.Writer // gets each fault, write and log line, if set
}

// Sabotage breaks something that the guarantee rests on, to show that a run can fail.
type Sabotage int

// The kinds of sabotage.
const (
	NoSequenceCheck      Sabotage = iota + 1 // the broker appends any batch
	EarlyAcknowledgement                     // owners take snapshots of events that have not left them
	LostForward                              // a forward is acknowledged, and not appended
)

// world is one run.
type world struct {
	Options
	*scheduler

	stats     Stats
	failure   error
	rates     map[fault]float64
	faultsOff bool // no fault strikes

	topics       map[string][]*partitionLog
	deleted      map[string][][]*partitionLog // the earlier topics of each name, oldest first
	missingUntil map[string]moment            // when clients first see a topic that was deleted and made again
	commits      map[int32]kafka.Commit
	lastProducer int64
	brokerBack   moment        // when its outage ends
	brokerDelay  time.Duration // of each request, and of its answer
	fetchLimit   int
	openReaders  int
	instantReads int // followers' reads that allowed no wait
	scans        int // begun so far
	redis        redis

	env         partition.Env // what all owners share
	defaults    state.Defaults
	genesis     *ledger.Genesis // as the first owner to start saw it
	owners      map[*process]*owner
	assignments []*assignment // by partition of the items topic

	upgrades upgrades
	workload *workload
}

// Run plays one seed. It must be called inside a [testing/synctest] bubble.
func Run(options Options) (stats Stats, err error) { return newWorld(options).direct((*client).play) }

// direct runs the world until play returns or something fails.
func (w *world) direct(play func(*client, context.Context)) (stats Stats, err error) {
	defer func() {
		if r := recover(); r != nil {
			stats, err = w.stats, fmt.Errorf("seed %d: panic: %v", w.Seed, r)
		}
		w.halt()
	}()
	over := false
	director := &client{world: w, process: &process{name: "director"}, reliable: true}
	director.Go(func() {
		play(director, context.Background())
		over = true
	})
	for steps := 0; !over && w.failure == nil; steps++ {
		if steps == maxSteps {
			w.failf("no end after %d steps", steps)
		}
		w.step(w.next())
	}
	return w.stats, w.failure
}

func newWorld(options Options) *world {
	s := &scheduler{random: rand.New(rand.NewPCG(options.Seed, 0)), began: time.Now()}
	w := &world{
		Options: options, scheduler: s, stats: Stats{}, rates: chooseRates(s), workload: newWorkload(s),
		topics: map[string][]*partitionLog{}, commits: map[int32]kafka.Commit{}, owners: map[*process]*owner{},
		deleted: map[string][][]*partitionLog{}, missingUntil: map[string]moment{},
		redis: redis{keys: map[redisKey]redisValue{}}, fetchLimit: pick(s, 2, 8, 100),
		env: partition.Env{
			Env:             ledger.Env{Topics: names, Metrics: sharedMetrics, ChunkBytes: pick(s, 0, 150, 400)},
			BatchRecords:    pick(s, 0, 1, 3),
			CheckpointEvery: pick(s, time.Second, 3*time.Second, 10*time.Second),
			Ahead:           semaphore.NewWeighted(int64(options.Seed % 3)),
			TurnBytes:       [...]int{0, 0, 0, 400, 1500}[options.Seed%5], // which ends turns in the middle of records
		},
	}
	w.upgrades = chooseUpgrades(s)
	w.defaults = w.workload.defaults(w.upgrades.firstLevel)
	if s.chance(0.005) {
		w.env.CheckpointEvery = 0 // the product's own
	}
	if s.chance(0.3) {
		w.env.FirstSequence = math.MaxInt32 - s.random.Int32N(12)
	}
	for range 1 + s.random.IntN(3) {
		for _, topic := range append(names.Outputs(), names.Items, names.Checkpoints) {
			w.topics[topic] = append(w.topics[topic], newPartitionLog())
		}
		w.assignments = append(w.assignments, &assignment{index: int32(len(w.assignments))})
	}
	return w
}

// step runs a task, unless a fault strikes its process first.
func (w *world) step(t *task) {
	o := w.owners[t.process]
	if o == nil {
		w.run(t)
		return
	}
	w.stats.add(OwnerSteps)
	switch {
	case w.stats[OwnerSteps] == w.CrashAt || w.injects(crash):
		w.kill(o)
	case w.injects(freeze):
		w.freeze(o, w.upTo(time.Minute))
	case w.injects(lostHeartbeats):
		w.takeOver(o.assignment)
	default:
		w.run(t)
		if w.chance(0.1) {
			w.commit(o)
		}
	}
}

func (w *world) failf(format string, args ...any) {
	if w.failure == nil {
		w.failure = fmt.Errorf("seed %d, at %v: %s", w.Seed, w.now, fmt.Sprintf(format, args...))
	}
}

func (w *world) tracef(format string, args ...any) {
	if w.Trace != nil {
		_, _ = fmt.Fprintf(w.Trace, "%12v %s\n", w.now, fmt.Sprintf(format, args...))
	}
}

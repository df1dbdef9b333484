package partition

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
)

// Runner runs one partition on a replica. It recovers the state and packs. If it has to
// halt, it waits for a reset and then recovers again.
type Runner struct {
	env     Env
	genesis ledger.Genesis
	index   int32
	store   ledger.Store

	temporary atomic.Bool
	// packing is the record that is being applied. Others may read the record only under mu, while progress.packing is set.
	packing atomic.Pointer[event.Message]

	mu       sync.Mutex
	progress progress
}

var errUpgradeUnfinished = errors.New("this partition was added, and learns its level only once the upgrade under way is done: " +
	"if that takes over a minute, run `stowage upgrade --yes`")

// NewRunner returns a runner that has not started.
func NewRunner(env Env, genesis ledger.Genesis, index int32) *Runner {
	env = env.withDefaults()
	env.Logger = env.Logger.With().Int32("partition", index).Logger()
	if env.Schemas == nil {
		env.Schemas = ledger.NewSchemas(env.Log, env.Topics, genesis.Pipeline, env.TopicIDs.Items)
	}
	r := &Runner{env: env, genesis: genesis, index: index}
	r.store = ledger.NewStore(&r.env.Env, &r.genesis, index)
	r.progress = progress{next: genesis.Origin(index, 0).Next, commit: kafka.Commit{Offset: -1}, activity: activity{partition: r.store.Partition}}
	return r
}

// SetTemporary says whether the runner only stands in for a silent owner. Such a runner publishes events and
// ticks. It stores no snapshot, and does not write its defaults, which the owner would change back.
// It may be called from any goroutine.
func (r *Runner) SetTemporary(temporary bool) { r.temporary.Store(temporary) }

// Run packs until the context ends, and then takes a bounded time to save the state. It retries
// after any fault but one: it returns early if a topic no longer has its id in [Env.TopicIDs].
// The caller must then stop all runners, and start again from [Begin].
func (r *Runner) Run(ctx context.Context) {
	retry := newRetry(r, "cannot recover yet; trying again")
	for ctx.Err() == nil {
		began := r.env.Runtime.Now()
		r.begins(loading, r.store.Partition)
		recovered, err := ledger.Load(ctx, &r.env.Env, &r.genesis, r.index)
		if err == nil {
			err = ledger.CheckTopics(ctx, &r.env.Env, r.store, recovered)
		}
		if err == nil && recovered.LevelUnknown {
			err = errUpgradeUnfinished
		}
		if err == nil {
			retry.succeeded()
			err = newSession(r, recovered, began).run(ctx)
		}
		if h, halted := errors.AsType[*ledger.HaltError](err); halted {
			err = r.halt(ctx, h, recovered.Position)
		}
		if err != nil && retry.after(ctx, err) != nil {
			return
		}
	}
}

func (r *Runner) items() kafka.Partition {
	return kafka.Partition{Topic: r.env.Topics.Items, Index: r.index}
}

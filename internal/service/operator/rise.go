package operator

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/wait"
)

// Rise raises a pipeline to the newest level once its group has had no older replica for a time.
// Until then no checkpoint is written, so the last release can take the pipeline back.
//
// Every replica runs a Rise, and cancels the wait at any sign of an older replica. One of them also begins the
// wait and ends it. If two do that at once, the partitions get a second upgrade record, which changes nothing.
type Rise struct {
	upgrade   Upgrade
	env       *ledger.Env
	after     time.Duration
	retention retentionWatch
	risen     atomic.Bool
	held      wait.ThrottledWarning
}

// NewRise must be called before the replica joins the group. The offsets that an older replica has committed
// are all that shows that it ran while no newer one did, and this replica is about to replace them.
func NewRise(ctx context.Context, env ledger.Env, genesis ledger.Genesis, after time.Duration) (*Rise, error) {
	levels, err := ledger.ReadLevels(ctx, env.Log, env.Topics, genesis)
	if err != nil {
		return nil, err
	}
	r := &Rise{upgrade: Upgrade{Levels: levels, env: env.WithDefaults(), genesis: genesis}, after: after}
	r.env = &r.upgrade.env
	r.retention = newRetentionWatch(r.env, &r.upgrade.genesis)
	r.held = r.env.Warning("the level cannot rise yet, and until it does no checkpoint is written")
	r.publishLevel()
	if r.Risen() {
		return r, nil
	}
	owners, err := r.readOwners(ctx)
	if err == nil && owners.older {
		err = r.cancelWait(ctx)
	}
	return r, err
}

// Levels returns the pipeline's levels as last read. It must not be called during Run.
func (r *Rise) Levels() ledger.Levels { return r.upgrade.Levels }

// Risen reports whether the pipeline is known to be at the newest level. It may be called from any goroutine.
func (r *Rise) Risen() bool { return r.risen.Load() }

// Run returns once the pipeline is at the newest level, whoever raised it, or when ctx ends.
// leads reports whether this replica is the one to begin the wait and to raise the level.
func (r *Rise) Run(ctx context.Context, leads func() bool) {
	interval := min(max(r.after/10, 500*time.Millisecond), 5*time.Second)
	for !r.Risen() && r.env.Runtime.Sleep(ctx, interval) == nil {
		err := r.step(ctx, leads())
		if err != nil && ctx.Err() == nil {
			r.held.Log(err)
		}
	}
}

func (r *Rise) publishLevel() {
	r.env.Metrics.ReachedLevel(r.upgrade.Reached)
	r.risen.Store(r.upgrade.Reached == level.Newest)
}

func (r *Rise) readNotes(ctx context.Context) error {
	err := r.upgrade.Update(ctx, r.env.Log, r.env.Topics, r.upgrade.genesis)
	r.publishLevel()
	return err
}

// step looks at the pipeline once. Its error says what holds the level down, other than the wait.
func (r *Rise) step(ctx context.Context, leads bool) error {
	if err := r.readNotes(ctx); err != nil || r.Risen() {
		return err
	}
	members, err := readMembers(ctx, r.env)
	if err != nil {
		return err
	}
	if older := describeOlder(members); older != nil {
		return errors.Join(fmt.Errorf("the group has an older replica: %s", strings.Join(older, "; ")), r.cancelWait(ctx))
	}
	if !leads {
		return nil
	}
	if r.upgrade.Begun == level.Newest {
		return r.raise(ctx, "an upgrade was left unfinished")
	}
	return r.lead(ctx)
}

// lead begins the wait or ends it, in a group that has no older replica.
func (r *Rise) lead(ctx context.Context) error {
	owners, err := r.readOwners(ctx)
	if err != nil {
		return err
	}
	since := r.upgrade.WaitingSince
	over := !since.IsZero() && r.env.Runtime.Now().Sub(since) >= r.after
	switch {
	case owners.older:
		err = r.cancelWait(ctx)
	case since.IsZero():
		err = r.beginWait(ctx)
	case over && owners.stopped == nil:
		return r.raise(ctx, fmt.Sprintf("the group has had no older replica for %v", r.after))
	case over: // this release may be the cause, and then the way back must stay open
		err = fmt.Errorf("partitions %v have halted, or are not recovered yet", owners.stopped)
	}
	threat, retentionErr := r.retention.threat(ctx, owners.packing)
	if threat != "" {
		return r.raise(ctx, threat)
	}
	return errors.Join(err, retentionErr)
}

// owners is what the group's offsets show of the partitions' last owners.
type owners struct {
	older   bool    // a partition was last packed by an older release
	packing []int32 // the partitions that this release packs
	stopped []int32 // all the others
}

func (r *Rise) readOwners(ctx context.Context) (o owners, err error) {
	partitions, err := r.env.Log.Partitions(ctx, r.env.Topics.Items)
	if err != nil {
		return o, err
	}
	commits, err := r.env.Log.Committed(ctx, r.env.Group, r.env.Topics.Items)
	if err != nil {
		return o, err
	}
	for index := range partitions {
		commit, committed := commits[index]
		if commit.Note == ledger.AwaitsUpgradeNote() {
			o.packing = append(o.packing, index)
			continue
		}
		_, halted, _ := ledger.HaltedEpoch(commit)
		o.older = o.older || committed && !halted
		o.stopped = append(o.stopped, index)
	}
	return o, nil
}

func (r *Rise) beginWait(ctx context.Context) error {
	if err := ledger.BeginWait(ctx, r.env, &r.upgrade.genesis); err != nil {
		return err
	}
	r.env.Logger.Info().Int("to", level.Newest).Time("at", r.env.Runtime.Now().Add(r.after)).
		Msg("the group has no older replica, so the level will rise; until then the last release can take the pipeline back")
	return nil
}

func (r *Rise) cancelWait(ctx context.Context) error {
	if r.upgrade.WaitingSince.IsZero() || r.upgrade.Begun == level.Newest {
		return nil
	}
	if err := ledger.CancelWait(ctx, r.env, &r.upgrade.genesis); err != nil {
		return err
	}
	r.env.Logger.Info().Msg("an older replica has come back, so the wait for the next level starts again once it has gone")
	return nil
}

// raise looks at the members once more, since the step may have taken long.
func (r *Rise) raise(ctx context.Context, why string) error {
	members, err := readMembers(ctx, r.env)
	if err != nil {
		return err
	}
	if err := r.upgrade.Apply(ctx, members); err != nil {
		return err
	}
	r.env.Logger.Info().Int("to", level.Newest).Str("why", why).Msg("the pipeline's level has risen")
	return r.readNotes(ctx)
}

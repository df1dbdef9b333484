package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/operator"
	"github.com/stowage/stowage/state/cache"
)

// loseInput deletes a record that the stopped consumer has not read, so that the next one halts.
func (r *strainedRun) loseInput(ctx context.Context) error {
	if err := r.produce(ctx, 1, func(int) string { return closesNothing }); err != nil {
		return err
	}
	_, end, err := r.kafka.Offsets(ctx, r.home())
	if err != nil {
		return err
	}
	var before kadm.Offsets
	before.AddOffset(r.topics.Items, r.home().Index, end, -1)
	deleted, err := r.admin.DeleteRecords(ctx, before)
	return errors.Join(err, deleted.Error())
}

// reset does what stowage reset does, once the tenant's partition has halted.
func (r *strainedRun) reset(ctx context.Context) error {
	err := r.await(func() (bool, error) {
		commits, err := r.kafka.Committed(ctx, r.prefix, r.topics.Items)
		_, halted, _ := ledger.HaltedEpoch(commits[r.home().Index])
		return halted, err
	})
	if err != nil {
		return fmt.Errorf("wait for the halt: %w", err)
	}
	env := ledger.Env{Log: r.kafka, Cache: cache.New(r.redis, r.topics.Checkpoints), Topics: r.topics, Group: r.prefix, Logger: zerolog.Nop(), Metrics: metrics.New()}
	plan, err := operator.PlanReset(ctx, env, r.home().Index)
	if err != nil {
		return err
	}
	return plan.Apply(ctx)
}

// awaitRise waits until the tenant's partition has a checkpoint of this release, which follows the rise.
func (r *strainedRun) awaitRise(ctx context.Context) error {
	checkpoints := r.home()
	checkpoints.Topic = r.topics.Checkpoints
	_, before, err := r.kafka.Offsets(ctx, checkpoints)
	if err != nil {
		return err
	}
	return r.await(func() (bool, error) {
		const mostNotes = 10 // a strained tenant's checkpoint has far more chunks
		_, end, err := r.kafka.Offsets(ctx, checkpoints)
		return end > before+mostNotes, err
	})
}

// await polls done while the consumer runs, for up to strainTimeout. It passes over errors until then.
func (r *strainedRun) await(done func() (bool, error)) error {
	for began := time.Now(); ; {
		ok, err := done()
		if ok && err == nil {
			return nil
		}
		if time.Since(began) > strainTimeout {
			return errors.Join(fmt.Errorf("the consumer was not done after %v", strainTimeout), err)
		}
		if err := r.process.sleep(time.Second); err != nil {
			return err
		}
	}
}

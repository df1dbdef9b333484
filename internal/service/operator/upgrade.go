package operator

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
)

// Upgrade is a plan to raise a pipeline to the newest level.
type Upgrade struct {
	ledger.Levels

	env     ledger.Env
	genesis ledger.Genesis
}

// PlanUpgrade reads a pipeline's level, and changes nothing.
func PlanUpgrade(ctx context.Context, env ledger.Env) (u *Upgrade, err error) {
	u = &Upgrade{env: env.WithDefaults()}
	if u.genesis, err = ledger.RequireGenesis(ctx, env.Log, env.Topics); err == nil {
		u.Levels, err = ledger.ReadLevels(ctx, env.Log, env.Topics, u.genesis)
	}
	return u, err
}

// Check returns an error that names each member of the pipeline's group that cannot run the newest level.
func (u *Upgrade) Check(members []kafka.Member) error {
	var old []string
	for _, member := range members {
		if member.Level < level.Newest {
			old = append(old, fmt.Sprintf("  %s, on host %s", member.ID, member.Host))
		}
	}
	if old == nil {
		return nil
	}
	return fmt.Errorf("group %s has replicas that cannot run level %d:\n%s\nReplace them with this release, or stop them, and run this again",
		u.env.Group, level.Newest, strings.Join(old, "\n"))
}

// Apply raises the pipeline's level, unless Check refuses the members. Every step can be repeated, so
// after an interruption a new plan finishes the work. No consumer needs to be running.
func (u *Upgrade) Apply(ctx context.Context, members []kafka.Member) error {
	if u.Reached == level.Newest {
		// Only a partition that was added just as an interrupted upgrade ended can have been missed.
		for _, done := range u.Upgrades {
			if _, err := u.raiseFrom(ctx, done.Partitions); err != nil {
				return err
			}
		}
		return nil
	}
	if err := u.Check(members); err != nil {
		return err
	}
	if err := u.writeNote(ctx, ledger.UpgradeNote{Level: level.Newest}); err != nil {
		return err
	}
	partitions, err := u.raiseFrom(ctx, 0)
	if err == nil {
		err = u.writeNote(ctx, ledger.UpgradeNote{Level: level.Newest, Done: true, Partitions: partitions})
	}
	if err == nil {
		_, err = u.raiseFrom(ctx, partitions) // any that was added before its owner could read the note
	}
	return err
}

// Missed returns the partitions that a finished upgrade may have missed: those that have been reset, and whose
// newest checkpoint is below the pipeline's level. A reset passes over the upgrade record without raising
// the level if the first release runs it, or if it overlaps the upgrade.
func (u *Upgrade) Missed(ctx context.Context) (missed []int32, err error) {
	partitions, err := u.env.Log.Partitions(ctx, u.env.Topics.Items)
	if err != nil {
		return nil, err
	}
	for index := range partitions {
		stored, err := ledger.NewStore(&u.env, &u.genesis, index).Read(ctx)
		if err != nil {
			return nil, err
		}
		for _, c := range stored.Checkpoints {
			if s, err := ledger.OpenSnapshot(c.Join()); err == nil {
				if s.Epoch > u.genesis.ProducerEpoch && s.Version < u.Reached {
					missed = append(missed, index)
				}
				break
			}
		}
	}
	return missed, nil
}

// Raise appends an upgrade record to one partition of the items topic. It changes nothing in a partition that is at the level already.
func (u *Upgrade) Raise(ctx context.Context, index int32) error {
	s, err := u.genesis.NewState(0)
	if err == nil {
		_, err = u.env.SendOne(ctx, kafka.Partition{Topic: u.env.Topics.Items, Index: index}, "", s.UpgradeRecord())
	}
	return err
}

// raiseFrom appends an upgrade record to each partition of the items topic from one on, and returns their count.
// It goes in order, so each home is upgraded before any added partition, which may forward to it.
func (u *Upgrade) raiseFrom(ctx context.Context, first int32) (partitions int32, err error) {
	partitions, err = u.env.Log.Partitions(ctx, u.env.Topics.Items)
	for index := first; index < partitions && err == nil; index++ {
		err = u.Raise(ctx, index)
	}
	return partitions, err
}

func (u *Upgrade) writeNote(ctx context.Context, note ledger.UpgradeNote) error {
	value, err := json.Marshal(note)
	if err == nil {
		_, err = u.env.SendOne(ctx, kafka.Partition{Topic: u.env.Topics.Checkpoints}, note.Key(u.genesis.Pipeline), value)
	}
	return err
}

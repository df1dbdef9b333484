package operator

import (
	"context"
	"fmt"
	"strings"
	"time"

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
	u.genesis, err = ledger.RequireGenesis(ctx, env.Log, env.Topics)
	if err == nil {
		u.Levels, err = ledger.ReadLevels(ctx, env.Log, env.Topics, u.genesis)
	}
	return u, err
}

// Check returns an error that names each member of the pipeline's group that cannot run the newest level.
func (u *Upgrade) Check(members []kafka.Member) error {
	older := describeOlder(members)
	if older == nil {
		return nil
	}
	return fmt.Errorf("group %s has replicas that cannot run level %d:\n  %s\nReplace them with this release, or stop them, and run this again",
		u.env.Group, level.Newest, strings.Join(older, "\n  "))
}

// describeOlder names each member that cannot run the newest level.
func describeOlder(members []kafka.Member) (older []string) {
	for _, member := range members {
		if member.Level < level.Newest {
			older = append(older, fmt.Sprintf("%s, on host %s", member.ID, member.Host))
		}
	}
	return older
}

// readMembers returns the members of the pipeline's group, once no rebalance is under way.
func readMembers(ctx context.Context, env *ledger.Env) ([]kafka.Member, error) {
	const longestRebalance = 3 * time.Minute // one lasts until a dead member's session has timed out
	ctx, cancel := context.WithTimeout(ctx, longestRebalance)
	defer cancel()
	return env.Log.Members(ctx, env.Group)
}

// Apply raises the pipeline's level, unless Check refuses the members. Every step can be repeated, so
// after an interruption a new plan finishes the work. No consumer needs to be running.
func (u *Upgrade) Apply(ctx context.Context, members []kafka.Member) error {
	if u.Reached == level.Newest {
		return nil
	}
	if err := u.Check(members); err != nil {
		return err
	}
	if err := ledger.WriteUpgradeNote(ctx, &u.env, &u.genesis, ledger.UpgradeNote{Level: level.Newest}); err != nil {
		return err
	}
	partitions, err := u.raisePartitions(ctx)
	if err != nil {
		return err
	}
	return ledger.WriteUpgradeNote(ctx, &u.env, &u.genesis, ledger.UpgradeNote{Level: level.Newest, Done: true, Partitions: partitions})
}

// raisePartitions appends an upgrade record to each partition of the items topic, and returns their count.
// It goes in order, so each home is upgraded before any added partition, which may forward to it.
// A partition that is added meanwhile starts at the newest level.
func (u *Upgrade) raisePartitions(ctx context.Context) (partitions int32, err error) {
	s, err := u.genesis.NewState(0)
	if err != nil {
		return 0, err
	}
	partitions, err = u.env.Log.Partitions(ctx, u.env.Topics.Items)
	for index := int32(0); index < partitions && err == nil; index++ {
		_, err = u.env.SendOne(ctx, kafka.Partition{Topic: u.env.Topics.Items, Index: index}, "", s.UpgradeRecord())
	}
	return partitions, err
}

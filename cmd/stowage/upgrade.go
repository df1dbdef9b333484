package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/operator"
)

type upgradeCommand struct {
	Yes bool `help:"Go ahead. Without it, nothing is changed."`
}

func (*upgradeCommand) Help() string {
	return `Says the pipeline's level, and what raising it brings and ends. The consumers raise it by themselves once the group has had no older replica for UPGRADE_AFTER. With --yes it is raised now, while they run or not. It is refused while the group has a replica that cannot run the new level. If it is interrupted, run it again. The exit status is 0 once the pipeline is at the newest level, and 1 before, so a script can wait for the rise.

Run it with the consumer's environment: it reads KAFKA_BROKERS, TOPIC_PREFIX and KAFKA_GROUP.

Example:

  stowage upgrade --yes`
}

func (c *upgradeCommand) Run(ctx context.Context, s cli.Streams) error {
	settings, err := config.LoadKafka(nil)
	if err != nil {
		return err
	}
	client := kafka.New(settings.Broker)
	defer client.Close()
	plan, err := operator.PlanUpgrade(ctx, ledger.Env{Log: client, Topics: settings.Topics, Group: settings.Group})
	if err != nil {
		return err
	}
	describeLevels(s, plan.Levels)
	if plan.Reached == level.Newest {
		return nil
	}

	// A rebalance lasts until a dead member's session has timed out.
	stable, cancel := context.WithTimeout(ctx, 2*settings.SessionTimeout+time.Minute)
	defer cancel()
	members, err := client.Members(stable, settings.Group)
	if err == nil {
		err = plan.Check(members)
	}
	if err != nil {
		return err
	}
	if len(members) == 0 {
		cli.Printf(s.Out, "Group %s has no replica now. If some are running, KAFKA_GROUP is not theirs.\n", cli.Printable(settings.Group))
	} else {
		cli.Printf(s.Out, "Group %s has %s, and each can run level %d.\n", cli.Printable(settings.Group), cli.Count(len(members), "replica"), level.Newest)
	}
	if !c.Yes {
		return errors.New("the level has not risen yet: wait for the consumers to raise it, or run this again with --yes")
	}
	if err := plan.Apply(ctx, members); err != nil {
		return fmt.Errorf("%w\nThe upgrade may be unfinished: run it again", err)
	}
	cli.Printf(s.Out, "The pipeline is now at level %d.\n", level.Newest)
	return nil
}

func describeLevels(s cli.Streams, levels ledger.Levels) {
	if levels.Reached == level.Newest {
		cli.Printf(s.Out, "The pipeline is at level %d, the newest.\n", levels.Reached)
		return
	}
	cli.Printf(s.Out, "The pipeline is at level %d. The newest is level %d.\n", levels.Reached, level.Newest)
	if levels.Begun < level.Newest && !levels.WaitingSince.IsZero() {
		cli.Printf(s.Out, "No older replica has been seen since %s. The consumers raise the level UPGRADE_AFTER later.\n", levels.WaitingSince.Format(time.RFC3339))
	}
	if levels.Begun > levels.Reached {
		cli.Printf(s.Out, "An upgrade to level %d is unfinished, and some partitions may be there already. Finish it.\n", levels.Begun)
	}
	list := func(heading string, at int, sentences []string) {
		cli.Printf(s.Out, "Level %d %s:\n", at, heading)
		for _, sentence := range sentences {
			cli.Printf(s.Out, "  - %s\n", sentence)
		}
	}
	for at := levels.Reached + 1; at <= level.Newest; at++ {
		list("brings", at, level.Brings[at])
	}
	list("ends", level.Newest, []string{"Replicas of earlier releases can no longer run this pipeline: they halt. A level cannot be lowered again."})
}

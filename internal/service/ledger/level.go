package ledger

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/state"
)

// An upgrade writes two notes to partition 0 of the checkpoints topic, one before it touches the
// items topic and one after. They outlast the upgrade records, which retention deletes. Each has
// a key of its own, so compaction keeps it, and the first release passes over keys that it does not know.
const upgradeKeyFormat = "upgrade/%s/%d/%s" // the pipeline, the level, and "begun" or "done"

type UpgradeNote struct {
	Level int  `json:"level"`
	Done  bool `json:"done"`
	// Partitions is, once done, how many partitions of the items topic got an upgrade record.
	Partitions int32 `json:"partitions,omitempty"`
}

func (n UpgradeNote) Key(pipeline string) string {
	step := "begun"
	if n.Done {
		step = "done"
	}
	return fmt.Sprintf(upgradeKeyFormat, pipeline, n.Level, step)
}

// Levels says how far a pipeline has been upgraded.
type Levels struct {
	// Reached is the level of every record that is sent from now on.
	Reached int
	// Begun is above Reached while an upgrade is unfinished. Some partitions may be at it already.
	Begun int

	Upgrades []UpgradeNote // those that are done
}

// ReadLevels returns a pipeline's levels. The error wraps [state.ErrNewer] if this release cannot run them.
func ReadLevels(ctx context.Context, log Log, topics config.Topics, g Genesis) (Levels, error) {
	levels := Levels{Reached: g.Level(), Begun: g.Level()}
	_, err := kafka.Walk(ctx, log, kafka.Partition{Topic: topics.Checkpoints}, 0, kafka.NoLimit, func(record *kafka.Record) bool {
		var note UpgradeNote
		if strings.HasPrefix(record.Key, "upgrade/") && json.Unmarshal([]byte(record.Value), &note) == nil && record.Key == note.Key(g.Pipeline) {
			if levels.Begun = max(levels.Begun, note.Level); note.Done {
				levels.Reached, levels.Upgrades = max(levels.Reached, note.Level), append(levels.Upgrades, note)
			}
		}
		return true
	})
	if err == nil && levels.Begun > level.Newest {
		err = fmt.Errorf("the pipeline is at level %d, which was %w: upgrade this program", levels.Begun, state.ErrNewer)
	}
	return levels, err
}

// startOf returns the level at which a partition starts if it was added after an upgrade, and otherwise 0.
func (l Levels) startOf(index int32) (at int) {
	for _, upgrade := range l.Upgrades {
		if index >= upgrade.Partitions {
			at = max(at, upgrade.Level)
		}
	}
	return at
}

// firstState returns a partition's state before its first record.
func firstState(ctx context.Context, env *Env, g *Genesis, index int32) (*state.State, error) {
	s, err := g.NewState(index)
	if err != nil || index < g.Partitions {
		return s, err
	}
	levels, err := ReadLevels(ctx, env.Log, env.Topics, *g)
	s.Upgrade(levels.startOf(index))
	return s, err
}

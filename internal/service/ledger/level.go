package ledger

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/state"
)

// An upgrade writes two notes to partition 0 of the checkpoints topic, one before it touches the
// items topic and one after. They outlast the upgrade records, which retention deletes. Each has
// a key of its own, so compaction keeps it. Every release passes over keys that it does not know.
const upgradeKeyFormat = "upgrade/%s/%d/%s" // the pipeline, the level, and "begun" or "done"

// The wait note lies beside them. It says since when the group has had no older replica,
// and is deleted when one comes back.
const waitKeyFormat = "wait/%s/%d" // the pipeline, and the level that it waits for

type waitNote struct {
	Since time.Time `json:"since"`
}

// UpgradeNote says that an upgrade has begun, or is done.
type UpgradeNote struct {
	Level int  `json:"level"`
	Done  bool `json:"done"`
	// Partitions is, once done, how many partitions of the items topic got an upgrade record.
	Partitions int32 `json:"partitions,omitempty"`
}

func (n UpgradeNote) key(pipeline string) string {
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
	// WaitingSince is when the wait for the newest level began, or zero if none is under way.
	WaitingSince time.Time

	upgrades []UpgradeNote // those that are done
	next     int64         // the offset of the first record that has not been read
}

// ReadLevels returns a pipeline's levels. The error wraps [state.ErrNewer] if this release cannot run them.
func ReadLevels(ctx context.Context, log Log, topics config.Topics, g Genesis) (Levels, error) {
	levels := Levels{Reached: g.Level(), Begun: g.Level()}
	err := levels.Update(ctx, log, topics, g)
	return levels, err
}

// Update takes in the notes that have been written since the last read. Its errors are those of [ReadLevels].
func (l *Levels) Update(ctx context.Context, log Log, topics config.Topics, g Genesis) (err error) {
	waitKey := g.waitKey()
	l.next, err = kafka.Walk(ctx, log, kafka.Partition{Topic: topics.Checkpoints}, l.next, kafka.NoLimit, func(record *kafka.Record) bool {
		switch {
		case record.Key == waitKey:
			var note waitNote
			_ = json.Unmarshal([]byte(record.Value), &note) // a note that is deleted or damaged is no wait
			l.WaitingSince = note.Since
		case strings.HasPrefix(record.Key, "upgrade/"):
			l.addUpgrade(record, g.Pipeline)
		}
		return true
	})
	if err == nil && l.Begun > level.Newest {
		err = fmt.Errorf("the pipeline is at level %d, which was %w: upgrade this program", l.Begun, state.ErrNewer)
	}
	return err
}

func (l *Levels) addUpgrade(record *kafka.Record, pipeline string) {
	var note UpgradeNote
	err := json.Unmarshal([]byte(record.Value), &note)
	if err != nil || record.Key != note.key(pipeline) {
		return
	}
	l.Begun = max(l.Begun, note.Level)
	if note.Done && note.Level > l.Reached { // the first counts, since two upgrades at once may count different partitions
		l.Reached = note.Level
		l.upgrades = append(l.upgrades, note)
	}
}

func (g *Genesis) waitKey() string { return fmt.Sprintf(waitKeyFormat, g.Pipeline, level.Newest) }

// WriteUpgradeNote records a step of an upgrade.
func WriteUpgradeNote(ctx context.Context, env *Env, g *Genesis, note UpgradeNote) error {
	return env.writeJSON(ctx, note.key(g.Pipeline), note)
}

// BeginWait records that the group has no older replica from now on.
func BeginWait(ctx context.Context, env *Env, g *Genesis) error {
	return env.writeJSON(ctx, g.waitKey(), waitNote{env.Runtime.Now().UTC()})
}

// CancelWait deletes the note that [BeginWait] wrote.
func CancelWait(ctx context.Context, env *Env, g *Genesis) error {
	_, err := env.SendOne(ctx, kafka.Partition{Topic: env.Topics.Checkpoints}, g.waitKey(), nil)
	return err
}

// AwaitsUpgradeNote returns the note that an owner commits with a partition's offset while it packs below the newest
// level. An owner of an earlier release replaces that note, even in an idle partition, and so leaves a trace.
func AwaitsUpgradeNote() string { return "awaits level " + strconv.Itoa(level.Newest) }

// BeforeNewest returns the highest level below the newest to which an upgrade has raised the pipeline, or 0.
func (l *Levels) BeforeNewest() (reached int) {
	for _, upgrade := range l.upgrades {
		if upgrade.Level < level.Newest {
			reached = max(reached, upgrade.Level)
		}
	}
	return reached
}

// StartOf returns the level at which a partition starts if it was added after an upgrade, and otherwise 0.
func (l *Levels) StartOf(index int32) (at int) {
	for _, upgrade := range l.upgrades {
		if index >= upgrade.Partitions {
			at = max(at, upgrade.Level)
		}
	}
	return at
}

// begin gives the recovery a partition's state before its first record.
func (r *Recovery) begin(ctx context.Context, env *Env, g *Genesis, index int32) (err error) {
	r.State, err = g.NewState(index)
	if err != nil || index < g.Partitions {
		return err
	}
	levels, err := ReadLevels(ctx, env.Log, env.Topics, *g)
	r.State.Upgrade(levels.StartOf(index))
	r.LevelUnknown = levels.Begun == level.Newest && levels.Reached < level.Newest
	return err
}

package ledger

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
)

// riseNote says at which record an owner has raised a partition to the newest level. The owner writes the note before it
// publishes or forwards anything at that level. An upgrade record may be written twice, so once retention has deleted
// the first, nothing else would tell a reset at which level the records between the two were read.
type riseNote struct {
	ItemsID string `json:"items_id"` // Kafka's id of the topic that Offset refers to
	Offset  int64  `json:"offset"`
}

// riseKeyPrefix is followed by the note's offset, so that compaction keeps each note.
func (g *Genesis) riseKeyPrefix(index int32) string {
	return fmt.Sprintf("rise/%s/%d/%d/", g.Pipeline, level.Newest, index)
}

// WriteRise records that the upgrade record at an offset has raised a partition.
func WriteRise(ctx context.Context, env *Env, g *Genesis, index int32, offset int64) error {
	return env.writeJSON(ctx, fmt.Sprint(g.riseKeyPrefix(index), offset), riseNote{env.TopicIDs.Items, offset})
}

// ReadRise returns the lowest offset that [WriteRise] has recorded for a partition of the present items topic, or [math.MaxInt64].
func ReadRise(ctx context.Context, env *Env, g *Genesis, index int32) (int64, error) {
	prefix, lowest := g.riseKeyPrefix(index), int64(math.MaxInt64)
	_, err := kafka.Walk(ctx, env.Log, kafka.Partition{Topic: env.Topics.Checkpoints}, 0, kafka.NoLimit, func(record *kafka.Record) bool {
		if !strings.HasPrefix(record.Key, prefix) {
			return true
		}
		var note riseNote
		err := json.Unmarshal([]byte(record.Value), &note)
		if err == nil && note.ItemsID == env.TopicIDs.Items {
			lowest = min(lowest, note.Offset)
		}
		return true
	})
	return lowest, err
}

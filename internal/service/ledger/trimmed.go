package ledger

import (
	"context"
	"fmt"
	"slices"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
)

// SinceReplacement prepares an audit of a pipeline in which a topic may have been replaced. In the log and the
// genesis that it returns, the events from before that look as if retention had deleted them, since they cannot be
// compared with the other topics any more. It fails while a partition has yet to be reset onto a new topic.
func SinceReplacement(ctx context.Context, log Log, topics config.Topics, g Genesis) (Log, Genesis, error) {
	now, err := ReadTopicIDs(ctx, log, topics)
	if err != nil {
		return nil, g, err
	}
	trimmed := trimmedLog{log, map[kafka.Partition]int64{}}
	g.Items, g.Placements, g.BinsClosed, g.Rejected = slices.Clone(g.Items), slices.Clone(g.Placements), slices.Clone(g.BinsClosed), slices.Clone(g.Rejected)
	for index := range g.Partitions {
		stored, err := NewStore(&Env{Log: log, Topics: topics}, &g, index).read(ctx)
		if err != nil {
			return nil, g, err
		}
		note := stored.noteFor(&g, index, stored.epoch(&g))
		if replaced := note.IDs.ReplacedIn(now, topics); replaced != nil {
			return nil, g, fmt.Errorf("%w: start a consumer, whose log says how to go on with partition %d", replaced[0], index)
		}
		if note.NewInput {
			g.Items[index] = 0
		}
		for output, start := range note.OutputsFrom {
			(*g.outputs()[output])[index] = -1 // before any start, so the output counts as partly deleted
			trimmed.starts[kafka.Partition{Topic: topics.Outputs()[output], Index: index}] = start
		}
	}
	return trimmed, g, nil
}

// trimmedLog is a log in which some partitions seem to start later.
type trimmedLog struct {
	Log

	starts map[kafka.Partition]int64
}

func (t trimmedLog) Offsets(ctx context.Context, p kafka.Partition) (start, end int64, err error) {
	start, end, err = t.Log.Offsets(ctx, p)
	return max(start, t.starts[p]), end, err
}

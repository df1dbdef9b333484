package ledger

import (
	"context"
	"errors"
	"fmt"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
)

// ErrWouldRepeat is wrapped by the error for topics on which a pipeline must not start, because it would answer items a second time.
var ErrWouldRepeat = errors.New("starting here would answer items a second time")

// sampledEvents is how many events of each output partition checkOriginal reads.
const sampledEvents = 1000

// CheckOrigin returns the error that wraps [ErrWouldRepeat] if [Begin] would refuse these topics. It writes
// nothing. It returns nil if a missing topic keeps it from telling.
func CheckOrigin(ctx context.Context, log Log, topics config.Topics, group string) error {
	env := &Env{Log: log, Topics: topics, Group: group}
	g, found, err := ReadGenesis(ctx, log, topics)
	if found {
		env.TopicIDs.Checkpoints, err = log.TopicID(ctx, topics.Checkpoints)
		if err == nil {
			err = CheckOriginal(ctx, env, &g)
		}
	} else if err == nil || errors.Is(err, kafka.ErrNoTopic) {
		err = g.readOffsets(ctx, env)
		if err == nil {
			err = checkUnused(ctx, env, &g)
		}
	}
	if errors.Is(err, kafka.ErrNoTopic) {
		return nil
	}
	return err
}

// CheckOriginal returns an error if the topics are a copy of those on which the pipeline ran. A
// mirroring tool changes offsets and producer ids, and recovery depends on both.
func CheckOriginal(ctx context.Context, env *Env, g *Genesis) error {
	recorded, err := recordedIDs(ctx, env, g)
	if err != nil {
		return err
	}
	var sign string
	switch was, is := recorded.Checkpoints, env.TopicIDs.Checkpoints; {
	case differ(was, is):
		sign = fmt.Sprintf("%s has the id %s, and the pipeline ran on %s", env.Topics.Checkpoints, is, was)
	case was != "" && is != "":
		return nil
	case g.writtenBy == g.ProducerID:
		sign = "another program has written the genesis record under the pipeline's producer id"
	default:
		if copied, err := onlyForeignEvents(ctx, env, g); err != nil || !copied {
			return err
		}
		sign = "the outputs hold events, and none has the pipeline's producer id"
	}
	return fmt.Errorf("the topics are a copy, as a mirroring tool makes one (%s), and %w: set KAFKA_BROKERS to the original cluster, "+
		`or start a new pipeline under another TOPIC_PREFIX, as "Moving a pipeline" in docs/operations.md describes`, sign, ErrWouldRepeat)
}

// onlyForeignEvents reports whether the outputs have events since the genesis, and the first of them are all another producer's.
func onlyForeignEvents(ctx context.Context, env *Env, g *Genesis) (foreign bool, err error) {
	for output, topic := range env.Topics.Outputs() {
		for index, from := range *g.outputs()[output] {
			p := kafka.Partition{Topic: topic, Index: int32(index)}
			if _, end, err := env.Log.Offsets(ctx, p); err != nil {
				return false, err
			} else if from > end {
				from = 0
			}
			own, seen := false, 0
			_, err := kafka.Walk(ctx, env.Log, p, from, kafka.NoLimit, func(record *kafka.Record) bool {
				own, seen = record.Producer.ID == g.ProducerID, seen+1
				foreign = foreign || isEvent(record)
				return !own && seen < sampledEvents
			})
			if own || err != nil {
				return false, err
			}
		}
	}
	return foreign, nil
}

func isEvent(record *kafka.Record) bool {
	_, err := event.Parse([]byte(record.Value))
	return err == nil
}

// checkUnused returns an error if an earlier pipeline, whose checkpoints are gone, has left its events in the
// outputs or its place in the items. A new one would repeat that pipeline's answers, seqs and bin ids.
func checkUnused(ctx context.Context, env *Env, g *Genesis) error {
	refuse := func(sign, cure string) error {
		return fmt.Errorf("%s has no genesis record, though %s, so %w: restore that topic, or start a new pipeline under another TOPIC_PREFIX; "+
			"to pack these items again on purpose, %s", env.Topics.Checkpoints, sign, ErrWouldRepeat, cure)
	}
	for output, topic := range env.Topics.Outputs() {
		for index, end := range *g.outputs()[output] {
			p, used := kafka.Partition{Topic: topic, Index: int32(index)}, false
			_, err := kafka.Walk(ctx, env.Log, p, end-sampledEvents, kafka.NoLimit, func(record *kafka.Record) bool {
				used = isEvent(record)
				return !used
			})
			if err != nil {
				return err
			}
			if used {
				return refuse(p.String()+" holds a pipeline's events", "delete the three output topics and group "+env.Group)
			}
		}
	}
	commits, err := env.Log.Committed(ctx, env.Group, env.Topics.Items)
	for index := int32(0); index < g.Partitions && err == nil; index++ {
		var start, end int64
		p := kafka.Partition{Topic: env.Topics.Items, Index: index}
		start, end, err = env.Log.Offsets(ctx, p)
		if err == nil && commits[index].Offset > start && commits[index].Offset <= end {
			return refuse(fmt.Sprintf("group %s has answered %s up to offset %d", env.Group, p, commits[index].Offset), "delete that group, or set another KAFKA_GROUP")
		}
	}
	return err
}

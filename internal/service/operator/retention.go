package operator

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
)

// retentionInterval is far below the five minutes after which a broker applies retention again by default.
const retentionInterval = 15 * time.Second

// retentionWatch finds out whether retention is about to delete records that a recovery from the last checkpoint needs.
// The limit is half of retention.ms or of retention.bytes, which leaves the other half for the rise and for an outage.
type retentionWatch struct {
	env     *ledger.Env
	genesis *ledger.Genesis
	// tails has, by partition of the items topic, what follows its checkpoint in each topic. Reading
	// a checkpoint is costly, and no new one is written during the wait.
	tails map[int32][]*tail
	due   time.Time // of the next look
}

// tail is the part of one Kafka partition that lies after a checkpoint.
type tail struct {
	partition kafka.Partition
	from      int64

	sampledTo   int64 // the next two fields are from the records before this offset; 0 if there are none
	oldest      time.Time
	recordBytes int64 // on average, before any compression
}

// limits is a topic's retention. A negative value is no limit.
type limits struct{ millis, bytes int64 }

func newRetentionWatch(env *ledger.Env, g *ledger.Genesis) retentionWatch {
	return retentionWatch{env: env, genesis: g, tails: map[int32][]*tail{}}
}

// threat says which of the partitions' checkpoints retention would overtake, or returns "". It looks at most once in each retentionInterval.
func (w *retentionWatch) threat(ctx context.Context, partitions []int32) (string, error) {
	now := w.env.Runtime.Now()
	if len(partitions) == 0 || now.Before(w.due) {
		return "", nil
	}
	w.due = now.Add(retentionInterval)
	retention, err := w.readLimits(ctx)
	if err != nil {
		return "", err
	}
	for _, index := range partitions {
		threat, err := w.threatTo(ctx, index, retention)
		if threat != "" {
			delete(w.tails, index) // the last release may have written a checkpoint since the tails were read
			threat, err = w.threatTo(ctx, index, retention)
		}
		if threat != "" || err != nil {
			return threat, err
		}
	}
	return "", nil
}

func (w *retentionWatch) readLimits(ctx context.Context) (map[string]limits, error) {
	retention := map[string]limits{}
	for _, topic := range append(w.env.Topics.Outputs(), w.env.Topics.Items) {
		info, err := w.env.Log.Describe(ctx, topic)
		if err != nil {
			return nil, err
		}
		retention[topic] = limits{parseLimit(info.Configs["retention.ms"]), parseLimit(info.Configs["retention.bytes"])}
	}
	return retention, nil
}

// parseLimit takes a setting that the broker does not show for no limit.
func parseLimit(setting string) int64 {
	limit, err := strconv.ParseInt(setting, 10, 64)
	if err != nil {
		return -1
	}
	return limit
}

func (w *retentionWatch) threatTo(ctx context.Context, index int32, retention map[string]limits) (string, error) {
	if w.tails[index] == nil {
		at, err := ledger.LastCheckpoint(ctx, w.env, w.genesis, index)
		if err != nil {
			return "", err
		}
		w.tails[index] = w.tailsAfter(at, index)
	}
	for _, t := range w.tails[index] {
		threat, err := t.threat(ctx, w.env, retention[t.partition.Topic])
		if threat != "" || err != nil {
			return threat, err
		}
	}
	return "", nil
}

func (w *retentionWatch) tailsAfter(at ledger.Position, index int32) []*tail {
	tails := []*tail{{partition: kafka.Partition{Topic: w.env.Topics.Items, Index: index}, from: at.Next}}
	if index >= w.genesis.Partitions {
		return tails // a partition that was added later has no outputs
	}
	for output, topic := range w.env.Topics.Outputs() {
		tails = append(tails, &tail{partition: kafka.Partition{Topic: topic, Index: index}, from: at.Outputs[output].Offset})
	}
	return tails
}

func (t *tail) threat(ctx context.Context, env *ledger.Env, retention limits) (string, error) {
	start, end, err := env.Log.Offsets(ctx, t.partition)
	if err != nil || t.from >= end {
		return "", err
	}
	if t.from < start {
		return fmt.Sprintf("retention has overtaken the last checkpoint in %s", t.partition), nil
	}
	if err := t.sample(ctx, env, end); err != nil || t.sampledTo == 0 {
		return "", err
	}
	if retention.millis >= 0 && env.Runtime.Now().Sub(t.oldest).Milliseconds() > retention.millis/2 {
		return fmt.Sprintf("retention.ms=%d would overtake the last checkpoint in %s", retention.millis, t.partition), nil
	}
	if retention.bytes >= 0 && (end-t.from)*t.recordBytes > retention.bytes/2 {
		return fmt.Sprintf("retention.bytes=%d would overtake the last checkpoint in %s", retention.bytes, t.partition), nil
	}
	return "", nil
}

// sample reads the tail's first records, unless an earlier call has read enough, or all that there are.
func (t *tail) sample(ctx context.Context, env *ledger.Env, end int64) error {
	const (
		mostRecords = 1000
		// overheadBytes is what a record takes beside its key, value and headers, if it has a batch to itself.
		overheadBytes = 70
	)
	limit := min(end, t.from+mostRecords)
	if t.sampledTo == limit {
		return nil
	}
	var records, bytes int64
	_, err := kafka.Walk(ctx, env.Log, t.partition, t.from, limit, func(record *kafka.Record) bool {
		if record.Time > 0 && t.oldest.IsZero() {
			t.oldest = time.UnixMilli(int64(record.Time))
		}
		records++
		bytes += int64(overheadBytes + len(record.Key) + len(record.Value))
		for _, header := range record.Headers {
			bytes += int64(len(header.Key) + len(header.Value))
		}
		return true
	})
	if err != nil || records == 0 {
		return err
	}
	if now := env.Runtime.Now(); t.oldest.IsZero() || t.oldest.After(now) { // a producer may have set any timestamp, or none
		t.oldest = now
	}
	t.sampledTo, t.recordBytes = limit, bytes/records
	return nil
}

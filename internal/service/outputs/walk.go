package outputs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/wait"
)

const (
	// So many walks of each kind read Kafka at once, each with a chunk or two in memory. The others wait
	// their turn. The kinds queue apart, so that streams that replay a history hold up no answer and no quote.
	answerWalkers, streamWalkers, itemWalkers = 4, 2, 2
	// chunksPerTurn is how much a walk reads before it lets the next walker in.
	chunksPerTurn = 16
	// All walks together read at most chunksPerSecond, of up to 1 MiB or 3,584 events each. That outruns
	// a busy partition, and leaves packing most of a core. A burst serves a few searches at once.
	chunksPerSecond, chunkBurst = 400, 200
)

// errLeaderBehind is a new leader's, until it knows how much of the partition is replicated.
var errLeaderBehind = errors.New("the partition's leader does not have all its records yet")

// Origin returns the offset in an output at which the pipeline began, or 0 if the topic has been made again since.
func (p *Pipeline) Origin(home int32, output Output) int64 {
	topic := p.Topics.Outputs()[output]
	if slices.ContainsFunc(p.replaced, func(r ledger.ReplacedError) bool { return r.Topic == topic }) {
		return 0
	}
	return p.Genesis.Origin(home, 0).Outputs[output].Offset
}

// End returns the offset after the last replicated record in a partition of any of the topics. It makes one attempt.
func (p *Pipeline) End(ctx context.Context, topic string, index int32) (int64, error) {
	end := p.Client.HighWatermarks(ctx, topic, []int32{index})[index]
	return end.Offset, end.Err
}

// Extent returns the offsets that an output now holds, from start to before end. If start is past
// the [Pipeline.Origin], retention has deleted events.
func (p *Pipeline) Extent(ctx context.Context, home int32, output Output) (start, end int64, err error) {
	start, end, err = p.Client.Offsets(ctx, p.partition(home, output))
	return min(max(start, p.Origin(home, output)), end), end, err
}

// Walk is [kafka.WalkReader] on the pipeline's events in one output, of all tenants.
// The error is [ErrOvertaken] if retention has deleted the next record.
func (p *Pipeline) Walk(ctx context.Context, home int32, output Output, from, limit int64, visit func(*kafka.Record) bool) (next int64, err error) {
	return p.walkEvents(ctx, lane{p.answerWalkers}, p.partition(home, output), from, limit, visit)
}

func (p *Pipeline) walkEvents(ctx context.Context, queues lane, partition kafka.Partition, from, limit int64, visit func(*kafka.Record) bool) (next int64, err error) {
	return p.walk(ctx, queues, p.Client.Scan, partition, from, limit, func(r *kafka.Record) bool { return !p.wrote(r) || visit(r) })
}

// WalkItems is Walk on the committed records in a partition of the items topic.
func (p *Pipeline) WalkItems(ctx context.Context, index int32, from, limit int64, visit func(*kafka.Record) bool) (next int64, err error) {
	return p.walk(ctx, lane{p.itemWalkers}, p.Client.ScanItems, kafka.Partition{Topic: p.Topics.Items, Index: index}, from, limit, visit)
}

// lane is the queues that a walk passes, in order, before each turn.
type lane []*semaphore.Weighted

func (l lane) enter(ctx context.Context) error {
	for i, queue := range l {
		if err := queue.Acquire(ctx, 1); err != nil {
			l[:i].leave()
			return err
		}
	}
	return nil
}

func (l lane) tryEnter() (entered bool) {
	for i, queue := range l {
		acquired := queue.TryAcquire(1)
		if !acquired {
			l[:i].leave()
			return false
		}
	}
	return true
}

func (l lane) leave() {
	for _, queue := range l {
		queue.Release(1)
	}
}

func (p *Pipeline) walk(ctx context.Context, queues lane, scan func(kafka.Partition, int64) kafka.Reader, partition kafka.Partition, from, limit int64, visit func(*kafka.Record) bool) (next int64, err error) {
	for from < limit {
		if err := queues.enter(ctx); err != nil {
			return from, err
		}
		from, err = kafka.WalkReader(ctx, &turn{Reader: scan(partition, from), pipeline: p}, from, limit, visit)
		queues.leave()
		if errors.Is(err, kafka.ErrOutOfRange) {
			return from, fmt.Errorf("read %s from offset %d: %w", partition, from, ErrOvertaken)
		}
		if !errors.Is(err, errTurnOver) {
			return from, err
		}
	}
	return from, nil
}

var errTurnOver = errors.New("the walker's turn is over")

// turn is a reader that keeps the pipeline's pace, and ends after chunksPerTurn.
type turn struct {
	kafka.Reader

	pipeline *Pipeline
	chunks   int
}

func (t *turn) Read(ctx context.Context, longest time.Duration) (kafka.Chunk, error) {
	if t.chunks == chunksPerTurn {
		return kafka.Chunk{}, errTurnOver
	}
	t.chunks++
	if err := wait.Sleep(ctx, t.pipeline.pace.Reserve().Delay()); err != nil {
		return kafka.Chunk{}, err
	}
	return t.Reader.Read(ctx, longest)
}

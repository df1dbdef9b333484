package operator

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/state"
)

// unknownRecords stands for a count that nothing shows any more. It is more than a partition can pack between two checkpoints.
const unknownRecords = 1_000_000_000

// keepPublished applies the events that were published since the snapshot to the reset's state,
// and moves the cursors past them.
func (r *Reset) keepPublished(ctx context.Context) (err error) {
	before := r.State.AppendSnapshot(nil)
	r.State.Upgrade(r.upgrade.BeforeNewest()) // its upgrade record may be among what was lost
	if r.index >= r.genesis.Partitions {
		return nil
	}
	var untraced int64
	abandoned := r.State.Reset(func(yield func(event.Event) bool) {
		for output := 0; output < ledger.OutputCount && err == nil; output++ {
			var lost int64
			lost, err = r.readOutput(ctx, output, before, func(e event.Event) {
				if source := event.CauseOf(e); source != nil && source.Partition == r.index {
					r.reached = max(r.reached, source.Offset+1)
				}
				yield(e) // Reset never stops early
			})
			if output != ledger.Rejections {
				untraced += lost
			}
		}
	})
	if err == nil {
		abandoned, err = r.finishOrders(ctx, abandoned)
	}
	r.losses = append(r.losses, fmt.Sprintf("Open bins: %d. They close as they are, with the reason \"reset\".", abandoned))
	if untraced == 0 || err != nil {
		return err
	}
	// The outputs advance separately, so even one lost event may have had the highest number
	// that the input could give.
	_, end, err := r.env.Log.Offsets(ctx, r.items())
	if r.replaced(r.env.Topics.Items) {
		end = r.Next + unknownRecords
	}
	skip := mostEvents(max(end, r.reached, r.Next)-r.Next) + int64(abandoned)
	r.State.Skip(skip)
	count := fmt.Sprintf("Up to %d events have", untraced)
	if untraced >= unknownRecords {
		count = "Some events may have"
	}
	r.losses = append(r.losses, fmt.Sprintf("%s left no trace, so each tenant's seq and bin_id skip %d numbers. A bin that only those "+
		"events named gets no closing, and an item that they answered is answered again if it is sent or forwarded again. An order that is finished may repeat those events, unchanged.", count, skip))
	return err
}

// mostEvents returns the most seqs that so many records can use. An item is placed, and its bin closes. So it goes
// for each unit of an order, but a partition takes a checkpoint long before orders make unknownRecords of those.
func mostEvents(records int64) int64 {
	const ofAnOrder = 2*event.MaxOrderUnits + 1
	return max(2*records, min(ofAnOrder*records, 2*unknownRecords))
}

// readOutput calls keep for each of one output's events since the snapshot. It replays the input for those that
// were deleted. It returns how many events may have been published that neither the output nor the input shows.
func (r *Reset) readOutput(ctx context.Context, output int, before []byte, keep func(event.Event)) (untraced int64, err error) {
	p := kafka.Partition{Topic: r.env.Topics.Outputs()[output], Index: r.index}
	from := r.Outputs[output]
	start, end, err := r.env.Log.Offsets(ctx, p)
	if err != nil {
		return 0, err
	}
	if r.replaced(p.Topic) {
		r.Outputs[output] = ledger.Cursor{Offset: end}
		return r.replayReplacedOutput(ctx, p, before, &deletedEventReplayer{output: output, left: unknownRecords, keep: keep})
	}
	if from.Offset > end {
		r.losses = append(r.losses, fmt.Sprintf("%s has lost events from its end. They are not published again.", p))
	}
	if deleted := start - from.Offset; deleted > 0 {
		r.losses = append(r.losses, fmt.Sprintf("Offsets %d to %d of %s were deleted. They are taken to have held the events that a replay gives.", from.Offset, start-1, p))
		if deleted, err = r.countOurs(ctx, p, from.Sequence, deleted); err != nil {
			return 0, err
		}
		if untraced, err = r.replay(ctx, before, math.MaxInt64, &deletedEventReplayer{output: output, left: deleted, keep: keep}); err != nil {
			return 0, err
		}
	}
	end, err = kafka.Walk(ctx, r.env.Log, p, min(from.Offset, end), kafka.NoLimit, func(record *kafka.Record) bool {
		if record.Producer.ID == r.genesis.ProducerID {
			r.Epoch = max(r.Epoch, record.Producer.Epoch)
			if e, err := event.Parse([]byte(record.Value)); err == nil {
				keep(e)
			}
		}
		return true
	})
	r.Outputs[output] = ledger.Cursor{Offset: end}
	return untraced, err
}

// countOurs returns an upper bound on how many of the deleted records were the pipeline's events.
// The sequence of the first event that is left gives it.
func (r *Reset) countOurs(ctx context.Context, p kafka.Partition, sequence int32, deleted int64) (int64, error) {
	_, err := kafka.Walk(ctx, r.env.Log, p, 0, kafka.NoLimit, func(record *kafka.Record) bool {
		if record.Producer.ID == r.genesis.ProducerID && record.Producer.Epoch == r.Epoch {
			deleted = min(deleted, int64(ledger.SequenceAfter(record.Producer.Sequence, -int(sequence))))
		}
		return record.Producer.ID != r.genesis.ProducerID
	})
	return deleted, err
}

// replayReplacedOutput is readOutput for a topic that was replaced. It passes on the events that a replay gives up to
// the group's offset, which were all published. If the input goes on after that, more may have been.
func (r *Reset) replayReplacedOutput(ctx context.Context, p kafka.Partition, before []byte, replayer *deletedEventReplayer) (untraced int64, err error) {
	answered := max(r.halt.Offset, r.Next)
	if r.replaced(r.env.Topics.Items) {
		r.losses = append(r.losses, fmt.Sprintf("%s is a new topic. The events in the old one are not published again.", p))
		return unknownRecords, nil
	}
	r.losses = append(r.losses, fmt.Sprintf("%s is a new topic. The events in the old one are not published again. "+
		"A record from offset %d of %s on whose answer was there is answered again.", p, answered, r.items()))
	// A replay emits what an earlier reset left at its first record. The group's offset may be from before that
	// reset, so it shows that an order's events were published only once it has passed the order.
	replayer.unpublished, err = r.owedFrom(ctx, before, answered)
	if err != nil {
		return 0, err
	}
	lacking, err := r.replay(ctx, before, answered, replayer)
	if err != nil {
		return 0, err
	}
	_, end, err := r.env.Log.Offsets(ctx, r.items())
	if lacking > 0 || end != answered || r.RaisesLevel() { // the upgrade record makes the input go on
		untraced = unknownRecords
	}
	return untraced, err
}

// replay applies the input since the snapshot, before the offset until, to a copy of the state. It stops early once
// the replayer has all its events. If that input is gone, it returns how many events the replayer still lacks.
func (r *Reset) replay(ctx context.Context, before []byte, until int64, p *deletedEventReplayer) (lacking int64, err error) {
	start, end, err := r.env.Log.Offsets(ctx, r.items())
	if err != nil {
		return p.left, err
	}
	s, err := state.Restore(before)
	if err != nil {
		return 0, err
	}
	if r.Next < start || r.Next > end || r.replaced(r.env.Topics.Items) {
		if until > r.Next { // whatever the first record was, it drew out the events that an earlier reset had left
			err = s.Apply(&event.Message{Offset: r.Next, Value: string(s.TickRecord(0))}, p)
		}
		return p.left, err
	}
	schemas, err := r.readSchemas(ctx)
	if err != nil {
		return 0, err
	}
	input := r.env.Log.Follow(r.items(), r.Next)
	defer input.Close()
	for p.left > 0 {
		chunk, err := input.Read(ctx, time.Second)
		for i := 0; i < len(chunk.Records) && chunk.Records[i].Offset < until && err == nil; i++ {
			m, lack := schemas.Translated(&chunk.Records[i].Message, r.index)
			if lack != nil && s.Level() >= level.Schemas {
				return 0, nil // no owner has got past this record
			}
			err = s.Apply(m, p)
		}
		if err != nil || chunk.Next >= min(chunk.End, end, until) {
			return 0, err
		}
	}
	return 0, nil
}

// deletedEventReplayer passes a replay's first events for one output to keep, in place of deleted ones.
type deletedEventReplayer struct {
	output int
	left   int64
	keep   func(event.Event)

	unpublished map[event.Source]bool // the records whose events are left out
}

func (p *deletedEventReplayer) Forward(int32, *event.Message) {}

func (p *deletedEventReplayer) Emit(e event.Event) {
	if source := event.CauseOf(e); source != nil && p.unpublished[*source] {
		return
	}
	if output, _ := ledger.OutputOf(e); output == p.output && p.left > 0 {
		p.left--
		p.keep(e)
	}
}

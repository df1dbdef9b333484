package operator

import (
	"context"
	"fmt"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/state"
)

// finishOrders gives the state the input that is left, so that it finishes the orders which are partly published.
// It returns how many of the abandoned bins still close as reset.
func (r *Reset) finishOrders(ctx context.Context, abandoned int) (left int, err error) {
	finished := r.State.FinishOrders(func(yield func(*event.Message) bool) {
		if !r.replaced(r.env.Topics.Items) {
			err = r.readInput(ctx, r.Next, yield)
		}
	})
	if finished.Orders > 0 {
		r.losses = append(r.losses, fmt.Sprintf("Orders that are partly published, and get the rest of their events: %d.", finished.Orders))
	}
	if finished.GivenUp > 0 {
		r.losses = append(r.losses, fmt.Sprintf("Orders that are partly published, and whose record is lost or now gives another plan: %d. "+
			"Their open bins close, and each that has no answer is rejected as %q.", finished.GivenUp, event.Interrupted))
	}
	return abandoned - finished.Bins, err
}

// owedFrom returns the orders for which an earlier reset left events in a snapshot, and whose records lie at or after an offset.
func (r *Reset) owedFrom(ctx context.Context, snapshot []byte, offset int64) (map[event.Source]bool, error) {
	s, err := state.Restore(snapshot)
	if err != nil {
		return nil, err
	}
	owed := s.OwedAmong(func(yield func(*event.Message) bool) {
		err = r.readInput(ctx, offset, yield)
	})
	return owed, err
}

// readSchemas returns the notes as they are now. They cover every record that an owner has applied.
func (r *Reset) readSchemas(ctx context.Context) (*ledger.Schemas, error) {
	schemas := ledger.NewSchemas(r.env.Log, r.env.Topics, r.genesis.Pipeline, r.env.TopicIDs.Items)
	return schemas, schemas.Update(ctx)
}

// readInput visits the records that are left of the input from an offset on, until visit returns false.
func (r *Reset) readInput(ctx context.Context, from int64, visit func(*event.Message) bool) error {
	start, end, err := r.env.Log.Offsets(ctx, r.items())
	if err != nil || max(from, start) >= end {
		return err
	}
	schemas, err := r.readSchemas(ctx)
	if err != nil {
		return err
	}
	input := r.env.Log.Follow(r.items(), max(from, start))
	defer input.Close()
	for {
		chunk, err := input.Read(ctx, time.Second)
		for i := range chunk.Records {
			m, _ := schemas.Translated(&chunk.Records[i].Message, r.index) // a record that lacks its schema has caused no event
			if !visit(m) {
				return nil
			}
		}
		if err != nil || chunk.Next >= min(chunk.End, end) {
			return err
		}
	}
}

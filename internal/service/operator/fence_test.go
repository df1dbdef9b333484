package operator

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/test/teststack"
)

// heldWrite is the log of an owner that freezes just before its first placement is sent.
type heldWrite struct {
	noCheckpoints

	once           sync.Once
	held, released chan struct{}
	outcome        chan error
}

func (h *heldWrite) AppendWhile(ctx context.Context, writes []kafka.Write, meanwhile func()) {
	first := false
	if writes[0].Partition.Topic == h.env.Topics.Placements {
		h.once.Do(func() { first = true })
	}
	if first {
		close(h.held)
		select {
		case <-h.released:
		case <-ctx.Done():
		}
	}
	if h.noCheckpoints.AppendWhile(ctx, writes, meanwhile); first {
		h.outcome <- writes[0].Err
	}
}

// deniedFence is the log of an operator who may not write transaction markers.
type deniedFence struct{ *pipeline }

func (deniedFence) Fence(context.Context, kafka.Partition, kafka.Producer) error {
	return kafka.ErrDenied
}

// thawAfterAReset freezes an owner that is about to place b. Meanwhile retention deletes b, the next owner
// halts, and a reset closes the bin of a. Then the frozen owner's write goes out, and its outcome is returned.
func thawAfterAReset(t *testing.T, p *pipeline, operator ledger.Log) (*Reset, error) {
	teststack.RequireReal(t) // the embedded broker has one epoch for all partitions, and ignores a marker's
	stop := p.start()
	p.pack("a")
	stop()
	frozen := &heldWrite{noCheckpoints: noCheckpoints{p}, held: make(chan struct{}), released: make(chan struct{}), outcome: make(chan error, 1)}
	p.env.Log = frozen
	stopFrozen := p.start()
	defer stopFrozen()
	p.append(p.env.Topics.Items, "acme", []byte(`{"item_id":"b","size":0.6}`))
	<-frozen.held

	p.expire(p.env.Topics.Items)
	p.env.Log = p
	p.start()
	p.await("halt", func(s partition.Status) bool { return s.Halted })
	env := p.env
	env.Log = operator
	reset, err := PlanReset(t.Context(), env.Env, 0)
	check(t, err)
	check(t, reset.Apply(t.Context()))
	p.await("closing", func(s partition.Status) bool { return !s.Halted && len(p.records(p.env.Topics.BinsClosed)) > 0 })
	close(frozen.released)
	return reset, <-frozen.outcome
}

func TestAResetFencesAnOutputThatItHasNotWrittenTo(t *testing.T) {
	t.Parallel()
	p := newPipeline(t)
	reset, outcome := thawAfterAReset(t, p, p)
	if reset.Unfenced() != nil || !errors.Is(outcome, kafka.ErrFenced) {
		t.Fatalf("the fence gave %v, and the old owner's write %v", reset.Unfenced(), outcome)
	}
	p.pack("c")
	if got, want := p.events(), []string{"1: a in 1", "3: c in 2", "2: 1 reset"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// This is the window that docs/guarantees.md lists under "What remains".
func TestWithoutTheFenceAnOldOwnerRepeatsASeqAndThePartitionHalts(t *testing.T) {
	t.Parallel()
	p := newPipeline(t)
	reset, outcome := thawAfterAReset(t, p, deniedFence{p})
	if !errors.Is(reset.Unfenced(), kafka.ErrDenied) || outcome != nil {
		t.Fatalf("the fence gave %v, and the old owner's write %v", reset.Unfenced(), outcome)
	}
	if got, want := p.events(), []string{"1: a in 1", "2: b in 2", "2: 1 reset"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	p.append(p.env.Topics.Items, "acme", []byte(`{"item_id":"c","size":0.6}`))
	p.await("second halt", func(s partition.Status) bool { return s.Halted && strings.Contains(s.HaltCause, "did not fence") })
}

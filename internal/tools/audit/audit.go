// Package audit checks a pipeline's promises against its topics, without the state
// machine that made them: one answer for each item, order, cancel and command that asks for one, no bin over
// capacity or used after closing, manifests equal to placements less cancellations, no gap in seq, and
// the right source on a closing. Under 3d it checks each position with geometry of its own, and each pile by the
// rules that it began with. An order's units must each be placed once or left behind, in the bins and at the cost that its answer gives.
//
// It raises no false alarm on a pipeline that is running, behind, reset, or partly
// deleted by retention. What it cannot judge for those reasons, it counts.
//
// It reads the group's offsets first, then the outputs, then the input. An owner
// commits an offset only once all that came before it is published, so whatever
// those records caused must be among the events that were read.
package audit

import (
	"context"
	"errors"
	"fmt"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
)

// Pipeline is what to audit.
type Pipeline struct {
	Log     ledger.Log // only read
	Topics  config.Topics
	Group   string
	Genesis ledger.Genesis
	// Progress, if set, is told how many more records have been read.
	Progress func(records int64)
}

// Run audits what the topics hold at the time of the call.
func Run(ctx context.Context, pipeline Pipeline) (*Report, error) {
	const attempts = 3 // retention may delete a segment under the reader
	for attempt := 1; ; attempt++ {
		a := auditor{Pipeline: pipeline, answers: answers{}, effects: recordEffects{}, orders: map[event.Source]*order{}, report: new(Report)}
		a.piles.placedBy = map[event.Source][]*box{}
		err := a.run(ctx)
		if err == nil {
			return a.report, nil
		}
		if attempt == attempts || !errors.Is(err, kafka.ErrOutOfRange) {
			return nil, err
		}
	}
}

type auditor struct {
	Pipeline

	report  *Report
	answers answers
	effects recordEffects
	orders  map[event.Source]*order
	piles   piles
	inputs  []*input // by partition
	schemas *ledger.Schemas
}

func (a *auditor) run(ctx context.Context) error {
	commits, err := a.Log.Committed(ctx, a.Group, a.Topics.Items)
	if err != nil {
		return fmt.Errorf("read the offsets of group %s: %w", a.Group, err)
	}
	var homes []*home
	for index := range a.Genesis.Partitions {
		h, err := a.readEvents(ctx, index)
		if err != nil {
			return err
		}
		homes = append(homes, h)
	}
	count, err := a.Log.Partitions(ctx, a.Topics.Items)
	if err != nil {
		return err
	}
	a.schemas, err = ledger.ReadSchemas(ctx, a.Log, a.Topics, a.Genesis)
	if err != nil {
		return err
	}
	for index := range max(count, a.Genesis.Partitions) {
		in := &input{auditor: a, committed: -1, forwards: nextOffsets{}}
		if commit, ok := commits[index]; ok {
			in.committed = commit.Offset
			if cause, halted := ledger.HaltCause(commit); halted {
				a.report.Halted = append(a.report.Halted, Halt{index, cause})
			}
		}
		if index < a.Genesis.Partitions {
			in.home = homes[index]
		}
		if err := in.walk(ctx, index); err != nil {
			return err
		}
		a.inputs = append(a.inputs, in)
	}
	for _, in := range a.inputs {
		in.conclude()
	}
	for _, h := range a.piles.waiting {
		h.judge(a.report)
	}
	a.findAnswersWithoutRecord()
	a.findClosingsWithoutRecord()
	return nil
}

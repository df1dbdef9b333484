package gateway

import (
	"cmp"
	"context"
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/internal/wait"
)

// A partition applies its records in order, so within an epoch its outputs are sorted by the offset of the record that
// was being applied. An event tells that offset by its source, or else by [ledger.AppliedHeader]. So the events of
// one record are found by bisection, however many others lie between. A reset goes back in the input, and begins a new epoch.

const (
	// A search looks back from the end, first by firstStep events and then by steps that grow, since most are for recent records.
	firstStep, stepGrowth = 64, 16
	// probeBytes is how much a probe reads before it chooses another place. One fetch has it.
	probeBytes = 256 << 10
	// mostOwed is how many events at the start of an epoch are read one by one. It covers two of the largest orders.
	mostOwed = 2 * (event.MaxOrderUnits + 1)
	// publishedWithin is how long an event may trail one of a later record on another output, while an owner lives.
	publishedWithin = 2 * time.Second
)

var errUnpublished = errors.New("the first record's events are not all published yet")

// mark is an event's place in the order by which an output is sorted.
type mark struct {
	epoch   int16
	applied int64 // -1 for an event from below level 3 that does not tell, which comes before all that are searched for
}

func (m mark) compare(other mark) int {
	return cmp.Or(cmp.Compare(m.epoch, other.epoch), cmp.Compare(m.applied, other.applied))
}

func markOf(home int32, r *kafka.Record) mark {
	if header := r.Header(ledger.AppliedHeader); header != "" {
		applied, _ := strconv.ParseInt(header, 10, 64) // the pipeline wrote it
		return mark{r.Producer.Epoch, applied}
	}
	if source := outputs.SourceOf(r); source.Partition == home {
		return mark{r.Producer.Epoch, source.Offset}
	}
	return mark{r.Producer.Epoch, -1}
}

// walker is the part of [outputs.Pipeline] that a search reads with.
type walker interface {
	Walk(ctx context.Context, home int32, output outputs.Output, from, limit int64, visit func(*kafka.Record) bool) (next int64, err error)
}

// extent is the part of one output that is searched.
type extent struct {
	walker

	home       int32
	output     outputs.Output
	start, end int64
}

// search visits the events that the record at an offset caused in one output, until visit has enough.
// If there are too few, the error is [ErrGone], or another while more may come.
func (s *session) search(ctx context.Context, home int32, output outputs.Output, offset int64, visit func(*kafka.Record) (enough bool)) error {
	start, end, err := s.Extent(ctx, home, output)
	if err != nil {
		return err
	}
	if start == end && start > s.Origin(home, output) {
		// Retention has emptied the output. Only time tells whether the events went with it, or are about to come.
		if err := wait.Sleep(ctx, publishedWithin); err != nil {
			return err
		}
		if start, end, err = s.Extent(ctx, home, output); err != nil || start == end {
			return cmp.Or(err, ErrGone)
		}
	}
	return extent{s.Pipeline, home, output, start, end}.search(ctx, s.Genesis.ProducerEpoch, offset, visit)
}

// search tries each epoch in turn, from the newest down to the first.
func (e extent) search(ctx context.Context, firstEpoch int16, offset int64, visit func(*kafka.Record) (enough bool)) error {
	_, last, err := e.seek(ctx, mark{math.MaxInt16, math.MaxInt64})
	if err != nil || last == nil {
		return cmp.Or(err, errUnpublished)
	}
	lacking := errUnpublished
	if last.applied > offset {
		lacking = ErrGone
	}
	visit = once(visit)
	var resets []int64 // where each later epoch starts
	for last != nil {
		target := mark{last.epoch, offset}
		enough, err := e.visitAt(ctx, target, visit)
		if enough || err != nil {
			return err
		}
		if target.epoch <= firstEpoch {
			break
		}
		var start int64
		start, last, err = e.seek(ctx, mark{target.epoch, math.MinInt64})
		if err != nil {
			return err
		}
		resets = append(resets, start)
	}
	for _, start := range resets {
		enough, err := e.visitOwed(ctx, start, offset, visit)
		if enough || err != nil {
			return err
		}
	}
	return lacking
}

// once keeps visit from seeing an event twice.
func once(visit func(*kafka.Record) (enough bool)) func(*kafka.Record) (enough bool) {
	seen := map[int64]bool{}
	return func(r *kafka.Record) bool {
		if seen[r.Offset] {
			return false
		}
		seen[r.Offset] = true
		return visit(r)
	}
}

// visitOwed visits a record's events among the first of an epoch. A reset begins with the rest of the orders that were
// partly published, and then goes back in the input. So those events are out of order, and a bisection may miss them.
func (e extent) visitOwed(ctx context.Context, epochStart, offset int64, visit func(*kafka.Record) (enough bool)) (enough bool, err error) {
	_, err = e.Walk(ctx, e.home, e.output, epochStart, min(epochStart+mostOwed, e.end), func(r *kafka.Record) bool {
		enough = markOf(e.home, r).applied == offset && visit(r)
		return !enough
	})
	return enough, err
}

// visitAt visits the events that have a mark.
func (e extent) visitAt(ctx context.Context, target mark, visit func(*kafka.Record) (enough bool)) (enough bool, err error) {
	from, _, err := e.seek(ctx, target)
	if err != nil {
		return false, err
	}
	_, err = e.Walk(ctx, e.home, e.output, from, e.end, func(r *kafka.Record) bool {
		if markOf(e.home, r) != target {
			return false
		}
		enough = visit(r)
		return !enough
	})
	return enough, err
}

// seek returns the offset from which all events are at the target or past it, and the mark of the event before, if there is one.
func (e extent) seek(ctx context.Context, target mark) (offset int64, before *mark, err error) {
	low, high := e.start, e.end
	for step := int64(firstStep); low < high; step = min(step*stepGrowth, e.end) {
		at := max(high-step, (low+high)/2)
		bytes, reached := 0, false
		next, err := e.Walk(ctx, e.home, e.output, at, high, func(r *kafka.Record) bool {
			m := markOf(e.home, r)
			reached = m.compare(target) >= 0
			if reached || bytes >= probeBytes {
				return false
			}
			before = &m
			bytes += len(r.Value)
			return true
		})
		switch {
		case err != nil:
			return 0, nil, err
		case !reached && bytes < probeBytes && next < high:
			return 0, nil, errLeaderBehind
		case bytes == 0: // no event from here on is before the target
			high = at
		case reached:
			return next, before, nil
		default:
			low = next
		}
	}
	return low, before, nil
}

var errLeaderBehind = errors.New("the partition's leader does not have all its records yet")

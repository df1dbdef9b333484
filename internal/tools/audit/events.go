package audit

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
)

// home is one partition of the three output topics.
type home struct {
	report  *Report
	effects recordEffects
	orders  map[event.Source]*order // shared by all homes
	piles   *piles                  // likewise
	tenants map[string]*tenant
	types   binTypes

	firstEpoch, epoch int16 // of the genesis, and the present one: each reset adds one

	placements, rejections answerLog
	closingsTrimmed        bool
	namesSources           bool // the closings so far show that the partition is at a level where they do
	pastClosingsCut        bool // every closing from here on has survived retention

	// lagging is the first placement that follows a closing which is not published. That is a
	// breach once the item is behind the group's offset.
	lagging *possibleGap
	// leading is the first closing that follows a placement which is not published. That is a
	// breach once the partition has nothing left to do.
	leading *possibleGap
}

func (h *home) wasReset() bool { return h.epoch > h.firstEpoch }

// answerLog is a partition of the placements or the rejections.
type answerLog struct {
	trimmed bool
	spans   map[int32]span // of the answered offsets, by source partition
}

type span struct{ lowest, highest int64 }

// mayHaveLost reports whether retention may have deleted the answer to a record. The
// records of one source partition are answered in order.
func (l *answerLog) mayHaveLost(source event.Source) bool {
	s, ok := l.spans[source.Partition]
	return l.trimmed && (!ok || source.Offset < s.lowest)
}

// hasPassed reports whether a later record has its answer here.
func (l *answerLog) hasPassed(source event.Source) bool {
	s, ok := l.spans[source.Partition]
	return ok && source.Offset < s.highest
}

// possibleGap is a gap in seq that an owner may be about to fill.
type possibleGap struct {
	at     place
	detail string
	source event.Source // of the placement after the gap
}

// readEvents checks one partition's events against each other, and notes its answers.
// Closings come first: they are fewer, and each shrinks to a summary.
func (a *auditor) readEvents(ctx context.Context, index int32) (*home, error) {
	closings, closingsErr := a.measure(ctx, a.Topics.BinsClosed, index, a.Genesis.BinsClosed[index])
	rejections, rejectionsErr := a.measure(ctx, a.Topics.Rejected, index, a.Genesis.Rejected[index])
	placements, placementsErr := a.measure(ctx, a.Topics.Placements, index, a.Genesis.Placements[index])
	epoch, epochErr := ledger.Epoch(ctx, a.Log, a.Topics, a.Genesis, index)
	if err := cmp.Or(closingsErr, rejectionsErr, placementsErr, epochErr); err != nil {
		return nil, err
	}
	h := &home{
		report: a.report, effects: a.effects, orders: a.orders, piles: &a.piles, tenants: map[string]*tenant{}, firstEpoch: a.Genesis.ProducerEpoch, epoch: epoch,
		placements: answerLog{placements.trimmed, map[int32]span{}}, rejections: answerLog{rejections.trimmed, map[int32]span{}},
		closingsTrimmed: closings.trimmed, pastClosingsCut: !closings.trimmed, namesSources: a.Genesis.Level() >= level.Acknowledgements,
	}
	h.types.noteList("", a.Genesis.Defaults.Settings.BinTypes)
	err := readTopic(ctx, a, closings, func(at written, c *event.BinClosed) {
		a.report.BinsClosed++
		t := h.tenant(c.Tenant)
		t.queue(h.noteOrderClosing(at, c), c)
		h.types.noteClosing(at.place, t.name, c)
	})
	if err != nil {
		return nil, err
	}
	err = readTopic(ctx, a, rejections, func(at written, r *event.Rejected) {
		a.report.Rejections++
		if r.Source == nil && r.Reason == event.Interrupted && at.epoch > h.firstEpoch {
			return // its record lay in an items topic that is gone
		}
		a.answer(at.place, &h.rejections, r.Source, rejection)
	})
	if err != nil {
		return nil, err
	}
	err = readTopic(ctx, a, placements, func(at written, e event.Event) { a.visitPlacementsTopic(h, at, e) })
	for _, name := range slices.Sorted(maps.Keys(h.tenants)) {
		h.tenants[name].finish()
	}
	h.tenants = nil
	a.report.Resets += int(h.epoch - a.Genesis.ProducerEpoch)
	return h, err
}

func (a *auditor) visitPlacementsTopic(h *home, at written, e event.Event) {
	switch e := e.(type) {
	case *event.Placement:
		a.report.Placements++
		if e.OrderID != "" {
			h.visitUnit(at, e)
			return
		}
		s := subject{event.KindItem, e.Tenant, e.ItemID, e.Size, extentOf(e.Position)}
		if a.answer(at.place, &h.placements, e.Source, s.fingerprint()) {
			t := h.tenant(e.Tenant)
			t.merge(at, e.Seq, *e.Source)
			t.fill(at.place, e)
		}
	case *event.Cancelled:
		a.report.Cancellations++
		s := subject{kind: event.KindCancel, tenant: e.Tenant, itemID: e.ItemID}
		if a.answer(at.place, &h.placements, e.Source, s.fingerprint()) {
			t := h.tenant(e.Tenant)
			t.merge(at, e.Seq, *e.Source)
			t.takeOut(at.place, e)
		}
	case *event.Acknowledged:
		a.report.Acknowledgements++
		s := subject{kind: event.KindNamed(e.Command), tenant: e.Tenant}
		if a.answer(at.place, &h.placements, e.Source, s.fingerprint()) {
			a.effects.of(*e.Source).announced = e.BinsClosed
		}
	case *event.OrderPacked:
		a.visitPacked(h, at, e)
	case *event.BinClosed, *event.Rejected:
		a.report.add(Unreadable, at.place, wrongTopic)
	}
}

const wrongTopic = "this event belongs on another topic"

// written says where an event lies, and in which epoch it was published.
type written struct {
	place

	epoch int16

	order      *order // if it is an order's event
	sourceless bool   // it is an order's event that a reset has left with no source
}

// readTopic visits the events that the pipeline wrote to one output partition.
func readTopic[E event.Event](ctx context.Context, a *auditor, e *extent, visit func(written, E)) error {
	return a.read(ctx, e, a.Log.Scan(e.Partition, e.start), func(record *kafka.Record) {
		if record.Producer.ID != a.Genesis.ProducerID {
			a.report.Foreign++
			return
		}
		at := written{place: place{e.Topic, e.Index, record.Offset}, epoch: record.Producer.Epoch}
		parsed, err := event.Parse([]byte(record.Value))
		switch own, ok := parsed.(E); {
		case err != nil:
			a.report.add(Unreadable, at.place, "%v", err)
		case !ok:
			a.report.add(Unreadable, at.place, wrongTopic)
		default:
			visit(at, own)
		}
	})
}

func (h *home) tenant(name string) *tenant {
	t := h.tenants[name]
	if t == nil {
		t = &tenant{
			home: h, name: name, epoch: h.firstEpoch, open: map[int64]*bin{}, closedAt: map[int64]int64{},
			whole: !h.placements.trimmed && !h.closingsTrimmed,
		}
		h.tenants[name] = t
	}
	return t
}

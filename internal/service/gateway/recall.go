package gateway

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/state"
)

// firstAnswer is the answer that an item or an order got.
type firstAnswer struct {
	event    string // the placement, or the order_packed event
	isPlan   bool
	closings []string
	lines    []event.Line // which give the units their meta
}

func (f *firstAnswer) body() Body {
	if f.isPlan {
		return planBody(f.event, f.closings, f.lines)
	}
	return Text(f.event)
}

// recall reads the answer to the record at an offset of its tenant's home. The record is nil if it is gone.
func (s *session) recall(ctx context.Context, about subject, offset int64, record *event.Record) (*firstAnswer, error) {
	home := s.Home(about.tenant)
	var answer outputs.Event
	err := s.search(ctx, home, outputs.Placements, offset, func(r *kafka.Record) (enough bool) {
		if !about.isAnsweredBy(r) {
			return false
		}
		answer = outputs.EventOf(outputs.Placements, r)
		return true
	})
	first := &firstAnswer{event: answer.JSON, isPlan: about.kind == event.KindOrder}
	if err != nil || !first.isPlan {
		return first, err
	}
	packed := replyOf(answer)
	first.closings, err = s.closingsOf(ctx, home, offset, &packed)
	switch {
	case err != nil:
	case record != nil:
		first.lines = record.Order.Lines
	default:
		first.lines, err = s.placedLines(ctx, about, offset, first.closings)
	}
	return first, err
}

// isAnsweredBy reports whether an event is the item's placement, or the order's order_packed.
func (about subject) isAnsweredBy(r *kafka.Record) bool {
	if r.Key != about.tenant {
		return false
	}
	if about.kind == event.KindOrder {
		return hasType(r, orderPacked) && idsOf(r).OrderID == about.id
	}
	return hasType(r, placement) && idsOf(r) == ids{ItemID: about.id}
}

func hasType(r *kafka.Record, name string) bool {
	return strings.HasPrefix(strings.TrimPrefix(r.Value, `{"type":"`), name)
}

// ids is what an event says of its subject.
type ids struct {
	OrderID string       `json:"order_id"`
	ItemID  string       `json:"item_id"`
	Reason  event.Reason `json:"reason"`
}

func idsOf(r *kafka.Record) (found ids) {
	_ = json.Unmarshal([]byte(r.Value), &found) // the pipeline wrote it
	return found
}

// closingsOf returns, in order, the closings that an answer counts. Those of a flush stop at maxListedBytes.
func (s *session) closingsOf(ctx context.Context, home int32, offset int64, answer *reply) ([]string, error) {
	if answer.bins() == 0 {
		return nil, nil
	}
	var found []outputs.Event
	bytes := 0
	err := s.search(ctx, home, outputs.Closings, offset, func(r *kafka.Record) (enough bool) {
		if e := outputs.EventOf(outputs.Closings, r); e.Source == answer.Source && r.Key == answer.Tenant {
			found = append(found, e)
			bytes += len(e.JSON)
		}
		return len(found) == answer.bins() || answer.Type != orderPacked && bytes >= maxListedBytes
	})
	slices.SortFunc(found, func(a, b outputs.Event) int { return int(a.Seq - b.Seq) })
	closings := make([]string, len(found))
	for i := range found {
		closings[i] = found[i].JSON
	}
	return closings, err
}

// recordAt returns the record at an offset of a tenant's home, or nil if that is no longer a record about the subject.
func (s *session) recordAt(ctx context.Context, about subject, offset int64) (found *event.Record, err error) {
	var notesErr error
	home := s.Home(about.tenant)
	reader := s.Client.Scan(s.items(home), offset)
	_, err = kafka.WalkReader(ctx, reader, offset, offset+1, func(r *kafka.Record) bool {
		m := r.Message
		m.Value = strings.Clone(m.Value) // so that the record keeps no more of the fetch alive
		var translated *event.Message
		translated, _, notesErr = s.Schemas.TranslatedFresh(ctx, &m, home) // with no translation, it has a problem
		record, problem := event.DecodeWith(translated, level.Newest, state.WrappingsOf(&m, s.Genesis.Pipeline, level.Newest))
		if problem == nil && subjectOf(&record) == about {
			found = &record
		}
		return false
	})
	if errors.Is(err, kafka.ErrOutOfRange) {
		err = nil
	}
	return found, cmp.Or(err, notesErr)
}

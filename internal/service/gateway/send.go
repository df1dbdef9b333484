package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/outputs"
)

const (
	// keptClosingBytes is how much of its closings a waiting request keeps as they come. More are read back in a turn.
	keptClosingBytes = 32 << 10
	// maxListedBytes ends the list of the bins that a flush has closed, which could take hundreds of megabytes.
	maxListedBytes = 16 << 20
)

// Send appends a request's record once, and returns its answer. The repeat of an item or an order gets
// the first one's. ctx must have a deadline. Nothing was written unless the error wraps [ErrNoAnswer].
func (g *Gateway) Send(ctx context.Context, r *Request) (Answer, error) {
	s, err := g.session()
	if err != nil {
		return Answer{}, err
	}
	events, err := s.Subscribe(ctx, r.subject.tenant)
	if err != nil {
		return Answer{}, err
	}
	heard, err := s.exchange(ctx, r, events)
	events.Close()
	var answer Answer
	if err == nil {
		answer, err = s.answer(ctx, r, heard)
	}
	if err != nil {
		return answer, fmt.Errorf("%w (%w)", ErrNoAnswer, err)
	}
	return answer, nil
}

// heard is what a subscription has shown of one record.
type heard struct {
	source event.Source
	answer reply

	closings     []string
	closingBytes int // past keptClosingBytes, closings lacks some
}

// reply is an event that answers a record, with those of its fields that lead to more.
type reply struct {
	outputs.Event `json:"-"`

	Tenant     string          `json:"tenant"`
	BinIDs     []int64         `json:"bin_ids"`
	BinsClosed int             `json:"bins_closed"`
	Settings   json.RawMessage `json:"settings"`
	First      *event.First    `json:"first"`
}

func replyOf(e outputs.Event) reply {
	r := reply{Event: e}
	if e.Type != placement {
		_ = json.Unmarshal([]byte(e.JSON), &r) // the pipeline wrote it
	}
	return r
}

// The types of event that are told apart here.
const placement, orderPacked, binClosed, rejected = "placement", "order_packed", "bin_closed", "rejected"

// bins returns how many closings belong in the answer.
func (r *reply) bins() int {
	if r.Settings != nil {
		return 0
	}
	return len(r.BinIDs) + r.BinsClosed
}

// exchange appends the record, and waits for its answer, and for its closings while they are few.
func (s *session) exchange(ctx context.Context, r *Request, events *outputs.Subscription) (*heard, error) {
	home := s.Home(r.subject.tenant)
	offset, err := s.appenders[home].append(ctx, &r.message)
	if err != nil {
		return nil, err
	}
	h := &heard{source: event.Source{Partition: home, Offset: offset}}
	for h.answer.JSON == "" || len(h.closings) < h.answer.bins() && h.closingBytes <= keptClosingBytes {
		batch, err := events.Next(ctx)
		if err != nil {
			return nil, err
		}
		for i := range batch {
			h.note(&batch[i], r.subject.kind)
		}
	}
	return h, nil
}

func (h *heard) note(e *outputs.Event, kind event.Kind) {
	switch {
	case e.Source != h.source, e.Type == placement && kind == event.KindOrder:
	case e.Type != binClosed:
		h.answer = replyOf(*e)
	case h.closingBytes <= keptClosingBytes:
		h.closingBytes += len(e.JSON)
		if h.closingBytes <= keptClosingBytes {
			h.closings = append(h.closings, e.JSON)
		}
	}
}

func (s *session) answer(ctx context.Context, r *Request, h *heard) (Answer, error) {
	switch kind := r.subject.kind; {
	case h.answer.Type == rejected:
		return s.answerRejection(ctx, r, &h.answer)
	case kind == event.KindConfigure:
		return Answer{Body: Text(string(h.answer.Settings))}, nil
	case kind == event.KindItem, kind == event.KindCancel:
		return Answer{Body: Text(h.answer.JSON)}, nil
	case len(h.closings) == h.answer.bins():
		return withBins(r, &h.answer, h.closings), nil
	}
	return s.readBack(ctx, r.subject.tenant, func() (Answer, error) {
		closings, err := s.closingsOf(ctx, h.source.Partition, h.source.Offset, &h.answer)
		if err != nil {
			return Answer{}, err
		}
		return withBins(r, &h.answer, closings), nil
	})
}

// withBins returns the answer to an order, a flush or a close.
func withBins(r *Request, answer *reply, closings []string) Answer {
	if r.subject.kind != event.KindOrder {
		var b Body
		b.addBins(`{"bins_closed":`+strconv.Itoa(answer.BinsClosed)+`,"bins":[`, closings, nil)
		return Answer{Body: b}
	}
	return Answer{Body: planBody(answer.JSON, closings, r.order())}
}

// answerRejection gives a repeat its first answer. If that is gone, the rejection stands.
func (s *session) answerRejection(ctx context.Context, r *Request, rejection *reply) (Answer, error) {
	refusal := Answer{Verdict: Rejected, Body: Text(rejection.JSON)}
	conflict := Answer{Verdict: Conflict, Body: refusal.Body}
	switch {
	case rejection.First == nil:
		return refusal, nil
	case rejection.First.Differs:
		return conflict, nil
	}
	answer, err := s.readBack(ctx, r.subject.tenant, func() (Answer, error) {
		first, err := s.recordAt(ctx, r.subject, rejection.First.Offset)
		switch {
		case err != nil:
			return Answer{}, err
		case first == nil:
			return s.recall(ctx, r.subject, rejection.First.Offset, r.order())
		case first.Digest() != r.digest: // the window lacks the digests of the records that a reset has passed over
			return conflict, nil
		default:
			return s.recall(ctx, r.subject, rejection.First.Offset, first.Order)
		}
	})
	if errors.Is(err, ErrGone) {
		return refusal, nil
	}
	return answer, err
}

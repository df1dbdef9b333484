package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/outputs"
)

const (
	// keptClosingBytes is how much of its closings a waiting request keeps as they come. More are read back in a turn.
	keptClosingBytes = 32 << 10
	// maxListedBytes ends the list of the bins that a flush has closed, which could take hundreds of megabytes.
	maxListedBytes = 16 << 20
	// lateAnswerWithin is how long an order keeps its turn in the log after its request has timed out. A reset may leave it no answer.
	lateAnswerWithin = time.Minute
)

// Send appends a request's record once, and returns its answer. The repeat of an item or an order gets
// the first one's. ctx must have a deadline. Nothing was written unless the error wraps [ErrNoAnswer].
func (g *Gateway) Send(ctx context.Context, r *Request) (Answer, error) {
	s, err := g.session()
	if err != nil {
		return Answer{}, err
	}
	heard, err := s.exchange(ctx, r)
	if err != nil {
		return Answer{}, err
	}
	answer, err := s.answer(ctx, r, heard)
	if err != nil {
		return Answer{}, unanswered(err)
	}
	return answer, nil
}

func unanswered(cause error) error { return fmt.Errorf("%w (%w)", ErrNoAnswer, cause) }

// heard is what a subscription has shown of one record.
type heard struct {
	kind   event.Kind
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
func (s *session) exchange(ctx context.Context, r *Request) (*heard, error) {
	inLog, err := s.gateway.turnInLog(ctx, r.subject)
	if err != nil {
		return nil, err
	}
	events, err := s.Subscribe(ctx, r.subject.tenant)
	if err != nil {
		inLog.leave()
		return nil, err
	}
	finish := func() {
		events.Close()
		inLog.leave()
	}
	home := s.Home(r.subject.tenant)
	offset, err := s.appenders[home].append(ctx, &r.message)
	if err != nil {
		finish()
		if errors.Is(err, errRefused) {
			return nil, err
		}
		return nil, unanswered(err)
	}
	h := &heard{kind: r.subject.kind, source: event.Source{Partition: home, Offset: offset}}
	err = h.listen(ctx, events)
	switch {
	case err == nil:
		finish()
		return h, nil
	case inLog == nil:
		finish()
	default: // the order has yet to be planned, so it keeps its turn
		go func() {
			defer finish()
			late, cancel := context.WithTimeout(context.WithoutCancel(ctx), lateAnswerWithin)
			defer cancel()
			_ = h.listen(late, events) // nobody waits for the outcome
		}()
	}
	return nil, unanswered(err)
}

// turnInLog returns a nil turn for any record but an order. An order waits for
// one for half of its time at most, so that it has the other half to be answered in.
func (g *Gateway) turnInLog(ctx context.Context, about subject) (*turn, error) {
	if about.kind != event.KindOrder {
		return nil, nil
	}
	deadline, _ := ctx.Deadline()
	ctx, cancel := context.WithTimeout(ctx, time.Until(deadline)/2)
	defer cancel()
	inLog, err := g.ordersInLog.take(ctx, about.tenant, orderTurns)
	if err != nil {
		return nil, ErrBusy
	}
	return inLog, nil
}

func (h *heard) listen(ctx context.Context, events *outputs.Subscription) error {
	for h.answer.JSON == "" || len(h.closings) < h.answer.bins() && h.closingBytes <= keptClosingBytes {
		batch, err := events.Next(ctx)
		if err != nil {
			return err
		}
		for i := range batch {
			h.note(&batch[i])
		}
	}
	return nil
}

func (h *heard) note(e *outputs.Event) {
	switch {
	case e.Source != h.source, e.Type == placement && h.kind == event.KindOrder:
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
	return Answer{Body: planBody(answer.JSON, closings, r.record().Order.Lines)}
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
		record, err := s.recordAt(ctx, r.subject, rejection.First.Offset)
		if err != nil {
			return Answer{}, err
		}
		// The window lacks the digests of the records that a reset has passed over.
		if record != nil && record.Digest() != r.digest {
			return conflict, nil
		}
		first, err := s.recall(ctx, r.subject, rejection.First.Offset, record)
		if err != nil {
			return Answer{}, err
		}
		if record == nil && !first.resembles(r.record()) {
			return conflict, nil
		}
		return Answer{Body: first.body()}, nil
	})
	if errors.Is(err, ErrGone) {
		return refusal, nil
	}
	return answer, err
}

// Package gateway is the client of the log behind the HTTP routes that write. It appends a
// record to its tenant's home, and waits for the answer on the outputs, so any replica serves any tenant.
//
// It needs neither Redis nor the partition's owner. The rejection of a repeat names the offset of the first
// record, by which the outputs can be searched. An order's id leads to that offset through a directory.
package gateway

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/internal/wait"
)

var (
	// ErrNoAnswer is wrapped by the error for a record that may be in the log, and whose answer was not read.
	ErrNoAnswer = errors.New("no answer came in time")
	// ErrBusy means that an order was not appended, because its turn did not come.
	ErrBusy = errors.New("earlier orders are still waiting to be planned")
	// ErrUnknownOrder means that an order is neither in the duplicate window nor among the latest rejections.
	ErrUnknownOrder = errors.New("no such order")
	// ErrGone means that a record was answered, but that retention or a reset has left no whole answer to read.
	ErrGone = errors.New("its events are no longer in Kafka")
	// ErrBelowLevel means that the pipeline has not risen to the level at which commands are acknowledged.
	ErrBelowLevel = fmt.Errorf("this route needs level %d, and the pipeline is below it: wait for it to rise, or run `stowage upgrade`", level.Newest)
)

// Gateway is a replica's client of the log. Its zero value is ready, and refuses requests until Begin. It is safe for concurrent use.
type Gateway struct {
	current                  atomic.Pointer[session]
	readingBack, ordersInLog turns
}

// session is what the gateway holds for one pipeline in one set of topics.
type session struct {
	*outputs.Pipeline

	gateway     *Gateway
	risen       func() bool
	appenders   []appender // by home
	directories directories
}

// Begin serves a pipeline until end is called. risen reports whether the pipeline is at the newest level.
func (g *Gateway) Begin(pipeline *outputs.Pipeline, risen func() bool) (end func()) {
	s := &session{Pipeline: pipeline, gateway: g, risen: risen, appenders: make([]appender, pipeline.Genesis.Partitions), directories: newDirectories()}
	for home := range pipeline.Genesis.Partitions {
		s.appenders[home] = appender{log: pipeline.Client, partition: s.items(home), producer: kafka.NoProducer}
	}
	g.current.Store(s)
	return func() { g.current.Store(nil) }
}

func (g *Gateway) session() (*session, error) {
	s := g.current.Load()
	switch {
	case s == nil:
		return nil, outputs.ErrNotStarted
	case !s.risen():
		return nil, ErrBelowLevel
	default:
		return s, nil
	}
}

func (s *session) items(home int32) kafka.Partition {
	return kafka.Partition{Topic: s.Topics.Items, Index: home}
}

// Verdict says what became of a request.
type Verdict int

// The verdicts. The body of the last two is the rejected event.
const (
	Done Verdict = iota // now, or by an earlier record with the same id and content
	Rejected
	Conflict // an earlier record had the same id and other content
)

// Answer is what the log says to a request. The caller must call Admitted and then Sent.
type Answer struct {
	Verdict Verdict
	Body    Body

	turn *turn // nil for an answer that was not read back from Kafka
}

// Admitted says that the caller now counts the body's memory, or has dropped it.
func (a Answer) Admitted() { a.turn.leaveShared() }

// Sent says that the body is no longer held.
func (a Answer) Sent() { a.turn.leaveOwn() }

// readBack repeats an attempt to read an answer from Kafka until it succeeds, or cannot. Each attempt has a turn.
func (s *session) readBack(ctx context.Context, tenant string, attempt func() (Answer, error)) (answer Answer, err error) {
	err = s.persist(ctx, func() error {
		turn, err := s.gateway.readingBack.take(ctx, tenant, readingTurns)
		if err != nil {
			return err
		}
		answer, err = attempt()
		if err != nil {
			turn.leave()
			return err
		}
		answer.turn = turn
		return nil
	})
	return answer, err
}

// persist repeats an attempt while its error may pass. When ctx ends, the error wraps ctx's and the last attempt's.
func (s *session) persist(ctx context.Context, attempt func() error) error {
	pauses := wait.Backoff{First: 2 * time.Millisecond, Longest: 250 * time.Millisecond}
	for {
		err := attempt()
		if err == nil || errors.Is(err, ErrGone) || errors.Is(err, ErrUnknownOrder) || isPermanent(err) {
			return err
		}
		if s.gateway.current.Load() != s {
			return outputs.ErrNotStarted
		}
		if ended := pauses.Sleep(ctx); ended != nil {
			return fmt.Errorf("%w: %w", ended, err)
		}
	}
}

// isPermanent reports whether only an operator can mend an error of Kafka.
func isPermanent(err error) bool {
	return errors.Is(err, kafka.ErrDenied) || errors.Is(err, kafka.ErrTopicReplaced) || errors.Is(err, kafka.ErrTooLarge)
}

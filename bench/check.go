package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/state"
)

const dedupeWindow = 250_000 // the consumer's default

// check replays the input, and holds the committed output equal to that, byte for byte but
// for the wording of rejections. It returns the bytes of output for each record.
func (r *run) check(ctx context.Context) (int64, error) {
	ends, err := r.admin.ListEndOffsets(ctx, r.topics.Items)
	if err != nil {
		return 0, err
	}
	at, err := r.level(ctx)
	if err != nil {
		return 0, err
	}
	var records, bytes atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for p := range int32(partitions) {
		group.Go(func() error {
			follow := func(topic string) *cursor {
				return &cursor{Reader: r.kafka.Follow(kafka.Partition{Topic: topic, Index: p}, 0)}
			}
			c := checker{follow(r.topics.Items), follow(r.topics.Placements), follow(r.topics.BinsClosed), follow(r.topics.Rejected)}
			defer c.close()
			count := ends[r.topics.Items][p].Offset
			size, err := c.check(ctx, count, r.program.answers(p, at, r.settings()))
			records.Add(count)
			bytes.Add(size)
			if err != nil {
				return fmt.Errorf("wrong output in partition %d: %w", p, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return 0, err
	}
	if records.Load() != r.sent {
		return 0, fmt.Errorf("the input holds %d records, but %d were sent", records.Load(), r.sent)
	}
	return bytes.Load() / r.sent, nil
}

// level returns the level by which the run's output is judged. A baseline runs the newest of its own revision.
func (r *run) level(ctx context.Context) (int, error) {
	if r.program.name != baseline.name {
		return level.Newest, nil
	}
	genesis, err := ledger.RequireGenesis(ctx, r.kafka, r.topics)
	return genesis.Level(), err
}

// answerer gives the events that are due for an input record.
type answerer func(*event.Message, state.Output) error

func (c program) answers(partition int32, at int, settings event.Settings) answerer {
	if c.copies {
		return func(m *event.Message, out state.Output) error {
			out.Emit(copied{m})
			return nil
		}
	}
	replay, err := state.New(state.Config{
		Level: at, Partition: partition, Partitions: partitions, Defaults: state.Defaults{Settings: settings, DedupeWindow: dedupeWindow},
	})
	if err != nil {
		return func(*event.Message, state.Output) error { return err }
	}
	return replay.Apply
}

// copied is a copy's answer.
type copied struct{ message *event.Message }

func (c copied) Key() string                { return c.message.Key }
func (c copied) AppendJSON(b []byte) []byte { return append(b, c.message.Value...) }

// checker reads one partition of each topic.
type checker struct{ items, placements, binsClosed, rejected *cursor }

func (c checker) check(ctx context.Context, records int64, answer answerer) (bytes int64, err error) {
	var want []byte
	compare := outputFunc(func(e event.Event) {
		if err != nil {
			return
		}
		want = e.AppendJSON(want[:0])
		var got *event.Message
		if got, err = c.topicOf(e).next(ctx); err != nil {
			err = fmt.Errorf("%s is missing: %w", want, err)
		} else if bytes += int64(len(got.Value)); got.Key != e.Key() || !same(got.Value, want) {
			err = fmt.Errorf("offset %d has the key %s and the value\n%s\nin place of\n%s", got.Offset, got.Key, got.Value, want)
		}
	})
	for range records {
		input, failure := c.items.next(ctx)
		if failure == nil {
			failure = answer(input, compare)
		}
		if failure != nil || err != nil {
			return 0, errors.Join(failure, err)
		}
	}
	return bytes, errors.Join(c.placements.finish(ctx), c.binsClosed.finish(ctx), c.rejected.finish(ctx))
}

func (c checker) topicOf(e event.Event) *cursor {
	switch e.(type) {
	case *event.BinClosed:
		return c.binsClosed
	case *event.Rejected:
		return c.rejected
	case *event.Placement, *event.Cancelled, *event.Acknowledged, *event.OrderPacked:
	}
	return c.placements
}

func (c checker) close() {
	for _, topic := range []*cursor{c.items, c.placements, c.binsClosed, c.rejected} {
		topic.Close()
	}
}

var wording = regexp.MustCompile(`"message":"(\\.|[^"\\])*"`)

// same allows for a copy's padding, and for a rejection in other words.
func same(got string, want []byte) bool {
	return strings.TrimRight(got, " ") == string(want) || wording.ReplaceAllString(got, "") == wording.ReplaceAllString(string(want), "")
}

// outputFunc takes a state's events. The load is at home, so nothing is forwarded.
type outputFunc func(event.Event)

func (f outputFunc) Emit(e event.Event)          { f(e) }
func (outputFunc) Forward(int32, *event.Message) { panic("a record of the load is not at home") }

// cursor reads a partition one record at a time.
type cursor struct {
	kafka.Reader

	held []kafka.Record
}

func (c *cursor) next(ctx context.Context) (*event.Message, error) {
	for len(c.held) == 0 {
		start := time.Now()
		chunk, err := c.Read(ctx, answerTimeout)
		if c.held = chunk.Records; err != nil {
			return nil, err
		}
		if len(c.held) == 0 && time.Since(start) >= answerTimeout {
			return nil, errors.New("the topic has no more records")
		}
	}
	message := &c.held[0].Message
	c.held = c.held[1:]
	return message, nil
}

// finish reports any record that is left.
func (c *cursor) finish(ctx context.Context) error {
	for len(c.held) == 0 {
		chunk, err := c.Read(ctx, 0)
		if c.held = chunk.Records; err != nil || len(c.held) == 0 && chunk.Next >= chunk.End {
			return err
		}
	}
	return fmt.Errorf("offset %d holds an answer too many: %s", c.held[0].Offset, c.held[0].Value)
}

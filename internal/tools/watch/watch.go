// Package watch follows a pipeline's output topics, for a person or a pipe.
package watch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
)

// pause is how long a read waits for records, and the time between tries after a failure.
const pause = time.Second

// Options say what to show.
type Options struct {
	JSON          bool   // JSON Lines, not a table
	Tenant        string // only this tenant's events, if set
	FromBeginning bool   // all that the topics hold, not only what is new
	Exit          bool   // return at the topics' present end

	// Started is called once no later event can be missed.
	Started func()
	// Warn is told of a failure after which Run tries again.
	Warn func(error)
}

// Run writes the events to out until ctx ends. Each partition of each topic keeps its order.
// It joins no consumer group, and skips records that are not Stowage's events. It fails if a topic is replaced.
func Run(ctx context.Context, client *kafka.Client, topics config.Topics, out io.Writer, options Options) error {
	w := &watcher{Options: options, client: client, out: out}
	var unread []kafka.Extent
	for _, topic := range topics.Outputs() {
		err := client.PinPresent(ctx, topic)
		if errors.Is(err, kafka.ErrNoTopic) {
			return fmt.Errorf("%w: start the consumer, which creates it, or check TOPIC_PREFIX", err)
		} else if err != nil {
			return err
		}
		extents, err := client.Extents(ctx, topic)
		if err != nil {
			return err
		}
		unread = append(unread, extents...)
	}
	w.Started()
	if !w.JSON {
		if err := w.write(appendHeading(nil)); err != nil {
			return err
		}
	}
	group, following := errgroup.WithContext(ctx)
	for _, extent := range unread {
		group.Go(func() error { return w.follow(following, extent) })
	}
	err := group.Wait()
	if errors.Is(err, context.Canceled) && !w.Exit {
		return nil // the usual way to stop
	}
	return err
}

type watcher struct {
	Options

	client *kafka.Client

	mutex  sync.Mutex
	out    io.Writer
	warned time.Time
}

func (w *watcher) follow(ctx context.Context, unread kafka.Extent) error {
	if !w.FromBeginning {
		unread.Start = unread.End
	}
	reader := w.client.FollowWhole(unread.Partition, unread.Start)
	defer reader.Close()
	var text []byte
	for !w.Exit || unread.Start < unread.End {
		chunk, err := reader.Read(ctx, pause)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, kafka.ErrTopicReplaced):
			return fmt.Errorf("%w: watch again with --from-beginning to see the new topic's events", err)
		case errors.Is(err, kafka.ErrDenied), errors.Is(err, kafka.ErrOutOfRange), err != nil && w.Exit:
			return err
		case err != nil:
			w.warn(err)
			time.Sleep(pause)
		}
		text, unread.Start = text[:0], chunk.Next
		if err == nil {
			unread.End = min(unread.End, chunk.End) // an open transaction may hide the rest
		}
		for i := range chunk.Records {
			text = w.appendEvent(text, chunk.Records[i].Value)
		}
		if err := w.write(text); err != nil {
			return err
		}
	}
	return nil
}

func (w *watcher) appendEvent(text []byte, value string) []byte {
	e, err := event.Parse([]byte(value))
	switch {
	case err != nil || w.Tenant != "" && e.Key() != w.Tenant:
		return text
	case w.JSON:
		compact := bytes.NewBuffer(text)
		_ = json.Compact(compact, []byte(value)) // it has been parsed
		return append(compact.Bytes(), '\n')
	default:
		return appendRow(text, e)
	}
}

func (w *watcher) write(text []byte) error {
	if len(text) == 0 {
		return nil
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	_, err := w.out.Write(text)
	return err
}

// warn passes on one failure at a time, since every partition meets the same.
func (w *watcher) warn(err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if time.Since(w.warned) > 10*pause {
		w.warned = time.Now()
		w.Warn(err)
	}
}

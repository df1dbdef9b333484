package outputs

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/wait"
)

const (
	// idleFor is how long a partition is followed after its last subscription, so that a client's next request finds it followed.
	idleFor = time.Minute
	// A read that fails is tried again after these pauses. The longest is short, since requests are waiting.
	firstPause, longestPause = 20 * time.Millisecond, 500 * time.Millisecond
)

// tail follows the three outputs of one partition. The pipeline's lock guards it.
type tail struct {
	pipeline *Pipeline
	home     int32
	stop     context.CancelFunc
	located  chan struct{} // closed once next is known, or err is set

	unlocated int // outputs whose end is not known yet
	next      Offsets
	feeds     map[string]*feed // by tenant
	usedAt    time.Time        // when a subscription was last asked for or closed
	err       error            // why the tail has stopped
}

// tailOf returns a partition's tail, which it starts if need be.
func (p *Pipeline) tailOf(home int32) (*tail, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ended {
		return nil, ErrNotStarted
	}
	t := p.tails[home]
	if t == nil {
		ctx, stop := context.WithCancel(context.Background())
		t = &tail{pipeline: p, home: home, stop: stop, located: make(chan struct{}), unlocated: len(All), feeds: map[string]*feed{}}
		p.tails[home] = t
		for _, output := range All {
			p.readers.Go(func() { t.run(ctx, output) })
		}
	}
	t.usedAt = time.Now()
	return t, nil
}

// run follows one output from its present end until the tail stops.
func (t *tail) run(ctx context.Context, output Output) {
	p := t.pipeline
	partition := p.partition(t.home, output)
	var end int64
	located := t.persist(ctx, func() (err error) {
		_, end, err = p.Client.Offsets(ctx, partition)
		return err
	})
	if !located {
		return
	}
	t.locate(output, end)
	reader := p.Client.FollowWhole(partition, end)
	defer reader.Close()
	var chunk kafka.Chunk
	read := func() (err error) {
		chunk, err = reader.Read(ctx, p.idleFor/4)
		return err
	}
	for t.persist(ctx, read) {
		t.take(output, chunk)
	}
}

// persist repeats an attempt until it succeeds, and reports false if the tail stops first.
func (t *tail) persist(ctx context.Context, attempt func() error) bool {
	pauses := wait.Backoff{First: firstPause, Longest: longestPause}
	warning := wait.ThrottledWarning{Logger: t.pipeline.logger, Message: "cannot read the events for HTTP clients; trying again"}
	for {
		err := attempt()
		t.review(err)
		if ctx.Err() != nil {
			return false
		}
		if err == nil {
			return true
		}
		warning.Log(err)
		_ = pauses.Sleep(ctx) // the next attempt sees that the context has ended
	}
}

// review stops the tail if it cannot go on after an attempt, or if nobody has used it for a while.
func (t *tail) review(err error) {
	t.pipeline.mu.Lock()
	defer t.pipeline.mu.Unlock()
	idle := len(t.feeds) == 0 && time.Since(t.usedAt) > t.pipeline.idleFor
	switch {
	case errors.Is(err, kafka.ErrOutOfRange):
		t.fail(ErrOvertaken)
	case errors.Is(err, kafka.ErrTopicReplaced), idle:
		t.fail(ErrNotStarted)
	}
}

func (t *tail) locate(output Output, end int64) {
	t.pipeline.mu.Lock()
	defer t.pipeline.mu.Unlock()
	t.next[output] = end
	t.unlocated--
	if t.unlocated == 0 && t.err == nil {
		close(t.located)
	}
}

// fail stops the tail, and ends its subscriptions. The pipeline must be locked.
func (t *tail) fail(err error) {
	if t.err != nil {
		return
	}
	t.err = err
	t.stop()
	delete(t.pipeline.tails, t.home)
	if t.unlocated > 0 {
		close(t.located)
	}
	for _, f := range t.feeds {
		f.wake()
	}
}

// take gives each feed its tenant's events from a chunk.
func (t *tail) take(output Output, chunk kafka.Chunk) {
	p := t.pipeline
	p.mu.Lock()
	defer p.mu.Unlock()
	t.next[output] = chunk.Next
	if len(t.feeds) == 0 {
		return
	}
	filling := map[*feed]*batch{}
	var batches []*batch
	for i := range chunk.Records {
		r := &chunk.Records[i]
		f := t.feeds[r.Key]
		if f == nil || !p.wrote(r) {
			continue
		}
		b := filling[f]
		if b == nil || b.full() {
			b = &batch{feed: f}
			filling[f], batches = b, append(batches, b)
		}
		b.add(EventOf(output, r))
	}
	for _, b := range batches {
		p.recent.keep(b)
	}
	for f := range filling {
		f.wake()
	}
}

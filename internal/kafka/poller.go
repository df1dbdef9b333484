package kafka

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/stowage/stowage/internal/wait"
)

const (
	// pollBytes is what a poll asks for each partition, unless its batches are larger.
	pollBytes = 256 << 10
	// A subscription is left out of polls while it holds this many unread bytes.
	prefetchBytes = pollBytes / 2

	longPoll  = 2 * time.Second
	shortPoll = 2 * time.Millisecond
)

// poller keeps one fetch in flight to one leader, for all the subscriptions on it.
type poller struct {
	client *Client
	leader string
	replan chan struct{} // a subscription wants records again, or has come or gone

	mu            sync.Mutex // guards the subscriptions' fields too
	subscriptions []*subscription
	running       bool
	interrupt     context.CancelFunc // breaks off the poll in flight, if it may be long
}

// subscription is the queue between a poller and one follower.
type subscription struct {
	poller  *poller
	route   route
	changed chan struct{} // there is something new to take

	offset       int64 // to fetch from
	maxBytes     int32
	blocks       []block
	bytes        int       // in blocks
	fullFrom     time.Time // when bytes reached prefetchBytes
	ends         ends
	withheldFrom time.Time // since when the leader has withheld records; zero if it does not
	err          error     // ends the subscription, once the blocks are taken
}

func (c *Client) poller(leader string) *poller {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pollers[leader] == nil {
		c.pollers[leader] = &poller{client: c, leader: leader, replan: make(chan struct{}, 1)}
	}
	return c.pollers[leader]
}

func (p *poller) subscribe(r route, offset int64) *subscription {
	s := &subscription{poller: p, route: r, changed: make(chan struct{}, 1), offset: offset, maxBytes: pollBytes, ends: ends{end: unknownEnd}}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.running = p.running || p.client.spawn(p.run)
	if !p.running {
		s.err = errClosed
		return s
	}
	p.subscriptions = append(p.subscriptions, s)
	if p.interrupt != nil {
		p.interrupt()
	}
	signal(p.replan)
	return s
}

// poll is one fetch for several subscriptions.
type poll struct {
	subscriptions []*subscription
	fetches       []partitionFetch // one for each
	maxWait       time.Duration
}

// run polls until no subscription is left.
func (p *poller) run() {
	var spacing linger
	var next poll
	for {
		ctx, cancel := context.WithCancel(p.client.background)
		switch running := p.plan(&next, cancel); {
		case !running:
			cancel()
			return
		case len(next.fetches) == 0:
			select {
			case <-p.replan:
			case <-ctx.Done():
			}
		default:
			p.client.fetch(ctx, p.leader, p.client.config.isolation(), next.maxWait, next.fetches)
			if withheld, behind := p.deliver(ctx, next.subscriptions, next.fetches); withheld {
				_ = wait.Sleep(ctx, withheldPause) // an interruption only ends the pause
			} else if p.client.config.Linger {
				p.await(ctx, spacing.pause(time.Now(), next.fetches, behind))
			}
			clear(next.fetches) // let go of their blocks
		}
		cancel()
	}
}

// await lets a linger pass. It ends early when a subscription wants records again, because that one has a backlog.
func (p *poller) await(ctx context.Context, pause time.Duration) {
	if pause > 0 {
		select {
		case <-time.After(pause):
		case <-p.replan:
		case <-ctx.Done():
		}
	}
}

// plan chooses the subscriptions for the next poll, and how long it may wait for records.
func (p *poller) plan(next *poll, interrupt context.CancelFunc) (running bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.client.background.Err() != nil {
		for _, s := range p.subscriptions {
			s.fail(errClosed)
		}
	}
	p.subscriptions = slices.DeleteFunc(p.subscriptions, func(s *subscription) bool { return s.err != nil })
	p.running = len(p.subscriptions) > 0
	if !p.running {
		return false
	}
	// Rotate the subscriptions, because Kafka sends a batch over maxBytes only for the first partition in a fetch.
	first := p.subscriptions[0]
	p.subscriptions[copy(p.subscriptions, p.subscriptions[1:])] = first

	subscriptions, fetches, maxWait := next.subscriptions[:0], next.fetches[:0], longPoll
	behind := false // some subscription's records are known to be there
	for _, s := range p.subscriptions {
		switch {
		case s.bytes >= prefetchBytes:
			// Keep the poll short, since this reader will soon have room. The longer it has been stuck, the longer the poll may be.
			maxWait = min(maxWait, max(shortPoll, time.Since(s.fullFrom)/8))
		case slices.ContainsFunc(subscriptions, func(other *subscription) bool { return other.route.partition == s.route.partition }):
			maxWait = min(maxWait, 5*shortPoll) // a request names a partition once, so they take turns
		default:
			if s.ends.end == unknownEnd {
				maxWait = 0
			}
			behind = behind || s.offset < s.ends.end
			subscriptions = append(subscriptions, s)
			fetches = append(fetches, partitionFetch{route: s.route, offset: s.offset, maxBytes: s.maxBytes})
		}
	}
	p.interrupt = nil
	if maxWait > 5*shortPoll {
		p.interrupt = interrupt
	}
	if behind {
		maxWait = remoteWait
	}
	*next = poll{subscriptions, fetches, maxWait}
	return true
}

// deliver hands each subscription its answer. It reports whether the leader withheld
// records and sent none, so that asking again at once would spin, and whether it has more than it sent.
func (p *poller) deliver(ctx context.Context, subscriptions []*subscription, fetches []partitionFetch) (withheld, behind bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.interrupt = nil
	progress := false
	for i, s := range subscriptions {
		answer := &fetches[i]
		if s.err != nil || answer.err != nil {
			if s.err == nil && ctx.Err() == nil { // not our own interruption
				s.fail(answer.err)
			}
			continue
		}
		s.put(answer.block)
		progress, behind = progress || s.offset > answer.offset, behind || s.offset < s.ends.end
		switch {
		case !answer.withheld():
			s.withheldFrom = time.Time{}
			continue
		case s.withheldFrom.IsZero():
			s.withheldFrom = time.Now()
		case time.Since(s.withheldFrom) > p.client.withheldLimit:
			s.fail(p.client.errWithheld(answer))
		}
		withheld = true
	}
	return withheld && !progress, behind
}

// put queues a block, and moves the subscription's offset past its whole batches.
func (s *subscription) put(b block) {
	if b.end == unknownEnd {
		return
	}
	if s.ends.end == unknownEnd {
		signal(s.changed)
	}
	s.ends = b.ends
	batch, rest, err := cutBatch(b.data)
	if batch == nil && err == nil {
		return
	}
	s.maxBytes = pollBytes
	for ; batch != nil; batch, rest, _ = cutBatch(rest) { // the decoder reports what is damaged
		s.offset = max(s.offset, parseHeader(batch).next)
		s.maxBytes = max(s.maxBytes, int32(len(batch)+len(batch)/16))
	}
	s.blocks = append(s.blocks, b)
	s.bytes += len(b.data)
	if s.bytes >= prefetchBytes {
		s.fullFrom = time.Now()
	}
	signal(s.changed)
}

func (s *subscription) fail(err error) {
	s.err = err
	signal(s.changed)
}

// take returns the oldest block, or an empty one, with the latest end.
func (s *subscription) take() (block, error) {
	s.poller.mu.Lock()
	defer s.poller.mu.Unlock()
	if len(s.blocks) == 0 {
		return block{ends: s.ends}, s.err
	}
	b := s.blocks[0]
	s.blocks = slices.Delete(s.blocks, 0, 1)
	if s.bytes >= prefetchBytes {
		signal(s.poller.replan)
	}
	s.bytes -= len(b.data)
	b.ends = s.ends
	return b, nil
}

func (s *subscription) cancel() {
	s.poller.mu.Lock()
	defer s.poller.mu.Unlock()
	s.blocks, s.err = nil, errClosed
	signal(s.poller.replan)
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

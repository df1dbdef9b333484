package kafka

import (
	"context"
	"time"

	"github.com/stowage/stowage/event"
)

// Follow returns a reader that tails the committed records from an offset on. It
// fetches a bounded amount ahead, in one request with the other partitions that
// are followed on the same leader.
//
// Keys and values are cut to event.MaxOrderBytes+1, so an oversized one shows as
// such, and headers past that size in all are left out. The first Read, and the
// first after an error, wait for the leader's answer, so End always comes from the leader.
func (c *Client) Follow(p Partition, offset int64) Reader {
	return &follower{client: c, decoder: decoder{partition: p, next: offset, valueLimit: event.MaxOrderBytes + 1, takesTurns: c.config.OneWideBatch}}
}

// FollowWhole is Follow with whole values, for the output topics, whose events may
// be larger than any input.
func (c *Client) FollowWhole(p Partition, offset int64) Reader {
	return &follower{client: c, decoder: decoder{partition: p, next: offset, valueLimit: maxScannedValueBytes}}
}

type follower struct {
	client       *Client
	decoder      decoder
	subscription *subscription // nil before the first Read and after an error
	usedPin      string        // see readerRoute
	ends         ends
	timer        *time.Timer // of await, which reuses it
}

func (f *follower) Read(ctx context.Context, wait time.Duration) (Chunk, error) {
	f.decoder.begin()
	err := followLeader(ctx, func() error {
		err := f.await(ctx, wait)
		if len(f.decoder.records) > 0 {
			return nil // the next Read meets the error again
		}
		return err
	})
	return f.decoder.chunk(f.ends, err)
}

// await decodes until the offset has moved, or the leader has answered and wait has passed.
func (f *follower) await(ctx context.Context, wait time.Duration) error {
	if err := f.subscribe(ctx); err != nil {
		return err
	}
	from := f.decoder.next
	var timeout <-chan time.Time
	for {
		answered, err := f.decodeFetched()
		if err != nil {
			f.Close()
		}
		if err != nil || f.decoder.next > from || answered && wait <= 0 {
			return err
		}
		if answered && timeout == nil {
			timeout = f.after(wait)
		}
		select {
		case <-f.subscription.changed:
		case <-f.subscription.route.term.Done():
			return errLeaderMoved
		case <-timeout:
			wait = 0
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// after is time.After without its allocations.
func (f *follower) after(wait time.Duration) <-chan time.Time {
	if f.timer == nil {
		f.timer = time.NewTimer(wait)
	} else {
		f.timer.Reset(wait)
	}
	return f.timer.C
}

// subscribe makes sure that a poller fetches the partition, from its present leader and under the topic's present pin.
func (f *follower) subscribe(ctx context.Context) error {
	p := f.decoder.partition
	if err := ctx.Err(); err != nil {
		return err
	}
	if s := f.subscription; s != nil && s.route.term.Err() == nil && s.route.pin == f.client.pin(p.Topic) {
		return nil
	}
	f.Close()
	r, err := f.client.readerRoute(ctx, p, &f.usedPin)
	if err != nil {
		return err
	}
	f.subscription = f.client.poller(r.address).subscribe(r, f.decoder.next)
	return nil
}

// decodeFetched decodes what has been fetched, up to a full chunk. It reports whether
// the leader has answered the subscription yet.
func (f *follower) decodeFetched() (answered bool, err error) {
	d := &f.decoder
	for {
		if err := d.decode(); err != nil || d.full() {
			return true, err
		}
		b, err := f.subscription.take()
		if err != nil || b.end == unknownEnd {
			return false, err
		}
		f.ends = b.ends
		if len(b.data) == 0 {
			return true, nil
		}
		d.load(b)
	}
}

func (f *follower) Close() {
	if f.subscription != nil {
		f.subscription.cancel()
		f.subscription = nil
	}
	f.decoder.drop()
}

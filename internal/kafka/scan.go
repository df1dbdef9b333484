package kafka

import (
	"context"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/wait"
)

// maxScannedValueBytes is far above any record that Stowage writes. It keeps a
// foreign record that inflates to gigabytes from taking that much memory.
const maxScannedValueBytes = 16 << 20

// Scan returns a reader of all records from an offset on, committed or not, with
// whole values. It neither fetches ahead nor waits for new records: a Read returns
// records that it still holds, or else asks the leader, so an empty chunk's End is fresh.
// It does wait for records that a quota or tiered storage holds back.
func (c *Client) Scan(p Partition, offset int64) Reader {
	return &scanner{client: c, decoder: decoder{partition: p, next: offset, valueLimit: maxScannedValueBytes}}
}

// ScanItems is Scan of the records that [Client.Follow] gives: those that are committed, with their values cut.
func (c *Client) ScanItems(p Partition, offset int64) Reader {
	return &scanner{client: c, isolation: readCommitted, decoder: decoder{partition: p, next: offset, valueLimit: event.MaxOrderBytes + 1, takesTurns: c.config.OneWideBatch}}
}

type scanner struct {
	client    *Client
	isolation isolation
	decoder   decoder
	usedPin   string // see readerRoute
	ends      ends
}

func (s *scanner) Read(ctx context.Context, _ time.Duration) (Chunk, error) {
	d := &s.decoder
	d.begin()
	err := d.decode()
	if err == nil && len(d.records) == 0 {
		err = followLeader(ctx, func() error { return s.fetch(ctx) })
		if err == nil {
			err = d.decode()
		}
	}
	return d.chunk(s.ends, err)
}

// fetch returns nil once the leader has sent a batch, or has shown that there is none.
func (s *scanner) fetch(ctx context.Context) error {
	d, began := &s.decoder, time.Now()
	for {
		r, err := s.client.readerRoute(ctx, d.partition, &s.usedPin)
		if err != nil {
			return err
		}
		var maxWait time.Duration
		if d.next < s.ends.end {
			maxWait = remoteWait
		}
		fetches := []partitionFetch{{route: r, offset: d.next, maxBytes: maxChunkBytes}}
		answer := &fetches[0]
		err = r.during(ctx, func(ctx context.Context) error {
			s.client.fetch(ctx, r.address, s.isolation, maxWait, fetches)
			return answer.err
		})
		if err != nil {
			return err
		}
		if answer.block.end != unknownEnd {
			s.ends = answer.block.ends
		}
		if !answer.withheld() {
			d.load(answer.block)
			return nil
		}
		if time.Since(began) > s.client.withheldLimit {
			return s.client.errWithheld(answer)
		}
		if err := wait.Sleep(ctx, withheldPause); err != nil {
			return err
		}
	}
}

func (s *scanner) Close() { s.decoder.drop() }

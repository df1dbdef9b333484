package wait

import (
	"context"
	"time"
)

// Backoff gives the pauses between attempts: First, then each twice the last, up to Longest.
// It is for one goroutine.
type Backoff struct {
	First, Longest time.Duration

	last time.Duration
}

// Next returns the next pause, for a caller that sleeps by a clock of its own.
func (b *Backoff) Next() time.Duration {
	b.last = min(max(2*b.last, b.First), b.Longest)
	return b.last
}

// Sleep returns nil after the next pause, or the context's error if that ends first.
func (b *Backoff) Sleep(ctx context.Context) error { return Sleep(ctx, b.Next()) }

// Retrying reports whether there has been a pause since the last Reset.
func (b *Backoff) Retrying() bool { return b.last > 0 }

// Reset is called after a success, so that the next pause is First again.
func (b *Backoff) Reset() { b.last = 0 }

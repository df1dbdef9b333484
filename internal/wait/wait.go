// Package wait has what code needs that waits for a fault to pass: a sleep that can be
// cancelled, a backoff, and a warning that is not repeated at every attempt.
package wait

import (
	"context"
	"time"
)

// Sleep returns nil after the duration, or the context's error if that ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

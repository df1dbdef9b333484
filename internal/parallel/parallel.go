// Package parallel spreads independent pieces of work over the cores.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Each calls work with 0 to n − 1, until one call fails or ctx ends.
func Each(ctx context.Context, n int, work func(context.Context, int) error) error {
	group, running := errgroup.WithContext(ctx)
	var taken atomic.Int64
	for range min(n, runtime.GOMAXPROCS(0)) {
		group.Go(func() (err error) { // a goroutine for each call would spend longer on growing its stack than on a short piece
			for err == nil && running.Err() == nil {
				i := int(taken.Add(1)) - 1
				if i >= n {
					break
				}
				err = work(running, i)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

package partition

import (
	"sync/atomic"

	"github.com/stowage/stowage/internal/service/ledger"
)

// job runs one piece of work at a time in the background. The packing loop polls for
// the result, and so never waits for it.
type job[T any] struct {
	running bool
	result  atomic.Pointer[T]
}

func (j *job[T]) start(runtime ledger.Runtime, work func() T) {
	j.running = true
	runtime.Go(func() {
		result := work()
		j.result.Store(&result)
	})
}

// collect returns the result of work that has finished since the last call, or nil.
func (j *job[T]) collect() *T {
	result := j.result.Swap(nil)
	if result != nil {
		j.running = false
	}
	return result
}

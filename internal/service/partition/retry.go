package partition

import (
	"context"
	"errors"
	"time"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/wait"
)

// retry paces a runner's attempts at a step that it cannot go on without, and shows their failures in its status.
type retry struct {
	runner  *Runner
	warning wait.ThrottledWarning
	pauses  wait.Backoff
}

func newRetry(r *Runner, message string) retry {
	return retry{runner: r, warning: r.env.Warning(message), pauses: wait.Backoff{First: 20 * time.Millisecond, Longest: time.Second}}
}

// after pauses after a failure. It returns an error if no further attempt should be made: the
// context has ended, or a topic has been replaced.
func (r *retry) after(ctx context.Context, failure error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	r.runner.failed(failure)
	if errors.Is(failure, kafka.ErrTopicReplaced) {
		return failure
	}
	if r.pauses.Retrying() { // a single failure is usual when a leader moves or another owner wrote first
		r.warning.Log(failure)
	}
	return r.runner.env.Runtime.Sleep(ctx, r.pauses.Next())
}

func (r *retry) succeeded() {
	if r.pauses.Retrying() {
		r.pauses.Reset()
		r.runner.failed(nil)
	}
}

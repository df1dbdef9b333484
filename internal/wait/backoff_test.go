package wait_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stowage/stowage/internal/wait"
)

func TestPausesDoubleUpToTheLongest(t *testing.T) {
	backoff := wait.Backoff{First: 3, Longest: 20}
	for range 2 {
		if backoff.Retrying() {
			t.Error("Retrying is true before the first pause")
		}
		got := []time.Duration{backoff.Next(), backoff.Next(), backoff.Next(), backoff.Next(), backoff.Next()}
		if want := []time.Duration{3, 6, 12, 20, 20}; !slices.Equal(got, want) || !backoff.Retrying() {
			t.Errorf("the pauses are %v, not %v, and Retrying is %v", got, want, backoff.Retrying())
		}
		backoff.Reset()
	}
}

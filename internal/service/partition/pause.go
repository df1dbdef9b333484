package partition

import (
	"context"
	"math"
	"time"

	"github.com/stowage/stowage/internal/service/ledger"
)

// pauseDetector notices that an owner has been paused, or cut off from Kafka, for over a minute.
// Meanwhile the partition may have been reset, and the broker may have forgotten that reset's
// fence or never have had one. So the owner must look for a reset before it writes.
type pauseDetector struct {
	env            *Env
	store          ledger.Store
	checkpointsEnd int64 // there is no reset's checkpoint before this offset
	epoch          int16
	awakeAt        time.Time
}

// wasPaused reports whether the last call was over a minute ago. It then stays true until checkForReset succeeds.
func (w *pauseDetector) wasPaused() bool {
	now := w.env.Runtime.Now()
	if elapsed(w.awakeAt, now) > time.Minute {
		return true
	}
	w.awakeAt = now
	return false
}

// checkForReset returns a halt if there has been a reset. The runner then goes on from its checkpoint.
func (w *pauseDetector) checkForReset(ctx context.Context) error {
	askedAt := w.env.Runtime.Now()
	reset, end, err := w.store.HasBeyond(ctx, w.checkpointsEnd, ledger.Rank{Epoch: w.epoch, Next: math.MaxInt64})
	switch {
	case err != nil:
		return err
	case reset:
		return ledger.NeedsReset("%s has a checkpoint of a later epoch than %d, which cannot be read", w.store.Partition, w.epoch)
	}
	w.checkpointsEnd, w.awakeAt = end, askedAt
	return nil
}

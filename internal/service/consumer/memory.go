package consumer

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/stowage/stowage/internal/wait"
)

const (
	// memoryInterval is short enough to see a large state being restored.
	memoryInterval = 100 * time.Millisecond
	// The live heap counts as near a limit from this share of it. Garbage and the runtime take the rest. The collector
	// works harder near Go's own limit, but knows nothing of the container's.
	runtimePercent, containerPercent = 70, 60
	// goalPercent is the same for the size at which the next collection ends, which a high GOGC puts far above the live heap.
	goalPercent = 80
	// otherBytes is what garbage, the runtime and the program take beside a small heap. A container's limit counts them all.
	otherBytes = 80 << 20
)

// watchMemory warns while the replica is near its memory limit, until ctx ends.
func (m *member) watchMemory(ctx context.Context) {
	container, _ := memlimit.FromCgroup() // 0 if there is none
	limit := lowerMemoryLimit(uint64(debug.SetMemoryLimit(-1)), container)
	if limit.bytes == math.MaxInt64 {
		return
	}
	warning := wait.ThrottledWarning{Message: "memory is nearly full"}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/goal:bytes"}}
	for wait.Sleep(ctx, memoryInterval) == nil {
		metrics.Read(heap)
		live := heap[0].Value.Uint64()
		if cause := limit.nearness(live, heap[1].Value.Uint64()); cause != "" {
			var all replicaUsage
			for status := range m.statuses {
				all.add(status.Usage, status.Ready)
			}
			// The tenant is no part of the cause, or each new leader among similar tenants would be logged at once.
			warning.Logger = m.logger.With().Str("largest_tenant", all.LargestTenant).Int64("its_open_bins", all.LargestOpenBins).Logger()
			warning.Log(fmt.Errorf("%s. %s", cause, all.describe(int64(live))))
		}
	}
}

// memoryLimit is a limit, with the live heap and the collector's goal from which a replica counts as near it.
type memoryLimit struct {
	name               string
	bytes              uint64
	nearLive, nearGoal uint64
}

// lowerMemoryLimit returns the lower of Go's limit and the container's. With neither, its bytes are [math.MaxInt64].
func lowerMemoryLimit(runtime, container uint64) memoryLimit {
	if container == 0 || container >= runtime {
		return memoryLimit{"GOMEMLIMIT", runtime, runtime / 100 * runtimePercent, math.MaxUint64}
	}
	nearLive := min(container/100*containerPercent, container-min(otherBytes, container*3/4))
	return memoryLimit{"the container's limit", container, nearLive, container / 100 * goalPercent}
}

// nearness says how near the limit a heap is. It returns "" while there is room.
func (l memoryLimit) nearness(live, goal uint64) string {
	used := fmt.Sprintf("%d MiB are in use, and %s is %d MiB", live>>20, l.name, l.bytes>>20)
	switch {
	case live >= l.nearLive:
		return used
	case goal >= l.nearGoal:
		return used + ". GOGC lets garbage take nearly all the rest: lower or unset it, or set GOMEMLIMIT under that limit"
	}
	return ""
}

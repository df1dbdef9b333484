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
	"github.com/stowage/stowage/state"
)

const (
	memoryInterval = time.Second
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
	warning := wait.ThrottledWarning{Logger: m.logger, Message: "memory is nearly full"}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/goal:bytes"}}
	for wait.Sleep(ctx, memoryInterval) == nil {
		metrics.Read(heap)
		if cause := limit.nearness(heap[0].Value.Uint64(), heap[1].Value.Uint64()); cause != "" {
			warning.Log(fmt.Errorf("%s. %s", cause, describeUsage(m.usages())))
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

func (m *member) usages() (usages []state.Usage) {
	for status := range m.statuses {
		usages = append(usages, status.Usage)
	}
	return usages
}

// describeUsage says what the partitions hold, and how to reduce the part that takes the most memory.
func describeUsage(partitions []state.Usage) string {
	// The bytes that each takes, from the sizing table in docs/performance.md. A tenant's are those with one bin less a bin's, and a bin's leave out its item.
	const tenantBytes, binBytes, itemBytes, idBytes = 647, 129, 21, 24
	var all state.Usage
	for _, p := range partitions {
		all.Tenants, all.OpenBins, all.OpenItems, all.IDs = all.Tenants+p.Tenants, all.OpenBins+p.OpenBins, all.OpenItems+p.OpenItems, all.IDs+p.IDs
		if p.LargestOpenBins > all.LargestOpenBins {
			all.LargestTenant, all.LargestOpenBins = p.LargestTenant, p.LargestOpenBins
		}
	}
	tenants, bins, ids := all.Tenants*tenantBytes, all.OpenBins*binBytes+all.OpenItems*itemBytes, all.IDs*idBytes
	cure := "Raise the limit, or add replicas"
	switch {
	case bins > max(tenants, ids):
		cure += fmt.Sprintf(", or close bins sooner with max_age, min_room or max_open_bins: tenant %q has the most, %d", all.LargestTenant, all.LargestOpenBins)
	case ids > tenants:
		cure += ", or lower DEDUPE_WINDOW"
	}
	return fmt.Sprintf("Its partitions hold %d open bins with %d items (about %d MiB), %d ids in their duplicate windows (%d MiB) and %d tenants (%d MiB). %s",
		all.OpenBins, all.OpenItems, bins>>20, all.IDs, ids>>20, all.Tenants, tenants>>20, cure)
}
